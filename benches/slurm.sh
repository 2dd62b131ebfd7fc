#!/usr/bin/env bash
# Runs sweeps/array.sbatch under a Slurm of its own, with one node on loopback. It kills a task in
# mid-run, submits that again, and compares the merged folder with that of the whole sweep.
#
#   benches/slurm.sh PATH_TO_HEADWAY    # as root
set -euo pipefail
program=$(realpath "$1")
source "$(dirname "$0")/../scripts/setup.sh"
need slurmctld slurmd slurm-client munge
folder=$(mktemp -d)
cd "$folder"
chmod 755 .
mkdir bin state spool
ln -s "$program" bin/headway
export PATH=$folder/bin:$PATH SLURM_CONF=$folder/slurm.conf
# A task outlives its daemons, so any that is left is cancelled first.
trap 'timeout 5 scancel --partition=all || true; sleep 1; kill $(jobs -p) 2>/dev/null; wait; rm -rf "$folder"' EXIT

cat >slurm.conf <<END
ClusterName=headway
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$folder/munge.socket
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SlurmdParameters=config_overrides
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2 RealMemory=4096
PartitionName=all Nodes=ALL Default=YES State=UP
END
echo '(physics: Realistic, controller: Robust, guard: true, duration: 60, vehicles: [(count: 20)])' >scene.ron
echo '(scene: "scene.ron", runs: 600, vary: {"speed": Values([15, 25])})' >sweep.ron

# Waits for up to five minutes, until a command succeeds.
await() {
    for _ in {1..3000}; do
        "$@" && return
        sleep 0.1
    done
    echo "error: gave up waiting for: $*" >&2
    exit 1
}
rows() { cat shards/5/unfinished.csv 2>/dev/null | wc -l; }
has_begun() { (($(rows) > 1)); }
is_up() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
is_over() { [[ -z $(squeue --noheader --jobs "$1") ]]; }

mungekey --create --keyfile munge.key
munged --foreground --force --key-file munge.key --socket munge.socket --pid-file munge.pid --seed-file munge.seed 2>munged.log &
await test -S munge.socket
slurmctld -D 2>slurmctld.log &
slurmd -D 2>slurmd.log &
await is_up

job=$(sbatch --parsable --array=0-5 --cpus-per-task=1 "$project/sweeps/array.sbatch" sweep.ron shards)
await has_begun
scancel --full --signal=KILL "${job}_5"
await is_over "$job"
echo "Task 5 was killed after $(($(rows) - 1)) of its 100 runs."
if headway merge shards/* --out merged; then
    echo "error: the task had finished before it was killed" >&2
    exit 1
fi
again=$(sbatch --parsable --array=5 --cpus-per-task=1 "$project/sweeps/array.sbatch" sweep.ron shards)
await is_over "$(sbatch --parsable --dependency="afterok:$again" --wrap 'headway merge shards/* --out merged')"
headway sweep sweep.ron --out whole >/dev/null
diff --recursive merged whole
echo "Under $(sinfo --version), the merged folder is the whole sweep's, byte for byte."
