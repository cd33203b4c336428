import pytest

import fem
from fem import examples


def test_two_threads_give_the_analysis_of_one(monkeypatch):
    """The parallel suite's workers have one thread, so this is what covers the others."""
    monkeypatch.setattr("solvers.linear.THREADS_FROM", 0)
    monkeypatch.setattr("fem.model.core.threads._LEAST_POINTS", 100)
    case = fem.Case.from_toml(examples.path("cantilever"), size=40)
    tips = []
    for threads in "12":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        result = fem.run(case)
        assert result.status == "completed"
        tips.append(result.history["monitor:tip"])
    assert tips[1] == pytest.approx(tips[0], rel=1e-6)
