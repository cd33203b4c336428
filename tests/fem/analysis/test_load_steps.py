import pytest

import fem
from benchmarks.design_width.members import Member


def test_a_tie_at_its_cracking_force_is_not_called_overloaded():
    tie = Member("tie", 1000, 200, 30, 12, 7, 1.0)
    assert fem.run(tie.case("ec2", 8)).status == "completed"


@pytest.mark.parametrize(("load", "has_failed"), [(30e3, False), (95e3, True)])
def test_a_load_beyond_a_shear_failure_does_not_pass_in_silence(load, has_failed):
    """EC2 gives this beam without stirrups a mean shear strength of 79 kN."""
    case = fem.Case(
        materials=dict(c=fem.Concrete(fc=30), s=fem.Steel(fy=900)),
        mesh=dict(size=50),
        parts=[dict(material="c", box=[[0, 0], [1400, 350]], thickness=200)],
        bars=[dict(material="s", points=[[0, 50], [1400, 50]], diameter=20, count=3)],
        supports=[dict(at=dict(x=[150, 250], y=0), fix=["y"], spread=True), dict(at=dict(x=1400), fix=["x"])],
        loads=[dict(case="V", at=dict(x=[1150, 1250], y=350), force=[0, -load])],
        phases=[dict(factors=dict(V=1))],
    )
    result = fem.run(case)
    is_warned = any("stepped past a shear failure" in warning for warning in result.warnings)
    assert (is_warned or result.status != "completed") == has_failed
