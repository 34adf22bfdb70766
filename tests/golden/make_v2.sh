#!/usr/bin/env bash
# Made v2/: runs, a baseline and entries in format version 2. Released files must never be made
# again. The decoder "helped" needs a file that its manifest does not declare.
set -euo pipefail
cd "$(dirname "$0")"
packscore=${PACKSCORE_BUILD:-$PWD/../../build}/bin/packscore
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PACKSCORE_CORPORA=$scratch/store

"$packscore" corpus fetch sample
mkdir "$scratch/pieces" v2
for file in server.log source.c wiki.xml; do
  head -c 1000 "$PACKSCORE_CORPORA/sample/$file" >"$scratch/pieces/$file"
done
"$packscore" corpus add golden-entry "$scratch/pieces"
cmp "$PACKSCORE_CORPORA/golden-entry.json" entry/golden-entry.json

cd v2
echo 'print scalar reverse <STDIN>;' >reverse.pl
echo 'undef $/; do "./reverse.pl" or die;' >helped.pl
echo '{"name": "helped", "encode": ["perl", "helped.pl"], "decode": ["perl", "helped.pl"]}' >helped.json
"$packscore" run golden-entry -c helped.json -c ../run/rle.json --repeat 2 --out kept
"$packscore" run golden-entry -c ../run/rle.json --rules hutter --out kept-hutter
"$packscore" run ../run/data -c helped.json --out "$scratch/run" --save-baseline baseline.json
"$packscore" entry --from kept -c helped --rules ltcb --out v2-ltcb.zip
"$packscore" entry --from kept -c rle --rules archive --out v2-archive.zip
"$packscore" entry --from kept-hutter --rules hutter --out v2-hutter.zip
"$packscore" entry golden-entry -c ../entry/tiny.json --rules calgary --layout solid --out v2-calgary.zip
"$packscore" entry golden-entry -c ../entry/tiny.json --rules calgary-open --packer zip \
  --out v2-calgary-open.zip
rm -r kept{,-hutter}/{plan.json,report.html,logs}
