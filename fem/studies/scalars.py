"""A summary as single values under dotted paths, and the few of them that an engineer looks at first."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from fem.results.crack_results import compression_matters

# Curves and lists, whose length differs between variants, and what repeats other columns.
_TOO_LONG = (
    "along",
    "calculation",
    "checks",
    "cracks",
    "curve",
    "findings",
    "notices",
    "figures",
    "details",
    "basis",
)
_IN_SERVICE = (  # the most telling first
    r"design_crack\.width|verdict\.width",
    r"monitors\..+|frequencies\.0",
    r"bars\..+\.design_width",
    r"crack_width\.max",
    r"bars\..+\.(stress_max|stress_min|hybrid_width)",
)
_IN_A_PUSH = (  # the state after failure says little
    r"peak\.(factor|displacement)|resistance\.design|shear\.(mean|design)_limit\.factor",
)


def flatten(summary: Mapping[str, Any]) -> dict[str, Any]:
    """The values by dotted path, such as `phases.dead.steps`. Vector components end in `.0`, `.1`, `.2`."""
    return dict(_leaves(summary, ""))


def _leaves(data: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in data.items() if isinstance(data, Mapping) else enumerate(data):
        if key == "warnings" and isinstance(value, list) and all(isinstance(text, str) for text in value):
            yield f"{prefix}{key}", " | ".join(value)
        elif not isinstance(value, Mapping | list):
            yield f"{prefix}{key}", value
        elif (
            key not in _TOO_LONG
            or prefix in ("phases.", "combinations.")
            or prefix.endswith(("bars.", "reactions.", "members."))
        ):
            yield from _leaves(value, f"{prefix}{key}.")


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def headlines(summary: Mapping[str, Any]) -> dict[str, float]:
    """Utilisations and required steel; by phase, monitors, widths, stresses, capacities and frequencies."""
    unknown = unknown_widths(summary)
    used = {
        f"combinations.{name}.utilisation": found["utilisation"]
        for name, found in summary.get("combinations", {}).items()
        if found.get("utilisation") is not None
    }
    used |= {
        "required_steel.{part}.{face}.{direction}".format(**each): each["area"]
        for each in summary.get("required_steel", {}).get("largest", [])
        if each["area"] >= 1  # mm²/m; less counts as none, by judgement
    }
    return used | {
        f"phases.{name}.{path}": value
        for name, phase in summary.get("phases", {}).items()
        if phase["completed"]
        for pattern in (_IN_A_PUSH if "peak" in phase else _IN_SERVICE)
        for path, value in flatten(phase).items()
        if is_number(value) and re.fullmatch(pattern, path) and f"phases.{name}.{path}" not in unknown
    }


def member_forces(summary: Mapping[str, Any], leading: Mapping[str, Any]) -> dict[str, float]:
    """In each state but a push: N, V, M and T in the members where `leading` has the largest."""
    found = {}
    for group in "phases", "combinations":
        for name, state in leading.get(group, {}).items():
            own, members = summary.get(group, {}).get(name, {}).get("members"), state.get("members")
            if not (own and members) or (group == "phases" and "peak" in state):
                continue
            for force in "NVMT":
                size, member, end = max(
                    (abs(v), m, end) for m in members for end, v in members[m][force].items()
                )
                if size > (1e3 if force in "NV" else 1e5):  # less is noise; by judgement
                    found[f"{group}.{name}.members.{member}.{force}.{end}"] = own[member][force][end]
    return found


def slight_compression(summaries: Iterable[Mapping[str, Any]]) -> set[str]:
    """The paths of least steel stresses that matter in none of the summaries, and would crowd the rest."""
    found, matters = set(), set()
    for summary in summaries:
        for name, phase in summary.get("phases", {}).items():
            bars = phase.get("bars", {})
            largest = max((bar.get("stress_max") or 0 for bar in bars.values()), default=0)
            for key, bar in bars.items():
                found.add(path := f"phases.{name}.bars.{key}.stress_min")
                if compression_matters(bar.get("stress_min") or 0, largest):
                    matters.add(path)
    return found - matters


def is_steel_stress(path: str) -> bool:
    return ".bars." in path and path.endswith((".stress_max", ".stress_min"))


def unknown_widths(summary: Mapping[str, Any]) -> set[str]:
    """The paths of design widths that are zero only because no steel could be checked."""
    return {
        f"phases.{name}.{key}.width"
        for name, phase in summary.get("phases", {}).items()
        if "verdict" in phase and phase["verdict"]["status"] != "pass" and not phase["verdict"]["width"]
        for key in ("design_crack", "verdict")
    }


def crack_verdicts(summary: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """The crack verdicts by phase name, for completed phases that are not pushes."""
    return {
        name: phase["verdict"]
        for name, phase in summary.get("phases", {}).items()
        if phase["completed"] and "verdict" in phase and "peak" not in phase
    }


def is_crack_width(path: str) -> bool:
    if path.startswith("section_checks."):
        return ".crack_width." in path
    endings = "_width", "crack_width.max", "design_crack.width", "verdict.width"
    return path.startswith("phases.") and path.endswith(endings)


def is_design_width(path: str) -> bool:
    """Whether it is the design crack width of a whole phase."""
    return path.startswith("phases.") and path.endswith(".design_crack.width")


def is_repeat(path: str) -> bool:
    """Whether it is a verdict's width. That repeats the design width, so only files hold both."""
    return path.startswith("phases.") and path.endswith(".verdict.width")


def is_own_width(path: str) -> bool:
    """Whether it is one of the nonlinear analysis's crack widths."""
    return bool(re.fullmatch(r"phases\..+\.(crack_width\.max|bars\..+(?<!\.design)_width)", path))
