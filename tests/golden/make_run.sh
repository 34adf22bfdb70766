#!/usr/bin/env bash
# Made run/: a ledger with its archives and decoder, and a baseline, in format version 1.
# Released files must never be made again. A new format version gets a folder of its own.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
mkdir "$root/tests/golden/run"
cd "$root/tests/golden/run"
cp "$root"/docs/example/{decode.cpp,encode.cpp,rle.json} .
mkdir data
"$root/build/test-bin/wiki_block" 600 >data/wiki.xml
touch data/empty
"$root/build/bin/packscore" run data -c rle.json --repeat 2 --out kept --save-baseline baseline.json
rm -r kept/{plan.json,report.html,logs}
