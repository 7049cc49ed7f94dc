"""Special values of parameters, eigenvalues and characteristic equations."""

import itertools
import json

import pytest
from equation_support import assert_same, t, value
from sage.all import CDF, QQ, SR, I, exp, latex, pi, sin
from support import DATA, seeds

from sage_intdiff import IntDiffSystem, UnsupportedError, intdiff_solve

k = SR.symbol("k")
PUBLIC = [case for case in json.loads((DATA / "equations.json").read_text()) if "eigenvalues" in case]
# The numerical solver's own tests take this one, which is slow.
PUBLIC = [case for case in PUBLIC if case["id"] != "fox-li"]


def shape(solution):
    return solution.status(), len(solution.constants()), len(solution.functions())


def test_the_excluded_values_are_printed():
    solution = intdiff_solve("u = t + k*integrate(t*s*u(s), s, 0, 1)", "u", "t")
    assert "provided that k != 3" in str(solution) and r"k \neq 3" in latex(solution)
    assert "The only solution for generic" in latex(solution)
    assert "provided" not in str(intdiff_solve("u' = k*u, u(0) = a", "u", "t"))


@pytest.mark.parametrize(
    "text, expected",
    [
        ("u' = k*u + exp(t), u(0) = 0", {"{k: 1}": t * exp(t)}),
        ("u'' + 2*u' + k*u = 0, u(0) = 0, u'(0) = 1", {"{k: 1}": t * exp(-t)}),
        ("k*u' + u = 1 + t, u(0) = 1", {"{k: 0}": 1 + t}),
    ],
)
def test_resonance_repeated_roots_and_leading_coefficients(text, expected):
    cases = {str(case.values): case.solution for case in intdiff_solve(text, "u", "t").special_cases()}
    for values, formula in expected.items():
        assert_same(cases[values].expressions(), [formula])


@pytest.mark.parametrize(
    "text, point",
    [
        ("u'''' + (k + 2)*u'' + 2*k*u = 0", 2),
        ("u''' - u'' - k*u' + k*u = 0", 1),
        ("u''' + k*u' + 2*u = 0", -3),
    ],
)
def test_roots_that_meet_are_excluded(text, point):
    assert point in [case.values[k] for case in intdiff_solve(text, "u", "t").special_cases()]


def test_the_fredholm_alternative_for_a_whole_family():
    cases = intdiff_solve("u'' + k*u = 1, u(0) = 0, u(1) = 0", "u", "t").special_cases()
    families = [case for case in cases if case.integers]
    members = {case.values[k].subs({case.integers[0]: n}): case for case in families for n in (1, 2)}
    assert {QQ(x / pi**2): case.solution.is_empty() for x, case in members.items()} == {
        4: False,
        9: True,
        16: False,
        25: True,
    }
    assert all(case.solution.check() for case in cases if case.solution)


def random_problem(rng):
    def c():
        return f"({rng.choice(['a', 'b', 'a - 1', 'a + b', 'a*b - 2', '1', '2', '-1', '0'])})"

    return rng.choice(
        [
            f"u = {c()} + {c()}*t + integrate(({c()}*t*s + {c()})*u(s), s, -1, 1)*3/2 + a*b*0",
            f"{c()}*u'' + {c()}*u' + {c()}*u = {c()}*exp(t) + 0*u(t)",
            f"{c()}*u' + {c()}*u + integrate(u(s), s, 0, t) = {c()}, {c()}*u(0) = {c()}",
            f"u'' = {c()}, u(0) = {c()}*u'(0), u(1) + {c()}*u'(1) = {c()}",
        ]
    )


def holds(case, point):
    try:
        return case.condition is None and all(
            (x - y).subs(point).is_trivial_zero() for x, y in case.values.items()
        )
    except ValueError:
        return False  # A value has a pole there.


@seeds(12)
def test_every_value_at_which_the_answer_changes_is_reported(rng):
    solution = intdiff_solve(random_problem(rng), "u", "t")
    parameters, cases = solution.system().parameters(), solution.special_cases()
    for numbers in itertools.product(range(-1, 3), repeat=len(parameters)):
        point = dict(zip(parameters, map(SR, numbers)))
        # The last case that holds is the most special one.
        matching = sorted((case for case in cases if holds(case, point)), key=lambda case: len(case.values))
        predicted = matching[-1].solution if matching else solution
        actual = solution.subs(point)
        assert shape(actual) == shape(predicted), point
        if shape(actual) == ("all solutions", 0, 0):
            assert_same([x.subs(point) for x in predicted.expressions()], actual.expressions())


@pytest.mark.parametrize(
    "text, expected",
    [
        ("u = k*integrate(exp(t + s)*u(s), s, 0, 1)", [2 / (exp(2) - 1)]),
        ("u = k*integrate(cos(t - s)*u(s), s, 0, pi)", [2 / pi, 2 / pi]),
        ("k*u = integrate((1 + t*s)*u(s), s, -1, 1)", [2, QQ(2) / 3]),
        ("u = k*integrate(u(s), s, 0, t)", []),
        ("u'' + k*u = 1, u(0) = 0, u(1) = 2", [pi**2, 4 * pi**2, 9 * pi**2]),
        ("u'' + (k + 50)*u = 0, u'(0) = 0, u'(1) = 0", [-50, pi**2 - 50, 4 * pi**2 - 50]),
        ("u'' = k*u, u(0) = u(2*pi), u'(0) = u'(2*pi)", [0, -1, -1]),
        ("u'''' = k*u, u(0) = 0, u''(0) = 0, u(pi) = 0, u''(pi) = 0", [1, 16, 81]),
        ("u'' + k*u = 0, u(0) = 0, u(1/2) = 0, u(1) = 0", [4 * pi**2, 16 * pi**2, 36 * pi**2]),
        ("u' = k*u, u(0) = u(1)", [0, 2 * pi * I, -2 * pi * I]),
        ("u'' = 0, u(0) = 0, u'(2) = k*u(2)", [QQ(1) / 2]),
        ("u = k*integrate(min(t, s)*u(s), s, 0, 1)", [pi**2 / 4, 9 * pi**2 / 4, 25 * pi**2 / 4]),
    ],
)
def test_exact_eigenvalues(text, expected):
    values = IntDiffSystem(text, "u", "t").eigenvalues("k", count=3)
    assert values.exact and len(values) == len(expected)
    assert_same(list(values), list(map(SR, expected)))


def test_eigenfunctions_with_another_parameter():
    system, L = IntDiffSystem("u'' + k*u = 0, u(0) = 0, u(L) = 0", "u", "t"), SR.symbol("L")
    assert_same([x.subs({L: 2}) for x in system.eigenvalues(k, 2)], [pi**2 / 4, pi**2])
    assert_same([x.subs({L: 2}) for x in system.eigenfunctions(k, 2)], [sin(pi * t / 2), sin(pi * t)])
    with pytest.raises(ValueError, match="L, k"):
        system.eigenvalues("c")
    with pytest.raises(UnsupportedError, match="values for L"):
        IntDiffSystem("u'' + k*u = 0, u(0) = 0, u(L) + u'(L) = 0", "u", "t").eigenvalues("k")


@pytest.mark.parametrize("case", PUBLIC, ids=lambda case: case["id"])
def test_public_eigenvalue_problems(case):
    system = IntDiffSystem(case["equations"], "u", "t").subs(case.get("parameters"))
    expected = [CDF(SR(text)) for text in case["eigenvalues"]]
    assert [complex(x) for x in system.eigenvalues("k", 4)] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    "text, others",
    [
        ("u'' + k*u = 0, u(0) = 0, u'(1) + u(1) = 0", [0]),
        ("u'' + k*u = 0, u(0) = 0, u'(1) = u(1)", []),
        ("u'' + k*u = 0, u(0) = 0, u'(1) = k*u(1)", [0]),
        ("u'''' = k*u, u(0) = 0, u'(0) = 0, u''(1) = 0, u'''(1) = 0", [0]),
        ("k*u = integrate(exp(-abs(t - s))*u(s), s, -1, 1)", [2]),
        ("k*u = integrate((t*s - min(t, s))*u(s), s, 0, 1)", [1]),
        ("u = k*integrate((t*s + sqrt(t*s))*u(s), s, 0, 1)", [0]),
    ],
)
def test_characteristic_equations_vanish_just_at_the_eigenvalues(text, others):
    system = IntDiffSystem(text, "u", "t")
    function = system.characteristic_equation("k").lhs().subs({k: t})
    for x in system.eigenvalues("k", 3):
        point = CDF(x).real().n().exact_rational()
        near, far = (abs(value(function, point + h)) for h in (QQ(10) ** -40, (abs(point) + 1) / 1000))
        assert near < 1e-4 * far
    assert all(abs(value(function, x + QQ(10) ** -20)) > 1e-3 for x in others)
