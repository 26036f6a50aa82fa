#!/usr/bin/env bash
# Keeps a router's workers in step with the values under an etcd prefix. Each worker puts its topic, with an optional
# weight, there on a lease:  etcdctl put --lease=ID /workers/orders-a orders-a:2
#
# Usage: etcd.sh PREFIX ROUTER_SETTINGS      ETCDCTL_ENDPOINTS says where etcd is.
set -uo pipefail
prefix=${1:?give the prefix, such as /workers/}
settings=${2:?give the settings file of the router}

apply() {
  ringroad workers apply --config "$settings" --workers-file - --execute "$@" <<<"$workers"
}

exec 3< <(exec etcdctl watch --prefix "$prefix")
trap 'kill $! 2>/dev/null' EXIT
while true; do
  # apply refuses an empty list too, but a registry that has lost its data is no reason to try.
  if workers=$(etcdctl get --prefix --print-value-only "$prefix") && [[ -n $workers ]]; then
    # A worker that left the registry but still consumes cannot be evacuated, and gets an ordinary handoff.
    apply --evacuate || apply
  fi
  # Wait for a change, but look again every 30 s: a leaver may have stopped consuming since.
  read -r -t 30 -u 3 _ || (($? > 128)) || exit 1
  while read -r -t 0.5 -u 3 _; do :; done
done
