# shellcheck shell=bash
# Completion for packscore, stc, x3, pac, cmx and pac-torch. It reads the program's own --help.

_packscore_subcommands() {
  sed -n '/^Subcommands:/,/^$/s/^  \([a-z][^ ]*\).*/\1/p' <<<"$1"
}

# The first column of `packscore list KIND`, without its heading.
_packscore_list() {
  "$1" list "$2" 2>/dev/null | awk 'NR > 1 && /^[^ ]/ { print $1 }'
}

_packscore() {
  local program=${1/#\~/$HOME} current=$2 previous=$3
  local help word option words="" command=()
  help=$("$program" --help 2>/dev/null) || return
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    _packscore_subcommands "$help" | grep -qxF -- "$word" || continue
    command+=("$word")
    help=$("$program" "${command[@]}" --help 2>/dev/null)
  done
  # The previous word's line of the help, if it is an option that takes a value.
  option=$(awk -v word="$previous" '/^  -[^ ]* [^ ]/ && index("," $1 ",", "," word ",")' <<<"$help")

  if [[ $option =~ \{([^}]*)\} ]]; then
    words=${BASH_REMATCH[1]//,/ }
  elif [[ -n $option ]]; then
    case $previous in
      -c | --compressor) words=$(_packscore_list "$program" compressors) ;;
      --rules) words=$(_packscore_list "$program" rules) ;;
      --on) words=$(_packscore_list "$program" corpora) ;;
    esac
  elif [[ $current == -* ]]; then
    words=$(awk '/^  -/ { gsub(",", " ", $1); print $1 }' <<<"$help")
  else
    case "${command[*]}" in
      run | entry | "corpus fetch" | "corpus verify") words=$(_packscore_list "$program" corpora) ;;
      package) words=$(_packscore_list "$program" compressors) ;;
      reproduce) words=$(_packscore_list "$program" tables) ;;
      list) [[ $help =~ \{([^}]*)\} ]] && words=${BASH_REMATCH[1]//,/ } ;;
      *) words=$(_packscore_subcommands "$help") ;;
    esac
  fi
  # With no match, bash falls back on file names.
  COMPREPLY=()
  for word in $words; do
    [[ $word != "$current"* ]] || COMPREPLY+=("$word")
  done
}

complete -o default -F _packscore packscore stc x3 pac cmx pac-torch
