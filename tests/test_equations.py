"""Closed forms of equations as people write them."""

import sys

import pytest
from equation_support import (
    Term,
    assert_same,
    assert_solves,
    planted_function,
    random_equations,
    right_sides,
    s,
    t,
    texts,
    value,
)
from sage.all import QQ, SR, I, cos, cosh, e, exp, function, integrate, log, matrix, pi, sin, sinh, sqrt
from support import A, act_matrix, cases, random_matrix, random_polynomial, read, seeds

from sage_intdiff import (
    IntDiffSystem,
    NoSolutionError,
    UnsupportedError,
    as_equations,
    intdiff_solve,
    polynomial_solutions,
)
from sage_intdiff.equations.exact import methods

a, w = SR.symbol("a"), SR.symbol("w")

UNIQUE = {
    "u(t) == t^3 + integrate((s - t)*u(s), s, 0, t)": 6 * t - 6 * sin(t),
    "u(t) == integrate(exp(t - s)*u(s), s, 0, t)": 0,
    "diff(u(t),t) + 2*u(t) + 5*integrate(u(s), s, 0, t) == 1, u(0) == 0": exp(-t) * sin(2 * t) / 2,
    "integrate(cos(t - s)*u(s), s, 0, t) == t": 1 + t**2 / 2,
    "integrate(u(s), s, -1, t) + u(t) == 1": exp(-1 - t),
    "u = sin(t) + 2*integrate(cos(t - s)*u(s), s, 0, t)": t * exp(t),
    "u = exp(t) + integrate(sinh(t - s)*u(s), s, 0, t)": cosh(sqrt(2) * t) + sinh(sqrt(2) * t) / sqrt(2),
    "u = 1 + integrate((t - s)^2/2*u(s), s, 0, t)": exp(t) / 3 + 2 * exp(-t / 2) * cos(sqrt(3) * t / 2) / 3,
    "u = 1 + integrate((t - s)^4/24*u(s), s, 0, t)": sum(exp(exp(2 * k * pi * I / 5) * t) for k in range(5))
    / 5,
    "u = 1 + integrate(u(s), s, t, 1)": exp(1 - t),
    "u = 1 + integrate(u(t - s)*exp(s), s, 0, t)": (1 + exp(2 * t)) / 2,
    "u = t + integrate(integrate(u'(r), r, 0, s), s, 0, t)": exp(t) - 1,
    "integrate(exp(-s)*u(s), s, 0, t) = t": exp(t),
    "u = sin(t) + integrate(sin(t)*cos(s)*u(s), s, 0, pi/2)": 2 * sin(t),
    "u = exp(t) + integrate(exp(t + s)*u(s), s, 0, 1)": 2 * exp(t) / (3 - e**2),
    "u = t - integrate((t^2*s + t*s^2)*u(s), s, 0, 1)": (300 * t - 80 * t**2) / 359,
    "u'' + 2u = 0, u(0) = 0, u(1) = 1": sin(sqrt(2) * t) / sin(sqrt(2)),
    "u'' + 2u = 0, u(0) = 0, u(1) = sin(sqrt(2)), u(2) = sin(2*sqrt(2))": sin(sqrt(2) * t),
    "u'' + u = 0, u(0) = 0, u(pi/7) = 1": sin(t) / sin(pi / 7),
    "u' = I*u, u(0) = sqrt(3)": sqrt(3) * exp(I * t),
    "u' = u, u(log(2)) = exp(1)": exp(t + 1) / 2,
    "u' = log(3)*u + 3^t, u(0) = 0": t * 3**t,
    "u = exp(t) - t*exp(t) + t + integrate(t*u(s), s, 0, t)": exp(t),
    "u' - u/t = t, u(1) = 1": t**2,
    "integrate(u(s), s, 0, t) = log(1 + t)": 1 / (1 + t),
}


@pytest.mark.parametrize("text", UNIQUE)
def test_unique_solutions(text):
    solution = intdiff_solve(text, "u", "t")
    assert solution.status() == "all solutions"
    assert not solution.constants() and not solution.functions()
    assert_same(solution.expressions(), [UNIQUE[text]])
    assert "I" in text or "I" not in str(solution.expressions())


@pytest.mark.parametrize(
    "text",
    [
        "integrate(u(s), s, 0, t) = 1",
        "integrate(sin(t - s)*u(s), s, 0, t) = t",
        "u = t + 3*integrate(t*s*u(s), s, 0, 1)",
        "u = t + integrate(u(s), s, 0, t) + integrate(s*u(s), s, 0, 1)",
        "integrate(t*s*u(s), s, 0, 1) = 1",
        "u'' + pi^2*u = 1, u(0) = 0, u(1) = 0",
        "u' = u, u(0) = 1, u(1) = 2.718281828459045",
        "u = 1 + integrate(s*u(s), s, 0, t), u(0) = 2",
    ],
)
def test_no_solution(text):
    solution = intdiff_solve(text, "u", "t")
    assert solution.status() == "no solution" and solution.is_empty() and not solution
    with pytest.raises(NoSolutionError):
        solution.expressions()


@pytest.mark.parametrize(
    "text",
    [
        "u'' = sin(t)*u",  # Mathieu's functions
        "u'' = (t^3 + t)*u",
        "t*u' = 2*u, u(-1) = 1, u(1) = 2",  # two parabolas that meet at 0
    ],
)
def test_solutions_outside_the_class_are_not_denied(text):
    solution = intdiff_solve(text, "u", "t")
    assert solution.status() == "others may exist" and "may exist" in str(solution)
    if not solution.has_closed_form():
        with pytest.raises(UnsupportedError):
            solution.expressions()


@pytest.mark.parametrize(
    "text, basis",
    [
        ("u = 3*integrate(t*s*u(s), s, 0, 1)", [t]),
        ("u = 2/pi*integrate(cos(t - s)*u(s), s, 0, pi)", [cos(t), sin(t)]),
        ("u'' + pi^2*u = 0, u(0) = 0, u(1) = 0", [sin(pi * t)]),
        ("t*u = 2*integrate(u(s), s, 0, t)", [t]),
        ("t*u'' - (t + 1)*u' + u = 0", [t + 1, exp(t)]),
        ("u'''' + 4*u'' + 4*u = 0", [t**k * f(sqrt(2) * t) for k in (0, 1) for f in (sin, cos)]),
        ("t^2*u'' - 2*t*u' + (2*t^2 + 2)*u = 0", [t * sin(sqrt(2) * t), t * cos(sqrt(2) * t)]),
    ],
)
def test_free_constants(text, basis):
    solution = intdiff_solve(text, "u", "t")
    [expression], constants = solution.expressions(), solution.constants()
    assert solution.is_complete() and len(constants) == len(basis) and "I" not in str(expression)
    found = [expression.diff(c) for c in constants]
    values = matrix([[value(f, QQ(k) / 3) for k in range(1, 10)] for f in found + basis])
    sizes = values.singular_values()
    assert sizes[len(basis) - 1] > 1e-4 and sizes[len(basis)] < 1e-10


@cases("exponential_solution")
def test_the_exponential_solution_of_the_thesis(case):
    solution = intdiff_solve(as_equations(read(case["P"]), "u", case["w"]), "u", "t")
    assert solution.is_complete() and list(map(str, solution.expressions())) == [str(exp(t))]
    assert case["solution"] == "exp(t)"


@pytest.mark.parametrize(
    "size, fredholm, varying",
    [(1, 0, 0), (2, 0, 0), (3, 0, 0), (1, 0, 1), (2, 0, 1), (1, 1, 0), (2, 1, 0), (1, 1, 1)],
)
@seeds(6)
def test_planted_solutions(rng, size, fredholm, varying):
    equations = random_equations(rng, size, fredholm, varying)
    planted = [planted_function(rng) for _ in range(size)]
    solution = intdiff_solve(
        texts(equations, right_sides(equations, planted)), [f"u{i}" for i in range(size)], t
    )
    assert not solution.constants()
    assert_same(solution.expressions(), planted)
    assert solution.is_complete() or (fredholm and varying)


@pytest.mark.parametrize("size, fredholm", [(1, 0), (2, 0), (1, 1)])
@seeds(6)
def test_answers_solve_the_equations(rng, size, fredholm):
    equations = random_equations(rng, size, fredholm)
    sides = [planted_function(rng) if terms[0].lower is None else SR(1) for terms in equations]
    solution = intdiff_solve(texts(equations, sides), [f"u{i}" for i in range(size)], t)
    assert solution.is_complete()
    assert_solves(equations, sides, solution.expressions())


@seeds(10)
def test_first_kind_and_overdetermined_systems(rng):
    kernels = rng.sample([t - s, exp(t - s), sin(t - s), (t - s) ** 2, 1 + t - s, cos(2 * t - 2 * s)], 2)
    equations, planted = [[Term(kernel, 0, 0, 1, t)] for kernel in kernels], [planted_function(rng)]
    sides = right_sides(equations, planted)
    assert_same(intdiff_solve(texts(equations, sides), "u0", t).expressions(), planted)
    assert intdiff_solve(texts(equations, [sides[0] + (t - 1) ** 4, sides[1]]), "u0", t).is_empty()


def with_function(expression, free, concrete):
    """Put a polynomial for a free function, in the text of an expression."""
    system = IntDiffSystem(f"y(t) = {expression}", "y", "t")
    names = [str(f).partition("(")[0] for f in system.inputs()]
    return system.subs(dict.fromkeys({free} & set(names), concrete)).solve().expressions()[0]


@seeds(10)
def test_free_functions(rng):
    terms = [Term(t ** rng.randint(0, 1), j, rng.randint(0, 1)) for j in range(2)]
    terms.append(Term(rng.choice([t - s, exp(t - s), s]), 1, 0, 0, t))
    equations = [terms, [Term(s, 0, 0, 0, 1)]]
    sides = right_sides(equations, [planted_function(rng, [0]) for _ in range(2)])
    solution = intdiff_solve(texts(equations, sides), "u0, u1", t)
    assert [str(f) for f in solution.functions()] == ["f1"]
    functions = [with_function(x, "f1", t**6 - t**3 + 2) for x in solution.expressions()]
    assert_solves(equations, sides, [x.subs(dict.fromkeys(solution.constants(), 2)) for x in functions])


@pytest.mark.parametrize(
    "text",
    [
        "u = f(t) + integrate(sin(t - s)*u(s), s, 0, t)",
        "u'' + u' + u = t*f'(t) + integrate(exp(s)*f(s), s, 0, t), u(0) = 1, u'(0) = f(1)",
        "u'' + 2*u = f(t), u(0) = 0, integrate(s*u(s), s, 0, 1) = 1",
        "u'''' + 3*u'' + 2*u = f(t), u(0) = 0, u'(0) = 0, u''(0) = 0, u'''(0) = 0",
        "u'''' + 2*u'' + u = f(t), u(0) = 0, u'(0) = 0, u''(0) = 0, u'''(0) = 0",
        "u = f(t) + 2*integrate(exp(t)*s*u(s), s, 0, 1)",
    ],
)
def test_formulas_in_an_input_agree_with_solving_for_that_input(text):
    system, given = IntDiffSystem(text, "u", "t"), t**2 + exp(-t)
    [formula] = system.solve().expressions()
    assert_same([with_function(formula, "f", given)], system.subs(f=given).solve().expressions())


@pytest.mark.parametrize(
    "text, planted",
    [
        ("integrate(cos(t - s)*u(s), s, 0, t) = f(t)", "t"),
        ("integrate(sin(t - s)*u(s), s, 1, t) = f(t)", "(t - 1)^2"),
        ("u = f(t) + 2/pi*integrate(sin(t + s)*u(s), s, 0, pi)", "cos(t) - sin(t)"),
        ("u'' + u = f(t), u(0) = 0, u(pi) = 0", "sin(2*t)"),
        ("u'' + u = f'(t) + cos(2*t)*f(t), u(1) = f(0)", "t"),
        ("integrate(cos(t - s)*u(s), s, 0, 1) = f(0)*sin(t)", "1 + t"),
        ("u'' + u = f''(t) + f(t), u' + u = f(t) + f'(t), u(0) = 0", "t^2"),
    ],
)
def test_formulas_under_conditions_are_real(text, planted):
    system = IntDiffSystem(text, "u", "t")
    solution = system.solve()
    [formula] = solution.expressions()
    assert "I" not in str(solution)
    found = with_function(formula, "f", planted)
    assert not IntDiffSystem([text, f"u = {found}"], "u", "t").subs(f=planted).solve().is_empty()


def test_conditions_on_inputs():
    assert intdiff_solve("u = f(t), u(0) = 0, u(0) = 1 + 2*f(0)", "u", "t").is_empty()
    solution = intdiff_solve("u = f(t) + 3*integrate(t*s*u(s), s, 0, 1)", "u", "t")
    assert solution.conditions().lines() == ["integrate(s*f(s), s, 0, 1) = 0"]
    assert len(solution.constants()) == 1


@pytest.mark.parametrize(
    "text",
    [
        "u' + a*u + w*integrate(u(s), s, 0, t) = 1, u(0) = 0",
        "u = cos(t) + a*integrate(sin(t + s)*u(s), s, 0, pi)",
        "u'' + w^2*u = sin(w*t), u(0) = 0, u(a) = 1",
        "u = t + integrate(exp(a*(t - s))*u(s), s, w, t)",
        "u''' = a*u, u(0) = 1, u'(0) = w, u''(0) = 0",
        "u''' + a*u' + u = 0, u(0) = 1, u'(0) = w, u''(0) = 0",
        "u = sqrt(a) + sqrt(w^2 + 1)*integrate(u(s), s, 0, t)",
    ],
)
@pytest.mark.parametrize("numbers", [(3, 2), (-2, 5)])
def test_parameters_can_be_specialized_afterwards(text, numbers):
    solution, values = intdiff_solve(text, "u", "t"), dict(zip((a, w), numbers))
    special = solution.subs({p: values[p] for p in solution.system().parameters()})
    assert_same([x.subs(values) for x in solution.expressions()], special.expressions())


def test_symbolic_equations_in_every_form():
    u = function("u")
    equation = u(t) == t**3 + integrate((s - t) * u(s), s, 0, t, hold=True)
    for equations in (equation, [equation], (equation.lhs() - equation.rhs(),), str(equation)):
        for unknowns in (u, u(t), "u", "u(t)", [u], (u(t),), ["u"]):
            for variable in (t, "t", None):
                assert_same(intdiff_solve(equations, unknowns, variable).expressions(), [6 * t - 6 * sin(t)])
    conditions = [u(t).diff(t, 2) == -u(t), u(0) == 0, u(t).diff(t).subs({t: 0}) == 0.5]
    assert_same(intdiff_solve(conditions, u, t).expressions(), [sin(t) / 2])
    assert_same(intdiff_solve([u(t).diff(t) == u(t) * log(2), "u(0) = 1"], u, t).expressions(), [2**t])


def test_maxima_is_never_asked(monkeypatch):
    monkeypatch.setitem(sys.modules, "sage.interfaces.maxima_lib", None)
    import sage.calculus.calculus as calculus

    monkeypatch.setattr(calculus, "maxima", None)
    system = IntDiffSystem(
        "u' + a*integrate((t - s)*u(s), s, 0, t) = f(t) + integrate(g(s), s, 0, b)", "u", "t"
    )
    assert "integrate" in str(system.solve().expressions())
    assert "integrate" in str(
        [list(system.equations()), system.right_side(), list(system.differential_system())]
    )
    assert "integrate" in str(system.series_solutions(3))
    for text in ("u' = a*u + f(t)", "t*u' = a*u + cos(t), u(1) = 0", "u' = a*u + t^a, u(1) = 0"):
        solution = intdiff_solve(text, "u", "t")
        assert "integrate" in str(solution) and solution.check()
    assert intdiff_solve("u' = sin(t^3) + heaviside(t - 1)", "u", "t").values(2, c1=0)[0] > 1
    assert "a1" in str(IntDiffSystem("u' = u/a + t*u", "u", "t").series_solutions(3).series())


@pytest.mark.parametrize("nrows, ncols", [(1, 1), (2, 2), (1, 2), (3, 2)])
@seeds(8)
def test_claims_agree_with_polynomials_and_series(rng, nrows, ncols, monkeypatch):
    # Other closed forms have logarithms and powers, which no power series shows.
    monkeypatch.setattr(methods, "later_methods", tuple)
    P = random_matrix(rng, nrows, ncols, terms=3)
    for j in range(ncols):
        P[j % nrows, j] += rng.choice([A("t*D^3") - rng.randint(0, 3) * A("D^2"), A("I^4"), A("D^2")])
    w = act_matrix(P, [random_polynomial(rng) for _ in range(ncols)])
    w[0] += rng.choice([0, 0, 1])
    names = [f"u{j}" for j in range(ncols)]
    system = IntDiffSystem(as_equations(P, names, w), names, t, base_point=0)
    solution, polynomials, series = system.solve(), polynomial_solutions(P, w), system.series_solutions(1)
    assert solution.has_closed_form() or polynomials.is_empty()
    assert not solution.is_empty() or series.is_empty()
    assert (
        len(solution.functions()) == polynomials.parametrization().ncols() or not solution.has_closed_form()
    )
    if solution.has_closed_form() and not solution.functions():
        assert len(polynomials.basis()) <= len(solution.constants()) <= len(series.constants())
        assert not solution.is_complete() or len(solution.constants()) == len(series.constants())
