"""Which combinations run next, and why the rest cannot govern."""

from collections.abc import Iterator, Mapping
from math import inf

from fem.case import Case, Combination
from fem.case.stages import is_staged
from fem.design.combinations.choice.family import HUGE, Bound, Family
from fem.design.combinations.choice.rating import Rating, rate
from fem.design.combinations.choice.service import ServiceFamily
from fem.design.combinations.choice.ultimate import WHOLE, UltimateFamily
from fem.design.combinations.choice.uncracked import Uncracked
from fem.design.exposure import has_checks, needs_decompression
from fem.design.prestress.losses import after_losses, with_losses
from fem.results.basis import DesignBasis
from fem.results.combinations import CombinationResult, Skipped
from fem.results.notices import Notice, notice
from meshes.mesh import ElementMesh

_CLEAR = 0.98  # a higher bound is too near 1 to tell, since the steps of a search move its result by 1%
_TIE = 1.005  # times the utilisation that was found
_LEAST_BATCH = 2  # it is the same on any number of cores, so that the choice is too


class Choice:
    """Iterating gives batches. Each must be in `done` before the next is asked for.

    Only the results of its own batches count, so a resumed run chooses as an unbroken one does.
    """

    def __init__(
        self, case: Case, basis: DesignBasis, mesh: ElementMesh, done: Mapping[str, CombinationResult]
    ) -> None:
        self._case, self._done = case, done
        self._families, self.notices = list[Family](), list[Notice]()
        for group in [each for each in _groups(case) if len(each) > 1]:
            try:
                self._families += filter(None, [_family(case, basis, mesh, group)])
            except Exception as error:
                self._give_up(error)
        self._asked: set[str] = set()
        self._open = len(case.combinations)
        self.skipped: dict[str, Skipped] = {}  # it is filled after the last batch

    @property
    def expected(self) -> int:
        """The most that will run, as far as is known."""
        return len(self._asked) + self._open

    def __iter__(self) -> Iterator[list[Combination]]:
        rated = {each.name for family in self._families for each in family.ratings}
        unchecked = {
            each.name: Skipped(limit_state="sls", factors=each.factors, argument="no check")
            for each in self._case.combinations
            if not has_checks(self._case, each)
        }
        names = {each.name for each in self._case.combinations} - rated - unchecked.keys()
        names |= {each.name for family in self._families for each in family.first()}
        self._open, skipped = min(len(rated - names), len(names)), dict[str, Skipped]()
        while names:
            self._asked |= names
            yield [each for each in self._case.combinations if each.name in names]
            for family in self._families:
                for each in [each for each in family.ratings if each.name in names]:
                    family.add(each, self._done[each.name])
            names, skipped = self._next()
        skipped |= unchecked
        self.skipped = {
            each.name: skipped[each.name] for each in self._case.combinations if each.name in skipped
        }

    def _next(self) -> tuple[set[str], dict[str, Skipped]]:
        names, skipped, self._open = set[str](), dict[str, Skipped](), 0
        for family in list(self._families):
            left = [each for each in family.ratings if each.name not in self._asked]
            try:
                needed, covered = self._sorted(family, left)
                batch = _batch(family, needed, len(family.ratings) - len(left))
            except Exception as error:
                self._families.remove(family)
                self._give_up(error)
                needed, batch, covered = left, left, {}
            names, skipped = names | {each.name for each in batch}, skipped | covered
            self._open += len(needed) - len(batch)
        return names, skipped

    def _sorted(self, family: Family, left: list[Rating]) -> tuple[list[Rating], dict[str, Skipped]]:
        """Those that may govern, the likeliest first, and the others."""
        limits, needed, covered = self._limits(family), list[tuple[float, float, int, Rating]](), {}
        for rating in left:
            bounds = list(family.bounds(rating, limits))
            excess = max((_over(it.used, limits.get(kind, limits[WHOLE])) for kind, it in bounds), default=0)
            if excess > 1:
                needed.append((-round(excess, 3), -rating.work, len(needed), rating))
            else:
                covered[rating.name] = _skipped(rating, [each for _, each in bounds], family)
        return [rating for *_, rating in sorted(needed)], covered

    def _give_up(self, error: Exception) -> None:
        """An error costs only time, since the combinations that it is about all run."""
        self.notices.append(notice("linear_pass_failed", error=f"{type(error).__name__}: {error}"))

    def _limits(self, family: Family) -> dict[str, float]:
        """By kind of check, the bound up to which a combination adds nothing. `WHOLE` has that of any other.

        While all pass, it is the governing utilisation. After a failure, it is the worst of each kind.
        """
        is_ultimate = isinstance(family, UltimateFamily)
        others = [each for each in self._families if isinstance(each, UltimateFamily) or not is_ultimate]
        governing = max([0.0, *(it for each in others for run in each.runs for it in run.used.values())])
        kinds = {kind for run in family.runs for kind in run.used}
        kinds |= {kind for each in family.ratings for kind in [*each.used, *each.broken]}
        alike = [run for each in others if type(each) is type(family) for run in each.runs]
        worst = {kind: max([0.0, *(run.used.get(kind, 0.0) for run in alike)]) for kind in kinds | {WHOLE}}
        return {
            kind: _TIE * used if used > 1 else min(_TIE * governing, _CLEAR) for kind, used in worst.items()
        }


def _batch(family: Family, needed: list[Rating], done: int) -> list[Rating]:
    """It grows where many must run. A mirror image waits, since its twin may cover it."""
    size, found = max(done // 2, _LEAST_BATCH if isinstance(family, UltimateFamily) else 1), list[Rating]()
    for rating in needed:
        if len(found) < size and not any(family.mirrors(rating, each) for each in found):
            found.append(rating)
    return found


def _over(used: float, limit: float) -> float:
    if limit == inf:  # nothing is worse than what has been found
        return 0.0
    return used / limit if limit else inf if used else 0.0


def _skipped(rating: Rating, bounds: list[Bound], family: Family) -> Skipped:
    worst = max(bounds, default=Bound(0.0))
    return Skipped(
        limit_state=rating.combination.limit_state,
        factors=rating.combination.factors,
        reactions=rating.reactions,
        notices=[each.within(combination=rating.name) for each in rating.uplifts],
        bound=worst.used if worst.used < HUGE / 1e3 else None,
        argument=worst.argument,
        by=worst.by or family.runs[0].rating.name,
    )


def _groups(case: Case) -> list[list[Combination]]:
    """The made combinations that get the same checks and have the same prestress.

    The linear pass knows no stages, and it shows neither the sliding of a dry joint nor decompression.
    """
    if case.analysis.all_combinations or is_staged(case) or any(not each.surface for each in case.joints):
        return []
    found: dict[str, list[Combination]] = {}
    for each in [each for each in case.combinations if each.expression and not each.after]:
        is_ultimate = each.limit_state == "uls"
        if is_ultimate or (has_checks(case, each) and not needs_decompression(case, each)):
            keys = each.model_dump(exclude={"name", "factors", *["expression"] * is_ultimate})
            prestress = [each.factors.get(tendon.case, 0.0) for tendon in case.tendons]
            lasting = sorted(with_losses(case, each)) if is_ultimate else []
            found.setdefault(repr((keys, prestress, lasting)), []).append(each)
    return list(found.values())


def _family(case: Case, basis: DesignBasis, mesh: ElementMesh, group: list[Combination]) -> Family | None:
    """One whose loads find no linear equilibrium has no rating, and so it runs."""
    is_ultimate = group[0].limit_state == "uls"
    case, first = after_losses(case, mesh, group[0]) if is_ultimate else (case, group[0])
    left = {each.case: first.factors.get(each.case, 0.0) for each in case.tendons}
    structure = Uncracked(case, basis, mesh)
    ratings = [found for each in group if (found := rate(structure, each, each.factors | left))]
    return (UltimateFamily if is_ultimate else ServiceFamily)(structure, ratings) if ratings else None
