"""Members that shrinkage cracks through."""

import pytest

import fem

MATERIALS = dict(c=fem.Concrete(grade="C30/37"), s=fem.Steel(grade="B500B"))


@pytest.mark.parametrize("is_held", [True, False])
@pytest.mark.parametrize(
    "action",
    [
        dict(loads=[dict(case="S", strain=-5e-4)], phases=[dict(factors=dict(S=1))]),
        dict(phases=[dict(age=28), dict(age=10_000)]),
    ],
    ids=["strain", "ages"],
)
@pytest.mark.slow
def test_a_strip_whose_restraint_is_lost_to_smeared_cracks_says_so(action, is_held):
    """A real one keeps about ft times its area."""
    ends = [dict(at=dict(x=x), fix=["x"]) for x in (0, 400)[: 1 + is_held]]
    case = fem.Case(
        materials=MATERIALS,
        mesh=dict(size=200),
        parts=[dict(material="c", box=[[0, 0], [400, 200]], thickness=1000)],
        grids=[dict(material="s", x=dict(ratio=0.013, diameter=16))],
        supports=[*ends, dict(at=dict(y=0), fix=["y"])],
        **action,
    )
    assert any(each.code == "restraint_underrated" for each in fem.run(case).notices) == is_held


@pytest.mark.parametrize(("cooling", "force"), [(-40, 2.896 * 2e5 * (1 + 0.013 * 200 / 32.84)), (-5, None)])
def test_a_service_combination_gives_the_cracking_force_of_a_restrained_strip(cooling, force):
    """That is fctm on the concrete, with the steel's share. Under 9 K it does not crack."""
    corners = [[0, 0, 0], [1000, 0, 0], [1000, 1000, 0], [0, 1000, 0]]
    case = fem.Case(
        materials=MATERIALS,
        mesh=dict(size=1000),
        parts=[dict(material="c", shell=corners, thickness=200)],
        grids=[dict(material="s", x=dict(diameter=20, spacing=120), offset=0)],
        supports=[*(dict(at=dict(x=x), fix=["x", "z"]) for x in (0, 1000)), dict(at=[0, 0, 0], fix=["y"])],
        loads=[dict(case="T", temperature=cooling)],
        combinations=[dict(factors=dict(T=1), limit_state="sls")],
    )
    found = [each.figures["force"] for each in fem.run(case).notices if each.code == "restraint_underrated"]
    assert found[:1] == ([pytest.approx(force, rel=0.02)] if force else [])


@pytest.mark.slow
def test_a_beam_that_falls_off_its_support_as_time_passes_has_failed():
    """It hangs on its end face, where its bars end. Shrinkage cracks it there, and nothing holds it."""
    case = fem.Case(
        materials=MATERIALS,
        mesh=dict(size=100),
        parts=[dict(material="c", box=[[0, 0], [3000, 500]], thickness=300)],
        bars=[dict(material="s", points=[[0, 50], [3000, 50]], diameter=20, count=3)],
        supports=[dict(at=dict(x=0), fix=["y"], spread=True), dict(at=dict(x=3000), fix=["x"])],
        loads=[dict(case="G", at=dict(y=500), line_load=[0, -26])],
        combinations=[dict(name="lasting", limit_state="sls", factors=dict(G=1), deflection_limit=30)],
    )
    verdict = fem.run(case).combinations["lasting"].verdict
    assert (verdict.status, verdict.notice.code) == ("fail", "above_capacity")
