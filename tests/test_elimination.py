"""Compatibility conditions with boundary values and Fredholm terms, for polynomial coefficients."""

import pytest
from sage.all import SR, dumps, latex, loads
from support import seeds

from sage_intdiff import IntDiffSystem

MEAN = "integrate(f(s), s, 0, 1) = 0"


@pytest.mark.parametrize(
    "text, lines, sufficient",
    [
        ("(1 + t)*u' + u = f(t), u(0) = 0, u(1) = 0", [MEAN], True),
        ("t*u' + u = f(t), u(1) = 0, u(2) = 0", ["integrate(f(s), s, 1, 2) = 0"], True),
        ("u'' + t*u' + u = f(t), u'(0) = 0, u'(1) + u(1) = 0", [MEAN], True),
        ("(1 + t)*u(t) - integrate((1 + s)*u(s), s, 0, 1) = f(t)", [MEAN], True),
        ("(1 + t)*u(t) - integrate(u(s), s, 0, 1) = f(t)", [], True),
        ("u'' + t*u = f(t), u(0) = 0, u(1) = 0", [], True),
        ("(1 + t)*u' + u = exp(t), u(0) = 0, u(1) = 0", ["0 = 1"], True),
        # The weights are exp(-s^2/2), Airy functions, and (s^2 - 1)*exp(-s^2/2).
        ("u' = t*u + f(t), u(0) = 0, u(1) = 0", [], False),
        ("u'' + t*u = f(t), u(0) = 0, u(1) = 0, u(2) = 0", [], False),
        ("u'' - t*u' + 2*u = f(t), u(-1) = 0, u(1) = 0", [], False),
        # A singular point, and a parameter in the determinant.
        ("(t - 1)*u = f(t), u(1) = u(0)", ["f(1) = 0", "f'(1) + f(0) = 0"], None),
        ("u'' + k*t*u = f(t), u(0) = 0, u(1) = 0", [], None),
    ],
)
def test_conditions_say_whether_they_suffice(text, lines, sufficient):
    conditions = IntDiffSystem(text, "u", "t").compatibility_conditions()
    assert (conditions.lines(), conditions.is_sufficient()) == (lines, sufficient)
    for shown in (repr(conditions), latex(conditions), repr(loads(dumps(conditions)))):
        assert ("only necessary" in shown) == (not sufficient)


def test_eliminating_one_unknown_keeps_its_boundary_values():
    system = IntDiffSystem("(2 + t)*u' + u = v, v' = u + f(t), u(0) = 0, u(1) = 0", "u, v", "t")
    assert system.eliminate("u").lines() == [
        "(t + 2)*v''(t) + v'(t) - v(t) = (t + 2)*f'(t) + f(t)",
        "v'(0) = f(0)",
        "v'(1) = f(1)",
    ]


@seeds(4)
def test_a_planted_weight_is_found(rng):
    t = SR.symbol("t")
    k, end = rng.randint(1, 4), rng.randint(1, 3)
    u = sum(rng.randint(-3, 3) * t**i for i in range(4))

    def conditions(error):
        side = (1 + t) * u.diff(t) + k * u
        text = f"(1 + t)*u' + {k}*u = {side}, u(0) = {u(t=0)}, u({end}) = {u(t=end) + error}"
        return IntDiffSystem(text, "u", "t").compatibility_conditions()

    assert conditions(0) == [] and conditions(0).is_sufficient() and conditions(1).lines() == ["0 = 1"]
