"""Closed forms for separable kernels, variable coefficients and scaled arguments."""

import random

import numpy as np
import pytest
from sage.all import QQ, SR, sage_eval

from sage_intdiff.elementary.expressions import contains
from sage_intdiff.elementary.integration import antiderivative, definite_integral
from sage_intdiff.elementary.intervals import Interval
from sage_intdiff.equations.exact import scaled_arguments
from sage_intdiff.equations.exact.separable import method as separable
from sage_intdiff.equations.numerical.check import check
from sage_intdiff.equations.numerical.formulas import formula_value
from sage_intdiff.equations.numerical.solution import numerical_solution
from sage_intdiff.errors import UnsupportedError
from sage_intdiff.notation.printing import written
from sage_intdiff.notation.statement import read_statement
from sage_intdiff.notation.symbolic import plain, to_symbolic
from sage_intdiff.notation.syntax import ONE, ZERO, number, with_values

t, s = SR.symbol("t"), SR.symbol("s")
POINTS = [QQ(k) / 11 for k in (1, 3, 4, 6, 7, 9, 10)]


def expression(text):
    return SR(sage_eval(text, {name: SR.symbol(name) for name in ("t", "s", "k", "n", "a", "c1", "c2")}))


def stated(text):
    return read_statement(text, "u, v" if "v" in text else "u", "t")


def answer_to(statement):
    method = scaled_arguments if scaled_arguments.applies(statement) else separable
    return method.solve(statement, separable.solve)


def solved(text):
    return answer_to(stated(text))


def members(answer, values=None):
    """Return the solution with all constants 0, and those with one constant 1."""
    choices = [
        {name: ONE if name == chosen else ZERO for name in answer.constants}
        for chosen in ("", *answer.constants)
    ]
    return [
        [with_values(plain(tree), {**(values or {}), **choice}, "t") for tree in answer.trees]
        for choice in choices
    ]


def samples(trees):
    return np.array(
        [complex(formula_value(tree, "t", number(x), 15).mid()) for tree in trees for x in POINTS]
    )


def assert_sound(statement, answer, values=None):
    for trees in members(answer, values):
        outcome = check(statement.specialized(values or {}), trees, ZERO, ONE)
        assert outcome, (outcome, [written(tree) for tree in answer.trees])


def assert_contains(answer, functions):
    first, *others = map(samples, members(answer))
    gap = samples([("value", f) for f in functions]) - first
    if others:
        directions = np.array([other - first for other in others]).T
        assert np.linalg.matrix_rank(directions) == len(others)
        gap = gap - directions @ np.linalg.lstsq(directions, gap, rcond=None)[0]
    assert abs(gap).max() <= 1e-8 * (1 + abs(first).max())


@pytest.mark.parametrize(
    "text, formula, domain",
    [
        ("u = 1 + integrate(cos(s)*u(s), s, 0, t)", "exp(sin(t))", ""),
        ("u' = (2*t - 1)*u, u(0) = u(1)", "c1*exp(t^2 - t)", ""),
        ("u = 1 + integrate(t*s*u(s), s, 0, t)", "hypergeometric([1], [2/3], t^3/3)", ""),
        ("u = 1 + integrate((t + s)*u(s), s, 0, t)", "hypergeometric([3/4], [1/2], t^2)", ""),
        ("u' = u/(n*t) - integrate(u(s), s, 0, t)/(n*t^2)", "c1 + c2*t^(1/n - 1)", "t > 0"),
        ("u = integrate(u(s)/s^2, s, 0, t)", "c1*exp(-1/t)", "t > 0"),
        ("integrate((2*t - 3*s)*u(s), s, 0, t) = t^3", "c1*t - 6*t*log(t)", "t > 0"),
        ("u = 1 + integrate(log(t/s)*u(s), s, 0, t)", "bessel_I(0, 2*sqrt(t))", "t > 0"),
        ("t*u'' + u' + t*u = 0, u(0) = 1", "bessel_J(0, t)", ""),
        ("t^2*u'' + t*u' - (t^2 + 1)*u = 0, u(1) = 1, u(oo) = 0", "bessel_K(1, t)/bessel_K(1, 1)", "t > 0"),
        ("t^2*u'' + t*u' + (t^2 - 9)*u = 0", "c1*bessel_J(3, t) + c2*bessel_Y(3, t)", "t > 0"),
        ("u'' = t*u", "c1*airy_ai(t) + c2*airy_bi(t)", ""),
        ("u'' + 2*t*u' = 0, u(0) = 0, u(oo) = 1", "erf(t)", ""),
        ("u'' + t^2*u = 0, u(0) = 1, u'(0) = 0", "hypergeometric([], [3/4], -t^4/16)", ""),
        ("(1 - t^2)*u'' - 2*t*u' + 6*u = 0, u(1) = 1, u(-1) = 1", "3/2*t^2 - 1/2", "-1 < t < 1"),
        ("u = cot(t) + k*integrate(tan(s)*u(s), s, -pi/4, pi/4)", "pi*k/2 + cos(t)/sin(t)", ""),
        ("u = t + integrate(s*u(s), s, 0, t) + t*integrate(u(s), s, t, 1)", "sin(t)/cos(1)", ""),
        ("u = t + integrate((u(s) - u(t))*s, s, 0, t)", "sqrt(2)*arctan(t/sqrt(2))", ""),
        ("(t^3 + t + 1)*u'' + 2*(3*t^2 + 1)*u' + 6*t*u = 0, u(0) = 1, u'(0) = -1", "1/(t^3 + t + 1)", ""),
        ("u' = I*t*u, u(0) = 1", "exp(I*t^2/2)", ""),
        ("integrate(u(t*s), s, 0, 1) = t", "2*t", ""),
        ("integrate(u(t*s^2), s, 0, 1) = t", "3*t", "t > 0"),
        ("u = 2*integrate(u(t*s), s, 0, 1)", "c1*t", "t > 0"),
        ("u = 1 + integrate(s*u(t - s), s, 0, t)", "exp(t)/2 + exp(-t)/2", ""),
        ("u'(2*t) = u(2*t), u(0) = 1", "exp(t)", ""),
        ("u(2*t + 1) = t", "t/2 - 1/2", ""),
        ("u' = u(-t), u(0) = 1", "cos(t) + sin(t)", ""),
        ("u = 1 + integrate(u(s), s, -t, t)", "2*t + 1", ""),
    ],
)
def test_textbook_equations(text, formula, domain):
    answer = solved(text)
    assert (str(to_symbolic(answer.trees[0])), answer.domain) == (str(expression(formula)), domain)
    assert answer.complete


@pytest.mark.parametrize(
    "text",
    [
        "integrate(u(s), s, 0, t) = sin(t)/t",
        "integrate(sqrt(t*s)*u(s), s, 0, 1) = t",
        "u = 1 + integrate(u(s)/s, s, 0, t)",
        "u = 1/t + integrate(u(s), s, 0, 1)/2",
        "u = sqrt(t) + 2*integrate(sqrt(t*s)*u(s), s, 0, 1)",
        "u' = (2*t - 1)*u + exp(t^2 - t), u(0) = u(1)",
        "t*u'' + u' + t*u = 0, u(0) = 1, u'(0) = 1",
    ],
)
def test_no_solution_is_proved(text):
    answer = solved(text)
    assert answer.trees is None and answer.complete


@pytest.mark.parametrize(
    "text",
    [
        "t*u' = 2*u, u(-1) = 1, u(1) = 2",
        "u = 1/(t - 1)^2 + integrate(u(s), s, 0, 2)",
        "u' + t*u = sqrt((t - 1)^2), u(0) = 0",
        "u' = sqrt(1 + sin(t))*u, u(0) = 1",
        "u = t + integrate(exp(t*s)*u(s), s, 0, 1)",
        "u'' + (1 + cos(t))*u = 0, u(0) = 1, u'(0) = 0",
        "u' = log(I*(t - 1) - 1)*u, u(0) = 1",
        "u' = u(t/2), u(0) = 1",
        "u + u(-t) = t^2",
    ],
)
def test_what_is_not_proved_is_refused(text):
    with pytest.raises(UnsupportedError):
        solved(text)


def test_a_singular_point_inside_leaves_the_status_open():
    answer = solved("t*u' = 3*u, u(-1) = -1, u(1) = 1")
    assert written(answer.trees[0]) == "t^3" and not answer.complete


def test_a_formula_holds_far_from_its_base_point():
    (tree,) = solved("u' = u/(2 + cos(t)), u(0) = 1").trees
    value = formula_value(tree, "t", plain(("value", 2 * SR.pi())), 15)
    assert abs(complex(value.mid()) - np.exp(2 * np.pi / np.sqrt(3))) < 1e-10


def test_inputs_and_free_functions():
    cubic = plain(("value", t**3 + 1))
    text = "u = f(t) + integrate(cos(s)*u(s), s, 0, t)"
    assert_sound(stated(text), solved(text), {"f": cubic})
    text = "integrate(sqrt(t*s)*u(s), s, 0, 1) = sqrt(t)"
    answer = solved(text)
    assert answer.complete and list(answer.functions) == ["f1"]
    assert check(stated(text), [with_values(plain(answer.trees[0]), {"f1": cubic}, "t")], ZERO, ONE)
    answer = solved("u' + t*u = f(t), u(0) = 0, u(1) = 0")
    assert answer.conditions.lines() == ["integrate(e^(1/2*s^2)*f(s), s, 0, 1) = 0"]


FUNCTIONS = [
    "1",
    "t",
    "t^2",
    "exp(t)",
    "cos(t)",
    "sin(t)",
    "sqrt(t)",
    "1/(1 + t)",
    "log(1 + t)",
    "t*exp(-t)",
    "exp(t^2)",
]


def planted_problem(rng):
    """Return the text of a random problem on [0, 1] and one of its solutions, or None if a side has no formula."""

    def function():
        return rng.choice([-2, -1, 1, 1, 2, 3]) * expression(rng.choice(FUNCTIONS[: rng.choice([3, 6, 11])]))

    names = "uv"[: rng.choice([1, 1, 1, 2])]
    planted, equations = {name: function() + rng.choice([0, 0, 1]) * function() for name in names}, []
    for name, u in planted.items():
        order = rng.choice([0, 0, 0, 1, 1, 2][: 7 - 2 * len(names) + 1])
        texts, side = [name + "'" * order], u.diff(t, order) if order else u
        for k in range(order):
            end = rng.choice([0, 0, 1])
            if "sqrt" in str(u) and k and not end:
                end = 1
            equations.append(f"{name}{chr(39) * k}({end}) = {(u.diff(t, k) if k else u).subs({t: end})}")
        if order and rng.random() < 0.5:
            other, c = rng.choice(names), function()
            texts, side = [*texts, f"({c})*{other}"], side + c * planted[other]
        for upper in rng.choice([["t"], ["t"], ["1"], ["1", "1"], ["t", "1"]]):
            other, a, b = rng.choice(names), function(), function()
            texts.append(f"integrate(({a})*({b.subs({t: s})})*{other}(s), s, 0, {upper})")
            value = definite_integral(b * planted[other], t, 0, 1)
            if upper == "t":
                primitive = antiderivative(b * planted[other], Interval(t, SR(0), SR(1)))
                value += primitive - primitive.subs({t: 1})
            side += a * value
        if contains(side, "held_integral"):
            return None
        equations.append(f"{' + '.join(texts)} = {side}")
    return ", ".join(equations), list(planted.values())


def try_planted(seed):
    """Tell whether a closed form was found, after checking that it is right and leaves nothing out."""
    if (problem := planted_problem(random.Random(seed))) is None:
        return False
    text, planted = problem
    try:
        answer = solved(text)
    except UnsupportedError:
        return False
    assert answer.trees is not None, text
    assert_sound(stated(text), answer)
    if answer.complete:
        assert_contains(answer, planted)
    return answer.complete


def test_planted_solutions():
    assert sum(map(try_planted, range(13))) >= 10


@pytest.mark.parametrize(
    "text",
    [
        "u = 3*t^3 + integrate((1 - exp(t + s))*u(s), s, 0, t)",
        "u = t + integrate((t^2 + s^2)*u(s), s, 0, t)",
        "u = exp(t) + integrate((2 + cos(t))/(2 + cos(s))*u(s), s, 0, t)",
        "u = 1 + integrate(exp(sin(s))*t*u(s), s, 0, 1)",
        "u = t + integrate(s*u(s), s, 0, t) + integrate(t*u(s), s, 0, 1)",
        "u'' = t*u, u(1) = 1, u'(1) = 0",
        "(t + 1)^2*u'' + (t + 1)*u' + ((t + 1)^2 - 4)*u = 0, u(0) = 1, u'(0) = 0",
        "(t + 1)*u'' + u' = (t + 1)*u, u(0) = 1, u'(0) = 0",
        "u'' + 0.37*t*u = 0, u(0) = 1, u(1.5) = 0",
        "u = 1 + integrate(u(s)/(exp(I*s) + 2), s, 0, t)",
        "u = 1 + integrate(v(t*s), s, 0, 1), v = t*u",
    ],
)
def test_against_the_numerical_solver(text):
    answer, numerical = solved(text), numerical_solution(stated(text), ZERO, ONE)
    assert answer.complete and not answer.constants
    expected = numerical(np.array(POINTS, float)).ravel()
    assert abs(samples(answer.trees) - expected).max() <= 1e-9 * abs(expected).max()


WITH_A_PARAMETER = [
    "u = t + k*integrate((t*s + sqrt(t*s))*u(s), s, 0, 1)",
    "u = 1 + k*integrate(log(t*s)*u(s), s, 0, 1)",
    "u = 1 + 2*integrate(t^k*u(s), s, 0, 1)",
    "u = t + k*integrate(u(t*s), s, 0, 1)",
    "integrate(t^k*s*u(s), s, 0, 1) = t",
    "u' = (2*t - k)*u, u(0) = u(1)",
    "(1 + t)^2*u'' + k*(1 + t)*u' + u = 1 + t, u(0) = 0, u'(0) = 0",
    "t*u' + k*u = t^2 + 1, u(1) = 0",
    "u'' + k*t*u = 0, u(0) = 1, u'(0) = 0",
    "u' = k*t*v, v' = t*u, u(0) = 1, v(0) = 0",
]


@pytest.mark.parametrize("text", WITH_A_PARAMETER)
def test_every_special_value_is_reported(text):
    statement, answer, k = stated(text), solved(text), SR.symbol("k")
    allowed = [
        value
        for value in map(QQ, ("-2", "-1", "-1/2", "0", "1", "2", "3"))
        if all(abs(e.subs({k: value}).n()) > 1e-9 for e in answer.nonzero)
        and all(e.subs({k: value}).n() > 0 for e in answer.positive)
    ]
    assert allowed
    for value in allowed:
        values = {"k": number(value)}
        special = answer_to(statement.specialized(values))
        assert (special.trees is None, len(special.constants)) == (
            answer.trees is None,
            len(answer.constants),
        )
        if answer.trees is not None:
            assert_sound(statement, answer, values)


@pytest.mark.parametrize(
    "text, determinant",
    [
        ("u = t + k*integrate((t*s + sqrt(t*s))*u(s), s, 0, 1)", "k^2 - 125*k + 150"),
        ("(t*u')' + k*t*u = 0, u'(0) = 0, u(1) = 0", "bessel_J(0, sqrt(k))"),
        ("t^2*u'' + t*u' + k*u = 0, u(1) = 0, u(2) = 0", "sin(sqrt(k)*log(2))"),
    ],
)
def test_the_determinant_is_reported(text, determinant):
    assert determinant in map(str, solved(text).nonzero)
