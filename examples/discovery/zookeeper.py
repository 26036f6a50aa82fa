#!/usr/bin/env python3
"""Keeps a router's workers in step with the children of a ZooKeeper node. Needs kazoo.

Each worker creates an ephemeral child named for its topic, with an optional weight: /workers/orders-a:2

Usage: zookeeper.py HOST:PORT PATH ROUTER_SETTINGS
"""
import subprocess
import sys
import threading

from kazoo.client import KazooClient
from kazoo.exceptions import KazooException

if len(sys.argv) != 4:
    sys.exit(__doc__)
hosts, path, settings = sys.argv[1:]
changed = threading.Event()


def apply(workers, *flags):
    command = ["ringroad", "workers", "apply", "--config", settings, "--workers-file", "-", "--execute", *flags]
    return subprocess.run(command, input="\n".join(workers), text=True, check=False).returncode == 0


def on_change(_event):
    changed.set()


zookeeper = KazooClient(hosts)
zookeeper.start()
while True:
    changed.clear()
    try:
        exists = zookeeper.exists(path, watch=on_change)
        children = sorted(zookeeper.get_children(path, watch=on_change)) if exists else []
    except KazooException as error:
        print(f"Cannot list {path}: {error!r}", file=sys.stderr)
        children = []
    # apply refuses an empty list too, but a registry that has lost its data is no reason to try.
    # A worker that left the registry but still consumes cannot be evacuated, and gets an ordinary handoff.
    if children and not apply(children, "--evacuate"):
        apply(children)
    # Wait for a change, but look again every 30 s: a leaver may have stopped consuming since.
    changed.wait(30)
