"""Boundary problems, against their action on polynomials."""

import pytest
from sage.all import QQ, SR, QuadraticField, cos, exp, latex, matrix
from support import act, brute_force_solutions, is_solvable_up_to, random_polynomial, seeds

from sage_intdiff import BoundaryProblem, IntDiffAlgebra, NoSolutionError, left_kernel, polynomial_solutions

B = IntDiffAlgebra(QQ, points=[1, -1])
t, D, I, e = B.gens()
ev = B.ev
x = B.polynomial_ring().gen()


def random_problem(rng, algebra=B):
    D, order = algebra.gen(1), rng.randint(0, 3)
    points = [algebra.base_point(), *algebra.points()]

    def functional():
        return sum(
            algebra.ev(rng.choice(points)) * rng.choice([1, D, algebra.gen(2), algebra("I*t")]) for _ in "ab"
        )

    T = (
        rng.choice([1, -2]) * D**order
        + rng.choice([0, 0, 1]) * algebra.gen() ** rng.randint(0, 2) * functional()
    )
    return BoundaryProblem(T, [functional() for _ in range(max(0, order + rng.choice([0, 0, 0, 1, -1])))])


def column(problem):
    return matrix([[a] for a in (problem.operator(), *problem.conditions())])


def test_dirichlet_problem():
    problem = BoundaryProblem(-(D**2), [e, ev(1)])
    assert problem.is_regular() and problem.compatibility_conditions() == []
    assert problem.green_operator() == I * t - t * I + t * ev(1) * I * (1 - t)
    assert problem == BoundaryProblem(-(D**2), [e + ev(1), "e"]) != BoundaryProblem(-(D**2), [e, ev(-1)])
    assert latex(problem) and "cases" in latex(problem.green_function())


@seeds(50)
def test_random_problems(rng):
    algebra = IntDiffAlgebra(QQ, points=[1, -1], base_point=rng.choice([0, 0, 2]))
    problem = random_problem(rng, algebra)
    P, conditions = column(problem), problem.compatibility_conditions()
    zeros = [0] * (P.nrows() - 1)
    assert problem.is_regular() == (not conditions and not brute_force_solutions(P, 8))
    G = problem.green_operator(generalized=True)
    monomials = [x**m for m in range(7)]
    values = matrix(QQ, 7, len(conditions), [act(b, p)[0] for p in monomials for b in conditions])
    for relation in values.left_kernel().basis():
        f = x.parent()(list(relation))
        assert [act(a, act(G, f)) for a in P.list()] == [f, *zeros]
    for f, row in zip(monomials, values):
        assert is_solvable_up_to(P, [f, *zeros], 12) == (not any(row))
    if not problem.is_regular():
        with pytest.raises(NoSolutionError, match="singular"):
            problem.green_operator()


@seeds(30)
def test_boundary_values_and_composition(rng):
    first, second = random_problem(rng), random_problem(rng)
    u = random_polynomial(rng)
    f, *values = (act(a, u) for a in column(first).list())
    assert [u] in first.polynomial_solutions(f, values)
    if first.is_regular():
        assert first.solve(f, values) == u
        if second.is_regular():
            assert (first * second).green_operator() == second.green_operator() * first.green_operator()


@pytest.mark.parametrize("base_point", [0, -1, 2])
@pytest.mark.parametrize("at", [-1, QQ(-1) / 3, QQ(1) / 2, 1])
def test_green_function_integrates_to_the_solution(base_point, at):
    algebra = IntDiffAlgebra(QQ, points=[-1, 0, 1], base_point=base_point)
    problem = BoundaryProblem(algebra("D^3"), ["ev(-1)", "ev(0)*D", "ev(1)*D + ev(1)*I*t"])
    g, f, total = problem.green_function(), x**2 + 1, 0
    for start, stop, below, above in g.pieces():
        middle = min(max(at, start), stop)
        for kernel, low, high in ((below, start, middle), (above, middle, stop)):
            antiderivative = (kernel(at, x) * f).integral()
            total += antiderivative(high) - antiderivative(low)
            assert low == high or g(at, (low + high) / 2) == kernel(at, (low + high) / 2)
    assert total == problem.solve(f)(at)


def test_symbolic_right_side():
    s = SR.var("t")
    u = BoundaryProblem(D**2, [ev(-1), ev(1) * D]).solve(exp(s) + cos(s), [2, 3])
    residuals = [u.derivative(s, 2) - exp(s) - cos(s), u.subs(t=-1) - 2, u.derivative(s).subs(t=1) - 3]
    assert all(r.simplify_full() == 0 for r in residuals)


@pytest.mark.parametrize(
    "T, conditions, regular",
    [
        (D**2 + 1, [e, ev(1)], True),
        (D**2 + 1, [e], False),
        (D**2 + 1, [e, e * D, ev(1)], False),
        (D**2 + 1, [ev(1) + ev(-1), e], False),
        (D**2 - D, [e * D, ev(1) * D], False),
        (D - 1, [ev(1) * I - ev(1) + e], False),
        (D - 1, [ev(1) * I * t], True),
        ((D - 1) ** 2, [e, ev(1) * (D - 2)], False),
        (D**2 - t, [e, ev(1)], True),
        (D**2 - t**3 - t, [ev(1), ev(1) * D**2 + ev(1) * D], True),
        (D * (1 + t) * D, [e * D, ev(1) * D], False),
        (D**2 - t, [e, e * D], True),
        (D**2 - t, [e, e * D**2], False),
        ((1 + t**2) * D, [e], True),
        (t * D - 1, [e], False),
        (e, [], False),
        (I, [], False),
    ],
    ids=str,
)
def test_regularity(T, conditions, regular):
    assert BoundaryProblem(T, conditions).is_regular() == regular


def test_other_fields():
    K = QuadraticField(2, "r")
    algebra = IntDiffAlgebra(K, points=[K.gen()])
    assert (
        BoundaryProblem(algebra("D^2"), ["e", "ev(r)"]).green_function()(1, QQ(1) / 2)
        == K.gen() / 4 - QQ(1) / 2
    )
    algebra = IntDiffAlgebra(QQ["a"].fraction_field(), points=[1])
    assert BoundaryProblem(algebra("1 - a*t*ev(1)*I"), []).green_operator() == algebra(
        "1 + 2*a/(2 - a)*t*ev(1)*I"
    )


@pytest.mark.parametrize(
    "rows",
    [[["L*D + R + I/C", "-M*D"], ["-M*D", "L*D + R + 2*I/C"]], [["D + L + R*I", "-M"], ["-M", "D + C + I"]]],
)
def test_circuit_and_population_models(rows):
    algebra = IntDiffAlgebra(QQ["L, R, C, M"].fraction_field())
    P = matrix(algebra, [[algebra(a) for a in row] for row in rows])
    y = algebra.polynomial_ring().gen()
    w = [P[i, 0](y**2) + P[i, 1](y + 1) for i in range(2)]
    solutions = polynomial_solutions(P, w)
    assert list(solutions.particular()) == [y**2, y + 1] and not solutions.basis()
    K = left_kernel(P[:, 1])
    assert K.nrows() and not K * P[:, 1] and K * P[:, 0]


@pytest.mark.parametrize(
    "call, error, message",
    [
        (lambda: BoundaryProblem(D, [t * e]), ValueError, "no boundary condition"),
        (lambda: BoundaryProblem("D", [e]), TypeError, "must be an operator"),
        (lambda: BoundaryProblem(D, e), TypeError, "list"),
        (lambda: BoundaryProblem(D, [IntDiffAlgebra(QQ, "x, d, J, E").gen(3)]), TypeError, "different rings"),
        (lambda: BoundaryProblem(D + t, [e]).green_operator(), NoSolutionError, "not in this ring"),
        (lambda: BoundaryProblem(D + t * I, [e]).solve(1), NotImplementedError, "not decided"),
        (
            lambda: BoundaryProblem(D**2 - t**3 - t, [e, ev(1)]).is_regular(),
            NotImplementedError,
            "not decided",
        ),
        (lambda: BoundaryProblem(D, [e]).solve(1, [1, 2]), ValueError, "2 boundary values for 1"),
        (lambda: BoundaryProblem(D, [e]).solve(1, [0.5]), ValueError, "inexact"),
        (lambda: BoundaryProblem(D, [e, ev(1)]).solve(1), NoSolutionError, "no solution"),
        (lambda: BoundaryProblem(D, []).solve(1), ValueError, "not unique"),
        (lambda: BoundaryProblem(D, [e]).green_function()(SR.var("z"), 1), ValueError, "no real number"),
        (lambda: BoundaryProblem(D, [e + e * D]).green_function(), NotImplementedError, "no function"),
    ],
)
def test_errors_name_the_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_the_generalized_operator_meets_the_first_conditions_for_every_right_side():
    B = IntDiffAlgebra(QQ, points=[1])
    conditions = [B("e"), B("ev(1)"), B("ev(1)*I")]
    G = BoundaryProblem(B("D^2"), conditions).green_operator(generalized=True)
    assert B("D^2") * G == 1 and [b * G == 0 for b in conditions] == [True, True, False]
