"""What a careful physicist would look at before trusting a run, in plain words."""

from rhfa_daq.results.checks import records, sample, water
from rhfa_daq.results.checks.check import Check, Evidence
from rhfa_daq.results.checks.sample import fits_are_sound

__all__ = ["Check", "Evidence", "fits_are_sound", "run_checks"]

_ON_LEVELS = (
    records.calibrations_are_own,
    sample.thermocouples_agree,
    sample.layers_agree,
    water.flow_dependence,
    water.thermopile_signal,
    water.thermopile_against_thermocouples,
    water.gauge_against_flowmeter,
    water.guard_balance,
    water.cooler_flows,
    records.gas_purity,
)


def run_checks(evidence: Evidence) -> list[Check]:
    """Failures come first. A check that has nothing to judge is not listed as passed."""
    checks = [*records.calibrations_in_date(evidence), *records.points_are_sound(evidence)]
    if evidence.levels:
        checks += [found for check in _ON_LEVELS for found in check(evidence)]
    checks += fits_are_sound(evidence.fits)
    return sorted(checks, key=lambda check: check.ok)
