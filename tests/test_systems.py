"""Modules from equations and back, and differential fields."""

import pickle

import pytest
from rings import control_system, random_entry
from sage.all import QQ, SR, Infinity, cos, diff, exp, function, latex, matrix, pi, sin, sqrt
from support import assert_equal, seeds
from test_modules import check_exact

from sage_intdiff import (
    DifferentialField,
    IntDiffAlgebra,
    LimitError,
    NoSolutionError,
    PresentedModule,
    UnsupportedError,
    apply_matrix,
    formal_adjoint,
    left_kernel,
    right_kernel,
    solve_left,
    solve_right,
)
from sage_intdiff.linear.functions import backend_for
from sage_intdiff.linear.matrices import from_rows, identity, product, rows_of, stacked

system = PresentedModule.from_equations
t, x, y = SR.symbol("t"), SR.symbol("x"), SR.symbol("y")

# Equations, unknowns, variables, words from the name of the ring, the rank, and whether it is controllable.
SYSTEMS = [
    ("x' = v, v' = -x + u", "x, v, u", "t", "Univariate Polynomial Ring in dt over Rational", 1, True),
    ("m*x'' + k*x = u, m*y'' + k*y = u", "x, y, u", "t", "Ring in dt over Fraction Field", 1, False),
    ("x' = sqrt(2)*x + u, y' = 2/sqrt(2)*y + u", "x, y, u", "t", "dt over Number Field", 1, False),
    ("x' = sin(p)*v, v' = cos(p)*u + exp(-p)*x", "x, v, u", "t", "Polynomial Ring in dt", 1, True),
    ("x' = (sin(t)^2 + cos(t)^2)*u", "x, u", "t", "Polynomial Ring in dt over Rational", 1, True),
    ("x' = -ω*x + delta*u(t - τ)", "x, u", "t", "dt, delta_ over", 1, True),
    ("x'(t) = u(t - 1)", "x, u", "t", "Ring in dt, delta over Rational", 1, True),
    ("x'(t + 1/2) = x(t - 1) + u", "x, u", "t", "Ring in dt, delta over Rational", 1, True),
    ("x' = x(t - h) + u(t - 2*h - 1)", "x, u", "t", "dt, delta1, delta2 over Rational", 1, True),
    ("x' = x(t - 1) + u(t - sqrt(2))", "x, u", "t", "dt, delta1, delta2 over Rational", 1, True),
    ("x(n + 2) = x(n) + u(n + 1) - u(n)", "x, u", "n", "Ring in S over Rational", 1, False),
    ("u_x + v_y + w_z = 0", "u, v, w", "x, y, z", "dx, dy, dz over Rational", 2, True),
    ("u_t = u_xx + f(x, t - 1)", "u, f", "x, t", "dx, dt, delta over Rational", 1, True),
    ("I*p_t = V(x)*p - p_xx", "p", "x, t", "Differential field", 0, False),
    ("x' = t*u", "x, u", "t", "Weyl", 1, True),
    ("u_xx = a*x*u_yy", "u", "x, y", "Weyl", 0, False),
    ("x' = t*u(t - 1)", "x, u", "t", "Noncommutative", 1, True),
    ("x' = a*x/t + u", "x, u", "t", "Ore Polynomial", 1, True),
    ("x' = t*u(t - h)", "x, u", "t", "Differential field", 1, True),
    ("x' = sqrt(2)*a*u", "x, u", "t", "Differential field", 1, True),
    ("u_x = u/(x + y), u_y = u/(x + y)", "u", "x, y", "Differential field", 0, False),
    ("x' = cos(t)*u, y' = sin(t)*u", "x, y, u", "t", "Differential field", 1, True),
    ("x' = exp(t)*u, y' = y + exp(2*t)*u", "x, y, u", "t", "Differential field", 1, False),
    ("x' = tan(w*t)*x + cosh(t)*u", "x, u", "t", "Differential field", 1, True),
    ("x' = cos(a(t))*u, y' = sin(a(t))*u", "x, y, u", "t", "Differential field", 1, True),
    ("x' = a(t)*u, y' = b(t)*u", "x, y, u", "t", "Differential field", 1, True),
    ("x' = sin(t)*u(t - 1) + a(t)*x", "x, u", "t", "Differential field", 1, True),
    ("x' = sin(2*pi*t)*u, y' = sin(2*pi*t)*u(t - 1)", "x, y, u", "t", "Differential field", 1, False),
    ("x' = u + integrate((t - s)*x(s), s, 0, t)", "x, u, w", "t", "Integro-differential", 2, None),
    ("x' = exp(1)*u, x(0) = 0", "x, u", "t", "Integro-differential", 1, None),
]


@pytest.mark.parametrize("equations, unknowns, variables, ring, rank, controllable", SYSTEMS)
def test_equations_and_back(equations, unknowns, variables, ring, rank, controllable):
    M = system(equations, unknowns, variables)
    assert ring in str(M.base_ring()) and M.rank() == rank
    assert controllable is None or M.is_controllable() == controllable
    for written in (str(M.equations()), list(M.equations())):
        again = system(written, unknowns, variables)
        assert again.equations().lines() == M.equations().lines()
    found = M.report()
    assert found.rank == rank and latex(found) and latex(M.gen())
    assert controllable is None or (found.controllability_degree > 1) == controllable
    for saved in (M, M.gen(), found, M.quotient([M.gen()]), M.submodule([M.gen() - M.gen(-1)])):
        loaded = pickle.loads(pickle.dumps(saved))
        assert loaded == saved and str(loaded) == str(saved)
        assert not isinstance(saved, PresentedModule) or str(loaded.gens()) == str(saved.gens())


def substituted(expression, definitions):
    for left, right in definitions:
        arguments = left.operands()
        expression = expression.substitute_function(left.operator(), right.function(*arguments))
    return expression


def is_small(expression):
    """Test an expression at a point, with some functions for the named ones."""
    point = {s: QQ(3 + 2 * k) / 7 for k, s in enumerate(expression.variables())}
    return abs(expression.subs(point).n(200)) < 1e-40


@pytest.mark.parametrize("equations, unknowns, variables", [case[:3] for case in SYSTEMS if case[5]])
def test_parametrizations_solve_the_equations_as_typed(equations, unknowns, variables):
    from sage_intdiff.notation.lists import Equations
    from sage_intdiff.notation.several_variables import read_system

    M = system(equations, unknowns, variables)
    typed = Equations(read_system(equations, unknowns, variables).equations)
    places = M.unknowns()[0].operands()
    names = ["xi", "xi1", "xi2", "xi3", "a", "b"]
    values = [
        (function(name)(*places), exp(sum(places) ** 2 / (k + 2) + places[0])) for k, name in enumerate(names)
    ]
    answers = [M.parametrization_equations()]
    if M.report().flat or "flat with advances" in str(M.report()):
        flat = M.flat_output_equations()
        answers.append(flat[M.rank() :])
        typed += flat[: M.rank()]
    for k, answer in enumerate(answers):
        solution = [(line.lhs(), substituted(line.rhs(), values)) for line in answer]
        for line in typed if k else typed[: M.relations().nrows()]:
            assert is_small(substituted(line.lhs() - line.rhs(), solution + values))


def test_symbolic_input():
    u, v, a = function("u"), function("v"), function("a")
    M = system([diff(u(x, t), t) == a(x) * diff(u(x, t), x, 2) + sin(t) * v(x, t - 1)], [u, v], [x, t])
    assert system("u_t = a(x)*u_xx + sin(t)*v(x, t - 1)", "u, v", "x, t") == M
    assert M(diff(u(x, t), t) - a(x) * diff(u(x, t), x, 2)) == M("sin(t)*v(x, t - 1)")
    assert system(diff(u(t), t) == v(t), [u(t), v(t)]).relations().list() == [QQ["dt"].gen(), -1]


def test_names_in_every_answer():
    M = system("x' = u, y' = u, z' = z", "x, y, z, u", "t")
    pairs = M.autonomous_elements()
    assert all(isinstance(pair, tuple) and not any(a * pair[0] for a in pair[1]) for pair in pairs)
    assert "x(t) - y(t)" in str(pairs) and str(pickle.loads(pickle.dumps(pairs))) == str(pairs)
    assert all(M(str(m)) == m for m, _ in pairs)
    assert str(M.torsion_free_quotient().basis()) in ("[x(t)]", "[y(t)]")
    parts = M.decompose()
    assert (
        str(pickle.loads(pickle.dumps(parts))) == str(parts)
        and "Then\n  x(t) = " in str(parts)
        and latex(parts)
    )
    new = [str(f.operator()) for part in parts for f in part.unknowns()]
    assert len({*new, "x", "y", "z", "u"}) == 7
    # All the equations together say no more and no less than the system.
    both = system(parts.equations(), ["x", "y", "z", "u", *new], "t")
    assert M.morphism(both, identity(M.base_ring(), 7)[:4]).is_bijective()


def test_degrees_agree_with_ext():
    for name, degree in [
        ("maxwell", 3),
        ("linearized-einstein", 1),
        ("antenna", 2),
        ("two-pendula", Infinity),
    ]:
        M = PresentedModule(control_system(name))
        assert M.controllability_degree() == degree and M.autonomy_degree() == 0
        assert degree == next((i for i in (1, 2, 3, 4) if not M.transpose().ext(i).is_zero()), Infinity)
    degrees = [
        system(text, "u", "x, y, z").autonomy_degree() for text in ("u_x", "u_xx, u_xy", "u_x, u_y - u", "u")
    ]
    assert degrees == [1, 1, 2, Infinity]


def test_reports():
    assert "flat with advances" in str(system("x'(t) = u(t - 1)", "x, u", "t").report())
    assert [system("x' = t*u", "x, u", "t", rational=flag).report().flat for flag in (False, True)] == [
        False,
        True,
    ]
    found = system("x' = a*x + u, y' = b*y + u", "x, y, u", "t").report()
    assert list(map(str, found.special_values)) == ["a - b"] and "values:\n  a - b = 0" in str(found)
    d = QQ["d"].gen()
    assert "d*y1 + y2, killed by d" in str(PresentedModule(matrix([[d**2, d]])).report())
    assert PresentedModule(IntDiffAlgebra(QQ)("D")).report().controllability_degree is None


KDV = "eta_t = -4*eta_xxx + 6*u(x, t)*eta_x + 3*u_x*eta"


def test_lax_pair_of_the_korteweg_de_vries_equation():
    """Remark 2 of Cluzeau and Quadrat; their equation (21) has the wrong sign at the third derivative."""
    generic = system(KDV, "eta", "x, t")
    D, [[R]] = generic.base_ring(), rows_of(generic.relations())
    P = D("u") - D.gen(0) ** 2
    assert D("u_t - 6*u*u_x + u_xxx") == R * P - P * R
    with pytest.raises(ValueError, match="no morphism"):
        generic.morphism(generic, P)

    M = system(KDV, "eta", "x, t", relations="u_t = 6*u*u_x - u_xxx")
    D, [[R]] = M.base_ring(), rows_of(M.relations())
    P = D("u") - D.gen(0) ** 2
    f = M.morphism(M, P)
    assert f.Q()[0, 0] == P and f(M.gen()) == M("u*eta - eta_xx")
    N = PresentedModule(P)
    assert N.morphism(N, R).Q()[0, 0] == R
    assert [g.P()[0, 0] for g in M.morphisms(M, order=2, degree=1)] in ([1, P], [1, -P])
    # The pair has common solutions exactly because of the equation.
    both = KDV + ", eta_xx = u*eta"
    assert system(both, "eta", "x, t").is_zero()
    assert system(both, "eta", "x, t", relations="u_t = 6*u*u_x - u_xxx").autonomy_degree() == 2


@seeds(6)
def test_fields_agree_with_calculus(rng):
    a = function("a")
    letters = [t, x, exp(t / 2), exp(x * t - 1), sin(t + x), cos(2 * t), sin(pi * t + pi / 2), sqrt(2), a(t)]

    def expression():
        return sum(rng.randint(1, 3) * rng.choice(letters) * rng.choice(letters) for _ in range(2))

    f, u = expression() / (1 + rng.choice(letters)), function("u")
    D = system(diff(u(x, t), t) == a(t) * f * u(x, t - 1) + sum(letters) * u(x, t), [u], [x, t]).base_ring()
    dx, dt, delta = D.gens()
    for found, expected in [
        (dt * D(f) - D(f) * dt, f.diff(t)),
        (dx * D(f) - D(f) * dx, f.diff(x)),
        (delta * D(f), f.subs({t: t - 1})),
    ]:
        [c] = backend_for(D).terms(found).values() or [D.base_ring().zero()]
        assert c == D.base_ring()(str(c)) == pickle.loads(pickle.dumps(c))
        assert is_small(substituted(SR(c) - expected, [(a(t), 1 / (t**2 + 3))]))


def test_identities_are_seen():
    K = DifferentialField("t", "sin(t), sin(1), exp(t/2), exp(a), sin(pi*t)")
    for zero in [
        "sin(t + 1) - sin(t)*cos(1) - cos(t)*sin(1)",
        "cos(3*t) - 4*cos(t)^3 + 3*cos(t)",
        "cosh(t)^2 - sinh(t)^2 - 1",
        "exp(t + a) - exp(t/2)^2*exp(a)",
        "sin(pi*(t + 1/2)) - cos(pi*t)",
        "tan(t - pi) + cot(t + pi/2)",
    ]:
        assert not K(zero)
    for outside in ["exp(t/3)", "sin(t/2)", "b", "f(t)", "sqrt(2)"]:
        with pytest.raises(ValueError, match="is not in the Differential field"):
            K(outside)


def operator_rings():
    yield DifferentialField("t", "a(t), sin(t)").operators(), ["a(t)", "cos(t)"]
    yield DifferentialField("x, y").operators(), ["x", "y"]
    yield system("x' = exp(t)*u(t - 1)", "x, u", "t").base_ring(), ["exp(t)"]


@pytest.mark.parametrize("D, texts", list(operator_rings()), ids=["one variable", "two variables", "delay"])
@seeds(3)
def test_linear_algebra_over_fields(rng, D, texts):
    def random_matrix(nrows, ncols):
        def entry():
            return rng.choice([*D.gens(), D(0)]) + rng.choice([D(1), *map(D, texts)])

        return from_rows(D, ncols, [[entry() for _ in range(ncols)] for _ in range(nrows)])

    B, X = random_matrix(2, rng.randint(1, 2)), random_matrix(1, 2)
    R, planted = stacked(B, X * B), X.augment(-identity(D, 1))
    K = left_kernel(R)
    assert not any((K * R).list())
    assert_equal(solve_left(K, planted) * K, planted)
    R, planted = B.transpose().augment(B.transpose() * X.transpose()), planted.transpose()
    K = right_kernel(R)
    assert not any((R * K).list())
    assert_equal(K * solve_right(K, planted), planted)
    check_exact(PresentedModule(B).free_resolution().matrices())


@seeds(6)
def test_fields_agree_with_singular(rng):
    """Localization is exact, so the kernel over the Weyl algebra generates that over rational functions."""
    weyl = QQ["x, y"].weyl_algebra()
    D, backend = DifferentialField("x, y").operators(), backend_for(weyl)

    def localized(R):
        def entry(a):
            terms = backend.terms(a).items()
            return sum(
                (D(c * x**i * y**j) * D.gen(0) ** k * D.gen(1) ** m for (i, j, k, m), c in terms), D(0)
            )

        return from_rows(D, R.ncols(), [list(map(entry, row)) for row in rows_of(R)])

    column = [random_entry(rng, weyl, 1) * weyl.gen(2 + k % 2) + random_entry(rng, weyl, 1) for k in range(3)]
    R = from_rows(weyl, 1, [[a] for a in column])
    assert PresentedModule(left_kernel(localized(R))) == PresentedModule(localized(left_kernel(R)))


def test_calculus_over_fields():
    M = system("x'' + (2 + cos(t))*x = 0", "x", "t")
    R = M.relations()
    assert_equal(formal_adjoint(R), R)
    assert (apply_matrix(R, [t**2])[0] - 2 - (2 + cos(t)) * t**2).expand().is_trivial_zero()
    [law] = system("u_t = a(x)*u_x + diff(a(x), x)*u/2", "u", "x, t").conservation_laws(order=0, unknowns="u")
    u, a = function("u")(x, t), function("a")(x)
    divergence = (law[0].diff(x) + law[1].diff(t)).subs({u.diff(t): a * u.diff(x) + a.diff(x) * u / 2})
    assert divergence.expand().is_trivial_zero()
    parts = system("x' = sin(t)*y, y' = sin(t)*x", "x, y", "t").decompose()
    assert len(parts) == 2 and parts.isomorphism().is_bijective()
    assert product(*(f.P() for f in (parts.inclusions()[0], parts.projections()[0]))) == 1


@pytest.mark.parametrize(
    "arguments, error, message",
    [
        (("x' = x*u", "x, u", "t"), UnsupportedError, "not linear"),
        (("x' = sin(x)", "x", "t"), UnsupportedError, "not linear"),
        (("x' = u/x", "x, u", "t"), UnsupportedError, "not linear"),
        (("x' = -x + u", "x", "t"), ValueError, "u has no unknown"),
        (("x' = f(t), x(0) = 0", "x", "t"), ValueError, "no unknown"),
        (("x' = x(2*t)", "x", "t"), UnsupportedError, "plus real constants"),
        (("x' = x(t - x(t))", "x", "t"), UnsupportedError, "not linear"),
        (("x' = log(t)*x", "x", "t"), UnsupportedError, "log"),
        (("x' = sqrt(t)*x", "x", "t"), UnsupportedError, "sqrt"),
        (("x' = exp(sin(t))*x", "x", "t"), UnsupportedError, "must be rational"),
        (("x' = sin(a(t))*x(t - 1)", "x", "t"), UnsupportedError, "polynomial"),
        (("x' = exp(a(t))*x", "x", "t", "a = t"), UnsupportedError, "put in its value"),
        (("x' = (exp(I*t) - cos(t))*x", "x", "t"), UnsupportedError, "real coefficients"),
        (("x' = sin(pi*t/3)*x(t - 1)", "x", "t"), UnsupportedError, "pi/2"),
        (("x' = exp(1/t)*x(t - 1)", "x", "t"), UnsupportedError, "polynomial"),
        (("x' = x/(sin(t)^2 + cos(t)^2 - 1)", "x", "t"), ZeroDivisionError, "zero"),
        (("x' = x(t - 1) + x(t - 1/10^6)", "x", "t"), LimitError, "limits.exponent"),
        (("u_t = v(t)", "u, v", "x, t"), ValueError, "v"),
        (("u_t = u(0, t)", "u", "x, t"), UnsupportedError, "variable plus a constant"),
        (("u_t = integrate(u(s, t), s, 0, x)", "u", "x, t"), UnsupportedError, "one variable"),
        (("x' = a(t)*x", "x", "t", "a' = a''"), UnsupportedError, "highest derivative"),
        (("x' = a(t)*x", "x", "t", "a' = a, a'' = t"), UnsupportedError, "one relation"),
        (("x' = a(t)*x", "x", "t", "a' = x"), UnsupportedError, "neither unknowns"),
        (("x' = a(t)*x", "x", "t", "2*a' = a"), ValueError, "left side"),
    ],
)
def test_refusals(arguments, error, message):
    with pytest.raises(error, match=message):
        system(*arguments[:3], relations=arguments[3:])


def test_refusals_of_answers():
    M = system("x' = u(t - 1), y' = u(t - 1)", "x, y, u", "t")
    for text in ("t*x", "x(t + 1)", "x(t - 1/2)", "a*x", "x = y", "x + 1"):
        with pytest.raises(ValueError):
            M(text)
    with pytest.raises(NoSolutionError):
        M.flat_output_equations()
    with pytest.raises(ValueError, match="other than"):
        M.autonomous_equations("x")
    with pytest.raises(ValueError, match="from_equations"):
        PresentedModule(M.relations()).equations()
