#!/usr/bin/env bash
# Makes the golden archives that are missing: one or more for every preset of stc, x3, pac and cmx, from
# small pieces of the corpus `sample`. archives.tsv records how each was made.
#
# RELEASED FILES MUST NEVER BE REMADE OR DELETED. They stand for the archives that users hold. If an
# encoder's output has to change, raise its format version and run this again: the new archives get
# new names, beside the old.
#
#   make_archives.sh            adds what is missing, and fails if an archive would change
#   make_archives.sh --remake   starts afresh; only for formats that have never been released
set -euo pipefail
bin=$(realpath "${PACKSCORE_BUILD:-$(dirname "$0")/../../build}")/bin
cd "$(dirname "$0")"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

fail() {
  echo "make_archives.sh: $*" >&2
  exit 1
}

case "${1:-}" in
  "") ;;
  --remake) rm -rf archives archives.tsv originals ;;
  *) fail "usage: make_archives.sh [--remake]" ;;
esac
mkdir -p archives originals
[[ -f archives.tsv ]] || printf 'archive\tcompressor\toriginal\toptions\n' >archives.tsv

# keep NEW PATH: succeeds if PATH is new.
keep() {
  [[ -e $2 ]] || { cp "$1" "$2" && return; }
  cmp -s "$1" "$2" || fail "$2 would change; see the top of this script, which explains --remake"
  return 1
}

# make_original NAME BYTES FILE...: the first BYTES of each FILE of the sample, joined.
make_original() {
  (cd "$scratch/sample" && head --quiet --bytes "$2" "${@:3}") >"$scratch/original"
  keep "$scratch/original" "originals/$1" || true
}

# make_archive COMPRESSOR PRESET ORIGINAL [OPTION]...
make_archive() {
  local options=(--preset "$2" "${@:4}") version name
  "$bin/$1" encode --quiet "${options[@]}" <"originals/$3" >"$scratch/archive"
  # The flags of the first block; the tests check the others.
  ! (($(od -An -tu1 -j4 -N1 "$scratch/archive") & 2)) || fail "$1 ${options[*]} stores $3 uncoded"
  version=$(($(od -An -tu1 -j3 -N1 "$scratch/archive")))
  name=$2-$3-v$version.$1
  if keep "$scratch/archive" "archives/$name"; then
    printf '%s\t%s\t%s\t%s\n' "$name" "$1" "$3" "${options[*]}" >>archives.tsv
    echo "made archives/$name"
  fi
}

PACKSCORE_CORPORA=$scratch "$bin/packscore" corpus verify sample >/dev/null
make_original mixed 4096 wiki.xml server.log source.c records.bin
make_original log 3000 server.log
make_original records 200 records.bin
# generate NAME EXPRESSION, of tests/cli/data_support.py.
generate() {
  PYTHONPATH=../cli python3 -B -c "from data_support import *; open(1, 'wb').write($2)" \
    >"$scratch/original"
  keep "$scratch/original" "originals/$1" || true
}
generate code 'machine_code()'
generate scan 'scan(256, 256, 2)'
generate kinds 'every_kind()'

for compressor in stc x3 pac cmx; do
  presets=$("$bin/$compressor" --help | sed -n 's/.*--preset [^ ]*{\([^}]*\)}.*/\1/p')
  for preset in ${presets//,/ }; do
    # PAC is over 100 times slower under qemu, so its archives are short.
    if [[ $compressor == cmx ]]; then
      make_archive cmx "$preset" "$([[ $preset == best ]] && echo kinds || echo records)"
    elif [[ $compressor != pac ]]; then
      make_archive "$compressor" "$preset" mixed
    else
      make_archive pac "$preset" records --lanes 4
    fi
  done
  make_archive "$compressor" default log --block-size 1000
done
# The filters, which all the compressors share.
make_archive x3 default code
make_archive x3 default scan
