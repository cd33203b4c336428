"""The starter cases beside calculations by the code's formulas, which stand in README.md."""

from math import nan

import fem
from benchmarks.study import Options, Row
from fem import examples

# The utilisation with all the steel. It has no model factor, and nor has a failure in bending.
BY_HAND = {
    "corbel": 0.68,
    "dapped-end": 0.64,
    "wall-opening": 0.61,
    "continuous-beam": 0.83,
    "sway-frame": 0.79,
    "pile-cap": 0.55,
    "balcony-on-floor": 0.89,
    "plank-topping": 0.78,
}


def rows(name: str) -> list[Row]:
    result = fem.run(fem.Case.from_toml(examples.path(name)))
    ultimate, service = (result.envelope[state].utilisation for state in ("uls", "sls"))
    passes = result.verdict is not None and result.verdict.status == "pass"
    return [
        Row(f"{name}, ultimate", ultimate or nan, BY_HAND[name], 0.1),
        Row(f"{name}, service", service if passes and service is not None else nan, limits=(0, 1)),
    ]


def run(options: Options) -> list[Row]:
    return [row for name in list(BY_HAND)[: 1 if options.coarse else None] for row in rows(name)]
