# shellcheck shell=bash
# What the scripts share. They source it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
conda_prefix=${PACKSCORE_CONDA_PREFIX:-$root/build/conda}

fail() {
  echo "${0##*/}: $*" >&2
  exit 1
}

# The cores that may be used. In a container with a CPU limit, nproc counts the host's.
usable_cores() {
  local cores quota period
  cores=$(nproc)
  if [[ -r /sys/fs/cgroup/cpu.max ]] && read -r quota period </sys/fs/cgroup/cpu.max &&
    [[ $quota != max ]] && ((quota < cores * period)); then
    cores=$(((quota + period - 1) / period))
  fi
  echo "$cores"
}

# Prints the name of a program that makes conda environments, or fails.
conda_tool() {
  command -v micromamba || command -v mamba || command -v conda
}

# conda_install PREFIX PACKAGE...
conda_install() {
  local verb=create
  [[ ! -d $1/conda-meta ]] || verb=install
  "$(conda_tool)" "$verb" --yes --prefix "$1" --override-channels --channel conda-forge \
    "${@:2}" >&2
}

# Puts the conda environment first on PATH, if scripts/setup has made one.
use_conda_environment() {
  [[ ! -d $conda_prefix/conda-meta ]] || export PATH=$conda_prefix/bin:$PATH
}

# Names a test that cannot run, for the list at the end of scripts/test.
skip_test() {
  echo "$1: $2" | tee -a "${PACKSCORE_SKIPS:-/dev/null}"
  exit 77
}
