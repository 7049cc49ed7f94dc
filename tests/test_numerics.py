"""The numerical solver, against planted solutions, known functions and published values."""

import json
import random
from pathlib import Path

import mpmath
import numpy as np
import pytest
from sage.all import QQ, SR, RealField, dumps, loads, pi

from sage_intdiff import IntDiffSystem, LimitError, UnsupportedError, limits
from sage_intdiff.equations.numerical.check import check
from sage_intdiff.equations.numerical.eigenvalues import eigenvalues
from sage_intdiff.equations.numerical.errors import IllPosedError, InconsistentError, SingularError
from sage_intdiff.equations.numerical.formulas import formula_function, formula_value
from sage_intdiff.equations.numerical.plotting import sampled
from sage_intdiff.equations.numerical.solution import numerical_values
from sage_intdiff.notation.statement import read_expression, read_statement

DATA = Path(__file__).with_name("data")
CASES = [case for name in ("equations", "faults") for case in json.loads((DATA / f"{name}.json").read_text())]


def tree(text):
    return read_expression(str(text), "a formula", "t")


def stated(equations, parameters=None):
    values = {name: tree(value) for name, value in (parameters or {}).items()}
    return read_statement(equations, "u", "t").specialized(values)


def solved(text, *ends, unknowns="u", history=None, **options):
    return IntDiffSystem(text, unknowns, "t", history=history).numerical_solution(*ends, **options)


def assert_within_estimate(solution, exact, low, high):
    """The error is within the estimate at every point, and the estimate is near the 12 digits."""
    shares = np.concatenate([np.linspace(0, 1, 41), [1e-9, 1e-5, 1 - 1e-5]])
    points = low + (high - low) * shares
    with mpmath.workdps(30):
        wanted = [exact(mpmath.mpf(x)) for x in points]
        values, estimates = (np.atleast_2d(f(points))[0] for f in (solution, solution.error_estimate))
        for point, value, estimate, true in zip(points, values, estimates, wanted):
            assert abs(value - true) <= estimate, point
    assert solution.digits() >= 12
    assert estimates.max() <= 1e-10 * np.abs(values).max()


def with_key(key):
    chosen = [case for case in CASES if key in case and case["id"] != "complex-point"]
    return pytest.mark.parametrize("case", chosen, ids=lambda case: case["id"])


@with_key("values")
def test_published_values(case):
    statement = stated(case["equations"], case.get("parameters"))
    for point, value in case["values"].items():
        (found,), wanted = numerical_values(statement, tree(point), 9), complex(SR(value))
        assert abs(complex(found.mid()) - wanted) <= 1e-9 * abs(wanted)


# Each operator is a text in U(x) and its derivatives, with conditions. The right side is a held integral
# where it has no formula; test_formulas checks those against mpmath.
KINDS = {
    "volterra": ("U(t) - integrate(cos({a}*t*s)*U(s), s, 0, t)", []),
    "first kind": ("integrate((2 + sin({a}*t*s))*U(s), s, 0, t)", []),
    "fredholm": ("U(t) - integrate(U(s)/(3 + {a}*(t - s)^2), s, 0, 1)", []),
    "kinked": ("U(t) + integrate(exp(-{a}*abs(t - s))*U(s), s, 0, 1)", []),
    "abel": ("U(t) + {a}*integrate(U(s)/(t - s)^(1/3), s, 0, t)", []),
    "logarithmic": ("U(t) - integrate(log(abs(t - s))*U(s), s, 0, 1)/(2 + {a})", []),
    "mixed": ("U1(t) + integrate(t*U(s), s, 0, t) + {a}*integrate(sin(t + s)*U(s), s, 0, 1)/9", ["U(0)"]),
    "boundary": ("U2(t) - (1 + {a}*t^2)*U(t)", ["U(0)", "U1(1) + U(1)"]),
    "nonlocal": ("U1(t) + cos({a}*t)*U(t)", ["U(1/3) + integrate(s*U(s), s, 0, 1)"]),
    "stiff": ("U1(t) + 10^6*{a}*(1 + t)*U(t)", ["U(0)"]),
    "oscillating": ("U2(t) + 900*{a}*U(t)", ["U(0)", "U1(0)"]),
    "variable limits": ("U(t) + {a}*integrate(exp(t*s)*U(s), s, t^2/2, t)", []),
    "scaled argument": ("U1(t) + {a}*U(t/2)", ["U(0)"]),
}


def planted(text, formula):
    """Return the equation that says that a text has the same value for u as for the formula."""
    left = text.replace("U2", "u''").replace("U1", "u'").replace("U", "u")
    right = text
    for order, name in enumerate(("U", "U1", "U2")):
        for point in ("t", "s", "0", "1", "1/3", "t/2"):
            value = formula.diff(SR.var("t"), order) if order else formula
            right = right.replace(f"{name}({point})", f"({value.subs(t=SR(point))})")
    return f"{left} = {right}"


@pytest.mark.parametrize(
    ("kind", "seed"), [(kind, 0) for kind in KINDS] + [(kind, 1) for kind in KINDS if kind != "logarithmic"]
)
def test_the_error_stays_within_the_estimate(kind, seed):
    draw = random.Random(f"{kind} {seed}")
    a, b, c, d = (QQ((draw.randint(5, 40), 10)) for _ in range(4))
    formula = SR(f"exp(-{b}*t)*cos({3 * c}*t) + 1/({d} + t)")
    b, c, d = (mpmath.mpf(int(10 * x)) for x in (b, c, d))
    operator, conditions = KINDS[kind]
    equations = [planted(text.format(a=f"({a})"), formula) for text in (operator, *conditions)]

    def exact(t):
        return mpmath.exp(-b * t / 10) * mpmath.cos(3 * c * t / 10) + 10 / (d + 10 * t)

    assert_within_estimate(solved(equations, 0, 1), exact, 0, 1)


def relaxation(t):
    return mpmath.exp(t) * mpmath.erfc(mpmath.sqrt(t))


KNOWN = [
    ("u = 1 - integrate(u(s)/sqrt(pi*(t - s)), s, 0, t)", 0, 2, relaxation),
    ("u = 1 - integrate(u(s)/sqrt(pi*(s - t)), s, t, 1)", 0, 1, lambda t: relaxation(1 - t)),
    ("integrate(u'(s)/sqrt(pi*(t - s)), s, 0, t) + u = 0, u(0) = 1", 0, 1, relaxation),
    (
        "diff(integrate(u(s)/sqrt(pi*(t - s)), s, 0, t), t) + u = 1, u(0) = 0",
        0,
        1,
        lambda t: 1 - relaxation(t),
    ),
    ("integrate(sin(t - s)*u(s), s, 0, t) = t^2", 0, 3, lambda t: 2 + t**2),
    ("integrate(abs(t - s)*u(s), s, 0, 1) = t^2 - t + 1/2", 0, 1, lambda t: 1),
    ("u'' + 100*u = 0, u(0) = 0, u'(0) = 10", -10, 30, lambda t: mpmath.sin(10 * t)),
    ("u''/10^6 + t*u' = 0, u(-1) = -1, u(1) = 1", -1, 1, lambda t: mpmath.erf(1000 * t / mpmath.sqrt(2))),
    ("t*u'' + u' + t*u = 0, u(0) = 1, u'(0) = 0", 0, 20, lambda t: mpmath.besselj(0, t)),
    ("2*t*u' = u, u(0) = 0, u(1) = 1", 0, 1, mpmath.sqrt),
    ("u' = u(-t), u(0) = 1", -2, 2, lambda t: mpmath.cos(t) + mpmath.sin(t)),
    ("u'' + u = dirac_delta(t - 1), u(0) = 0, u'(0) = 0", 0, 4, lambda t: mpmath.sin(max(t - 1, 0))),
    ("diff((1 + heaviside(t - 1/2))*u', t) = 0, u(0) = 0, u(1) = 3/4", 0, 1, lambda t: min(t, t / 2 + 0.25)),
    (
        "u' = 10^5*exp(-10^10*(t - 1/2)^2), u(0) = 1",
        0,
        1,
        lambda t: 1 + mpmath.erfc(5e4 - 1e5 * t) * mpmath.pi**0.5 / 2,
    ),
    ("u'' = 2*u/t^2, u(1) = 1, u(oo) = 0", 1, 50, lambda t: 1 / t),
    ("u = exp(-t) + integrate(exp(t - s)*u(s), s, t, oo)", 0, 5, lambda t: 2 * mpmath.exp(-t)),
    ("u = 1 + integrate(integrate(u(r), r, 0, s), s, 0, t)", 0, 2, mpmath.cosh),
    ("u = t + 3*integrate(t*s*u(s), s, 0, 1)/2", -1, 3, lambda t: 2 * t),
    ("u' = I*u, u(0) = 1", 0, 7, mpmath.expj),
]


@pytest.mark.parametrize(("text", "low", "high", "exact"), KNOWN, ids=[row[0] for row in KNOWN])
def test_known_solutions(text, low, high, exact):
    solution = solved(text, low, high)
    assert_within_estimate(solution, exact, low, high)
    assert solution.check()


def test_delays_continue_their_history():
    solution = solved("u' = -pi/2*u(t - 1)", -1, 12, history="sin(pi*t/2)")
    assert_within_estimate(solution, lambda t: mpmath.sin(mpmath.pi * t / 2), 0, 12)
    assert solution(-1) == -1
    assert abs(solved("u' = -u(t - 1)", 0, 3, history="1")(3) + QQ((1, 6))) < 1e-13
    with pytest.raises(UnsupportedError, match="history"):
        solved("u' = -u(t - 1), u(0) = 1")


def test_systems_and_constraints():
    solution = solved("u' = v, v' = w, u = sin(t)", 0, 2, unknowns="u, v, w")
    points = np.linspace(0, 2, 6).reshape(2, 3)
    assert np.allclose(solution(points), [np.sin(points), np.cos(points), -np.sin(points)], 0, 1e-12)
    assert len(solution(1)) == 3


def test_narrow_coefficients_and_trains_of_impulses_are_kept():
    peak = solved("u' = 10^5*exp(-10^10*(t - 1/3)^2)*u/sqrt(pi), u(0) = 1", 0, 1)
    assert abs(peak(1) - np.e) < 1e-11
    assert abs(solved("u' = pi*dirac_delta(sin(pi*t)), u(1/2) = 0", "1/2", "7/2")(3.25) - 3) < 1e-12


def test_an_impulse_before_a_fractional_integral():
    solution = solved(
        "u' + integrate(u'(s)/sqrt(pi*(t - s)), s, 0, t) = dirac_delta(t - 1/2), u(0) = 0", 0, 1
    )
    assert abs(solution(1) - float(relaxation(0.5))) < 1e-12


def test_unknowns_in_different_units():
    solution = solved("u' = 10^15*v, v' = -u/10^15, u(0) = 0, u(1) = sin(1)", unknowns="u, v")
    assert_within_estimate(solution, mpmath.sin, 0, 1)


def test_an_unbounded_solution():
    solution = solved("integrate(u(s)/sqrt(t - s), s, 0, t) = pi", 0, 1, digits=9)
    assert abs(solution(1e-6) - 1000) <= solution.error_estimate(1e-6) < 1e-4
    with pytest.raises(SingularError, match="unbounded"):
        solution(0)


def test_more_digits():
    solution = solved("u = 1 + integrate(min(t, s)*u(s), s, 0, 1)", digits=24)
    assert abs(solution(1) - 1 / RealField(120)(1).cos()) < 1e-23
    (value,) = numerical_values(stated("u' = -t*u, u(0) = 1"), tree(20))
    assert abs(value.mid() / RealField(80)(-200).exp() - 1) < 1e-15


def test_missing_digits_are_reported(monkeypatch):
    # As for a large problem, the precision may not go beyond that of the processor.
    monkeypatch.setattr("sage_intdiff.equations.numerical.solver._AFFORDABLE", 0)
    with pytest.warns(UserWarning, match="only .* of 12 digits"):
        solution = solved("u' = 28*(u - cos(t)) - sin(t), u(0) = 1", 0, 1)
    assert "digits were reached" in repr(solution)
    assert abs(solution(1) - np.cos(1)) <= solution.error_estimate(1)


@pytest.mark.parametrize(
    ("text", "ends", "count"),
    [
        ("u'' + 400*pi^2*u = 0, u(0) = 0, u(1) = 0", (), 1),
        ("u'' + (pi^2 + 10^(-15))*u = 0, u(0) = 0, u(1) = 0", (), 0),
        ("u = 3*integrate(t*s*u(s), s, 0, 1)", (), 1),
        ("2*t*u = 3*integrate(u(s), s, 0, t)", (), 1),
        ("u' = 5*u/(2*t) - 5*integrate(u(s), s, 0, t)/(2*t^2)", (), 2),
        ("u' = -u, u(oo) = 0", (), 1),
        ("t*u' = -u, u(oo) = 0", (1, 9), 1),
    ],
)
def test_null_spaces(text, ends, count):
    solution = solved(text, *ends)
    assert len(solution.constants()) == count
    assert solution.check()
    if count:
        with pytest.raises(ValueError, match="free constants"):
            solution(1)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("integrate(exp(t*s)*u(s), s, 0, 1) = t", IllPosedError),
        ("u'' + pi^2*u = 1, u(0) = 0, u(1) = 0", InconsistentError),
        ("u = t + 3*integrate(t*s*u(s), s, 0, 1)", InconsistentError),
        ("integrate(u(s), s, 0, t) = sin(t)/t", InconsistentError),
        ("t*u'' + u' + t*u = 0, u(0) = 1, u'(0) = 1", InconsistentError),
        ("u = 1/(t - 1)^2 + integrate(u(s), s, 0, 2)", SingularError),
        ("2*(t - 1)*u' = u, u(0) = 1", SingularError),
        ("u' = tan(t), u(0) = 0", SingularError),
        ("2*t*u = integrate(u(s), s, 0, t)", UnsupportedError),
        ("integrate(u(s), s, 0, t) = heaviside(t - 1)", UnsupportedError),
        ("u' = u(2*t), u(0) = 1", UnsupportedError),
    ],
)
def test_refusals(text, error):
    with pytest.raises(error):
        solved(text, 0, 2)


def test_no_continuation_past_a_singular_end():
    with pytest.raises(SingularError, match="singular point at 0"):
        numerical_values(stated("t^2*u'' = 2*u, u(0) = 0, u(1) = 1"), tree("-1/2"))


def test_the_limit_and_bad_arguments():
    with limits(discretization=100), pytest.raises(LimitError, match="limits.discretization"):
        solved("u'' + 10^5*u = 1, u(0) = 0, u(1) = 0")
    for arguments, options in [((1, 1), {}), ((0, 1), {"digits": 0}), ((0, "I"), {})]:
        with pytest.raises(ValueError, match="differ|digits|real"):
            solved("u' = u, u(0) = 1", *arguments, **options)
    with pytest.raises(ValueError, match="outside the interval"):
        solved("u' = u, u(0) = 1", 0, 1)(2)


@pytest.mark.parametrize("digits", [12, 15, 22])
def test_saving(digits):
    solution = solved("u' = I*sqrt(t)*u", 0, 1, digits=digits)
    loaded = loads(dumps(solution))
    assert repr(loaded) == repr(solution)
    assert loaded(pi / 4, c1=2) == solution(pi / 4, c1=2)


@pytest.mark.parametrize(
    ("formula", "point", "exact"),
    [
        ("(t - 1)/log(t)", "1", lambda: 1),
        ("exp(t) - 1", "10^(-40)", lambda: mpmath.expm1(mpmath.mpf(10) ** -40)),
        (
            "integrate(cos(s)/sqrt(t - s), s, 0, t)",
            "1",
            lambda: mpmath.quad(lambda x: 2 * mpmath.cos(1 - x * x), [0, 1]),
        ),
        ("integrate(s*log(abs(t - s)), s, 0, 1)", "1/2", lambda: -(1 + mpmath.log(2)) / 2),
        ("integrate(s^(-99/100), s, 0, t)", "1", lambda: 100),
        ("integrate(1/(1 + s^2), s, -oo, t)", "1", lambda: 3 * mpmath.pi / 4),
        ("integrate(integrate(abs(sin(r)), r, 0, s), s, 0, t)", "2*pi", lambda: 4 * mpmath.pi),
        ("hypergeometric([1], [2], t) + airy_ai(t)", "1", lambda: mpmath.e - 1 + mpmath.airyai(1)),
    ],
)
def test_formulas(formula, point, exact):
    value = formula_value(tree(formula), "t", tree(point), 20)
    with mpmath.workdps(40):
        wanted = RealField(130)(str(mpmath.mpf(exact())))
    assert wanted in value and value.rad() < 1e-20 * abs(wanted)
    assert abs(formula_function(tree(formula), "t")(np.array([float(SR(point))]))[0] / wanted - 1) < 1e-12


@pytest.mark.parametrize(("formula", "point"), [("1/sin(t)", "pi"), ("integrate(1/(s - 1)^2, s, 0, t)", "2")])
def test_formulas_without_a_value(formula, point):
    with pytest.raises(SingularError):
        formula_value(tree(formula), "t", tree(point))


@pytest.mark.parametrize(
    ("text", "right", "wrong"),
    [
        ("u' = u, u(0) = 1", "exp(t)", "exp(t) + 10^(-7)"),
        ("u' = 1, u(0) = 0", "t", "arctan(tan(t))"),
        ("u'' + u = 0, u(0) = 0, u'(0) = 0", "0", "heaviside(t - 1)*sin(t - 1)"),
        (
            "u'' + u = dirac_delta(t - pi), u(0) = 0, u'(0) = 1",
            "sin(t) + heaviside(t - pi)*sin(t - pi)",
            "sin(t)",
        ),
        ("integrate(u(s)/sqrt(t - s), s, 0, t) = pi", "1/sqrt(t)", "1/t"),
        ("u'' = u, u(0) = 1, u(oo) = 0", "exp(-t)", "cosh(t)"),
    ],
)
def test_the_check(text, right, wrong):
    assert check(stated(text), [tree(right)])
    assert not check(stated(text), [tree(wrong)])


def test_sampling_follows_an_oscillation():
    points, values = sampled(lambda t: np.sin(10 * t), 0, 125, 200)
    fine = np.linspace(0, 125, 100_001)
    assert np.abs(np.interp(fine, points, values) - np.sin(10 * fine)).max() < 0.02


def assert_eigenvalues(statement, wanted, count=None):
    pairs = eigenvalues(statement, "k", count or len(wanted), 9)
    assert len(pairs) == len(wanted)
    for pair, value in zip(pairs, wanted):
        assert abs(complex(pair.value.mid()) - value) <= 1e-9 * max(abs(value), 0.01)
    return pairs


@with_key("eigenvalues")
def test_published_eigenvalues(case):
    wanted = [complex(SR(value)) for value in case["eigenvalues"]]
    assert_eigenvalues(stated(case["equations"], case.get("parameters")), wanted, 4)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("u'' + (k + 10000)*u = 0, u(0) = 0, u(pi) = 0", [-9999, -9996, -9991]),
        ("u'' + u/k = 0, u(0) = 0, u(pi) = 0", [1, 1 / 4, 1 / 9]),
        ("u'' + k*u = 0, u(0) = u(2*pi), u'(0) = u'(2*pi)", [0, 1, 1, 4, 4]),
        ("u'' + k^2*u = 0, u'(0) = 0, u'(pi) = 0", [0, 1, -1, 2]),
        ("u' = k*u, u(0) = u(2*pi)", [0, 1j, -1j]),
        ("u'' + k*u = 0, u(0) = 0, u(pi/2) = 0, u(pi) = 0", [4, 16, 36]),
        ("u'' + k*u = 0, u'(0) = -100*u(0), u(1) = 0", [-10000]),
        ("(1 - t^2)*u'' - 2*t*u' + k*u = 0, -1 <= t <= 1", [0, 2, 6, 12]),
        ("-u'' + t^2*u = k*u, u(-oo) = 0, u(oo) = 0", [1, 3, 5]),
        ("u'' = 0, u(0) = 0, u'(1) = k*u(1)", [1]),
    ],
)
def test_eigenvalues_and_eigenfunctions(text, wanted):
    for pair, value in zip(assert_eigenvalues(stated(text), wanted), wanted):
        assert pair.value.real().contains_exact(QQ(value.real))
        assert pair.function.check()


@pytest.mark.parametrize("kernel", ["u(s), s, 0, t", "sin(t)*cos(s)*u(s), s, 0, pi"])
def test_no_spurious_eigenvalues(kernel):
    assert eigenvalues(stated(f"u = k*integrate({kernel})"), "k", 3) == []
