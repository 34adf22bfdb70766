#!/usr/bin/env bash
# make_man_page.sh PROGRAM PAGE.1.gz
# Makes a man page from the --help of a program and of all its commands, so that the two agree.
set -euo pipefail
program=$1 page=$2 name=$(basename "$1")

# Turns one help text into roff. Its parts are a description, a usage line, tables and a footer.
# Only the program's own help (top=1) has section headings and the footer, which commands repeat.
to_roff() {
  sed -e 's/\\/\\e/g' -e 's/-/\\-/g' | awk -v top="$1" -v name="${name//-/\\\\-}" '
    function text(line) { sub(/^ +/, "", line); print "\\&" line }
    part == "" && !/^Usage: / { about[++lines] = $0; next }
    /^Usage: / {
      part = "usage"
      if (top) print ".SH NAME\n" name " \\- " about[1] "\n.SH SYNOPSIS"
      print "\\fB" substr($0, 8) "\\fR\n" (top ? ".SH DESCRIPTION" : ".PP")
      for (i = 1; i <= lines; ++i) text(about[i])
      next
    }
    /^$/ { part = "gap"; next }
    /^(Positionals|Options|Subcommands):$/ {
      part = $0
      if (top && part == "Options:") print ".SH OPTIONS"
      next
    }
    part == "Subcommands:" || (!top && /^  \\-h,/) { next }
    part ~ /:$/ && /^  [^ ]/ {
      line = substr($0, 3)
      gap = index(line "  ", "  ")
      print ".TP\n\\fB" substr(line, 1, gap - 1) "\\fR"
      if (gap < length(line)) text(substr(line, gap))
      next
    }
    part ~ /:$/ { text($0); next }
    top { if (!footer++) print ".SH NOTES"; text($0) }'
}

subcommands() {
  "$program" "$@" --help | sed -n '/^Subcommands:/,/^$/s/^  \([a-z][^ ]*\).*/\1/p'
}

describe_commands() {
  local command
  for command in $(subcommands "$@"); do
    if [[ -n $(subcommands "$@" "$command") ]]; then
      describe_commands "$@" "$command"
    else
      echo ".SS ${*:+$* }$command"
      "$program" "$@" "$command" --help | to_roff 0
    fi
  done
}

mkdir -p "$(dirname "$page")"
{
  echo ".TH ${name^^} 1 \"\" \"$("$program" --version)\""
  printf '.ad l\n.nh\n'
  "$program" --help | to_roff 1
  echo ".SH COMMANDS"
  describe_commands
  [[ $name != packscore ]] || cat "$(dirname "$0")/environment.roff"
  printf '%s\n' '.SH SEE ALSO' 'The manual, in' '.I share/doc/packscore' \
    'under the installation prefix.'
} | gzip -9n >"$page.part"
mv -f "$page.part" "$page"
