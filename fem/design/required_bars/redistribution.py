"""A modest redistribution of a beam's moments by 5.5. It does not raise those in the spans."""

from itertools import pairwise
from math import sqrt

import numpy as np

from fem.codes import ec2
from fem.codes.ec2 import detailing
from fem.design.members.forces import M, V
from fem.design.members.lines.member import LineMember
from fem.design.members.spans import Span
from fem.design.members.stretches import Kind

_LEAST = 0.85  # of the elastic moment is kept, as is usual
_DEPTH = 0.85  # the effective one over the height; by judgement


def redistributed(member: LineMember, forces: np.ndarray) -> np.ndarray:
    """The same moment is taken off both sides of a support, so a column there keeps its own."""
    if member.is_along.any() or member.supporting.has_hinge:
        return forces
    spans, found = [it for it in member.supporting.spans[0] if len(member.within(it))], forces.copy()
    for before, after in pairwise(spans):
        if not _may_redistribute(member, before, after):
            continue
        at, moments = member.stations, forces[..., M[0]]
        peaks = moments[:, np.searchsorted(at, before.end.centre) + np.array([-1, 0])].max(axis=1)
        # The loads that bend the two spans most stay as they are, and so do the moments at a column's faces.
        kept = [
            peaks[moments[:, member.within(each)].min(axis=1).round().argmin()] for each in (before, after)
        ]
        if before.end.kind == Kind.JOINT:
            kept += [moments[:, [member.within(before)[-1], member.within(after)[0]]].max()]
        moved = (peaks - max(_delta(member, peaks.max()) * peaks.max(), *kept, 0)).clip(0)
        centres = before.start.centre, before.end.centre, after.end.centre
        shape = np.interp(at, centres, [0, 1, 0])
        slope = np.where(at < centres[1], 1 / (centres[1] - centres[0]), 1 / (centres[1] - centres[2]))
        found[..., M[0]] -= np.outer(moved, shape)
        found[..., V[0]] -= np.outer(moved, slope * (shape > 0))
    return found


def _may_redistribute(member: LineMember, before: Span, after: Span) -> bool:
    return (
        before.end.kind in (Kind.CONTINUOUS, Kind.JOINT)
        and before.start.is_held
        and after.end.is_held
        and 0.5 <= before.length / after.length <= 2
        and not (member.is_deep(before) or member.is_deep(after))
    )


def _delta(member: LineMember, moment: float) -> float:
    """By the depth of the compression zone under the elastic moment."""
    outline = member.stretch.outline
    concrete = outline.concrete
    mu = moment / (outline.web_width(0) * (_DEPTH * outline.size[0]) ** 2 * concrete.fcd)
    values: dict = dict(fck=concrete.fck, eps_cu=ec2.eps_cu3(fck=concrete.fck), is_class_a=True)
    return max(_LEAST, detailing.least_delta(x_over_d=(1 - sqrt(max(1 - 2 * mu, 0))) / 0.8, **values))
