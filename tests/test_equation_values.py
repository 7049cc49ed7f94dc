"""Numerical values and plots of solutions."""

import pytest
from equation_support import random_equations, t, texts
from sage.all import CBF, QQ, SR, ComplexField, RealField, airy_ai, airy_bi, bessel_J, exp, pi, sqrt
from scipy.integrate import quad
from support import seeds

from sage_intdiff import NoSolutionError, UnsupportedError, intdiff_solve
from sage_intdiff.equations.exact import methods
from sage_intdiff.equations.exact.certified import continuation, evaluators

x = QQ(7) / 4


def airy(point):
    return airy_bi(1) * airy_ai(point) - airy_ai(1) * airy_bi(point)


KNOWN = [
    ("u = 1 + integrate(s*u(s), s, 0, t)", -3, exp(QQ(9) / 2)),
    ("u = 1 + integrate(s*u(s), s, 0, t)", pi, exp(pi**2 / 2)),
    ("u' = -2*t*u, u(0) = 1", 9, exp(-81)),
    ("u' = sqrt(2)*t*u, u(1) = e", x, exp(1 + (x**2 - 1) / sqrt(2))),
    ("u' = I*t*u, u(0) = 1", 2, exp(2 * SR("I"))),
    ("t*u'' + u' + t*u = 0, u(0) = 1", 10, bessel_J(0, 10)),
    ("(1 + t^2)*u' + 2*t*u = 0, u(0) = 1", 30, QQ(1) / 901),
    ("u'' = t*u, u(0) = 1, u(1) = 0", x, airy(x) / airy(0)),
    ("u' = t*u + 1/(1 + t) - t*log(1 + t), u(0) = 0", QQ(1) / 4, SR(QQ(5) / 4).log()),
    ("u' = t*u - 1/(1 + t)^2 - t/(1 + t), u(0) = 1", 3, QQ(1) / 4),
]


@pytest.fixture
def without_formulas(monkeypatch):
    """Leave the closed forms to the exponential polynomials, so that known functions test the other routes."""
    monkeypatch.setattr(methods, "later_methods", tuple)


@pytest.fixture(params=["ore_algebra", "alone"])
def certifying(request, monkeypatch):
    if request.param == "alone":
        monkeypatch.setattr(evaluators, "ore_algebra_class", lambda: None)
    elif continuation.ore_algebra_class() is None:
        pytest.skip("ore_algebra is not installed")
    return request.param == "ore_algebra"


def assert_value(values, expected):
    expected = ComplexField(300)(SR(expected).n(300))
    if values.certified:
        assert CBF(values[0]).overlaps(CBF(expected)) and CBF(values[0]).accuracy() >= 45
    else:
        assert abs(values[0] - expected) <= 1e-11 * abs(expected)
    assert ("uncertified" in str(values)) != values.certified


@pytest.mark.parametrize("text, point, expected", KNOWN)
def test_values_without_a_closed_form(text, point, expected, certifying, without_formulas):
    solution = intdiff_solve(text, "u", "t")
    assert not solution.has_closed_form()
    values = solution.values(point)
    assert values.certified == (certifying and "log" not in text)
    assert_value(values, expected)


@pytest.mark.parametrize("text, point, expected", KNOWN)
def test_values_of_formulas(text, point, expected):
    assert_value(intdiff_solve(text, "u", "t").values(point), expected)


def test_closed_forms_are_certified_to_any_precision(certifying):
    values = intdiff_solve("u' = u, u(0) = 1", "u", "t").values(1, digits=60)
    assert values.certified and values[0].accuracy() >= 199 and RealField(400)(1).exp() in values[0]


def test_a_point_at_which_only_the_scalar_equation_is_singular(certifying):
    solution = intdiff_solve("u' = (t - 1)*v, v' = u, u(0) = 1, v(0) = 0", "u, v", "t")
    series = [f.truncate() for f in solution.series(90)]
    for point in (1, 2):
        assert_value(solution.values(point), series[0](point))


@seeds(5)
def test_mixed_problems_satisfy_their_equation(rng, certifying):
    equations = random_equations(rng, 1, fredholm=True, varying=True)
    solution = intdiff_solve(texts(equations, [1] * len(equations)), "u0", t)
    base = solution.system().base_point()
    series = sum(float(c) * (t - base) ** k for k, c in enumerate(solution.series(50)[0].list()))
    point = base + QQ(1) / 2
    assert abs(sum(term.numerical([series], point) for term in equations[0]) - 1) < 1e-7
    assert abs(float(solution.values(point)[0]) - float(series.subs({t: point}))) < 1e-9


def test_quadrature_for_other_right_sides(without_formulas):
    values = intdiff_solve("u = sqrt(t) + integrate(u(s), s, 0, t)", "u", "t").values(1)
    assert not values.certified
    assert abs(values[0] - 1 - quad(lambda s: float(exp(1 - s)) * s**0.5, 0, 1)[0]) < 1e-8


def test_constants_and_parameters_need_values():
    general = intdiff_solve("u'' = k*t*u, u(0) = 1", "u", "t")
    with pytest.raises(ValueError, match="values for the parameters"):
        general.values(1)
    with pytest.raises(ValueError, match="c1=1"):
        general.values(1, k=1)
    slope = (airy_ai(t).diff(t) / airy_ai(t)).subs({t: 0}).n(100).exact_rational()
    assert abs(float(general.subs(k=1).values(2, a1=slope)[0]) - float(airy_ai(2) / airy_ai(0))) < 1e-13
    assert_value(intdiff_solve("u'' = 0", "u", "t").values(3, c1=1, c2=2), 7)


@pytest.mark.parametrize(
    "text, error, cause",
    [
        ("(1 - t)*u' = u, u(0) = 1", ValueError, "singular point near 1"),
        ("t^2*u' - u = -t", ValueError, "singularity near 0|free constants"),
        ("integrate(u(s), s, 0, t) = 1", NoSolutionError, "no solution"),
        ("u(0) = 1", ValueError, "free function"),
        ("u = f(t)", ValueError, "inputs f"),
        ("t*u = 1", UnsupportedError, "pole"),
    ],
)
def test_values_that_do_not_exist(text, error, cause, without_formulas):
    with pytest.raises(error, match=cause):
        intdiff_solve(text, "u", "t").values(2)


@pytest.mark.parametrize(
    "text, interval, ends, expected",
    [
        ("u' = -t*u, u(0) = 1", [(t, -8, 8)], (-8, 8), exp(-(t**2) / 2)),
        ("u' = -u, u(1) = 1", [], (1, 6), exp(1 - t)),
        ("u'' = t*u, u(0) = 1, u(1) = 0", [], (0, 1), airy(t) / airy(0)),
        ("(1 - t)*u' = u, u(0) = 1", [], (0, 0.9), 1 / (1 - t)),
        ("u' = 1/(1 + t), u(0) = 0", [0, 2], (0, 2), (1 + t).log()),
    ],
)
def test_plots(text, interval, ends, expected):
    [curve] = intdiff_solve(text, "u", "t").plot(*interval, plot_points=21)
    assert (curve.xdata[0], curve.xdata[-1]) == pytest.approx(ends)
    assert list(curve.ydata) == pytest.approx([float(expected.subs({t: x})) for x in curve.xdata], abs=1e-7)
