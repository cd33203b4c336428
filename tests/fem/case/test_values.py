import contextlib
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fem
from fem.case import expressions, units


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("5 kN", "N", 5000),
        ("1.575 m", "mm", 1575),
        ("76 N/m", "N/mm", 0.076),
        ("25 kN/m^3", "N/mm^3", 25e-6),
        ("25 kN/m³", "N/mm^3", 25e-6),
        ("1e-5 K⁻¹", "1/K", 1e-5),
        ("２５ ㎟", "mm^2", 25),
        ("4 kN/m2", "MPa", 0.004),
        ("30 gpa", "MPa", 30_000),
        ("18.5 kNm", "N*mm", 18.5e6),
        ("2 kN·m", "N*mm", 2e6),
        ("−2.5\u00a0kN", "N", -2500),
        ("1e3mm", "mm", 1000),
        ("Ø12", "mm", 12),
        ("5 %", "", 0.05),
        ("-20 °C", "K", -20),
        ("1e-5 /K", "1/K", 1e-5),
        ("1 ksi", "MPa", 6.894757),
        ("2 in", "mm", 50.8),
        ("0.3 t", None, 300),
        ("3 kN/m", None, 3),
        ("50 years", "day", 18262.5),
        ("36 hours", None, 1.5),
        ("2 months", "day", 60.875),
        ("1 kip*ft", "N*mm", 1_355_817.95),
        ("140 J/m2", "N/mm", 0.14),
    ],
)
def test_units_convert(text, unit, expected):
    assert units.convert(text, unit) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5 kN", "wrong kind of unit"),
        ("1,5", "decimal point"),
        ("1 500", "not a unit"),
        ("1.500.000", "not a unit"),
        ("3 mtr", "not a known unit"),
        ("2 m**9**9**9", "not a unit"),
        ("nan", "not a number"),
        ("10³ mm", "has a power"),
        ("1e1²", "has a power"),
        ("1½ in", "decimal point for a fraction"),
        ("12₂", "ordinary digits"),
        ("1e₂", "ordinary digits"),
        ("1②", "ordinary digits"),
    ],
)
def test_bad_lengths_are_refused(text, message):
    with pytest.raises(ValueError, match=message):
        units.convert(text, "mm")


def evaluate(text, **parameters):
    with expressions.using(parameters):
        return expressions.number(text, "mm")


@given(st.floats(1, 1e3), st.floats(1, 1e3))
def test_expressions_follow_python(a, b):
    expected = -(a**2) + max(a, b) / math.sqrt(b) * math.pi
    assert evaluate("=-a^2 + max(a, c) / sqrt(b) * pi", c="=b", a=a, b=b) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("=pi*12²/4", 36 * math.pi),
        ("=d²", 9),
        ("=-d² + (d + 1)³", 55),
        ("=5*10⁻³", 0.005),
        ("=2¹⁰", 1024),
        ("=d₂²", 49),
        ("=ℓ * ϕ", 10),
    ],
)
def test_typeset_expressions_mean_what_they_show(text, expected):
    assert evaluate(text, **{"d": 3, "d2": 7, "ℓ": 2, "ϕ": 5}) == pytest.approx(expected)


def test_parameters_that_differ_only_in_a_letters_shape_are_not_mixed_up():
    with pytest.raises(ValueError, match="cannot tell .* apart"):
        evaluate("=2 * ϕ", **{"ϕ": 12, "φ": 2.5})


@pytest.mark.filterwarnings("ignore::SyntaxWarning")
def test_no_sign_turns_into_a_digit_of_another_value():
    for sign in map(chr, range(128, 0x20000)):
        if units.plain(sign) != sign and units.plain(sign) and not sign.isdecimal():
            for text in f"3{sign}", f"=3{sign}":
                with contextlib.suppress(ValueError):
                    value = evaluate(text)
                    # Otherwise it is a unit of length or a decimal point.
                    assert value == 3 ** int(units.plain(sign)) if sign.isdigit() else not sign.isnumeric()


def test_rounding_ignores_binary_noise():
    assert evaluate("=ceil(2.1 / 0.3)") == 7
    assert evaluate("=floor(0.3 / 0.1)") == 3


@pytest.mark.parametrize(
    "text",
    [
        "=9**9**9",
        "=1/0",
        "=sqrt(-1)",
        "=(-8)**0.5",
        "=1,5",
        "=h.real",
        "=open(1)",
        "='a'*9",
        "=",
        "=min()",
        "=sqrt",
        "=1½",
        "=2²5",
        "=2².5",
        "=2²^3",
        "=1ᵉ3",
        "=2⁺+1",
    ]
    + ["=" + "(" * 240 + "1" + ")" * 240, "=" + "1+" * 300 + "1", "=1e308*10", "=2 m"],
)
def test_bad_expressions_are_refused(text):
    with pytest.raises(ValueError, match=r"\. [A-Z]"):
        evaluate(text, h=1)


def test_python_classes_take_units_and_arrays():
    bar = fem.Bar(material="s", points=np.array([[0, 0], [10, 0]]), diameter="1.2 cm", count=np.int64(2))
    assert (bar.points, bar.diameter, bar.count) == ([[0, 0], [10, 0]], 12, 2)
    assert fem.Concrete(grade="c 30/37", tension="Linear").grade == "C30/37"
    assert fem.Support(at={"X": ["1 m", 0]}, fix=["Y"]).at == {"x": (0, 1000)}


def test_python_classes_raise_case_errors():
    with pytest.raises(fem.CaseError, match='^E: .*"200 GPa"'):
        fem.Steel(fy=500, E=200)
