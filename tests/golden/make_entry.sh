#!/usr/bin/env bash
# Makes the golden entries and their corpus manifest in tests/golden/entry, and from them the entry
# fuzzer's seeds. Every later release must verify the committed entries, so do not replace them:
# for a new format version, add new ones.
set -euo pipefail
cd "$(dirname "$0")"
packscore=${PACKSCORE_BUILD:-$PWD/../../build}/bin/packscore
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PACKSCORE_CORPORA=$scratch/store

# `sample` is generated, so this needs no network.
"$packscore" corpus fetch sample
mkdir "$scratch/pieces"
for file in server.log source.c wiki.xml; do
  head -c 1000 "$PACKSCORE_CORPORA/sample/$file" >"$scratch/pieces/$file"
done
"$packscore" corpus add golden-entry "$scratch/pieces"
cp "$PACKSCORE_CORPORA/golden-entry.json" entry/

enter() { "$packscore" entry golden-entry -c entry/tiny.json "$@"; }
enter --rules calgary --layout solid --out entry/v1-calgary-solid.zip
enter --rules calgary --layout files --out entry/v1-calgary-files.zip
enter --rules ltcb --out entry/v1-ltcb.zip

/usr/bin/python3 -B ../fuzz/entry_seeds.py entry/v1-ltcb.zip ../fuzz/findings/entry
