import pytest

import fem
from benchmarks.starters.study import BY_HAND, rows
from fem import examples
from fem.api.run import prepare


@pytest.mark.parametrize("name", BY_HAND)
def test_a_starter_is_a_model_without_warnings(name):
    assert prepare(fem.Case.from_toml(examples.path(name))).notices == []


@pytest.mark.parametrize("name", ["flat-slab", "long-term-slab", "post-tensioned-beam", "tank"])
def test_the_other_examples_pass_their_checks(name):
    case = fem.Case.from_toml(examples.path(name)).model_copy(update={"combinations": []})
    assert prepare(case).notices == [] and fem.run(case).verdict.status == "pass"


def test_the_corbel_passes_at_the_utilisation_of_its_hand_calculation(monkeypatch):
    monkeypatch.setattr("fem.api.combinations.thread_count", lambda: 1)
    assert [row.passed for row in rows("corbel")] == [True, True]


@pytest.mark.slow
def test_the_dapped_end_keeps_every_rule(monkeypatch):
    monkeypatch.setattr("fem.api.combinations.thread_count", lambda: 1)
    assert [row.passed for row in rows("dapped-end")] == [True, True]


def test_a_detail_whose_only_check_is_shear_has_its_curve_drawn():
    case = fem.Case.from_toml(examples.path("corbel"), size=100)
    result = fem.run(case.model_copy(update={"combinations": case.combinations[:1]}))
    (found,) = result.combinations.values()
    found.checks = [found.checks[0].model_copy(update={"kind": "shear"})]
    assert "left out" not in result.plot.resistance().axes[0].get_title("left")
