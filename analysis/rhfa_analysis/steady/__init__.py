"""Whether a channel is within a tolerance of where it will end, judged from its past alone."""

from rhfa_analysis.steady.block_rule import BlockRule
from rhfa_analysis.steady.detector import SteadyDetector
from rhfa_analysis.steady.logs import JudgedLog, judge_log
from rhfa_analysis.steady.verdict import Verdict

__all__ = ["BlockRule", "JudgedLog", "SteadyDetector", "Verdict", "judge_log"]
