import pytest

import fem
from fem.analysis.stepper import Stepper


@pytest.fixture(scope="session")
def member():
    """A case of a 1000 x 100 x 100 member along x. `tables` add to it or replace its own."""

    def build(dim=2, material=None, size=50, order=2, steel=None, **tables):
        part = {"material": "c", "box": [[0] * dim, [1000, 100, 100][:dim]]}
        defaults = {
            "materials": {"c": material or fem.Elastic(E=30000, nu=0), "s": steel or fem.Steel(fy=500)},
            "mesh": fem.Mesh(size=size, order=order),
            "parts": [part | ({"thickness": 100} if dim == 2 else {})],
            "supports": [{"name": "wall", "at": {"x": 0}, "fix": list("xyz"[:dim])}],
            "phases": [{"name": "load", "factors": {"Q": 1}, "steps": 1}],
        }
        return fem.Case(**defaults | tables)

    return build


@pytest.fixture(scope="session")
def cantilever(member):
    """Reinforced, with 1 kN at its tip. It cracks at a factor of 0.5 and yields at about 1.9."""

    def build(*phases, **changes):
        tables = {
            "material": fem.Concrete(grade="C30/37"),
            "bars": [{"name": "top", "material": "s", "points": [[0, 80], [1000, 80]], "area": 50}],
            "loads": [{"case": "Q", "at": {"x": 1000}, "force": [0, -1000]}],
            "monitors": [{"name": "tip", "displacement": "y", "at": {"x": 1000, "y": 50}}],
            "phases": [{"name": f"p{i}", **phase} for i, phase in enumerate(phases)],
        }
        return member(**tables | changes)

    return build


@pytest.fixture
def without_relaxation(monkeypatch):
    """For tests of a solver that gives up."""
    monkeypatch.setattr(Stepper, "relax", lambda stepper, phase, start, *rest: (start, False))
