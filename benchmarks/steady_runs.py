"""Runs whose points are the twin's steady states, read by sensors with known errors.

They take milliseconds where a simulated campaign takes seconds, for statistics and for tests.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import tomlkit

from rhfa_analysis.properties import water
from rhfa_daq.record import Point, Run, open_run
from rhfa_daq.record.folder import FORMAT_VERSION, JOURNAL
from rhfa_daq.record.journal import Batch, Journal
from rhfa_daq.settings import parse_campaign
from rhfa_daq.settings.calibrations import Calibrations
from rhfa_daq.settings.campaign import Campaign
from rhfa_daq.settings.section import M3_S_PER_L_H, ZERO_C
from rhfa_daq.settings.templates import standard_files
from rhfa_simulators.twin import SteadyState, Twin, TwinSpec, sensors

_SCANS = 12
_RINGS = ("inner_k", "middle_k", "outer_k")
_DRIFT_K, _DRIFT_SHARE = 0.3, 0.003  # the default tolerances
_LEAK_SHARE = 0.003


@dataclass(frozen=True)
class TrueRig:
    """The twin's own description, and the errors that it has no field for."""

    spec: TwinSpec = TwinSpec()  # noqa: RUF009 (frozen)
    gains: Sequence[float] = (0.0,) * 7
    junction_k: float = 0.0
    room_offset_k: float = 0.0
    imbalance_offsets_v: Sequence[float] = (0.0, 0.0)
    water_factor: float = 1.0
    end_loss: float = 0.0
    drifting: bool = False  # each level ends anywhere within its drift and guard tolerances

    @classmethod
    def drawn(cls, random: np.random.Generator, spec: TwinSpec) -> "TrueRig":
        """Every true value is drawn from the default rig file's value and uncertainty."""
        declared = Calibrations()

        def draw(name: str, unit: float = 1.0, count: int | None = None) -> Any:
            entry = getattr(declared, name)
            values = unit * random.normal(entry.value, entry.u, count)
            return tuple(values.tolist()) if count else values

        true_spec = replace(
            spec,
            radii_m=tuple(random.normal(spec.radii_m, 1e-4).tolist()),
            metering_length_m=draw("metering_length_mm", 1e-3),
            thermopile_v_k=draw("thermopile_uv_k", 1e-6),
            thermopile_offset_v=draw("thermopile_offset_uv", 1e-6),
            imbalance_v_k=draw("imbalance_uv_k", 1e-6),
            flow_factor=draw("flow_factor"),
            room_w_k=draw("room_w_k"),
            guard_w_k=max(draw("guard_w_k"), 0.3),  # a conductance is positive
            thermocouple_offsets_k=draw("thermocouple_offset_k", count=7),
        )
        return cls(
            true_spec,
            gains=draw("thermocouple_gain_percent", 0.01, 7),
            junction_k=draw("junction_offset_k"),
            room_offset_k=draw("room_offset_k"),
            imbalance_offsets_v=draw("imbalance_offset_uv", 1e-6, 2),
            water_factor=draw("water_factor"),
            end_loss=draw("end_loss_percent", 0.01),
            drifting=True,
        )


def settings(**changes: dict[str, Any]) -> dict[str, str]:
    """The standard files, with keys changed by table: `sequence={"gases": ["N2"]}`."""
    documents = {name: tomlkit.parse(text) for name, text in standard_files().items()}
    for table, keys in changes.items():
        next(d for d in documents.values() if table in d)[table].update(keys)  # type: ignore[union-attr]
    return {name: document.as_string() for name, document in documents.items()}


def steady_points(rig: TrueRig, files: dict[str, str], random: np.random.Generator) -> list[Point]:
    campaign = parse_campaign(files["campaign.toml"], "campaign.toml")
    assert isinstance(campaign, Campaign)
    twin, points = Twin(rig.spec), []
    for index, step in enumerate(campaign.steps()):
        state = twin.steady_state(step.level_k, step.gas, step.pressure_pa)
        off = random.uniform(-1, 1, 6) * rig.drifting
        for flow_index, flow_l_h in enumerate(campaign.sequence.flows_l_h):
            shown = _readings(rig, state, flow_l_h * M3_S_PER_L_H, off, campaign.sample.rings())
            scatter = {name: _noise(name) * rig.spec.noise / math.sqrt(_SCANS) for name in shown}
            drift = dict.fromkeys(_RINGS, _DRIFT_K)
            drift["heat_flow_w"] = _DRIFT_SHARE * state.heat_flow_w
            for repeat in range(campaign.sequence.repeats):
                start_s = 18_000.0 * (index + 1) + 120.0 * len(points)
                means = {name: random.normal(shown[name], scatter[name]) for name in shown}
                place = (index, step.gas, step.level_k, flow_index, repeat, start_s, start_s + 120)
                points.append(
                    Point(*place, _SCANS, step.pressure_pa, 1.0, means, scatter, drift, [])
                )
    return points


def _readings(
    rig: TrueRig, state: SteadyState, flow_m3_s: float, off: np.ndarray, rings: list[list[int]]
) -> dict[str, float]:
    spec = rig.spec
    leaks_w = off[4:] * _LEAK_SHARE * state.heat_flow_w
    gain_w = state.heat_flow_w * (1 + off[3] * _DRIFT_SHARE) / (1 + rig.end_loss) + leaks_w.sum()
    rise_k = 0.0
    for _ in range(6):
        water_k = spec.inlet_k + rise_k / 2
        water_w_k = flow_m3_s * water.density(water_k) * water.heat_capacity(water_k)
        rise_k = (gain_w + spec.room_w_k * (spec.room_k - water_k)) / (water_w_k * rig.water_factor)
    shown = {
        "inlet_k": spec.inlet_k + rig.junction_k,
        "metering_outlet_k": spec.inlet_k + rise_k + rig.junction_k,
        "room_k": spec.room_k + rig.junction_k + rig.room_offset_k,
        "thermopile_v": rise_k * spec.thermopile_v_k + spec.thermopile_offset_v,
        "metering_flow_m3_s": flow_m3_s / spec.flow_factor,
        "top_cooler_m3_s": spec.cooler_flow_m3_s,
        "bottom_cooler_m3_s": spec.cooler_flow_m3_s,
    }
    for guard, leak_w, offset_v in zip(
        ("lower", "upper"), leaks_w, rig.imbalance_offsets_v, strict=True
    ):
        shown[f"{guard}_imbalance_v"] = leak_w / spec.guard_w_k * spec.imbalance_v_k + offset_v
    offsets_k = spec.thermocouple_offsets_k or [0.0] * len(state.sample_k)
    for ring, indices in enumerate(rings):
        for i in indices:
            true_k = state.sample_k[i] + off[ring] * _DRIFT_K
            error_k = offsets_k[i] + rig.junction_k + rig.gains[i] * (true_k - ZERO_C)
            shown[f"sample_{i + 1}_k"] = true_k + error_k
    return shown


def _noise(channel: str) -> float:
    qualities = {
        "thermopile_v": sensors.THERMOPILE,
        "imbalance_v": sensors.IMBALANCE,
        "cooler_m3_s": sensors.COOLER_FLOW,
        "flow_m3_s": sensors.FLOWMETER,
        "_k": sensors.THERMOCOUPLE,
    }
    return next(quality.noise for end, quality in qualities.items() if channel.endswith(end))


def write_run(folder: Path, files: dict[str, str], points: Sequence[Point]) -> Run:
    """A run that has these points and no scans."""
    folder.mkdir(parents=True)
    header = {
        "kind": "radial",
        "format_version": FORMAT_VERSION,
        "program_version": "0",
        "simulated": True,
        "started_utc": "2026-06-01T08:00:00+00:00",
        "channels": [],
        "rig_toml": files["rig.toml"],
        "campaign_toml": files["campaign.toml"],
    }
    journal = Journal.create(folder / JOURNAL, header)
    journal.commit(Batch(points=list(points)))
    journal.close()
    return open_run(folder)
