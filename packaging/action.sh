#!/usr/bin/env bash
# The step of action.yml, whose inputs come as INPUT_* variables.
set -euo pipefail
# shellcheck source=scripts/common.bash
source "$(dirname "$0")/../scripts/common.bash"
baseline=${INPUT_BASELINE:-baseline.json}
[[ -f $baseline ]] ||
  fail "$baseline is missing; check out the repository first, and name the file under 'baseline'"

if [[ -n ${INPUT_RELEASE:-} ]]; then
  tree=$(mktemp -d -p "${RUNNER_TEMP:-/tmp}")
  if [[ $INPUT_RELEASE == *://* ]]; then
    curl --fail --silent --show-error --location --retry 3 "$INPUT_RELEASE"
  else
    cat "$INPUT_RELEASE"
  fi | tar -xz -C "$tree" --strip-components 1
  packscore=$tree/bin/packscore
elif ! packscore=$(command -v packscore); then
  "$root/scripts/setup" --programs
  use_conda_environment
  packscore=$root/build/bin/packscore
fi

read -d '' -ra corpora <<<"${INPUT_CORPORA:-}" || true
for corpus in "${corpora[@]}"; do
  "$packscore" corpus fetch "$corpus"
done
read -d '' -ra arguments <<<"${INPUT_ARGUMENTS:-}" || true
exec "$packscore" check "$baseline" --summary "${GITHUB_STEP_SUMMARY:-/dev/null}" "${arguments[@]}"
