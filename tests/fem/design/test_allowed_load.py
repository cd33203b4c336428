from pytest import approx

from fem.design.code_checks import Loaded, allowed
from fem.results.checks import rated
from fem.results.notices import notice


def loaded(factor, shear):
    """With a determinate torque of 45 at the factor 1, on a section that resists 90."""
    why = notice("member_torsion", "web", [0, 0, 0], demand=45 * factor, resistance=90)
    return Loaded(factor, [rated("torsion", "", factor / 2, why), rated("one-way shear", "", shear, why)])


def test_a_check_that_jumps_within_a_step_does_not_lower_the_others():
    found = allowed([loaded(1.0, 0.5), loaded(1.1, 1.5)])
    torsion, shear = found.checks
    assert found.factor == approx(1.05)
    assert (torsion.notice.figures["demand"], torsion.utilisation) == approx((45 * 1.05, 1.05 / 2))
    assert shear.utilisation == approx(1)
