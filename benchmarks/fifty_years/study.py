"""What fifty years cost, over the short-term analysis of the same member in the same run."""

from time import perf_counter

import fem
from benchmarks.study import Options, Row

_LOADING = dict(name="loading", factors=dict(Q=1))
_FIFTY_YEARS = [dict(age=28), _LOADING, dict(age="50 years")]


def slab(dim: int, load: float, phases: list[dict]) -> fem.Case:
    """Half of a one-way slab of 5 m and 200 mm, a metre wide, under `load` in kN/m². It cracks at about 6."""
    up, net = "xyz"[dim - 1], dict(diameter=12, spacing=125)
    if dim == 2:
        part, size = dict(box=[[0, 0], [2600, 200]], thickness=1000), [50, 25]
        steel = dict(bars=[dict(material="s", points=[[0, 30], [2600, 30]], ends="bend", **net)])
    else:
        part, size = dict(box=[[0, 0, 0], [2600, 1000, 200]]), [200, 250, 50]
        steel = dict(grids=[dict(material="s", at=dict(z=30), x=net, y=net)])
    return fem.Case(
        materials=dict(c=fem.Concrete(grade="C30/37"), s=fem.Steel(grade="B500B")),
        mesh=dict(size=size),
        parts=[dict(material="c", **part)],
        supports=[
            dict(at={"x": [2400, 2600], up: 0}, fix=[up], spread=True),
            dict(at=dict(x=0), fix=["x"]),
            *[dict(at=dict(y=0), fix=["y"])] * (dim == 3),
        ],
        loads=[dict(case="Q", at={up: 200}, pressure=load / 1000)],
        phases=phases,
        **steel,
    )


def seconds(case: fem.Case) -> float:
    """The best of two runs, so that loading the kernels does not count."""
    times = []
    for _ in range(2):
        start = perf_counter()
        assert fem.run(case).status == "completed"
        times.append(perf_counter() - start)
    return min(times)


def run(options: Options) -> list[Row]:
    rows = []
    for dim in (2,) if options.coarse else (2, 3):
        for state, load in ("cracked", 11), ("uncracked", 2):
            short, long = (seconds(slab(dim, load, phases)) for phases in ([_LOADING], _FIFTY_YEARS))
            rows.append(Row(f"{dim}D, {state}: short-term, s", short))
            rows.append(Row(f"{dim}D, {state}: fifty years over that", long / short, limits=(0, 3)))
    return rows
