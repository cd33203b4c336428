import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from materials.crack_band import make_bands
from materials.curves import concrete_law
from materials.elastic import elastic_matrix
from materials.principal import COMPONENT
from materials.smeared_crack import SmearedCrack

VALUES = {"E": 30000.0, "nu": 0.2, "fc": 30.0, "ft": 3.0, "Gf": 0.1, "Gc": 25.0}
FIXED = {"is_nonlocal": True, "is_fixed": True}
models = st.sampled_from([{}, FIXED])
seeds, dims = st.integers(0, 10**6), st.sampled_from([2, 3])


class Point:
    def __init__(self, dim=2, band=50.0, crack_density=None, **changes):
        self.law = concrete_law(**VALUES | changes)
        sizes = make_bands(np.full((1, 1), self.law.ft), dim, np.array([band]), crack_density)
        self.material = SmearedCrack(self.law, sizes)
        self.state = self.material.initial_state(1, 1)

    def stress(self, strain):
        return self.material.stress(np.array([[strain]], float), self.state)[0, 0]

    def stiffness(self, strain, floor):
        _, change = self.material.stiffness_change(np.array([[strain]], float), self.state, floor)
        return self.material.elastic + change[0, 0]

    def follow(self, strains):
        stresses = []
        for strain in strains:
            stresses.append(self.stress(strain))
            self.state = self.material.next_state(np.array([[strain]], float), self.state)
        return np.array(stresses)


def uniaxial(strains, **changes):
    return Point(nu=0.0, **changes).follow(np.outer(strains, [1, 0, 0]))[:, 0]


def turned(components, rotation, shear):
    """`shear` is 2 for engineering strains and 1 for stresses."""
    dim = len(rotation)
    scale = np.where(np.eye(dim), 1, shear)
    result = np.zeros(len(components))
    result[COMPONENT[dim]] = rotation @ (components[COMPONENT[dim]] / scale) @ rotation.T * scale
    return result


@pytest.mark.parametrize("tension", ["hordijk", "exponential", "linear"])
@pytest.mark.parametrize("band", [10.0, 150.0, 2000.0])
def test_a_crack_dissipates_gf_in_any_band(tension, band):
    strain = np.linspace(0, 1, 2500) ** 2 * 0.8 / band
    stress = uniaxial(strain, band=band, tension=tension)
    assert np.trapezoid(stress, strain) * band == pytest.approx(0.1, rel=0.01)
    assert (stress.max() > 2.9) == (band < 200)  # a band that would snap back lowers ft


def test_hordijk_stress_against_opening():
    x = np.array([0.05, 0.2, 0.5, 0.9])
    stress = 3 * ((1 + (3 * x) ** 3) * np.exp(-6.93 * x) - 28 * x * np.exp(-6.93))
    assert uniaxial(stress / 30000 + x * 5.136 * 0.1 / 3 / 50) == pytest.approx(stress)


def test_parabola_by_its_three_points():
    peak = 5 * 30 / (3 * 30000)
    strain = -np.array([10 / 30000, peak, peak + 0.75 * 25 / (50 * 30), peak + 1.5 * 25 / (50 * 30)])
    assert uniaxial(strain) == pytest.approx([-10, -30, -22.5, 0], abs=1e-6)


def test_thorenfeldt_up_to_the_peak():
    n, ratio = 0.8 + 30 / 17, np.array([0.01, 0.5, 1.0])
    stress = uniaxial(-ratio * n / (n - 1) * 30 / 30000, compression="thorenfeldt")
    assert -stress == pytest.approx(30 * ratio * n / (n - 1 + ratio**n))


@pytest.mark.parametrize("compression", ["parabolic", "thorenfeldt"])
@pytest.mark.parametrize(("band", "fc"), [(20.0, 20.0), (200.0, 90.0)])
def test_crushing_dissipates_gc_after_the_peak(compression, band, fc):
    peak = Point(fc=fc, compression=compression).law.peak_strain
    strain = peak + np.linspace(0, 1, 2000) ** 2 * 30 * 25 / (band * fc)
    stress = uniaxial(-strain, band=band, fc=fc, compression=compression)
    assert -np.trapezoid(stress, strain) * band == pytest.approx(25, rel=0.01)


def test_elastic_compression_never_crushes():
    assert uniaxial([-0.01], compression="elastic") == pytest.approx([-300])


def test_secant_unloading_closure_and_residual_strength():
    opened, half, _, closed, reopened, wide = uniaxial([1e-3, 5e-4, 0, -2e-4, 1e-3, 0.05], residual=0.1)
    assert (half, closed, reopened, wide) == pytest.approx((opened / 2, -6, opened, 0.1))


def test_the_poisson_effect_fades_as_a_crack_opens():
    assert Point().stress([5e-5, 0, 0]) == pytest.approx(elastic_matrix(30000, 0.2, 2) @ [5e-5, 0, 0])
    assert Point().stress([0.01, -1e-4, 0]) == pytest.approx([0, -3, 0], abs=1e-6)


@pytest.mark.parametrize(("lateral", "beta"), [(3, 1 / (1 + 0.27 * (3 - 0.37))), (20, 0.4)])
def test_lateral_cracks_lower_the_compressive_strength(lateral, beta):
    peak = 5 * 30 / (3 * 30000)
    path = [[lateral * peak, -share * peak, 0] for share in np.linspace(0, 1.5, 61)]
    assert -Point(nu=0.0).follow(path)[:, 1].min() == pytest.approx(30 * beta, rel=0.002)


def test_strong_concrete_loses_eta_fc_once_cracked():
    peak = 5 * 90 / (3 * 30000)
    path = [[1.2 * peak, -share * peak, 0] for share in np.linspace(0, 1.5, 61)]
    beta = (30 / 90) ** (1 / 3) / (1 + 0.27 * (1.2 - 0.37))
    assert -Point(nu=0.0, fc=90.0).follow(path)[:, 1].min() == pytest.approx(90 * beta, rel=0.002)


@pytest.mark.parametrize(("confinement", "gain"), [(True, 1.16), (False, 1.0)])
def test_kupfer_equal_biaxial_strength(confinement, gain):
    stress = Point(confinement=confinement).follow(np.outer(np.linspace(0, 3e-3, 300), [-1, -1, 0]))
    assert -stress.min() == pytest.approx(30 * gain, rel=0.01)


def test_richart_triaxial_strength():
    path = [[-1e-4, -1e-4, -strain, 0, 0, 0] for strain in np.linspace(1e-4, 4e-3, 200)]
    assert -Point(3, nu=0.0).follow(path)[:, 2].min() == pytest.approx(30 + 4.1 * 3, rel=0.01)


def test_bars_put_several_cracks_in_a_wide_band():
    strain = np.linspace(0, 1, 1500) ** 2 * 0.004
    stress = uniaxial(strain, band=200.0, crack_density=np.diag([1 / 100**2, 0])[None])
    assert np.trapezoid(stress, strain) * 200 == pytest.approx(2 * 0.1, rel=0.01)


def test_interlock_resists_sliding_up_to_vecchio_and_collins_limit():
    opened, slid = [0.01, 0, 0], [0.01, 0, 0.01]
    shear = [Point(interlock=on).follow([opened, slid])[1, 2] for on in (False, True)]
    limit = 0.18 * np.sqrt(30) / (0.31 + 24 * 4 * 0.5 / (16 + 16))
    assert shear[1] - shear[0] == pytest.approx(limit / np.sqrt(2), rel=1e-3)


@pytest.mark.parametrize("pressure", [0, 2])
def test_a_fixed_crack_slides_at_vecchio_and_collins_limit(pressure):
    """The crack opens by 0.5 mm, and may then be pressed shut. A rotating one would turn instead."""
    across = -pressure / 30000 if pressure else 0.01
    point = Point(nu=0.0, interlock=True, **FIXED)
    stress = point.follow([[0.01, 0, 0], [across, 0, 0], [across, 0, 10]])[-1]
    largest = np.sqrt(30) / (0.31 + 24 * 0.5 / (16 + 16))
    limit = 0.18 * largest + 1.64 * pressure - 0.82 * pressure**2 / largest
    assert stress == pytest.approx([-pressure, 0, limit], abs=1e-3)


@pytest.mark.parametrize("dim", [2, 3])
def test_a_fixed_crack_leaves_the_strength_at_right_angles(dim):
    x, y = np.eye(3 * dim - 3)[:2]
    second = np.linspace(0, 1, 1500) ** 2 * 0.005
    stress = Point(dim, nu=0.0, **FIXED).follow([0.01 * x, *(0.01 * x + np.outer(second, y))])[1:, 1]
    assert (stress.max(), np.trapezoid(stress, second) * 50) == pytest.approx((3, 0.1), rel=0.015)


@pytest.mark.parametrize(("is_plain", "share"), [(False, 1), (True, np.exp(-0.8 * 5))])
def test_only_a_crack_that_no_steel_clamps_sheds_the_compression_along_it(is_plain, share):
    """It is 0.2 mm wide, which is 6 Gf / ft."""
    point = Point(nu=0.0, is_nonlocal=True, is_plain=is_plain, beta_min=1.0)
    assert point.follow([[0.004, 0, 0], [0.004, -1e-4, 0]])[1, 1] == pytest.approx(-3 * share, rel=0.01)


@given(seeds, dims, models)
def test_rotation_invariance(seed, dim, model):
    random = np.random.default_rng(seed)
    axis = random.normal(size=3) * ([0, 0, 1] if dim == 2 else 1)
    rotation = Rotation.from_rotvec(axis).as_matrix()[:dim, :dim]
    path = np.cumsum(random.normal(size=(4, 3 * dim - 3)) * 6e-4, axis=0)
    plain = Point(dim, interlock=True, **model).follow(path)
    rotated = Point(dim, interlock=True, **model).follow([turned(strain, rotation, 2) for strain in path])
    assert rotated == pytest.approx(np.array([turned(stress, rotation, 1) for stress in plain]), abs=1e-4)


@given(seeds, dims, st.sampled_from(["parabolic", "thorenfeldt"]), models)
def test_tangent_against_finite_differences(seed, dim, compression, model):
    random, size = np.random.default_rng(seed), 3 * dim - 3
    point = Point(dim, interlock=True, compression=compression, **model)
    first, strain = np.cumsum(random.normal(size=(2, size)) * 8e-4, axis=0)
    point.follow([first])
    slopes = [(point.stress(strain + h) - point.stress(strain - h)) / 2e-7 for h in 1e-7 * np.eye(size)]
    assert point.stiffness(strain, None) == pytest.approx(np.array(slopes), abs=15, rel=2e-3)
    assert np.linalg.eigvalsh(point.stiffness(strain, 0.05)).min() > 0


@given(seeds, dims, models)
def test_no_path_gives_back_more_work_than_it_took(seed, dim, model):
    corners = np.random.default_rng(seed).normal(size=(3, 3 * dim - 3)) * [[0], [1e-3], [1e-3]]
    path = np.vstack([np.linspace(corners[i], corners[(i + 1) % 3], 30) for i in range(3)])
    stress = Point(dim, interlock=True, **model).follow(path)
    assert ((stress[1:] + stress[:-1]) * np.diff(path, axis=0)).sum() > 0


@pytest.mark.parametrize("strain", [[1e-3] * 3 + [0] * 3, [1e-3, 1e-3, 0, 0, 0, 0], [0, 0, 1e-3, 0, 0, 0]])
def test_coinciding_principal_strains(strain):
    stress = Point(3, nu=0.0).stress(strain)
    assert stress == pytest.approx(np.sign(strain) * uniaxial([1e-3])[0], abs=1e-8)


@given(seeds, dims, st.sampled_from([{}, {"is_nonlocal": True}, FIXED]))
def test_a_point_does_not_feel_the_others_that_are_computed_with_it(seed, dim, model):
    random, count = np.random.default_rng(seed), 21
    law = concrete_law(**VALUES | model, interlock=True)
    bands = make_bands(random.uniform(2, 3, (count, 1)), dim, random.uniform(20, 90, count))
    material = SmearedCrack(law, bands)
    state = material.initial_state(count, 1)
    for _ in range(3):
        strain = random.normal(size=(count, 1, 3 * dim - 3)) * 10 ** random.uniform(-5, -2, (count, 1, 1))
        alone = [(material.take(k), strain[k], state[k]) for k in np.arange(count)[:, None]]
        stress, state = material.stress(strain, state), material.next_state(strain, state)
        np.testing.assert_allclose([m.stress(*at)[0] for m, *at in alone], stress, rtol=1e-12, atol=1e-13)
        np.testing.assert_allclose([m.next_state(*at)[0] for m, *at in alone], state, rtol=1e-12, atol=1e-15)


@given(angle=st.floats(0, np.pi))
def test_the_stress_does_not_follow_the_arbitrary_axes_of_an_even_mean_strain(angle):
    """As in the middle of a square bay, where two points' shear strains cancel."""
    corners = np.array([[[0, 0], [100, 0], [100, 100], [0, 100]]], float)
    law = concrete_law(**VALUES, is_nonlocal=True)
    material = SmearedCrack(law, make_bands(np.full((1, 2), law.ft), 2, corners))
    strain, state = np.array([[[2e-4, 2e-4, 4e-4], [2e-4, 2e-4, -4e-4]]]), material.initial_state(1, 2)
    nudge = 1e-9 * np.array([np.cos(2 * angle), -np.cos(2 * angle), 2 * np.sin(2 * angle)])
    change = material.stress(strain + nudge, state) - material.stress(strain, state)
    assert np.abs(change).max() < 2 * law.E * 2e-9
