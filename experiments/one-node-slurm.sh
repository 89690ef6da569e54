#!/usr/bin/env bash
# Runs a command beside a throwaway one-node Slurm with the partition `local`, waits for the jobs
# that it submits, and stops Slurm. Needs root, iproute2 and Debian's slurm-wlm.
# The daemons run in a network namespace of their own, which has only a loopback interface.
set -euo pipefail

if [ -z "${ONE_NODE_SLURM:-}" ]; then
    ONE_NODE_SLURM=1 exec unshare --net --uts "$0" "$@"
fi
ip link set lo up
# Without a second IPv4 address, glibc's resolver decides that the host has no IPv4.
ip address add 127.0.0.2/8 dev lo
hostname localhost

state=$(mktemp -d)
daemons=()
stop() {
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$state"
}
trap stop EXIT
chmod 755 "$state"
mkdir "$state/controller" "$state/node"

export SLURM_CONF=$state/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=local
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
MailProg=/bin/true
NodeName=localhost NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=$(awk '/MemTotal/ { print int($2 / 1100) }' /proc/meminfo)
PartitionName=local Nodes=localhost Default=YES State=UP
CONF

mungekey --create --keyfile "$state/munge.key"
munged --foreground --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munged.pid" --seed-file "$state/munged.seed" >"$state/munged.log" 2>&1 &
daemons+=($!)
sleep 1
for daemon in slurmctld slurmd; do
    "$daemon" -D >"$state/$daemon.log" 2>&1 &
    daemons+=($!)
done

is_idle() { [ "$(sinfo --noheader --format %T 2>/dev/null)" = idle ]; }
deadline=$((SECONDS + 30))
until is_idle; do
    if [ "$SECONDS" -ge "$deadline" ]; then
        echo "Slurm did not start:" >&2
        tail "$state"/*.log >&2
        exit 1
    fi
    sleep 1
done

"$@"
while [ -n "$(squeue --noheader)" ]; do sleep 1; done
