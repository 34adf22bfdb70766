name: packscore
description: Fails if an archive or a decoder grew past its baseline, and posts the sizes as the job's summary
inputs:
  baseline:
    description: A file made by `packscore run --save-baseline`
    default: baseline.json
  arguments:
    description: More arguments for `packscore check`, parted by spaces
    default: ""
  corpora:
    description: Names of corpora to fetch first, parted by spaces
    default: ""
  release:
    description: The path or address of a tarball from scripts/release. Without it, packscore is built
    default: ""
runs:
  using: composite
  steps:
    - run: '"$GITHUB_ACTION_PATH/packaging/action.sh"'
      shell: bash
      env:
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_ARGUMENTS: ${{ inputs.arguments }}
        INPUT_CORPORA: ${{ inputs.corpora }}
        INPUT_RELEASE: ${{ inputs.release }}
