import pytest

import fem
from fem.studies.refinement import finer
from tests.fem.shells.test_bending import CLAMP, case_of, moment, net, tie


def test_linear_elements_are_seen_to_lock(small_case):
    case = fem.Case.from_toml(small_case)
    linear = case.model_copy(update={"mesh": fem.Mesh(size=100, order=1)})
    changes = [fem.mesh_study(each).changes["phases.load.monitors.tip"] for each in (case, linear)]
    assert abs(changes[0]["change"]) < 0.005 < 0.05 < changes[1]["change"]
    assert changes[1]["change"] == pytest.approx(1 - changes[1]["coarse"] / changes[1]["fine"])


def test_refined_zones_shrink_too(small_case):
    mesh = fem.Mesh(size=[100, 50], refine=[fem.Refine(at={"x": [0, 100]}, size=20)])
    fine = finer(fem.Case.from_toml(small_case).model_copy(update={"mesh": mesh}), 0.5).mesh
    assert (fine.size, fine.refine[0].size) == ([50, 25], 10)


def test_the_same_mesh_twice_is_refused(small_case):
    case = fem.Case.from_toml(small_case).model_copy(update={"mesh": fem.Mesh(size=5000)})
    with pytest.raises(fem.CaseError, match="no more elements"):
        fem.mesh_study(case)


def test_a_check_that_does_not_govern_is_compared_too():
    slab = dict(name="slab", material="c", shell=[[0, 0, 0], [1500, 0, 0], [1500, 600, 0], [0, 600, 0]])
    case = case_of(slab | dict(thickness=200), [dict(offset=65, x=net(10, 150))], [CLAMP], 0.02)
    changes = fem.mesh_study(case).changes
    bending = 0.02 * 1500**2 / 2 / moment(tie(10, 150), 165)
    shear = 0.02 * (1500 - 165) / (0.035 * 2**1.5 * 30**0.5 * 165)  # v_min of Eq. 6.3N
    for mesh in "coarse", "fine":
        assert changes["checks.bending"][mesh] == pytest.approx(bending, rel=0.05)
        assert changes["checks.one-way shear"][mesh] == pytest.approx(shear, rel=0.05)
