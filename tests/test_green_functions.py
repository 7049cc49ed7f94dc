"""Green's operators by their defining identities, and Green's functions by quadrature of planted solutions."""

import pickle

import numpy as np
import pytest
from sage.all import (
    QQ,
    SR,
    CyclotomicField,
    FunctionField,
    NumberField,
    latex,
    log,
    matrix,
    pi,
    plot,
    polygen,
    sin,
)
from support import act, seeds

from sage_intdiff import BoundaryProblem, IntDiffAlgebra, NoSolutionError, UnsupportedError

A = IntDiffAlgebra(QQ, points=[1, QQ(1) / 2])
E = IntDiffAlgebra(QQ, points=[1, QQ(1) / 2], exponentials=True)
UNIT = IntDiffAlgebra(QQ, points=[1])
T, S = SR.var("t, s")
x = polygen(QQ, "t")


def problem_of(operator, conditions, algebra=UNIT):
    return BoundaryProblem(algebra(operator), conditions.split(", ") if conditions else [])


def random_problem(rng, algebra):
    factors = ["D", "D - 1", "D + 2", "D^2 + 1", "D^2 - 2", "D + 0.333", "D^2 + 2*D + 2"]
    operator = algebra("*".join(f"({rng.choice(factors)})" for _ in range(rng.randint(1, 2))))
    order = max(j for _, _, j in operator.normal_form())
    tails = ["1", "1", "I", "I*t", *(f"D^{k}" for k in range(order))]

    def term():
        return f"{rng.choice([1, -2])}*ev({rng.choice(['0', '1', '1/2'])})*{rng.choice(tails)}"

    return BoundaryProblem(operator, [f"{term()} + {term()}" if k else term() for k in range(order)])


def assert_inverts(problem, g, tolerance=1e-9):
    """Plant a polynomial that meets the conditions, and recover it from its image."""
    conditions = problem.conditions()
    monomials = [x**k for k in range(len(conditions) + 2)]
    values = matrix(
        QQ, len(monomials), len(conditions), [act(b, p)[0] for p in monomials for b in conditions]
    )
    u = x.parent()(list(sum(values.left_kernel().basis())))
    f, (nodes, weights) = act(problem.operator(), u), np.polynomial.legendre.leggauss(14)
    pieces = [
        (max(start, 0) if start < 0 else start, min(stop, 2)) for start, stop, *_ in g.pieces() if stop > 0
    ]
    at = pieces[-1][0] + QQ(2) / 7
    ends = sorted({at, *(QQ(end) for piece in pieces for end in piece)})
    total = 0
    for a, b in zip(ends, ends[1:]):
        points = [a + (b - a) * (QQ(float(node)) + 1) / 2 for node in nodes]
        total += float(b - a) / 2 * sum(g._values([at], points)[0] * weights * [float(f(s)) for s in points])
    assert abs(total - float(u(at))) < tolerance * max(1, *map(abs, u))


@seeds(10)
def test_random_constant_coefficients(rng):
    problem = random_problem(
        rng, IntDiffAlgebra(QQ, points=[0, 1, QQ(1) / 2], base_point=rng.choice([0, 0, 1]))
    )
    operator, G = problem.operator(), problem.green_operator(generalized=True)
    if not problem.is_regular():
        with pytest.raises(NoSolutionError, match="singular"):
            problem.green_function()
        return
    assert operator * G == 1 and not any(b * G for b in problem.conditions())
    assert_inverts(problem, problem.green_function())
    if max(j for _, _, j in operator.normal_form()) > 1:
        first, second = problem.factor()
        assert first * second == problem and first.is_regular() and second.is_regular()
        assert second.green_operator() * first.green_operator() == G


def test_textbook_problem():
    problem = problem_of("D^2 + 1", "e, ev(1)")
    g = problem.green_function()
    assert (g.pieces()[0].below(T, S) - sin(S) * sin(T - 1) / sin(1)).is_trivial_zero()
    assert g(1, QQ(1) / 3) == 0 and g(pi / 4, QQ(1) / 2) == g(QQ(1) / 2, pi / 4)
    assert pickle.loads(pickle.dumps(g)) == g != problem_of("D^2 + 4", "e, ev(1)").green_function()
    assert problem.green_function(fundamental_system=["sin(t)", "cos(t + 1)"]) == g and r"\sin" in latex(g)
    assert problem.solve(T, [1, 1]).subs(t=1).simplify_full() == 1
    stiff = problem_of("D^2 - 10^4", "e, ev(1)*I").green_function()
    assert stiff(0.9, 0.1) == pytest.approx(float(stiff(QQ(9) / 10, QQ(1) / 10).n(2000)), rel=1e-13)


@pytest.mark.parametrize(
    "operator, conditions, values",
    [
        ("D^2 + a", "e*D, ev(1)", {"a": 3}),
        ("D^2 + a*D + b", "e, ev(1)*I*t", {"a": 3, "b": 1}),
        ("D^4 + a", "e, e*D, e*D^2, e*D^3", {"a": 4}),
        ("D^3 + a*D + 1", "e, e*D, ev(1)", {"a": 2}),
        ("D^3 + D + 1", "e, e*D, ev(1)", {}),
        ("D + exp(-t)*I*exp(t) + t*ev(1)", "e - 2*ev(1)", {}),
        ("exp(t)*(D^2 + D)", "e, ev(1)*I*sin(t)", {}),
    ],
)
def test_parameters_and_roots(operator, conditions, values):
    algebra = IntDiffAlgebra(QQ, points=[1], exponentials=True)
    problem = problem_of(operator, conditions, algebra)
    G = problem.green_operator()
    assert problem.operator() * G == 1 and not any(b * G for b in problem.conditions())
    special = BoundaryProblem(problem.operator().subs(values), problem.conditions())
    value = problem.green_function()(QQ(3) / 4, QQ(1) / 3).subs(**values).n(100)
    assert complex(value) == pytest.approx(complex(special.green_function()(0.75, 1 / 3)))


@pytest.mark.parametrize(
    "operator, conditions, expected",
    [
        ("D^2 + pi^2", "e, ev(1)", ["ev(1)*I*sin(pi*t)"]),
        ("D^2 + 4*pi^2", "e - ev(1), e*D - ev(1)*D", ["ev(1)*I*cos(2*pi*t)", "ev(1)*I*sin(2*pi*t)"]),
        ("D - 1", "e, ev(1)", ["ev(1)*I*exp(-t)"]),
        ("D^2 + 1", "e", []),
        ("D^2 - D", "e*D, ev(1)*D", ["ev(1)*I*exp(-t)"]),
    ],
)
def test_singular_problems(operator, conditions, expected):
    problem = problem_of(operator, conditions, E)
    found, G = problem.compatibility_conditions(), problem.green_operator(generalized=True)
    assert not problem.is_regular() and sorted(map(str, found)) == expected
    # The right sides with a solution are the images of functions that meet the conditions.
    f = problem.operator() * E("t^2*(t - 1)^2*exp(t)*e")
    assert not any(c * f for c in found)
    assert problem.operator() * G * f == f and not any(b * G * f for b in problem.conditions())


@pytest.mark.parametrize(
    "operator, conditions, points",
    [
        ("(1 + t)*D^2 + D", "e, ev(1)", [1]),
        ("(1 + t)*D^2 + D", "e - ev(1/2)*D, ev(1)*I*t", [1, QQ(1) / 2]),
        ("(1 + t)*D^2 + D", "e, e*D", []),
        ("t^2*D^2 + t*D - 1", "ev(1), ev(2)*I - ev(1)*I", [1, 2]),
        ("t^2*D^2 + t*D + 1", "ev(1), ev(2)*D", [1, 2]),
        ("t^2*D^2 + t*D + t^2", "ev(1), ev(2)", [1, 2]),
        ("D^2 - t", "e, ev(1)", [1]),
        ("D + 2*t", "ev(1)*I", [1]),
        ("(1 + t^2)*D^3 + 2*t*D^2", "e, ev(1), ev(1)*D", [1]),
        ("(1 + t + t^3)*D^2 + (1 + 3*t^2)*D", "e, ev(1)", [1]),
    ],
)
def test_variable_coefficients(operator, conditions, points):
    problem = problem_of(operator, conditions, IntDiffAlgebra(QQ, points=points))
    g = problem.green_function()
    assert_inverts(problem, g, 1e-7)
    assert str(pickle.loads(pickle.dumps(g))) == str(g)


def test_variable_coefficients_otherwise():
    problem = problem_of("(1 + t)*D^2 + D", "e, ev(1)")
    assert problem.green_function(fundamental_system=[2, 1 - log(1 + T)]) == problem.green_function()
    u = problem.solve(T, [1, 2])
    assert ((1 + T) * u.diff(T, 2) + u.diff(T) - T).simplify_full() == 0 and u.subs(t=1).n() == pytest.approx(
        2
    )
    assert str(problem_of("D*(1 + t)*D", "e*D, ev(1)*D").compatibility_conditions()) == "[ev(1)*I]"
    for whole in (problem, problem_of("D^2 - t^2 - 1", "e, e*D")):
        first, second = whole.factor()
        assert first * second == whole and first.is_regular() and second.is_regular()
    g = problem_of("(1 + a*t)*D^2 + a*D", "e, ev(1)*D", E).green_function()
    assert g(1, QQ(1) / 2).subs(a=2).n() == pytest.approx(-log(2).n() / 2)


def test_other_fields_keep_their_operators():
    K = FunctionField(QQ, "a")
    curve = K.extension(polygen(K) ** 2 - K.gen() ** 3 - 1, "y")
    for field in (NumberField(polygen(QQ) ** 3 - 2, "r"), CyclotomicField(7), K, curve):
        algebra, c = IntDiffAlgebra(field, points=[1]), field.gen()
        _, D, _, e = algebra.gens()
        problem = BoundaryProblem(c * D**2, [e + c * e * D, algebra.ev(1)])
        G = problem.green_operator()
        assert G.parent() is algebra and problem.operator() * G == 1 and not (e + c * e * D) * G
        assert BoundaryProblem(D - c, [algebra.ev(1) - e]).is_regular()


def test_plots():
    g = problem_of("D^2 + 1", "e, ev(1)").green_function()
    [square], [curve] = plot(g, plot_points=5), g.plot(s=QQ(1) / 4, plot_points=9)
    assert square.xy_data_array[1][2] == pytest.approx(g(0.5, 0.25)) == curve.ydata[5]
    assert problem_of("D^2", "e, e*D", IntDiffAlgebra(QQ)).green_function().plot(0, 3, s=1).ymax() == 2


@pytest.mark.parametrize(
    "call, error, message",
    [
        (lambda: problem_of("t*D^2 + D", "e*D, ev(1)").green_function(), UnsupportedError, "vanishes at 0"),
        (lambda: problem_of("(2*t - 1)*D^2 + D", "e, ev(1)").green_function(), UnsupportedError, "between"),
        (lambda: problem_of("D*(1 + t)*D", "e*D, ev(1)*D").green_function(), NoSolutionError, "singular"),
        (lambda: problem_of("D + t", "2*e + e*D^2").green_function(), NotImplementedError, "no function"),
        (lambda: problem_of("D + t", "ev(1)*I").green_function()(2, 0), ValueError, "between 0 and 1"),
        (lambda: problem_of("D^2", "e, ev(1)").green_function(None, [1]), ValueError, "2 functions"),
        (lambda: problem_of("D^2", "e, ev(1)").green_function(None, [1, T**2]), ValueError, "no solution"),
        (lambda: problem_of("D^2", "e, ev(1)").green_function(None, [T, 2 * T]), ValueError, "independent"),
        (
            lambda: problem_of("D^2", "e, ev(1)").green_function(None, [1, "sqrt((2*t - 1)^2)"]),
            ValueError,
            ".",
        ),
        (lambda: problem_of("D^2", "e, ev(1)").factor("D", "D + 1"), ValueError, "not the operator"),
        (lambda: problem_of("D^2", "e, ev(1)").factor("D"), TypeError, "both"),
        (lambda: problem_of("D^2", "e*D, ev(1)*D").factor(), NoSolutionError, "singular"),
        (lambda: problem_of("D", "e").factor(), UnsupportedError, "order 2"),
        (lambda: problem_of("D", "e").factor("D^2", "I"), NoSolutionError, "no choice"),
        (lambda: problem_of("D^2 - t", "e, ev(1)").factor(), UnsupportedError, "no right factor"),
        (lambda: problem_of("D*(1 + t)*D", "e, ev(1)").factor("D", "(1 + t)*D"), UnsupportedError, "ring"),
        (lambda: problem_of("D - k", "e", E).green_function().plot(), ValueError, "parameters k"),
        (lambda: problem_of("D - i", "e", E).green_function().plot(plot_points=3), ValueError, "not real"),
    ],
)
def test_errors_name_the_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()
