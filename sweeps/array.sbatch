#!/usr/bin/env bash
# A sweep as a Slurm array, with a merge once every shard has succeeded:
#
#   job=$(sbatch --parsable sweeps/array.sbatch sweeps/road.ron shards)
#   sbatch --dependency="afterok:$job" --wrap 'headway merge shards/* --out road'
#
# A shard that runs out of time resumes when the same array is submitted again.
#SBATCH --job-name=headway
#SBATCH --array=0-15
#SBATCH --cpus-per-task=4
#SBATCH --mem=1G
#SBATCH --time=01:00:00
set -euo pipefail
exec headway sweep "$1" --out "$2/$SLURM_ARRAY_TASK_ID" \
    --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT" --jobs "${SLURM_CPUS_PER_TASK:-1}"
