# shellcheck shell=bash
# Installs what scripts/setup needs, through apt or from conda-forge.
# shellcheck disable=SC2154  # common.bash sets root and conda_prefix

# Debian and Ubuntu. Of "a|b", either will do, and the first that the system offers is installed.
apt_programs=(g++ cmake ninja-build bubblewrap curl 'libboost1.81-dev|libboost-dev' libssl-dev
  nlohmann-json3-dev libcli11-dev libfmt-dev libarchive-dev libdeflate-dev libdivsufsort-dev)
apt_tests=(doctest-dev librapidcheck-dev python3-pytest python3-jsonschema make git file procps time
  zip unzip hyperfine valgrind parallel moreutils
  gzip bzip2 bzip3 xz-utils zstd brotli lz4 'p7zip-full|7zip' zpaq
  lzip lzop lrzip rzip zopfli pigz lbzip2 ncompress arj)
apt_all=(libtorch-dev libopenblas0-openmp libbenchmark-dev chromium slurmctld slurmd slurm-client
  munge iproute2 g++-aarch64-linux-gnu qemu-user clang 'libclang-rt-dev|libclang-rt-14-dev'
  default-jdk-headless cargo python3-numpy
  dpkg-dev man-db bash-completion clang-format clang-tidy shellcheck python3-venv)

apt_has() {
  [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null) =~ (^|$'\n')installed ]]
}

# The version that apt would install, if any.
apt_offer() {
  LC_ALL=C apt-cache -o APT::Cmd::Pattern-Only=true policy "$1" 2>/dev/null |
    awk -v name="$1:" '/^[^ ]/ { ours = $1 == name } ours && $1 == "Candidate:" && $2 != "(none)" { print $2 }'
}

# apt_first TEST CHOICES: prints the first of "a|b" that passes, or fails.
apt_first() {
  local name
  for name in ${2//|/ }; do
    if [[ $1 == installed ]] && apt_has "$name" || [[ $1 == offered && -n $(apt_offer "$name") ]]; then
      echo "$name"
      return
    fi
  done
  return 1
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

can_be_root() {
  ((EUID == 0)) || sudo -n true 2>/dev/null || { [[ -t 0 ]] && sudo -v 2>/dev/null; }
}

# install_with_apt LEVEL DRY_RUN. If this way is closed, it sets `obstacle` and installs nothing.
install_with_apt() {
  local wanted=("${apt_programs[@]}") missing=() chosen=() added choices name
  [[ $1 == programs ]] || wanted+=("${apt_tests[@]}")
  [[ $1 != all ]] || wanted+=("${apt_all[@]}")
  command -v apt-get >/dev/null || { obstacle="This system has no apt" && return; }
  for choices in "${wanted[@]}"; do
    apt_first installed "$choices" >/dev/null || missing+=("$choices")
  done
  if ((${#missing[@]})) && [[ -z $2 ]]; then
    can_be_root || { obstacle="It takes root to install ${missing[*]}" && return; }
    as_root apt-get update -qq >&2 || echo "Going on with the package lists as they are." >&2
  fi
  for choices in g++=4:11 cmake=3.22; do
    name=${choices%=*}
    added=$(apt_offer "$name")
    [[ -z $added ]] || dpkg --compare-versions "$added" ge "${choices#*=}" ||
      { obstacle="This system's $name is too old" && return; }
  done
  for choices in "${missing[@]}"; do
    if name=$(apt_first offered "$choices"); then
      chosen+=("$name")
    elif [[ " ${apt_programs[*]} " == *" $choices "* ]]; then
      obstacle="This system does not offer $choices"
      return
    else
      echo "This system does not offer $choices, so the tests that need it will be skipped." >&2
    fi
  done
  ((${#chosen[@]})) || return 0
  added=$(apt-get install --simulate --no-install-recommends "${chosen[@]}" |
    awk '$1 == "Inst" { print $2 }')
  echo "To install with apt: ${chosen[*]}" >&2
  echo "With what they need, that is $(wc -w <<<"$added") packages: ${added//$'\n'/ }" >&2
  [[ -n $2 ]] || as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${chosen[@]}" >&2
}

# install_with_conda LEVEL DRY_RUN
install_with_conda() {
  local spec missing=()
  while read -r spec; do
    compgen -G "$conda_prefix/conda-meta/${spec%%[=<>]*}-[0-9]*.json" >/dev/null || missing+=("$spec")
  done < <(awk -v last="$1" '/^  # / { if (done) exit; done = $2 == last } /^  - / { print $2 }' \
    "$root/environment.yml")
  ((${#missing[@]})) || return 0
  echo "To install from conda-forge into $conda_prefix: ${missing[*]}" >&2
  conda_tool >/dev/null || fail "that needs micromamba, mamba or conda on PATH"
  [[ -n $2 ]] || conda_install "$conda_prefix" "${missing[@]}"
}

# install_packages programs|tests|all DRY_RUN
install_packages() {
  local way=${PACKSCORE_PACKAGES:-} obstacle=
  [[ -n $way || ! -d $conda_prefix/conda-meta ]] || way=conda
  case $way in
    none) ;;
    conda) install_with_conda "$@" ;;
    "" | apt) install_with_apt "$@" ;;
    *) fail "PACKSCORE_PACKAGES must be apt, conda or none" ;;
  esac
  [[ -n $obstacle ]] || return 0
  [[ $way != apt ]] || fail "$obstacle"
  if conda_tool >/dev/null; then
    echo "$obstacle, so conda-forge is used." >&2
    install_with_conda "$@"
  else
    echo "$obstacle, and micromamba, mamba and conda are not on PATH, so nothing is installed." \
      "If the build fails, get one of them and run this again; see docs/install.md." >&2
  fi
}
