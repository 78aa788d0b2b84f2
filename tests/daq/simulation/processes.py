"""`rhfa` as a process of its own."""

import json
import subprocess
import time
from contextlib import contextmanager

from tests.daq.support import spawn


@contextmanager
def started(*arguments):
    with spawn(*arguments, stdout=subprocess.PIPE, stderr=None, text=True) as process:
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
