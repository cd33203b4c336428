import pytest

import fem
from benchmarks.deep_beams.model import deep_beam
from benchmarks.laboratory.tetrahedra import on_simplices

# H41A1 of Oh and Shin (2001), which failed in shear at 398 kN.
SIZES = dict(h=560, d=500, b=120, a=250, w_tp=130, w_bp=130)
H41A1 = dict(**SIZES, fck=51, rho=0.0129, fy=414, rho_v=0.0013, fyv=414, rho_h=0.0023, fyh=414, V=398)


@pytest.mark.slow
def test_a_crack_that_locks_in_triangles_keeps_the_model_factor_of_shear(tmp_path):
    changes = dict(phases=[], combinations=[fem.Combination(name="test", factors={"V": 398})])
    case = deep_beam(5, **H41A1).model_copy(update=changes)
    regular, irregular = (
        fem.run(each).combinations["test"].utilisation for each in (case, on_simplices(case, tmp_path))
    )
    assert 1 < irregular == pytest.approx(regular, rel=0.05)
