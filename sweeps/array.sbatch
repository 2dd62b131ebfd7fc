#!/usr/bin/env bash
# A sweep as a Slurm array, with a merge once every shard has succeeded:
#
#   job=$(sbatch --parsable sweeps/array.sbatch sweeps/road.ron shards)
#   sbatch --dependency="afterok:$job" --wrap 'headway merge shards/* --out road'
#
# A shard that runs out of time resumes when it is submitted again, alone (sbatch --array=7 ...) or with others.
#SBATCH --job-name=headway
#SBATCH --array=0-15
#SBATCH --cpus-per-task=4
#SBATCH --mem=1G
#SBATCH --time=01:00:00
set -euo pipefail
# Slurm counts only the tasks of this submission, so the number of shards is that of any shard begun earlier.
count=$(sed -n 's/.*"count": *\([0-9]*\).*/\1/p' "$2"/*/sweep.json 2>/dev/null | sed -n 1p || true)
if [[ -z $count ]] &&
    ((SLURM_ARRAY_TASK_COUNT == 1 || ${SLURM_ARRAY_TASK_MAX:-SLURM_ARRAY_TASK_COUNT - 1} + 1 != SLURM_ARRAY_TASK_COUNT)); then
    echo "error: no shard has begun in $2, so submit a whole array that starts at 0" >&2
    exit 2
fi
exec headway sweep "$1" --out "$2/$SLURM_ARRAY_TASK_ID" \
    --shard "$SLURM_ARRAY_TASK_ID/${count:-$SLURM_ARRAY_TASK_COUNT}" --jobs "${SLURM_CPUS_PER_TASK:-1}"
