"""The designer of shells."""

from collections.abc import Sequence

import numpy as np

from fem.case import Combination, Design
from fem.case.design import steel_name
from fem.design.covers import nominal_cover
from fem.design.linear_forces import LinearForces
from fem.design.reinforcing.designer import Chosen
from fem.design.reinforcing.sizes import USUAL_BAR
from fem.design.reinforcing.slabs.answers import Answers
from fem.design.reinforcing.slabs.cracked import cracked_stresses
from fem.design.reinforcing.slabs.demand import Demands
from fem.design.reinforcing.slabs.given import given_links, given_steel
from fem.design.reinforcing.slabs.links import Shear
from fem.design.reinforcing.slabs.nets import Nets
from fem.design.reinforcing.slabs.shear_answers import ShearAnswers
from fem.design.reinforcing.slabs.slab import Slab, slabs_of
from fem.design.required_nets.envelope import Envelope
from fem.design.required_nets.shear import shear_demands
from fem.design.shear.slab_sections import steel_tensors
from fem.design.shells.panels import Panels
from fem.model.steel.tendons import is_tendon
from fem.results.checks import Check
from fem.results.data import ResultData
from fem.results.notices import Notice

_SHEAR = "one-way shear", "punching", "critical shear crack"
_OF_WEBS = (
    "in-plane shear",
    "torsion",
    "least links",
    "link spacing",
    "leg spacing",
    "wall_bending",
    "wall_shifted",
)
_CRACKED_PASSES = 5  # at the most: the flat slab of the benchmarks takes four
_PASSES = 3  # of adding steel for shear; by trial


class SlabDesigner:
    def __init__(self, result: ResultData, linear: LinearForces) -> None:
        self._result, self._nets, self._shear = result, list[Nets](), list[Shear]()
        case, geometry, required = result.case, result.geometry, result.required_steel
        assert geometry and required
        if not geometry.mesh.has_shells:
            return
        self._loading = loading = linear.loading
        panels = Panels(loading.whole_model(), result.basis)
        slabs = list(slabs_of(case, panels, {each.name for each in required.members}))
        depths = [
            min(nominal_cover(case, it.material, USUAL_BAR, not it.is_upright) + USUAL_BAR, 0.4 * it.h.min())
            for it in slabs
        ]
        sizes = {
            name: round(float(np.square(forces[:, 3:6]).sum()) ** 0.5, 1)
            for name, forces in (loading.shell_forces() if slabs else ())
            if name in loading.service
        }
        heaviest = max(sizes, key=sizes.__getitem__, default="")
        demands = [
            Demands(it, geometry.mesh, self._envelope(it, depth), heaviest)
            for it, depth in zip(slabs, depths, strict=True)
        ]
        for name, forces in loading.shell_forces() if slabs else ():
            for each in demands:
                each.add(name, forces, loading.service.get(name))
        self._given, links = steel_tensors(geometry, ~is_tendon(case, geometry.bars)), given_links(result)
        for slab, demand, depth in zip(slabs, demands, depths, strict=True):
            self._nets.append(
                Nets(result, slab, demand.found(), given_steel(result, slab, self._given), depth)
            )
            self._shear.append(Shear(self._nets[-1], case.design or Design(), steel_name(case), links))
        self._answers = [Answers(each) for each in self._nets]
        self._tensors = np.zeros(0)
        if linear.plan is None and not case.tendons and any(each.demand.stress.any() for each in self._nets):
            self._follow_cracks(next(each for each in case.combinations if each.name == heaviest))
        self._lay_out()

    def chosen(self) -> Chosen:
        grids = [grid for nets in self._nets for grid, _ in nets.grids()]
        return Chosen(grids=grids, shear_links=[table for each in self._shear for table in each.tables()])

    def strengthen(self, failed: Sequence[Check]) -> list[Notice]:
        if not (self._nets and failed):
            return []
        named = {grid.name: (nets, layer) for nets in self._nets for grid, layer in nets.grids()}
        cures, in_shear = dict[tuple, Notice](), list[tuple[Check, ShearAnswers]]()
        of_shear = [ShearAnswers(nets.slab, each) for nets, each in zip(self._nets, self._shear, strict=True)]
        for check in sorted(failed, key=lambda each: -(each.utilisation or 0)):
            at = np.array(place) if (place := check.at or check.notice.at) else None
            owner, layer = named.get(check.name or "", (None, None))
            for nets, shear, answers in zip(self._nets, of_shear, self._answers, strict=True):
                if not (owner is nets or (owner is None and _is_own(check, at, nets))):
                    continue
                if check.kind in _SHEAR:
                    in_shear.append((check, shear))
                elif cure := answers.answer(check, at, layer):
                    cures.setdefault((cure.code, cure.name, check.kind), cure)
        for each in self._answers:
            each.end_round()
        for check, own in in_shear:
            if cure := own.answer(check):
                cures.setdefault((cure.code, check.kind), cure)
        self._lay_out()
        return list(cures.values())

    def _envelope(self, slab: Slab, depth: float) -> Envelope:
        case, basis = self._result.case, self._result.basis
        steel, modulus = basis.steels[steel_name(case)], case.materials[steel_name(case)].E
        assert modulus
        return Envelope(np.tile(slab.h, 2), (depth, depth), basis.concretes[slab.material], steel, modulus)

    def _follow_cracks(self, load: Combination) -> None:
        """Further bars draw further moment, so it is repeated."""
        steel, slabs = Chosen(), [each.slab for each in self._nets]
        for _ in range(_CRACKED_PASSES):
            self._lay_out()
            if steel == (steel := self.chosen()):
                return
            if (stresses := cracked_stresses(self._result, slabs, steel, load)) is None:
                return
            for nets, own in zip(self._nets, stresses, strict=True):
                nets.follow_cracked(own)

    def _lay_out(self) -> None:
        """The bars first, since the resistance to shear follows from them."""
        basis = self._result.basis
        for count in range(_PASSES if self._nets else 0):
            tensors = self._given.copy()
            for nets in self._nets:
                nets.lay_out()
                tensors[:, :, nets.slab.points] += nets.tensors()
            if not np.array_equal(tensors, self._tensors):
                self._tensors = tensors
                found = shear_demands(
                    self._loading, basis, basis.steels[steel_name(self._result.case)], tensors
                )
                for each in self._shear:
                    each.follow(*found)
            if count == _PASSES - 1 or not any([each.add_steel() for each in self._shear]):  # noqa: C419
                break


def _is_own(check: Check, at: np.ndarray | None, nets: Nets) -> bool:
    """By the name of its part or of the user's steel in it, or else by its place."""
    slab = nets.slab
    if check.kind in _OF_WEBS or check.notice.code in _OF_WEBS or check.clause.startswith("9.2.2"):
        return False
    is_here = at is not None and slab.holds(at)
    if check.kind in _SHEAR:
        return is_here and (
            check.name in slab.names or "perimeter" in check.notice.figures or check.clause == "6.2.2"
        )
    if check.kind == "deflection":
        if at is None or slab.is_upright:
            return False
        # A span may run on through a kink, as from a stair into its landing.
        reach = check.notice.figures.get("span", 0.0) * slab.has_kink
        is_in_span = np.linalg.norm(slab.middle.position[slab.points] - at, axis=1).min() < reach / 3
        return not slab.is_on_beam(at) if is_here else bool(is_in_span)
    if check.name in slab.names or check.name in nets.given.names:
        return is_here or at is None
    return check.name is None and (is_here or (at is None and check.clause == "5.7"))
