"""The field of constants: its size for measured decimals, its zero test, conjugates and saved names."""

import pickle

import pytest
from sage.all import CBF, QQ, SR, ComplexBallField, exp, function, log, pi
from support import seeds

from sage_intdiff import IntDiffAlgebra, IntDiffSystem, as_equations, intdiff_solve
from sage_intdiff.constants.field import Plan
from sage_intdiff.constants.transfer import Transfer, in_large_field
from sage_intdiff.exponential.translation import Translator
from sage_intdiff.notation.statement import read_expression
from sage_intdiff.storage import encode_ring, restore

t = SR.var("t")


def constant(field, text):
    return Translator(field, "t", (), field.origin.value).constant(read_expression(text, "a constant"))


def is_zero(text):
    return in_large_field(lambda field: field.is_zero(constant(field, text)), Plan())


@pytest.mark.parametrize(
    "right, end, size",
    [
        ("exp(0.333*t)", "1", 200),
        ("exp(0.12345*t)", "1", 200),
        ("exp(1e-6*t)", "1", 250),
        ("exp(100*t)", "1", 200),
        ("sin(0.333*t)", "1.07", 400),
        ("sin(0.7*pi*t)", "0.37", 400),
        ("0.97^t", "2.345", 500),
        ("2^0.333*exp(0.31*t) + pi^0.123*exp(-0.77*t)*cos(2.345*t)", "1.07", 1500),
    ],
)
def test_decimals_stay_small(right, end, size):
    [u] = intdiff_solve(f"u'' = u + {right}, u(0) = 0, u({end}) = 0", "u", "t").expressions()
    assert len(str(u)) < size
    residuals = [(u.diff(t, 2) - u - SR(right)).subs(t=QQ(1) / 3), u.subs(t=0), u.subs(t=SR(end))]
    assert all(abs(r.n(200)) < 1e-12 * abs(u.subs(t=QQ(9) / 10).n(200)) for r in residuals)


@pytest.mark.parametrize(
    "text",
    [
        "e + exp(20)*exp(0.333) - exp(20.333) - e",
        "e + exp(0.333)^1000 - exp(333) - e",
        "e + (exp(5)*exp(6) + 1)^2 - exp(22) - 2*exp(11) - 1 - e",
        "sin(1) + sin(0.333)*cos(0.667) + cos(0.333)*sin(0.667) - 2*sin(1)",
        "cos(pi/7) - cos(2*pi/7) + cos(3*pi/7) - 1/2",
        "sin(0.37*pi) - cos(0.13*pi)",
        "2^0.333*2^0.667 - 2",
        "(1 + 2^(1/13))*2^(12/13) - 2 - 2^(12/13)",
        "log(0.97) + 2*log(10) - log(97)",
        "exp(3*log(0.97)) - 0.912673",
        "sqrt(1 - pi) - I*sqrt(pi - 1)",
        "log(-sin(1)) - log(sin(1)) - I*pi",
    ],
)
def test_hidden_zeros(text):
    assert is_zero(text)
    assert not is_zero(text + " + exp(-1000)")


@seeds(12)
def test_laws_of_exponentials(rng):
    exponents = [f"({rng.randint(-3000, 3000) / 1000}{rng.choice(['', '*I', '*pi*I'])})" for _ in range(4)]
    product = "*".join(f"exp{x}" for x in exponents)
    assert is_zero(f"e + {product} - exp({' + '.join(exponents)}) - e")
    assert not is_zero(f"{product} - exp({' + '.join(exponents)} + 1e-9)")


@pytest.mark.parametrize(
    "text, real",
    [
        *((x, False) for x in ("sqrt(1 - pi)", "log(1 - pi)", "arcsin(2)", "(1 - pi)^(1/3)", "arccosh(1/2)")),
        *(
            (x, False)
            for x in ("exp(arcsin(2))", "sqrt(I + pi)", "arctan(1 + I)", "(-2)^0.333", "arctanh(2)/(e - I)")
        ),
        *((x, True) for x in ("sqrt(pi - 1)", "arctan(sin(1))", "arctanh(1/3)", "log(cos(1))", "2^0.333")),
    ],
)
def test_conjugates(text, real):
    def job(field):
        x = constant(field, text)
        assert (field.conjugate(x) == x) == real and field.conjugate(field.conjugate(x)) == x
        assert field.ball(field.conjugate(x), CBF).overlaps(field.ball(x, CBF).conjugate())
        return field, x

    source, x = in_large_field(job, Plan())

    def moved(field):
        constant(field, "sqrt(3) + exp(1/3)")
        return field.ball(Transfer(source, field)(x), ComplexBallField(200))

    assert in_large_field(moved, Plan()).overlaps(source.ball(x, ComplexBallField(200)))


def test_operator_matrices_keep_their_numbers():
    P = IntDiffSystem("u' = exp(1)*u + log(2)*u(0) + exp1*log(1 + pi)*u(1)", "u", "t").operator_matrix()
    loaded = pickle.loads(pickle.dumps(P))
    assert loaded == P and loaded.base_ring() is P.base_ring()
    text = str(as_equations(2 * loaded * loaded.base_ring().change_ring(loaded[0, 0].base_ring()).one()))
    assert "log(2)" in text and "exp1*log(pi + 1)" in text and "log_2" not in text


def test_names_tell_in_earlier_files():
    field = QQ["exp1, log_2, exp_1_2, exp_I, pi, exp_a, log_4"].fraction_field()
    algebra = restore("algebra", 1, (encode_ring(field), tuple("tDIe"), [("rational", 0, 1)]))
    [equation] = as_equations(algebra(sum(field.gens())))
    expected = exp(1) + log(2) + exp(QQ(1) / 2) + exp(SR("I")) + pi + SR.var("exp_a") + SR.var("log_4")
    assert (equation.lhs() / function("v")(t) - expected).is_trivial_zero()


def test_variable_named_pi(request):
    request.addfinalizer(lambda: SR.symbols.pop("pi"))
    p, u = SR.symbol("pi"), function("u")
    own = IntDiffAlgebra(QQ["pi"].fraction_field())
    for algebra in (own, pickle.loads(pickle.dumps(own))):
        assert as_equations(algebra("pi*D"))[0].lhs().has(p)
    equations = [u(t).diff(t) == (p - pi) * u(t), u(1) == log(1 + p) - log(1 + pi)]
    [solution] = intdiff_solve(equations, u, t).expressions()
    assert abs((solution.subs({p: 2, t: 0}) - (log(3) - log(1 + pi)) * exp(pi - 2)).n()) < 1e-12
    [entry, _] = IntDiffSystem([equations[0], u(0) == 1], u, t).operator_matrix().list()
    assert (
        abs(as_equations(entry)[0].lhs().coefficient(function("v")(t)).subs({p: 3}).n() - (pi.n() - 3))
        < 1e-12
    )
