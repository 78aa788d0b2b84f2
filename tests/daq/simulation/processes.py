"""`rhfa` as a process of its own."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager


@contextmanager
def started(*arguments):
    command = [sys.executable, "-m", "rhfa_daq", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def rhfa_sim(*arguments):
    """The process, once it is ready, and its instruments by key."""
    with started("sim", *arguments) as process:
        ready = json.loads(process.stdout.readline())
        yield process, {entry["key"]: entry for entry in ready["instruments"]}


def wait_until(condition, patience_s=60.0):
    deadline = time.monotonic() + patience_s
    while not condition():
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.002)
