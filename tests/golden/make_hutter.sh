#!/usr/bin/env bash
# Made hutter/ and undercounted/ with the packscore of commit a4f582f, whose build PACKSCORE_BUILD
# names: an entry and a run under the Hutter rules, and an entry, a run and a baseline whose decoder
# starts the system's gzip without counting it. Released files must never be made again.
set -euo pipefail
cd "$(dirname "$0")"
packscore=$PACKSCORE_BUILD/bin/packscore
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PACKSCORE_CORPORA=$scratch/store

"$packscore" corpus fetch sample
mkdir "$scratch/pieces" hutter undercounted
for file in server.log source.c wiki.xml; do
  head -c 1000 "$PACKSCORE_CORPORA/sample/$file" >"$scratch/pieces/$file"
done
"$packscore" corpus add golden-entry "$scratch/pieces"
cmp "$PACKSCORE_CORPORA/golden-entry.json" entry/golden-entry.json

"$packscore" entry golden-entry -c run/rle.json --rules hutter --out hutter/v1-hutter.zip
"$packscore" run golden-entry -c run/rle.json --rules hutter --out hutter/kept

cd undercounted
cat >decode.cpp <<'TEXT'
#include <unistd.h>

int main() { return execlp("gzip", "gzip", "-d", nullptr); }
TEXT
cat >borrower.json <<'TEXT'
{"name": "borrower", "encode": ["gzip", "-n"], "decode": ["./decode"], "decoder": {"source": "decode.cpp"}}
TEXT
"$packscore" entry golden-entry -c borrower.json --rules ltcb --out v1-ltcb.zip
"$packscore" entry golden-entry -c borrower.json --rules calgary --layout files --out v1-calgary.zip
"$packscore" run golden-entry -c borrower.json --out kept --save-baseline baseline.json
rm -r {.,../hutter}/kept/{plan.json,report.html,logs}
