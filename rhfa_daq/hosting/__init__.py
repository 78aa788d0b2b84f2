"""Gives an engine its process: clocks, signals, the disk, alerts. Or gives it a recording."""

from rhfa_daq.hosting.launch import recover_run, resume_run, start_run
from rhfa_daq.hosting.replay import Replay, replay_run
from rhfa_daq.hosting.worlds import Simulation

__all__ = ["Replay", "Simulation", "recover_run", "replay_run", "resume_run", "start_run"]
