"""Kinks, steps, impulses, infinite limits and Abel kernels: planted solutions, and the numerical solver."""

import numpy
import pytest
import scipy.integrate
from sage.all import (
    CC,
    QQ,
    SR,
    ComplexField,
    dumps,
    exp,
    fast_callable,
    gamma,
    heaviside,
    loads,
    log,
    pi,
    sqrt,
    var,
)
from support import seeds

from sage_intdiff import IntDiffSystem, intdiff_solve, mittag_leffler
from sage_intdiff.elementary.expressions import kind

t, s = var("t s")
POINTS = [QQ((k, 7)) for k in (1, 3, 4, 6)]


def solve(text, unknowns="u"):
    return intdiff_solve(text, unknowns, "t")


def at(expression, point):
    return CC(SR(expression).subs({t: point}).n(100))


def assert_close(found, expected, points=POINTS, tolerance=1e-12):
    for point in points:
        assert abs(at(found, point) - at(expected, point)) < tolerance * (1 + abs(at(expected, point)))


def assert_only(solution, *expected, points=POINTS):
    assert solution.is_complete() and not solution.constants()
    for found, function in zip(solution.expressions(), expected):
        assert_close(found, function, points)


def polynomial(rng, degree=2):
    return SR(sum(rng.randint(-3, 3) * t**k for k in range(degree)) + t**degree)


def integral(integrand, lower, upper):
    """Integrate a polynomial in s."""
    primitive = SR(sum(c * s ** (k + 1) / (k + 1) for c, k in SR(integrand).expand().coefficients(s)))
    return primitive.subs({s: upper}) - primitive.subs({s: lower})


def abel(terms, order):
    """Integrate a sum of powers against (t - s)^(order - 1)."""
    return SR(
        sum(c * gamma(e + 1) * gamma(order) / gamma(e + 1 + order) * t ** (e + order) for c, e in terms)
    )


KINKS = {
    "abs(t - s)": (t - s, s - t),
    "min(t, s)": (s, t),
    "max(t, s) - t*s": (t - t * s, s - t * s),
    "heaviside(s - t) + sqrt((t - s)^2)": (t - s, 1 + s - t),
    "sgn(t - s)": (1, -1),
}


@pytest.mark.parametrize("kernel", KINKS)
@seeds(2)
def test_planted_solutions_with_kinked_kernels(rng, kernel):
    u, (below, above), end = polynomial(rng), KINKS[kernel], rng.randint(1, 2)
    side = u - integral(below * u(t=s), 0, t) - integral(above * u(t=s), t, end)
    assert_only(solve(f"u = {side} + integrate(({kernel})*u(s), s, 0, {end})"), u)


@seeds(6)
def test_planted_solutions_with_breaks(rng):
    first, places = polynomial(rng), sorted(rng.sample([QQ((k, 5)) for k in range(1, 5)], 2))
    steps = [(t - c) * polynomial(rng, 1) for c in places]
    a, b = rng.randint(-2, 2), rng.randint(1, 3)
    u = first + sum(heaviside(t - c) * w for c, w in zip(places, steps))
    side = first.diff(t, 2) + a * first + b * integral(first(t=s), 0, t)
    for c, w in zip(places, steps):
        side += heaviside(t - c) * (w.diff(t, 2) + a * w + b * integral(w(t=s), c, t))
    impulses = " + ".join(f"({w.diff(t)(t=c)})*dirac_delta(t - {c})" for c, w in zip(places, steps))
    second = rng.choice([f"u(1) = {u(t=1)}", f"u'(0) = {first.diff(t)(t=0)}"])
    text = (
        f"u'' + ({a})*u + {b}*integrate(u(s), s, 0, t) = {side} + {impulses}, u(0) = {first(t=0)}, {second}"
    )
    assert_only(solve(text), u)


@pytest.mark.parametrize("order", [QQ((1, 2)), QQ((1, 3)), QQ((3, 4)), QQ((3, 2))])
@seeds(2)
def test_planted_solutions_with_abel_kernels(rng, order):
    terms = [(rng.choice([-2, 1, 3]), e) for e in rng.sample([QQ((k, 6)) for k in range(-3, 13)], 2)]
    u, first_kind = SR(sum(c * t**e for c, e in terms)), rng.random() < 0.4
    side = abel(terms, order) + (0 if first_kind else u)
    assert_only(
        solve(f"{0 if first_kind else 'u'} + integrate(u(s)*(t - s)^({order - 1}), s, 0, t) = {side}"), u
    )


@seeds(4)
def test_planted_solutions_with_infinite_limits(rng):
    rate, k = rng.randint(1, 3), rng.randint(4, 6)
    u = (t + rng.randint(1, 3)) * exp(-rate * t)
    tail = ((u + exp(-rate * t) / rate) / rate).expand()
    side = (u.diff(t, 2) - k * u - tail).expand()
    solution = solve(
        f"u'' - {k}*u - integrate(u(s), s, t, oo) = {side}, u(0) = {u(t=0)}, u'(0) = {u.diff(t)(t=0)}"
    )
    assert solution.is_complete() and not solution.constants()
    assert_close(solution.expressions()[0], u, tolerance=1e-10)


@pytest.mark.parametrize(
    "text",
    [
        "u = 1 + integrate(sin(abs(t - s))*u(s), s, 0, 1)",
        "u = heaviside(t - 1/2) + integrate(min(t, s, 3/4)*u(s), s, 0, 1)",
        "u' + t*u = sqrt((t - 1/2)^2), u(0) = 0",
        "u' + heaviside(t - 1/2)*u = max(t, 1/3), u(0) = 1",
        "u'' = abs(sin(4*t)), u(0) = 0, u(1) = 0",
        "u' = sqrt(abs(t - 1/2)), u(0) = 0",
        "u = 1 + integrate(abs(s - 1/2)*t*u(s), s, 0, 1)",
        "u = cos(t) - integrate(u(s)/sqrt(t - s), s, 0, t)",
        "u = exp(-t) - integrate(u(s)/(t - s)^(1/3), s, 0, t)",
        "u = 1 - integrate(exp(s - t)*u(s)/sqrt(t - s), s, 0, t)",
        "u + integrate((2/sqrt(pi*(t - s)) + 1)*u(s), s, 0, t) = t",
        "u + integrate((1/sqrt(t - s) + 3)*u(s), s, 0, t) = exp(t)",
        "u = log(1 + t) + integrate(u(s), s, 0, 1) - integrate(u(s)/sqrt(t - s), s, 0, t)",
        "u'' + integrate(u''(s)/sqrt(t - s), s, 0, t)/sqrt(pi) + u = 1, u(0) = 0, u'(0) = 0",
        "integrate(u''(s)/sqrt(t - s), s, 0, t) + u = heaviside(t - 1/2), u(0) = 1, u'(0) = 0",
        "u + integrate(u(s)/sqrt(t - s), s, 0, t) + u(1/2) = heaviside(t - 1/3)",
        "u'' - 2*u = heaviside(1/2 - t), u'(0) = 0, u(oo) = 0",
    ],
)
def test_against_the_numerical_solver(text):
    solution, numerical = solve(text), IntDiffSystem(text, "u", "t").numerical_solution(0, 1)
    assert solution.has_closed_form() and solution.is_complete()
    for point in POINTS[::2]:
        assert abs(CC(solution.values(point, digits=10)[0]) - numerical(point)) < 1e-7


@pytest.mark.parametrize(
    "text, expected",
    [
        ("u' = abs(t), u(0) = 0", t * abs(t) / 2),
        (
            "diff((1 + heaviside(t - 1/2))*u'(t), t) = 0, u(0) = 0, u(1) = 3",
            4 * t - heaviside(t - 1 / SR(2)) * (2 * t - 1),
        ),
        ("u'' + u = dirac_delta(t), u(0) = 0, u'(0) = 0", heaviside(t) * t.sin()),
        ("u'' - u = dirac_delta(t), u(-oo) = 0, u(oo) = 0", -exp(-abs(t)) / 2),
        ("u' = -2*t*u, integrate(u(s), s, -oo, oo) = 1", exp(-(t**2)) / sqrt(pi)),
        ("u''' + u' + 2*u = 0, u(0) = 1, u(oo) = 0", exp(-t)),
    ],
)
def test_formulas_hold_on_both_sides(text, expected):
    assert_only(solve(text), expected, points=[-2, -POINTS[0], *POINTS, 3])


@pytest.mark.parametrize(
    "text, expected",
    [
        ("integrate(u(s), s, t, oo) = 1/t", 1 / t**2),
        ("integrate(s*u(s), s, t, oo) = exp(-t)", exp(-t) / t),
        ("u'' = t*u, u(0) = airy_ai(0), u(oo) = 0", "airy_ai(t)"),
        ("integrate(exp(s - t)*u(s)/sqrt(t - s), s, 0, t) = 2*sqrt(t)*exp(-t)", exp(-t)),
        ("integrate(s*exp(s - t)*u(s)/sqrt(t - s), s, 0, t) = 4/3*t^(3/2)*exp(-t)", exp(-t)),
        ("integrate(u(s)/sqrt(t^2 - s^2), s, 0, t) = t", t),
        ("integrate(s*u(s)/sqrt(s^2 - t^2), s, t, 1) = sqrt(1 - t^2)", 1),
        ("integrate(u(s)/sqrt(sin(t) - sin(s)), s, 0, t) = 2*sqrt(sin(t))", t.cos()),
        ("u = 1 + 2*sqrt(1 - t) - integrate(u(s)/sqrt(s - t), s, t, 1)", 1),
        ("u = (1 + sqrt(pi)*erf(sqrt(t)))*exp(t) - integrate(u(t - s)/sqrt(s), s, 0, t)", exp(t)),
    ],
)
def test_known_solutions(text, expected):
    assert_only(solve(text), expected)


def test_windows_agree_at_their_common_point():
    assert abs(solve("u'' - u = dirac_delta(t), u(-oo) = 0, u(oo) = 0").values(0)[0] + 0.5) < 1e-12


def test_systems():
    first = "u = 1 + t - pi*t/2 + integrate(v(s)/sqrt(t - s), s, 0, t)"
    second = "v = integrate(u(s)/sqrt(t - s), s, 0, t) - sqrt(t) - 4/3*t^(3/2)"
    assert_only(solve([first, second], "u, v"), 1 + t, sqrt(t))
    ramp = heaviside(2 * t - 1) * (2 * t - 1) / 2
    assert_only(solve("u' = v, v' = heaviside(t - 1/2), u(0) = 0, v(0) = 0", "u, v"), ramp**2 / 2, ramp)
    assert_only(solve("u' = v, v' = u, u(0) = 1, v(oo) = 0", "u, v"), exp(-t), -exp(-t))


@pytest.mark.parametrize(
    "text, values, assumed",
    [
        ("-u'' = dirac_delta(t - a), u(0) = 0, u(1) = 0", {"a": QQ((1, 3))}, "a > 0"),
        ("u = 1 + k*integrate(abs(t - s)*u(s), s, -T, T)", {"k": QQ((1, 5)), "T": 1}, "T > 0"),
        ("u'' = a^2*u, u(0) = 1, u(oo) = 0", {"a": 2}, "a > 0"),
        ("u = sin(w*t) + k*integrate(u(s)/sqrt(t - s), s, 0, t)", {"k": -2, "w": 3}, "t > 0"),
        ("integrate(u'(s)/(t - s)^a, s, 0, t) + u = 1, u(0) = 0", {"a": QQ((1, 2))}, "a > 0"),
        ("integrate(u(s)/(t - s)^a, s, 0, t) = 1 + t", {"a": QQ((1, 3))}, "a > 0"),
    ],
)
def test_parameters_can_be_put_in_afterwards(text, values, assumed):
    solution = solve(text)
    assert assumed in str(solution) and str(loads(dumps(solution))) == str(solution)
    assert_only(solution.subs(values), solution.expressions()[0].subs(**values))


@pytest.mark.parametrize(
    "left, function",
    [
        ("integrate(u(s)/sqrt(t - s), s, 0, t)", "1 + t^2"),
        ("integrate(u(s)*sqrt(t - s), s, 0, t)", "t + t^3"),
        ("integrate(exp(s - t)*u(s)/sqrt(t - s), s, 0, t)", "1"),
        ("u + integrate(u(s)/sqrt(t - s), s, 0, t)", "t"),
    ],
)
def test_formulas_in_an_input(left, function):
    general = solve(f"{left} = f(t)")
    [formula], f = general.expressions(), SR(function)
    assert ("f(0) = 0" in str(general)) == ("*sqrt(t - s)" in left)
    expected = at(solve(f"{left} = {function}").expressions()[0], 1)

    def value(e):
        if kind(e) == "integrate":
            body, y = value(e.operands()[0]), e.operands()[1]
            smooth = fast_callable(2 * s * body.subs({y: 1 - s**2}), vars=[s], domain=float)
            return SR(scipy.integrate.fixed_quad(numpy.vectorize(smooth), 0, 1, n=20)[0].item())
        if kind(e) == "input":
            order = len(getattr(e.operator(), "parameter_set", list)())
            return (f.diff(t, order) if order else f).subs({t: value(e.operands()[0])})
        return e.operator()(*map(value, e.operands())) if e.operands() else e.subs({t: 1})

    assert abs(CC(value(formula).n()) - expected) < 1e-9


@pytest.mark.parametrize(
    "text, count",
    [
        ("u'' = dirac_delta(t - 1/2), u'(0) = 0, u'(1) = 0", None),
        ("u'' + u = 0, u(0) = 1, u(oo) = 0", None),
        ("u = 1 + integrate(u(s), s, 0, oo)", None),
        ("integrate(u(s)/sqrt(t - s), s, 0, t) = 1/sqrt(t)", None),
        ("integrate(abs(t - s)*u(s), s, 0, 1) = 1", None),
        ("u'' + u = heaviside(t - 1)", 2),
        ("u = exp(-t) + integrate(u(s), s, t, oo)/2", 1),
        ("diff(integrate(u(s)/sqrt(t - s), s, 0, t), t) + u = 0", 1),
        ("integrate(u''(s)/sqrt(t - s), s, 0, t) + u = 0", 2),
    ],
)
def test_the_size_of_the_solution_set(text, count):
    solution = solve(text)
    assert solution.is_complete() and (None if solution.is_empty() else len(solution.constants())) == count


def test_a_solution_may_have_an_impulse():
    [u] = solve("integrate(u(s), s, 0, t) = heaviside(t - 1)").expressions()
    assert str(u) == "dirac_delta(t - 1)"


@pytest.mark.parametrize(
    "text",
    [
        "u' = dirac_delta(t - 1)*u, u(0) = 1",
        "u = t + integrate(dirac_delta(s - 1)*u(s)/2, s, 0, 1)",
        "u' = 1/abs(t - 1), u(0) = 0",
        "u = 1 + integrate(abs(t + s - 1)*u(s), s, 0, 1)",
    ],
)
def test_ambiguous_problems_get_no_formula_on_the_whole_range(text):
    solution = solve(text)
    assert not solution.is_empty() and (not solution.has_closed_form() or "t < 1" in str(solution))


@pytest.mark.parametrize("a, b", [("1/3", "1"), ("1/2", "5/2"), ("3/2", "1/2"), ("5/2", "2")])
def test_mittag_leffler_on_both_sides_of_the_switch_to_asymptotics(a, b):
    a, b = QQ(a), QQ(b)
    for size in (2, 70, 100):
        for direction in (-1, CC(0.6, 0.8)):
            z = CC(direction * size ** a.n())
            x = ComplexField(400)(z)
            expected = CC(
                sum(x**k / x.real().parent()(a * k + b).gamma() for k in range(int((3 * size + 40) / a)))
            )
            assert abs(CC(mittag_leffler(a, b, z)) - expected) < 1e-12 * abs(expected)


def series(text, order, unknowns="u"):
    return IntDiffSystem(text, unknowns, "t").series_solutions(order, generalized=True)


@seeds(6)
def test_planted_series_with_logarithms(rng):
    roots = [QQ((rng.randint(-3, 4), 2)) for _ in range(2)]
    u = polynomial(rng) * t ** QQ((1, 3)) + t**3 * log(t)
    coefficients = [roots[0] * roots[1] + rng.randint(1, 2) * t, (1 - sum(roots)) * t, t**2]
    side = sum(c * u.diff(t, k) if k else c * u for k, c in enumerate(coefficients)).expand()
    left = " + ".join(f"({c})*u{chr(39) * k}" for k, c in enumerate(coefficients))
    found = series(f"{left} = {side}", 5)
    [general], constants = found.expressions(), found.constants()
    assert len(constants) == 2 and (general.subs(dict.fromkeys(constants, 0)) - u).expand().is_trivial_zero()
    for c in constants:
        y = general.diff(c)
        residual = sum(p * y.diff(t, k) if k else p * y for k, p in enumerate(coefficients))
        assert abs(at(y, 1)) > 0 and abs(at(residual.expand(), QQ((1, 10**8)))) < 1e-34


def test_series_of_abel_equations():
    [found] = solve("u = 1 - integrate(u(s)/(t - s)^(2/3), s, 0, t)").series(2)
    assert list(found.exponents()) == [QQ((k, 3)) for k in range(6)] and found.prec() == 2
    for k, c in enumerate(found.coefficients()):
        assert_close(c, (-gamma(QQ((1, 3)))) ** k / gamma(1 + QQ((k, 3))), [0])
    text = "u = exp(-t)*(1 - integrate(log(t - s)*u(s) + u(s)/sqrt(t - s), s, 0, t))"
    point, numerical = QQ((1, 1000)), IntDiffSystem(text, "u", "t").numerical_solution(0, QQ((1, 2)))
    assert abs(at(series(text, 3).expressions()[0], point) - numerical(point)) < 1e-6


def test_series_respect_convergence_and_conditions():
    assert series("integrate(u(s)/sqrt(t - s), s, 0, t) = 1/sqrt(t)", 2).is_empty()
    assert not series("t*u + 2*integrate(u(s), s, 0, t) = 0", 2).constants()
    assert series("t*u'' + u' + t*u = 0, u(0) = 1", 4).is_power_series()
    pair = series("u' = v, t*v' + v/2 = u", 1, "u, v")
    assert len(pair.constants()) == 2 and str(loads(dumps(pair))) == str(pair)
    assert "sqrt(pi)" in str(series("u = 1 - integrate(u(s)/sqrt(pi*(t - s)), s, 0, t)", 1).series())


def test_a_variable_of_integration_may_hide_another_name():
    hidden, plain = (f"u = 1 - s*integrate(u({x})/sqrt(t - {x}), {x}, 0, t)" for x in "sr")
    assert str(solve(hidden)) == str(solve(plain)) and str(series(hidden, 2)) == str(series(plain, 2))
