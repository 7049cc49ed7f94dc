"""What a system offers besides its closed forms: matrices, elimination, polynomials and series."""

import pytest
from equation_support import assert_same, planted_function, random_equations, right_sides, t, texts
from sage.all import QQ, SR, NumberField, PolynomialRing, dumps, exp, latex, loads, matrix, sqrt, vector
from support import A, act_matrix, random_matrix, random_polynomial, read, seeds

from sage_intdiff import IntDiffAlgebra, IntDiffSystem, NoSolutionError, as_equations, intdiff_solve
from sage_intdiff.storage import restore

CIRCUIT = [
    "L1*i1' + R1*i1 + 1/C1*integrate(i1(s), s, 0, t) - M*i2' = v1(t)",
    "L2*i2' + R2*i2 + 1/C2*integrate(i2(s), s, 0, t) - M*i1' = v2(t)",
]


def names(count):
    return [f"u{i}" for i in range(count)]


def holds(equations, values):
    """Tell whether some equations hold for explicit functions."""
    system = IntDiffSystem(["y = 0", *equations.lines()], "y", "t")
    present = {str(f).partition("(")[0] for f in system.inputs()}
    return not system.subs({name: x for name, x in values.items() if name in present}).solve().is_empty()


def test_compatibility_conditions():
    system = IntDiffSystem(
        ["t*v1 + integrate(v2(s), s, 0, t) = w1(t)", "t*v1 + integrate(v2(s) - s*v1(s), s, 0, t) = w2(t)"],
        "v1, v2",
        "t",
    )
    assert system.operator_matrix() == read([["t", "I"], ["t - I*t", "I"]])
    assert str(system.right_side()) == "(w1(t), w2(t))"
    conditions = system.compatibility_conditions()
    assert conditions.lines() == ["w1(0) = 0", "w2(0) = 0", "w1'(0) = w2'(0)"]
    assert str(conditions[2]) == "D[0](w1)(0) == D[0](w2)(0)"
    assert "w_{1}'(0) &= w_{2}'(0)" in latex(conditions)


@pytest.mark.parametrize(
    "text, expected",
    [
        ("integrate(sin(t - s)*u(s), s, 1, t) = f(t)", ["f(1) = 0", "f'(1) = 0"]),
        ("u'' + pi^2*u = f(t), u(0) = 0, u(1) = 0", ["integrate(sin(pi*s)*f(s), s, 0, 1) = 0"]),
        ("u = f(t) + integrate(u(s), s, 0, t)", []),
        ("integrate(u(s), s, 0, t) = f(t) + cos(t)", ["f(0) = -1"]),
        ("integrate(u(s), s, 0, t) = cos(t)", ["0 = 1"]),
    ],
)
def test_more_compatibility_conditions(text, expected):
    assert IntDiffSystem(text, "u", "t").compatibility_conditions().lines() == expected


@seeds(8)
def test_compatibility_conditions_decide_whether_there_is_a_series(rng):
    P = random_matrix(rng, 2, 1) + read([["t"], ["I"]])
    system = IntDiffSystem(as_equations(P, "u", ["f(t)", "g(t)"]), "u", "t")
    conditions = system.compatibility_conditions()
    sides = act_matrix(P, [random_polynomial(rng)])
    assert holds(conditions, dict(zip("fg", map(SR, sides))))
    for k in range(3):
        changed = {"f": SR(sides[0]) + t**k, "g": SR(sides[1])}
        assert holds(conditions, changed) == bool(system.subs(changed).series_solutions(1))


@pytest.mark.parametrize("fredholm", [False, True])
@seeds(5)
def test_elimination_keeps_exactly_the_other_unknown(rng, fredholm):
    equations, planted = random_equations(rng, 2, fredholm), [planted_function(rng, [0]) for _ in range(2)]
    system = IntDiffSystem(texts(equations, right_sides(equations, planted)), names(2), t)
    left = system.eliminate("u1")
    assert "u1" not in str(left)
    solution = intdiff_solve(left, "u0", t)
    assert not solution.constants() and not solution.functions()
    assert_same(solution.expressions(), planted[:1])


def test_elimination_in_the_coupled_circuit():
    system = IntDiffSystem([*CIRCUIT, "i1(0) = 0", "i2(0) = 0"], "i1, i2", "t")
    values = {"L1": 2, "L2": 1, "M": 1, "R1": 3, "R2": 1, "C1": 1, "C2": 2, "v1": "sin(t)", "v2": "t"}
    reduced = IntDiffSystem(system.eliminate("i2"), "i1", "t").subs(values)
    assert reduced.series_solutions(12).series() == system.subs(values).series_solutions(12).series()[:1]


@pytest.mark.parametrize("fredholm, varying", [(0, 0), (0, 1), (1, 0)])
@seeds(4)
def test_the_differential_system_has_the_same_solutions(rng, fredholm, varying):
    equations, planted = (
        random_equations(rng, 2, fredholm, varying),
        [planted_function(rng) for _ in range(2)],
    )
    differential = IntDiffSystem(
        texts(equations, right_sides(equations, planted)), names(2), t
    ).differential_system()
    assert not any("integrate" in line and "(t)" in line for line in differential.lines())
    solution = intdiff_solve(differential, names(2), t)
    assert solution.is_complete() and not solution.constants()
    assert_same(solution.expressions(), planted)


@seeds(10)
def test_matrices_come_back_from_their_equations(rng):
    algebra = IntDiffAlgebra(QQ, points=[1, -2])
    P = random_matrix(rng, 2, 2, algebra, degree=2, terms=3) + read(
        [["I*t^5", "ev(1)"], ["ev(-2)", "D^6"]], algebra
    )
    equations = as_equations(P, names(2))
    for form in (equations, str(equations), list(equations)):
        assert IntDiffSystem(form, names(2), "t", base_point=0).operator_matrix() == P


def test_equations_of_matrices_over_other_fields():
    x = PolynomialRing(QQ, "x").gen()
    root = NumberField(x**2 - 2, "r", embedding=QQ(7) / 5).gen()
    assert as_equations(IntDiffAlgebra(root.parent())("D - r"), "u").lines() == ["u'(t) - sqrt(2)*u(t) = 0"]
    plain = IntDiffAlgebra(NumberField(x**2 - 2, "r"))
    assert as_equations(plain("D - r"), "u").lines() == ["u'(t) - r*u(t) = 0"]
    field = QQ["a, s"].fraction_field()
    algebra = IntDiffAlgebra(field, base_point=field.gen(0))
    assert as_equations(algebra("s*I"), "u").lines() == ["s*integrate(u(tau), tau, a, t) = 0"]
    assert not as_equations(matrix(A, 0, 2)) and as_equations(matrix(A, 1, 0)).lines() == ["0 = 0"]


@pytest.mark.parametrize("fredholm", [False, True])
@seeds(4)
def test_auxiliary_unknowns_keep_the_solutions(rng, fredholm):
    equations, planted = random_equations(rng, 1, fredholm), [planted_function(rng, [0])]
    system = IntDiffSystem(texts(equations, right_sides(equations, planted)), "u0", t)
    unknowns = system.unknowns(auxiliary=True)
    again = as_equations(system.operator_matrix(), unknowns, system.right_side())
    assert_same(intdiff_solve(again, unknowns, t).expressions()[:1], planted)


@pytest.mark.parametrize(
    "text, particular, dimension",
    [
        ("u = t - integrate((t^2*s + t*s^2)*u(s), s, 0, 1)", "(300*t - 80*t^2)/359", 0),
        ("integrate(cos(t - s)*u(s), s, 0, t) = t", "1 + t^2/2", 0),
        ("integrate(exp(t - s)*u(s), s, 1, t) = exp(t - 1) - 1", "1", 0),
        ("integrate(exp(t - s)*u''(s), s, 0, t) = 0", "0", 2),
        ("u' = u/(t + 1)", "0", 1),
        ("u = exp(t)", None, 0),
        ("u = 1 + integrate(exp(t - s)*u(s), s, 0, t)", None, 0),
    ],
)
def test_polynomial_solutions(text, particular, dimension):
    solutions = IntDiffSystem(text, "u", "t").polynomial_solutions()
    assert solutions.is_empty() == (particular is None) and len(solutions.basis()) == dimension
    assert particular is None or [particular] in solutions


def truncations(P, w, order, far):
    """Return the first coefficients of the solutions modulo a high power: a point, and a basis."""
    ring, size = A.polynomial_ring(), P.ncols()
    monomials = [
        [ring.gen() ** m * (i == j) for i in range(size)] for m in range(far + 8) for j in range(size)
    ]
    images = [act_matrix(P, v) for v in monomials]
    M = matrix(QQ, [[p[m] for m in range(far) for p in image] for image in images])
    try:
        point = M.solve_left(vector(QQ, [ring(p)[m] for m in range(far) for p in w]))
    except ValueError:
        return None, None
    return point[: order * size], M.left_kernel().basis_matrix()[:, : order * size].row_space()


@pytest.mark.parametrize("nrows, ncols", [(1, 1), (2, 2), (1, 2), (3, 2)])
@seeds(12)
def test_series_against_linear_algebra(rng, nrows, ncols):
    P = random_matrix(rng, nrows, ncols, degree=2, terms=2)
    for j in range(ncols):
        P[j % nrows, j] += rng.choice([A("t*D") - rng.randint(0, 7), A("I*t^3"), A("t^3")])
    planted = act_matrix(P, [random_polynomial(rng) for _ in range(ncols)])
    w = [p + rng.choice([0, 0, 1]) * random_polynomial(rng, degree=2) for p in planted]
    found = IntDiffSystem(as_equations(P, names(ncols), w), names(ncols), t, base_point=0).series_solutions(4)
    point, space = truncations(P, w, 4, 36)
    assert found.is_empty() == (point is None)
    if point is not None:
        entries = vector(SR, [row[m] for m in range(4) for row in found.coefficients()])
        assert vector(QQ, entries.subs(dict.fromkeys(found.constants(), 0))) - point in space
        assert space == space.ambient_module().span([vector(QQ, entries.diff(c)) for c in found.constants()])


@pytest.mark.parametrize("varying", [False, True])
@seeds(4)
def test_series_of_planted_solutions(rng, varying):
    equations, planted = random_equations(rng, 2, False, varying), [planted_function(rng) for _ in range(2)]
    system = IntDiffSystem(texts(equations, right_sides(equations, planted)), names(2), t)
    expected = [
        f.diff(t, k).subs({t: system.base_point()}) / SR(k).factorial() for f in planted for k in range(6)
    ]
    assert_same([c for row in system.series_solutions(6).coefficients() for c in row], expected, [0])


def test_series_of_singular_equations():
    late = IntDiffSystem("t*u' - 30*u = exp(t)", "u", "t").series_solutions(2)
    assert late.is_empty()
    with pytest.raises(NoSolutionError):
        late.series()
    [euler] = IntDiffSystem("t^2*u' - u = -t", "u", "t").series_solutions(300).series()
    assert euler[299] == SR(298).factorial() and euler.prec() == 300


@pytest.mark.parametrize(
    "given",
    ["tan(t)", "sqrt(2 + t)", "log(1 + t)*cos(t)", "exp(t^2 + 1)", "arctan(1 + t)", "(1 + t)^t", "erf(t)"],
)
def test_series_of_other_right_sides(given):
    system = IntDiffSystem(f"u = {given}", "u", "t")
    function = system.equations()[0].rhs()
    expected = [function.diff(t, k).subs({t: 0}) / SR(k).factorial() for k in range(5)]
    assert_same(system.series_solutions(5).coefficients()[0], expected, [0])


@pytest.mark.parametrize("given", ["sqrt(t)", "log(t)", "t^(7/2)"])
def test_right_sides_without_a_power_series_give_other_series(given):
    series = IntDiffSystem(f"u = {given}", "u", "t").series_solutions(6)
    assert not series.is_power_series() and str(series.expressions()) == f"[{given}]"


def test_a_kink_has_no_series():
    with pytest.raises(NotImplementedError, match="singular at t = 0"):
        IntDiffSystem("u = sqrt(t^2)", "u", "t").series_solutions(6)


def test_saving_and_loading():
    system = IntDiffSystem(["u' + a*integrate(cos(t - s)*u(s), s, 0, t) = f(t)", "u(0) = sqrt(2)"], "u", "t")
    values = intdiff_solve("u' = I*u, u(0) = 1", "u", "t").values(sqrt(2))
    assert loads(dumps(system.differential_system())) == system.differential_system()
    for thing in (system.solve(), system.series_solutions(3)):
        assert str(loads(dumps(thing))) == str(thing)
    assert loads(dumps(system)) == system and loads(dumps(system.equations())) == system.equations()
    assert loads(dumps(values)).certified and values[0] in loads(dumps(values))[0]
    assert_same(loads(dumps(intdiff_solve("u' = u, u(0) = 1", "u", "t"))).expressions(), [exp(t)])


def test_the_first_stored_form_still_loads():
    left = [(("function", "u", 1), 1), (("symbol", "t"), 0)]
    right = [(("mul",), 2), (("symbol", "a"), 0), (("integral", "s"), 3), (("function", "u", 0), 1)]
    right += [(("symbol", "s"), 0), (("number", 0, 1), 0), (("symbol", "t"), 0)]
    system = restore("system", 1, ([[left, right]], ("u",), "t", None))
    assert system == IntDiffSystem("u' = a*integrate(u(s), s, 0, t)", "u", "t")
    assert restore("equations", 1, ([[left, right]],)) == system.equations()
