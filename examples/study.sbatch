#!/bin/bash
# Runs a study as a Slurm job array, and merges the shards when all have ended well:
#
#   job=$(sbatch --parsable --array=1-8 examples/study.sbatch paper)
#   sbatch --dependency=afterok:$job examples/study.sbatch paper
#
# The arguments go to "bridge study". All nodes must see the working folder. A shard
# that runs out of time loses only its runs under way: submit the array again.
#SBATCH --job-name=hvacbridge
#SBATCH --cpus-per-task=1
#SBATCH --time=01:00:00
set -euo pipefail

shard=()
if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then
	# To submit only some tasks again, set SHARDS to the size of the whole array.
	shard=(--shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}")
fi
exec "${BRIDGE:-bin/bridge}" study "$@" --jobs "${SLURM_CPUS_PER_TASK:-1}" "${shard[@]}"
