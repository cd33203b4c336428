"""Analyse one wall, and read the thesis's figures from the result.

- Crack width: The largest summed_width of any tie or net, at the service load. Plain walls take the band
  width.
- Load at the crack limit: Linear between load stages. It is the failure load if the limit is not reached by
  95% of that.
- Failure load: The peak of a push on the shortening across the corner, over ℓ/2.
- Mode: corner if the most crushed point at the peak lies within ℓ/4 of it.
- Tie and net stress: The largest tension at the design load.
- Tie force: Each layer's largest force at the design load, added over all ties.
- Shear above the tie: From the distribution on a vertical cut above the corner, at the design load. The tie
  is the lowest one; for an overhang's truss2, the upper.
- Hand forces: Beam method: 0.651 qℓ (overhang) and 0.260 qℓ (opening). First truss: 0.577 qℓ and 0.860 qℓ.
"""

from dataclasses import dataclass
from math import ceil, hypot, nan
from typing import NamedTuple

import numpy as np

import fem
from benchmarks.walls.model import CRACK_LIMIT, Setup, service_load, wall_case
from benchmarks.walls.table import LOAD_FACTOR, Figures, Wall

_LEVELS = {"quarter": 0.25, "half": 0.5, "three_quarters": 0.75, "service": 1.0}
_HIGHEST_STAGE = 0.95  # of the failure load
_NEAR_CORNER = 0.25  # spans


@dataclass(frozen=True)
class Outcome:
    wall: Wall
    figures: Figures
    tie_force: float  # at the design load
    mode: str
    shear_over_load: float  # through the cut above the corner: 1 by statics
    result: fem.Result  # of the stages


class _Peak(NamedTuple):
    factor: float
    mode: str


def analyse(wall: Wall, setup: Setup) -> Outcome:
    """A push finds the capacity. Widths are assessed per phase, so a second run loads in stages."""
    peak = _push(wall, setup)
    result = fem.run(wall_case(wall, setup, _stages(_HIGHEST_STAGE * peak.factor)))
    design = result.phases["design"]
    figures = Figures(
        crack_width=crack_width(result, "service") if "service" in result.phases else nan,
        tie_stress=_steel_stress(result, "tie"),
        net_stress=_steel_stress(result, "net"),
        crack_load=_crack_load(result) or peak.factor,
        failure_load=peak.factor / LOAD_FACTOR,
        share=share_above(result, wall.share_height),
    )
    shear = design.sections["corner"].force[1] / (design.factors["Q"] * service_load(wall) * wall.reach)
    return Outcome(wall, figures, _tie_force(result), peak.mode, shear, result)


def crack_width(result: fem.Result, name: str) -> float:
    """Summed over s_r,max. A plain wall has no s_r,max, and takes the band width."""
    phase = result.phases[name]
    return max((bar.summed_width or 0.0 for bar in phase.bars.values()), default=phase.crack_width.max)


def share_above(result: fem.Result, height: float) -> float:
    """Of the shear through the cut above the corner, at the design load."""
    along = result.phases["design"].sections["corner"].along["y"]
    flow, position = np.array(along.force)[:, 1], np.array(along.position)
    below = np.cumsum([0, *(np.diff(position) * (flow[1:] + flow[:-1]) / 2)])
    return float(1 - np.interp(height, position, below) / below[-1])


def _push(wall: Wall, setup: Setup) -> _Peak:
    # Crushing snaps back, so the push follows the corner's shortening and not the load's displacement.
    push = fem.Phase(
        name="failure", push="Q", control="corner", until=0.004 * wall.span, steps=setup.steps, stop_below=0.9
    )
    result = fem.run(wall_case(wall, setup, [push]))
    if (peak := result.phases["failure"].peak) is None:
        raise RuntimeError(f"{wall.name}: {result.reason}")
    crushed = [finding.at for finding in peak.findings if finding.kind == "crushed"]
    if not peak.passed or not crushed:
        return _Peak(peak.factor, "cracking" if peak.passed else "no peak")
    return _Peak(peak.factor, "corner" if hypot(*crushed[0]) < _NEAR_CORNER * wall.span else "elsewhere")


def _stages(highest: float) -> list[fem.Phase]:
    """A wall that cannot carry the design load has its "design" phase at the highest stage."""
    design = min(LOAD_FACTOR, highest)
    levels = {name: factor for name, factor in _LEVELS.items() if factor < design} | {"design": design}
    later = np.linspace(design, highest, ceil((highest - design) / 0.3) + 1)[1:]
    levels |= {f"stage{number}": float(factor) for number, factor in enumerate(later, 1)}
    return [fem.Phase(name=name, factors={"Q": factor}, steps=2) for name, factor in levels.items()]


def _crack_load(result: fem.Result) -> float | None:
    """The factor at which the width first reaches the limit, linear between the phases."""
    before = 0.0, 0.0
    for name, phase in result.phases.items():
        width, factor = crack_width(result, name), phase.factors["Q"]
        if width >= CRACK_LIMIT:
            return float(np.interp(CRACK_LIMIT, [before[0], width], [before[1], factor]))
        before = width, factor
    return None


def _steel_stress(result: fem.Result, prefix: str) -> float:
    bars = result.phases["design"].bars
    return max((bar.stress_max for name, bar in bars.items() if name.startswith(prefix)), default=nan)


def _tie_force(result: fem.Result) -> float:
    """Each layer's largest force, added over all ties."""
    assert result.geometry is not None
    bars = result.geometry.bars
    force = result.phases["design"].fields.bar_stress * bars.area
    lines = np.unique(bars.line[bars.owner < len(result.case.bars)])
    return float(sum(force[bars.line == line].max() for line in lines)) if len(lines) else nan
