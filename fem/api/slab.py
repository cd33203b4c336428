"""`fem.assess_slab`, and its table and chart."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem.design.slab.assessment import assess, breaches
from fem.design.slab.description import CantileverSlab
from fem.report.wording.notices import sentence
from fem.results.data import ResultData
from fem.results.notices import notice

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Capacity(NamedTuple):
    """The load on all pads, in N, at which one check is reached. None if the analysis did not reach it."""

    level: str  # "I", "II" or "III"
    mode: str  # "shear", "shear, plateau", "punching", "flexure" or "analysis"
    design: float | None
    mean: float | None
    method: str


@dataclass(frozen=True)
class SlabAssessment:
    rows: list[Capacity]
    warnings: list[str] = field(default_factory=list)

    def capacity(self, level: str, mode: str) -> Capacity:
        return {(row.level, row.mode): row for row in self.rows}[level, mode]

    def table(self) -> str:
        """In Markdown."""
        lines = ["| Level | Mode | Design, kN | Mean, kN | Method |", "|---|---|---|---|---|"]
        for level, mode, *loads, method in self.rows:
            design, mean = ("-" if load is None else f"{load / 1000:,.0f}" for load in loads)
            lines.append(f"| {level} | {mode} | {design} | {mean} | {method} |")
        return "\n\n".join(["\n".join(lines), *(f"Warning: {text}" for text in self.warnings)])

    def chart(self, measured: float | None = None) -> "Figure":
        """Bars of design and mean values; `measured` (N) adds a test result as a line."""
        from matplotlib.figure import Figure

        figure = Figure(figsize=(7, 1.3 + 0.42 * len(self.rows)), layout="constrained")
        axes, places = figure.subplots(), np.arange(len(self.rows))
        for shift, name, colour in ((-0.2, "design", "#1f4e79"), (0.2, "mean", "#9dc3e6")):
            loads = [getattr(row, name) for row in self.rows]
            bars = axes.barh(
                places + shift, [(load or 0) / 1000 for load in loads], 0.4, color=colour, label=name
            )
            axes.bar_label(
                bars, ["-" if x is None else f"{x / 1000:,.0f}" for x in loads], padding=3, fontsize=8
            )
        if measured:
            axes.axvline(measured / 1000, color="#c00000", linestyle="--", label="measured")
        axes.set_yticks(places, [f"{row.level}: {row.mode}" for row in self.rows])
        axes.set_xlabel("Load on all pads, kN")
        if self.warnings:
            figure.supxlabel("\n".join(self.warnings), color="#c00000", fontsize=8, wrap=True)
        axes.margins(x=0.1, y=0.02)
        axes.invert_yaxis()
        figure.legend(loc="outside upper right", ncols=3, frameon=False)
        return figure


def assess_slab(
    slab: CantileverSlab, linear: ResultData | None = None, nonlinear: ResultData | None = None
) -> SlabAssessment:
    """The load that a cantilever slab carries on its pads, in N, at up to three levels of approximation.

    The levels are those of Ashraf and Hasan (2015). Design values take characteristic strengths and partial
    factors. Mean values take mean strengths and no factors, but keep the codes' coefficients, which lie below
    the mean of tests. Their v_min is multiplied by 1.5.

    | Level | Mode | Method |
    |---|---|---|
    | I | shear | EC2 Eq. 6.2, with the whole load on a width of min(7 d + pad, 10 d + 0.65 (pad + d)) |
    | I, II | punching | EC2 Eqs. 6.47 and 6.53, on the least perimeter, without dead load and β |
    | I | flexure | Yield lines: an upper bound, 10% too high for a load on the free edge |
    | II | shear, flexure | The linear shear over level I's width, and the root moment over 2 d + pad |
    | III | shear | Model Code 2010 level I, near the root, over a width that spreads at 45° from the pads |
    | III | shear, plateau | The same, over the stretch with at least 75% of the largest shear |
    | III | punching | Where the load against `rotation` meets the critical shear crack criterion |
    | III | flexure | The peak of a push, if bars have ruptured by then |
    | III | analysis | The largest load of the analysis itself |

    The plateau is read at the end of the most loaded phase that has not passed a peak, so end one near the
    failure load. The last two rows have a design value only with a `safety` format. The Model Code's shear
    holds for fck up to 70 MPa, fyk up to 600 MPa and aggregate of at least 10 mm; beyond that, the
    assessment warns.

    Args:
        slab: The slab and its pads. This alone gives level I, the hand calculation.
        linear: The result of a linear analysis that recorded `slab.sections()`, for level II.
        nonlinear: The result of a nonlinear analysis with the same sections, for level III.
    """
    rows = []
    for level, mode, design, mean, method in assess(slab, linear, nonlinear):
        is_unreached = mean is None and method.code != "slab_no_plateau"
        rows.append(Capacity(level, mode, design, mean, sentence(method) + "; not reached" * is_unreached))
    if nonlinear and (outside := breaches(slab)):
        return SlabAssessment(rows, [sentence(notice("slab_outside_limits", breaches=outside))])
    return SlabAssessment(rows)
