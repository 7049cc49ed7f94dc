"""Equations from public questions, and inputs at the edge of the exact classes."""

import json

import numpy as np
import pytest
from equation_support import assert_same, t
from sage.all import CBF, CDF, QQ, SR, RealBallField, RealField, dumps, exp, latex, loads, pi, sin
from support import DATA

from sage_intdiff import IntDiffSystem, UnsupportedError, intdiff_solve

PUBLIC, FAULTS = (json.loads((DATA / name).read_text()) for name in ("equations.json", "faults.json"))


def with_key(key, cases):
    return pytest.mark.parametrize(
        "case", [case for case in cases if key in case], ids=lambda case: case["id"]
    )


def solved(case):
    return IntDiffSystem(case["equations"], "u", "t").subs(case.get("parameters")).solve()


@with_key("values", PUBLIC + FAULTS)
def test_values(case):
    solution = solved(case)
    assert not solution.is_empty()
    for point, expected in case["values"].items():
        assert complex(CBF(solution.values(point)[0]).mid()) == pytest.approx(
            CDF(SR(expected)), rel=1e-9, abs=1e-13
        )


@with_key("solution", [case for case in PUBLIC if case["id"] != "fredholm-exp-product"])
def test_closed_forms(case):
    solution = intdiff_solve(case["equations"], "u", "t")
    assert solution.has_closed_form() and len(str(solution)) < 500 and solution.check()
    assert len(solution.constants()) == case["solution"].count("c1") + case["solution"].count("c2")


@pytest.mark.parametrize(
    "text, is_solvable",
    [
        ("integrate(u(s), s, 0, t) = sin(t)/t", False),
        ("integrate(u(s), s, 0, t) = exp(t)/t - 1/t - 1", True),
        ("integrate(u(s), s, 1, t) = log(t)/(t - 1)", False),
        ("u = t*cot(t), u(0) = 1", True),
        ("u = t*cot(t), u(0) = 0", False),
        ("u = (1 - cos(t))/t^2, u(0) = 1/2, u'(0) = 0", True),
    ],
)
def test_removable_singularities(text, is_solvable):
    solution = intdiff_solve(text, "u", "t")
    assert solution.is_complete() and solution.has_closed_form() == is_solvable


@pytest.mark.parametrize(
    "side", ["1/(t - 1)^2", "tan(t)", "1/sin(t - 1)^2", "exp(t)/(t^2 - 2)", "1/t", "1/log(t)"]
)
def test_poles_inside_give_no_answer(side):
    solution = intdiff_solve(f"u = {side} + integrate(u(s), s, 0, 2)", "u", "t")
    assert not solution.has_closed_form()
    with pytest.raises(ValueError):
        solution.values(QQ(1) / 2)


@pytest.mark.parametrize(
    "text",
    [
        "u' = (2*t - 1)*u, u(0) = u(1)",
        "u' = (2*t - 1)*cos(t^2 - t)*u, u(0) = u(1)",
        "u'' + (pi^2 + t)*u = integrate(t*sin(pi*s)*u(s), s, 0, 1)*2*sin(pi*t), u(0) = 0, u(1) = 0",
    ],
)
def test_resonance_gives_no_arbitrary_value(text):
    with pytest.raises(ValueError, match="not unique|free constant"):
        intdiff_solve(text, "u", "t").values(QQ(1) / 2)


@pytest.mark.parametrize("text", ["2*(t - 1)*u' = u, u(0) = 1", "(t - 1)*u'' + t*u = 0, u(0) = 1, u'(0) = 0"])
@pytest.mark.parametrize("point", [2, 10**31])
def test_values_stop_at_a_branch_point(text, point):
    with pytest.raises(ValueError, match="singular"):
        intdiff_solve(text, "u", "t").values(point)


@pytest.mark.parametrize(
    "text, formula", [("u' = u, u(0) = 1", exp(t)), ("u' = t*u, u(0) = 1", exp(t**2 / 2))]
)
def test_points_keep_their_digits(text, formula):
    solution, balls = intdiff_solve(text, "u", "t"), RealBallField(300)
    long = "1.0000000000000000000000000000001"
    for point, exact in ((RealField(200)(pi), pi), (RealBallField(200)(pi), pi), (long, 1 + QQ(10) ** -31)):
        [found] = solution.values(point, digits=50)
        assert found.accuracy() > 160 and balls(found).overlaps(balls(formula.subs({t: exact})))
    [wide] = solution.values(balls(1).add_error(QQ(1) / 100))
    assert all(balls(formula.subs({t: QQ(x) / 100})).overlaps(wide) for x in (99, 101))


@pytest.mark.parametrize("point", [10**10, 10**31, -(10**31)])
def test_huge_values_are_saved(point):
    values = intdiff_solve("u' = u, u(0) = 1", "u", "t").values(point)
    assert len(dumps(values)) < 1000 and loads(dumps(values))[0].overlaps(values[0])


def test_a_polynomial_solution_goes_on_past_a_singular_point():
    solution = intdiff_solve("t^2*u'' = 2*u, u(0) = 0, u(1) = 1", "u", "t")
    assert solution.is_complete() and solution.values(-2)[0] == 4


def test_a_formula_counts_only_on_its_interval():
    solution = intdiff_solve("u = t + integrate(min(t, s)*u(s), s, 0, pi/3)", "u", "t")
    assert solution.values(pi / 3).certified and not solution.values(pi / 3 + QQ(10) ** -17).certified
    with pytest.raises(UnsupportedError, match="real line"):
        solution.values("I")


def test_a_value_near_zero_prints_its_error():
    values = intdiff_solve("u = t - 1 + integrate(sin(t*s)*(u(s) - s + 1), s, 0, t)", "u", "t").values(1)
    assert "0.000" not in str(values) and abs(values[0]) <= values.errors[0] < 1e-12


def test_plots_follow_oscillations():
    [curve] = intdiff_solve("u'' + 100*u = 0, u(0) = 0, u'(0) = 10", "u", "t").plot(0, 125)
    x = np.linspace(0, 125, 10007)
    assert abs(np.interp(x, curve.xdata, curve.ydata) - np.sin(10 * x)).max() < 0.05


@pytest.mark.parametrize("kernel", ["s - t", "sin(t*s)"])
def test_solutions_are_called_on_arrays(kernel):
    solution = intdiff_solve(f"u = sin(t) + integrate(({kernel})*(u(s) - sin(s)), s, 0, t)", "u", "t")
    x = np.linspace(-1, 2, 6).reshape(2, 3)
    assert solution(x) == pytest.approx(np.sin(x), abs=1e-11) and solution(1) == pytest.approx(float(sin(1)))
    assert solution.is_unique() and "only solution" in str(solution) and solution.check()
    with pytest.raises(TypeError, match="real numbers"):
        solution(t)


@pytest.mark.parametrize("kernel", ["1/(t - s)", "cot(t - s)", "1/(t^2 - s^2)", "exp(s)/(t - s)^2"])
def test_cauchy_kernels_are_refused(kernel):
    with pytest.raises(UnsupportedError, match="Cauchy"):
        IntDiffSystem(f"u = 1 + integrate(u(s)*{kernel}, s, 0, 1)", "u", "t")


@pytest.mark.parametrize(
    "equations",
    [
        *(f"u'' = u + exp({rate}*t), u(0) = 0, u(1) = 0" for rate in ("0.333", "0.12345", "1e-6")),
        "u'' + 0.37*u' + 2.91*u = sin(1.13*t), u(0) = 0.5, u(2.25) = 0",
        "u''' + u' + u = t, u(0) = 0, u(1) = 1, u'(1) = 0",
        next(case["equations"] for case in PUBLIC if case["id"] == "periodic-volterra"),
    ],
)
def test_answers_fit_on_a_screen(equations):
    solution = intdiff_solve(equations, "u", "t")
    assert len(str(solution)) < 900 and len(latex(solution)) < 1800
    [decimal] = solution.n(digits=14)
    assert len(str(decimal)) < 500 and "pi" not in str(decimal)
    assert float(decimal.subs({t: 0.25})) == pytest.approx(float(solution.values(0.25)[0]), abs=1e-12)


def test_the_printed_formula_with_named_constants_is_the_solution():
    solution = intdiff_solve("u'' + a*u' + b*u = exp(c*t) + t, u(0) = 1, u(1) = 0", "u", "t")
    lines = [line.strip().split(" = ") for line in str(solution).splitlines() if line.startswith("  ")]
    formula, definitions = SR(lines[0][1]), {SR(name): SR(text) for name, text in lines[1:]}
    assert definitions and len(lines[0][1]) < 200
    for _ in definitions:
        formula = formula.subs(definitions)
    point = {SR(name): x for name, x in zip("abc", (1, 3, 2))}
    assert_same([formula.subs(point)], solution.subs(point).expressions())
