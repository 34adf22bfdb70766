#!/usr/bin/env bash
# Makes the golden archives of long inputs that are missing. PAC's default preset learns from every
# third step from 2,000,000 bytes on. In format version 1 it changed again at 4,000,000. STC's
# codes a block in parts from 2 MiB on. The originals are not kept:
# tests/cli/test_long_archives.py generates them.
#
# RELEASED FILES MUST NEVER BE REMADE OR DELETED; make_archives.sh says why. Those of format
# version 1 were made by the pac of release 1.0.0.
set -euo pipefail
bin=$(realpath "${PACKSCORE_BUILD:-$(dirname "$0")/../../build}")/bin
cd "$(dirname "$0")"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p long

for job in pac:2000100 stc:2200000; do
  compressor=${job%:*} bytes=${job#*:}
  # One line over and over. A number now and then surprises the model, so that decoding goes wrong
  # if the probabilities differ at all.
  # STC would take a longer stretch without one for a repeat.
  awk -v bytes="$bytes" -v period="$([[ $compressor == pac ]] && echo 700 || echo 30)" 'BEGIN {
    for (n = 1; bytes > 0; ++n) {
      line = "the mill stands on the river" (n % period ? "" : " " n * 7919 % 1009) "\n"
      printf "%s", substr(line, 1, bytes)
      bytes -= length(line)
    }
  }' >"$scratch/original"
  "$bin/$compressor" encode --quiet --threads 1 --preset default <"$scratch/original" >"$scratch/archive"
  name=default-$bytes-v$(($(od -An -tu1 -j3 -N1 "$scratch/archive"))).$compressor
  if [[ -e long/$name ]]; then
    cmp "$scratch/archive" "long/$name"
  else
    cp "$scratch/archive" "long/$name"
    echo "made long/$name"
  fi
done
