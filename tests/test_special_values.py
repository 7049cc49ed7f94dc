"""Special values of parameters: the known ones are found, and no value at which an answer changes is missed."""

import random
from itertools import product

import pytest
from rings import CONTROL_SYSTEMS, control_system, differential, shifting, shifts, weyl
from sage.all import (
    QQ,
    SR,
    ZZ,
    OrePolynomialRing,
    QuadraticField,
    dumps,
    latex,
    loads,
    matrix,
    sqrt,
)

from sage_intdiff import (
    IntDiffAlgebra,
    NoSolutionError,
    PresentedModule,
    UnsupportedError,
    left_kernel,
    polynomial_solutions,
    right_kernel,
    solve_left,
    solve_right,
    special_values,
)

ONE, TWO = QQ["a"].fraction_field(), QQ["a, b"].fraction_field()
A, B = IntDiffAlgebra(ONE), IntDiffAlgebra(TWO, points=[1])
POINTS = {
    ONE: [{"a": a} for a in (*range(-4, 7), QQ(1) / 2, QQ(-1) / 2, QQ(3) / 2)],
    TWO: [{"a": a, "b": b} for a, b in product(range(-1, 3), repeat=2)],
}
SEEDS = range(10)


def operators(ring, rows):
    return matrix(ring, [[ring(text) for text in row.split(",")] for row in rows.split(";")])


def system(equations, unknowns):
    return PresentedModule.from_equations(equations, unknowns, "t")


def seeded(seed, ring, field, letters, shapes):
    """Return a small matrix whose coefficients vanish at small values of the parameters."""
    rng = random.Random(seed)
    scalars = [1, 1, -1, 2, *(x - k for x in field.gens() for k in (0, 1, 2)), sum(field.gens())]

    def entry():
        terms = (ring(field(rng.choice(scalars))) * rng.choice(letters) for _ in range(rng.randint(1, 2)))
        return sum(terms, ring.zero())

    nrows, ncols = rng.choice(shapes)
    return matrix(ring, [[entry() for _ in range(ncols)] for _ in range(nrows)])


def seeded_operators(seed, field, points=()):
    ring = IntDiffAlgebra(field, points=points)
    texts = ["1", "1", "D", "t", "t*D", "t*D", "I", "e", "D^2", *(["ev(1)", "t*ev(1)*I"] if points else [])]
    return seeded(seed, ring, field, list(map(ring, texts)), [(1, 1), (1, 2), (1, 2), (2, 1), (2, 2)])


def at(R, point):
    """Specialize a matrix over `I_1`, without the code under test."""
    ring = IntDiffAlgebra(QQ, points=[QQ(c) for c in R.base_ring().points()])
    forms = ({key: QQ(c.subs(**point)) for key, c in a.normal_form().items()} for a in R.list())
    forms = ({(k[0], *map(QQ, k[1:-2]), *k[-2:]): c for k, c in form.items()} for form in forms)
    return matrix(ring, R.nrows(), R.ncols(), list(map(ring.from_normal_form, forms)))


def ordinary(values, field):
    return [point for point in POINTS[field] if not values.includes(point)]


@pytest.mark.parametrize(
    "name", [x for x, case in CONTROL_SYSTEMS.items() if "special_values" in case["expected"]]
)
def test_standard_systems(name):
    M = PresentedModule(control_system(name))
    values = M.special_values()
    for equation in CONTROL_SYSTEMS[name]["expected"]["special_values"]:
        left, right = equation.split("=")
        assert SR(left) - SR(right) in values
        assert M.is_controllable() and not M.subs({left: right}).is_controllable()


@pytest.mark.parametrize(
    "equations, unknowns, expected",
    [
        ("x' = a*x + u, y' = b*y + u", "x, y, u", "[a - b]"),
        ("a*x' + x = u'", "x, u", "[]"),
        ("a*x'' + x' = 0", "x", "[a]"),
        ("x'' - 2*x = u' - a*u", "x, u", "[a^2 - 2]"),
        ("x'' + b^2*x = u'' + (1 - a^2)*u", "x, u", "[a^2 + b^2 - 1]"),
        ("x' = (a*t + 1)*u", "x, u", "[]"),
        ("x' = u/(t + a), y' = u/(t + b)", "x, y, u", "[a - b]"),
        ("x' = u/(a*t + 1)", "x, u", "[]"),
        ("x' = (sin(t) + a)*u, y' = (b*sin(t) + 1)*u", "x, y, u", "[a*b - 1]"),
        ("x' = sin(a*t)*u, y' = u", "x, y, u", "[a]"),
        ("x' = f(t)*u, y' = (a*f(t) + b)*u", "x, y, u", "[b]"),
        ("x' = (pi - 1)*u", "x, u", "[]"),
        ("x'(t) = a*x(t) + u(t - 1)", "x, u", "[]"),
        ("x'(t) = a*u(t - h)", "x, u", "[a], provided that h is not 0"),
        ("x' = sin(a)*u", "x, u", "[tan_half_a, tan_half_a^2 + 1], provided that cos(a) is not -1"),
        ("x = k*integrate(t*s*x(s), s, 0, 1)", "x", "[k - 3]"),
        ("t*x' = a*x + x(0)", "x", "[a + 1, a is a positive integer]"),
    ],
)
def test_modules_of_equations(equations, unknowns, expected):
    assert str(system(equations, unknowns).special_values()) == expected


def test_a_change_in_codimension_two_is_covered():
    values = system("a*x = b*y", "x, y").special_values()
    assert len(values) == 1 and values.includes(a=0, b=0)


def test_an_embedded_component_is_a_change():
    x, y = ONE["x, y"].gens()
    assert ONE.gen() in PresentedModule(matrix([[x**2], [x * y], [ONE.gen() * x]])).special_values()


def test_projectivity_alone_can_change():
    x, y = ONE["x, y"].gens()
    M = PresentedModule(matrix([[x, ONE.gen() * y + 1]]))
    assert M.special_values() == [ONE.gen()]
    assert M.subs(a=0).is_projective() and not M.is_projective()


def with_letters(ring, variable=None):
    x = list(ring.gens()) if variable is None else [ring(ring.base_ring().gen()), ring.gen()]
    return ring, [ring.one(), ring.one(), *x, x[-1], x[0] * x[-1]]


DOMAINS = {
    "k[d]": lambda K: with_letters(K["d"]),
    "k[x, y]": lambda K: with_letters(K["x, y"]),
    "Weyl": lambda K: with_letters(weyl("t", K)),
    "k[t][S]": lambda K: with_letters(shifting(K["t"]), "t"),
    "k(t)[d]": lambda K: with_letters(differential(K["t"].fraction_field()), "t"),
}


def structure(M):
    return M.rank(), M.is_projective(), M._backend.is_domain and M.is_torsion_free()


@pytest.mark.parametrize("field", [ONE, TWO], ids=["a", "a, b"])
@pytest.mark.parametrize("kind", [*DOMAINS, "I1"])
def test_no_change_of_a_module_is_missed(kind, field):
    changes = 0
    for seed in SEEDS[:6]:
        if kind == "I1":
            M = PresentedModule(seeded_operators(seed, field))
        else:
            ring, letters = DOMAINS[kind](field)
            M = PresentedModule(seeded(seed, ring, field, letters, [(1, 2), (1, 2), (2, 1), (2, 2), (2, 3)]))
        values, generic = M.special_values(), structure(M)
        for point in POINTS[field][2:11]:
            if structure(M.subs(point)) != generic:
                changes += 1
                assert values.includes(point), (M.relations(), point)
    assert changes


def test_rings_whose_rules_have_a_parameter():
    for base in (ONE["t"], ONE["t"].fraction_field()):
        ring = OrePolynomialRing(base, base.hom([ONE.gen() * base.gen()]), "S")
        S, t = ring.gen(), ring(base.gen())
        M = PresentedModule(matrix(ring, [[S - 1], [(S - 2) * t]]))
        assert M.special_values().includes(a=0) and M.special_values().includes(a=2)
        assert not t * M.gen() and M.subs(a=2).gen() != 0
        with pytest.raises(ValueError, match="degenerate"):
            M.subs(a=0)


def test_a_g_algebra():
    try:
        ring = shifts(ONE)
    except (TypeError, NotImplementedError):
        pytest.skip("this Sage has no g_algebra with parameters")
    n, S = ring.gens()
    assert (
        str(PresentedModule(matrix(ring, [[S**2 - 2, S - ring(ONE.gen())]])).special_values()) == "[a^2 - 2]"
    )


@pytest.mark.parametrize(
    "field",
    [
        ZZ["a"].fraction_field(),
        QQ["b"].fraction_field()["a"].fraction_field(),
        QuadraticField(3, "r")["a"].fraction_field(),
    ],
)
def test_other_fields(field):
    values = polynomial_solutions(IntDiffAlgebra(field)("(t*D - a)*(2 - a*e)")).special_values()
    assert str(values) == "[a is a non-negative integer]"


def test_subs_keeps_the_ring_and_the_names():
    M = system("x' = a*x + u, y' = b*y + u", "x, y, u")
    for N in (M.subs(a="b"), M.subs({SR("a"): SR("b")}), M.subs(a=TWO.gen(1))):
        assert N.base_ring() is M.base_ring()
        assert N.equations() == system("x' = b*x + u, y' = b*y + u", "x, y, u").equations()
    assert M.subs(a="b", b="a").equations() == system("x' = b*x + u, y' = a*y + u", "x, y, u").equations()


@pytest.mark.parametrize(
    "equations, values, expected",
    [
        ("x' = a*x + u", {"a": sqrt(2)}, "x' = sqrt(2)*x + u"),
        ("x' = a*x + u", {"a": "c + 1"}, "x' = (c + 1)*x + u"),
        ("x'(t) = h*u(t - h)", {"h": 2}, "x'(t) = 2*u(t - 2)"),
        ("x' = (exp(a) + a)*u", {"a": 0}, "x' = u"),
        ("x' = a*sin(a*t)*u", {"a": 2}, "x' = 2*sin(2*t)*u"),
        ("x = integrate(u(s), s, 0, a) + u(a)", {"a": 0}, "x = u(0)"),
        ("x = exp(a)*integrate(a*u(s), s, 0, t)", {"a": 1}, "x = exp(1)*integrate(u(s), s, 0, t)"),
    ],
)
def test_subs_reaches_every_place_of_a_parameter(equations, values, expected):
    assert system(equations, "x, u").subs(values).equations() == system(expected, "x, u").equations()


@pytest.mark.parametrize(
    "values, error, message",
    [
        ({"z": 1}, ValueError, "no parameter"),
        ({"a": 0.5}, ValueError, "inexact"),
        ({"a": None}, TypeError, "number or an expression"),
        ({"a": "c"}, ValueError, "no rational expression"),
        ({"a": SR("pi")}, ValueError, "no algebraic number"),
        ({"a": 0}, ZeroDivisionError, "pole"),
    ],
)
def test_bad_values(values, error, message):
    with pytest.raises(error, match=message):
        PresentedModule(ONE["d"].gen() + 1 / ONE.gen()).subs(values)


def test_refusals():
    with pytest.raises(UnsupportedError, match="transcendental"):
        loads(dumps(system("x' = (exp(a) - 1)*u", "x, u").special_values())).includes(a=0)
    with pytest.raises(UnsupportedError, match="infinitely many"):
        system("x' = (exp(a*t) + exp(t))*u", "x, u").special_values()
    with pytest.raises(UnsupportedError, match="one evaluation point"):
        special_values(B("t - a"), "left")
    with pytest.raises(ValueError, match="side"):
        special_values(A("D"), "top")


@pytest.mark.parametrize(
    "ring, rows, side, expected",
    [
        (A, "D^2 - 2*t*D + 2*a", None, "[a is a non-negative integer]"),
        (
            A,
            "(1 - t^2)*D^2 - 2*t*D + a*(a + 1)",
            None,
            "[a is a negative integer, a is a non-negative integer]",
        ),
        (A, "(1 - t^2)*D^2 - t*D + a", None, "[a = m^2 for a non-negative integer m]"),
        (A, "D, -1; 2*a, D - 2*t", None, "[a is a non-negative integer]"),
        (A, "t*D - a; D^3", None, "[a, a - 1, a - 2]"),
        (A, "t^2*D - a*t + 1", None, "[]"),
        (A, "D^2 - 2*t*D + 2*a; e; e*D", None, "[]"),
        (A, "D^2 - 2*t*D + 2*a; e; e*D^3", None, "[a - 1]"),
        (A, "t^3*D - a*t^2 + t", ["a - 3"], "[a - 3]"),
        (A, "t*D - a, -1", None, "[]"),
        (A, "a*D + 1", ["t"], "[]"),
        (A, "D + a", ["t"], "[a]"),
        (A, "t - a", ["t^2 - 2"], "[a^2 - 2]"),
        (A, "t^2*D - a*t", ["t^3"], "[a is a non-negative integer]"),
        (B, "a*t*D - b", None, "[b = a*m for a non-negative integer m]"),
        (B, "t*D^2 + (b - t)*D + a", None, "[a is a non-negative integer]"),
        (B, "1 - a*t*ev(1)*I*t - b*ev(1)", ["t"], "[a*b + 2*a + 6*b - 6]"),
        (IntDiffAlgebra(ONE, points=[ONE.gen()]), "D^2; e; ev(a)", None, "[a]"),
        (IntDiffAlgebra(QQ), "t*D - 2", None, "[]"),
    ],
)
def test_known_polynomial_solutions(ring, rows, side, expected):
    assert str(polynomial_solutions(operators(ring, rows), side).special_values()) == expected


def column(ring, entries):
    return matrix(ring, len(entries), 1, [ring(p) * ring.gen(3) for p in entries])


def check_solutions(P, w):
    """Compare the generic solutions, at each value that is not special, with those found there."""
    ring, S = P.base_ring(), polynomial_solutions(P, w)
    points = ordinary(S.special_values(), ring.base_ring())
    for point in points:
        W = at(column(ring, w), point)
        special = polynomial_solutions(at(P, point), [a(1) for a in W.list()])
        assert special.is_empty() == S.is_empty(), (P, w, point)
        G = at(S.parametrization(), point)
        for v in S.basis():
            G = G.augment(at(column(ring, v), point))
        Q, t = special.parametrization(), W.base_ring().polynomial_ring().gen()
        values = [[Q[i, j](t**m) for i in range(Q.nrows())] for j in range(Q.ncols()) for m in range(0, 8)]
        assert all(polynomial_solutions(G, list(v)) for v in [*special.basis(), *values]), (P, w, point)
    return len(points)


@pytest.mark.parametrize("field, points", [(ONE, ()), (ONE, (1,)), (TWO, ())], ids=["a", "points", "a, b"])
def test_no_change_of_polynomial_solutions_is_missed(field, points):
    checked = 0
    for seed in SEEDS:
        P = seeded_operators(seed, field, points)
        t = P.base_ring().polynomial_ring().gen()
        checked += check_solutions(P, [(t**2 - field.gen()) * (seed % 2)] * P.nrows())
    assert checked > 20


def check_kernel(R, side):
    kernel, solve = (left_kernel, solve_left) if side == "left" else (right_kernel, solve_right)
    K, points = kernel(R), ordinary(special_values(R, side), R.base_ring().base_ring())
    for point in points:
        try:
            solve(at(K, point), kernel(at(R, point)))
        except NoSolutionError:
            pytest.fail(f"the {side} kernel of {R} changes at {point}")
    return len(points)


@pytest.mark.parametrize(
    "field, points, side", [(ONE, (), "left"), (ONE, (), "right"), (ONE, (1,), "right"), (TWO, (), "right")]
)
def test_no_change_of_a_kernel_is_missed(field, points, side):
    assert sum(check_kernel(seeded_operators(seed, field, points), side) for seed in SEEDS[:6]) > 10


def test_known_kernels():
    assert str(special_values(operators(A, "t*D - a, t*D - 2"))) == "[a - 2]"
    assert str(special_values(operators(A, "t*D - a; D^3"), "left")) == "[a, a - 1, a - 2]"
    d = ONE["d"].gen()
    assert str(special_values(matrix([[d - ONE.gen()], [d**2 + 1]]), "left")) == "[a^2 + 1]"


def test_special_values_are_saved_and_typeset():
    values = polynomial_solutions(B("t*D^2*t - a"), ["1/b"]).special_values()
    copy = loads(dumps(values))
    assert copy == values and copy.includes(a=6) and copy.includes(b=0) and not copy.includes(a=5, b=1)
    assert (
        latex(values)
        == r"b = 0 \quad\text{or}\quad a = m^{2} + m \text{ for some } m \in \mathbb{Z}_{\geq 0}"
    )
    delayed = system("x'(t) = a*u(t - h)", "x, u").special_values()
    assert str(loads(dumps(delayed))) == str(delayed)
