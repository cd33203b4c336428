"""What one analysis found, as plain data."""

from dataclasses import dataclass, field
from typing import Literal, get_type_hints

import numpy as np
from pydantic import create_model

from fem.case import Case
from fem.case.conditions import vector_of
from fem.model.geometry.integration_points import Geometry
from fem.results.basis import DesignBasis
from fem.results.checks import Check, ListedCheck, Outcome
from fem.results.combinations import CombinationResult, Deflection, Envelope, Skipped, envelopes
from fem.results.design import DesignResult
from fem.results.formats import version_of
from fem.results.notices import Notice
from fem.results.required_steel import RequiredSteelResult
from fem.results.summary import AppliedLoad, Curve, Effort, Event, MaterialValue, ModelSize, PhaseResult


@dataclass(repr=False)
class ResultData:
    """The attributes of a `fem.Result`. The analysis and the checks fill them, and the report reads them."""

    case: Case
    """The case that was run."""
    basis: DesignBasis
    """The partial factors, the values of the national annex and the design strengths."""
    status: Literal["completed", "stopped_short", "interrupted"]
    """How the run ended. "completed" says that every phase ran, not that a check passed."""
    ending: Notice
    """Why it ended so, as a code and figures."""
    notices: list[Notice] = field(default_factory=list)
    """What to know before using the figures: one for each phase or combination in which it arose."""
    model: ModelSize | None = None
    """The numbers of `nodes`, `elements` and `dofs`. None for a case of section checks alone."""
    geometry: Geometry | None = None
    """The `mesh`, its integration `points` and those of the `bars`, in mm. None where `model` is."""
    materials: dict[str, dict[str, MaterialValue]] = field(default_factory=dict)
    """By material and property: its `value`, its `unit`, and whether it was `given` or derived."""
    phases: dict[str, PhaseResult] = field(default_factory=dict)
    """The last converged state of each phase that was reached, by name and in order."""
    events: dict[str, Event] = field(default_factory=dict)
    """The step and place of "first_crack" and "first_yield", if they happened."""
    history: dict[str, np.ndarray] = field(default_factory=dict)
    """The columns of `history.csv` by name, with one value for each converged step."""
    section_checks: dict[str, dict] = field(default_factory=dict)
    """The figures of each section check by name, as plain JSON data."""
    effort: Effort = field(default_factory=Effort)
    """The `linear_solver`, the numbers of `factorisations` and `iterations`, and the `seconds` by stage."""
    combinations: dict[str, CombinationResult] = field(default_factory=dict)
    """The verdict and the state of each combination that ran, by name and in order."""
    skipped: dict[str, Skipped] = field(default_factory=dict)
    """The made combinations that cannot govern, by name, each with its `bound`."""
    loads: list[AppliedLoad] = field(default_factory=list)
    """For each load that is not imposed: its `index` in the case, its `area` and its resultant
    `force`."""
    required_steel: RequiredSteelResult | None = None
    """The steel that a [linear analysis](design.md#required-steel) asks for, if the case has that table."""
    design: DesignResult | None = None
    """The `rounds` and the `advice` of [`fem.reinforce`](design.md), if that made this result."""
    tendon_checks: dict[str, list[Check]] = field(default_factory=dict)
    """By tendon: the [limits of its stress](stages.md#prestress), and of the concrete's as it is stressed."""
    version: str = version_of("concrete-fem")
    """That of the program that worked it out."""
    former_defaults: dict[str, dict] = field(default_factory=dict)
    """The defaults that have changed since the run began, and that it keeps if it is resumed."""
    # The rest follows from the above, and is not stored.
    checks: list[ListedCheck] = field(default_factory=list)
    """Every `check`, with the `name` of its `source`: "combination", "phase", "section" or "tendon"."""
    verdict: Outcome | None = None
    """Over all checks: the worst `status`, and the `reason`. None if the case asks for no check."""
    deflections: list[Deflection] = field(default_factory=list)
    """Of monitors with a `span`: `monitor`, `since`, the largest `value`, its `phase`, and `limit`."""
    not_checked: list[str] = field(default_factory=list)
    """What the verdict leaves out, in words."""
    reason: str = ""
    """The `ending` in whole sentences."""
    warnings: list[str] = field(default_factory=list)
    """The `notices` in whole sentences. Those of one code and name stand once."""

    @property
    def envelope(self) -> dict[str, Envelope]:
        """The extremes over the combinations of "uls", and over those of "sls"."""
        return envelopes(self.combinations, self.skipped.values())


# The attributes that are plain data, as the archive stores them and `summary.json` shows them.
_PLAIN = (
    "status", "ending", "notices", "model", "loads", "phases", "combinations", "events", "section_checks",
    "required_steel", "design", "tendon_checks", "materials", "basis", "effort", "version",
    "former_defaults", "skipped",
)  # fmt: skip
_FIELDS: dict = {name: (get_type_hints(ResultData)[name], ...) for name in _PLAIN}
Record = create_model("Record", **_FIELDS)


def resultant_of(result: ResultData, load_case: str) -> np.ndarray | None:
    """In N at a factor of 1, where each load of the case acts in one direction."""
    loads = {index: load for index, load in enumerate(result.case.loads) if load.case == load_case}
    if not loads or not all(map(vector_of, loads.values())):
        return None
    applied = {each.index: each.force for each in result.loads}
    return np.sum([load.force or applied[index] for index, load in loads.items()], axis=0)


def curve_of(result: ResultData, name: str) -> Curve:
    """The steps of a push phase."""
    rows, pushed = result.history["phase"] == name, next(p.push for p in result.case.phases if p.name == name)
    return Curve(
        multiple=result.history[f"factor:{pushed}"][rows].tolist(),
        displacement=result.history["push"][rows].tolist(),
    )
