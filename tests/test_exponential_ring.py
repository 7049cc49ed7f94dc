"""The ring with exponential coefficients, against composition of maps on truncated Taylor series."""

import pickle

import pytest
from sage.all import (
    AA,
    QQ,
    SR,
    CyclotomicField,
    NumberField,
    QQbar,
    QuadraticField,
    cos,
    exp,
    factorial,
    function,
    latex,
    log,
    matrix,
    pi,
    polygen,
    set_random_seed,
    sin,
    sqrt,
)
from sage.misc import sage_unittest
from support import seeds

from sage_intdiff import (
    IntDiffAlgebra,
    IntDiffSystem,
    LimitError,
    ParseError,
    PresentedModule,
    as_equations,
    left_inverse,
    left_kernel,
    polynomial_solutions,
    right_kernel,
)

A = IntDiffAlgebra(QQ, points=[1], exponentials=True)
t, D, I, e = A.gens()
T = SR.var("t")
SERIES = QQ["t"]
ORDER = 70


@pytest.fixture(autouse=True)
def _forget_symbols():
    yield
    # Sage would read these names as variables in later texts.
    for name in ("pi", "i", "D"):
        SR.symbols.pop(name, None)


def series(name, rate):
    signs = {"exp": [1, 1, 1, 1], "cos": [1, 0, -1, 0], "sin": [0, 1, 0, -1]}[name]
    return SERIES([signs[k % 4] * QQ(rate) ** k / factorial(k) for k in range(ORDER)])


def random_word(rng, algebra):
    """Return an operator as a text, and as a map on Taylor polynomials at 0."""
    base, point = algebra.base_point(), rng.choice(algebra.points())
    name, rate = rng.choice(["exp", "sin", "cos"]), rng.choice([1, -1, 2, QQ(1) / 2, QQ(333) / 1000])
    letters = [
        ("t", lambda p: p.shift(1)),
        ("D", lambda p: p.derivative()),
        ("I", lambda p: p.integral() - p.integral()(base)),
        ("I", lambda p: p.integral() - p.integral()(base)),
        ("e", lambda p: SERIES(p(base))),
        (f"ev({point})", lambda p: SERIES(p(point))),
        *[(f"{name}({rate}*t)", lambda p: (p * series(name, rate)).truncate(ORDER))] * 3,
    ]
    word = [rng.choice(letters) for _ in range(rng.randint(1, 4))]

    def image(p):
        for _, step in reversed(word):
            p = step(p)
        return p

    return "*".join(text for text, _ in word), image


@seeds(12)
def test_products_are_compositions(rng):
    algebra = IntDiffAlgebra(
        QQ, points=[1, QQ(-1) / 2], base_point=rng.choice([0, QQ(1) / 3]), exponentials=True
    )
    (a, f), (b, g), (c, h), (d, k) = (random_word(rng, algebra) for _ in range(4))
    product = algebra(f"{a} - 2*{b}") * (algebra(c) + algebra(d))
    p = series("exp", -1) * SERIES.gen() + series("sin", 3)
    inner = h(p) + k(p)
    value = product(T * exp(-T) + sin(3 * T)).subs(t=QQ(2) / 5).n(200)
    assert abs(value - (f(inner) - 2 * g(inner))(QQ(2) / 5)) < 1e-25
    for same in (algebra(str(product)), pickle.loads(pickle.dumps(product))):
        assert same == product and hash(same) == hash(product)
    assert product != product + algebra("exp(-30)*I")


@seeds(6)
def test_polynomial_operators_are_a_subring(rng):
    set_random_seed(rng.randrange(1000))
    field = rng.choice([QQ, QQ["a"].fraction_field(), QuadraticField(2, "r")])
    small = IntDiffAlgebra(field, points=[1], base_point=-1)
    large = IntDiffAlgebra(field, points=[1, pi], base_point=-1, exponentials=True)
    a, b = small.random_element(), small.random_element()
    assert large(a) * b == a * b == small(large(a) * large(b)) and hash(large(a)) == hash(a)
    c = large.random_element(1, 2) * a
    assert large.from_normal_form(c.normal_form()) == c
    assert c == c.differential_part() + c.integral_part() + c.evaluation_part()


def test_identities():
    assert A("(D - 1)*exp(t)*I*exp(-t)") == 1 and A("ev(1)*exp(t)") == A("exp(1)*ev(1)") == exp(1) * A.ev(1)
    assert sin(t) ** 2 + cos(t) ** 2 == 1 and A("exp(i*t)") == cos(t) + QQbar(-1).sqrt() * sin(t)
    assert A("2^t*D/2^t") == D - log(2) and ~exp(t) == exp(-T) and A("exp(t + 1)^-2") == exp(-2 * T - 2)
    assert A("(D^2 + k^2)*sin(k*t)*e") == 0 and A("sin(k*t)").subs(k=2) == 2 * sin(t) * cos(t)
    assert A("sqrt(1 + pi)^2 - pi") == 1 and hash(A("sqrt(1 + pi)^2 - pi")) == hash(1)
    assert A("exp(t)") * sqrt(2) * sqrt(3) == sqrt(6) * exp(t) != exp(t)
    assert IntDiffAlgebra(QQ, points=[QQ(2) / 2, 0, "1"], exponentials=True) is A


@pytest.mark.parametrize(
    "field",
    [QQ["pi, i"].fraction_field(), QuadraticField(-1, "i"), AA, CyclotomicField(3), QQ["a"].fraction_field()],
    ids=str,
)
def test_text_and_saving_over_other_fields(field):
    algebra = IntDiffAlgebra(field, "x, d, J, E", points=[pi], exponentials=True)
    c = AA(polygen(QQ).parent()([-1, -1, 0, 1]).roots(AA)[0][0]) if field is AA else field.gen()
    a = algebra("ev(arccos(-1))*J*exp(I*x)*e + sin(x)*d") * algebra(c * algebra.gen()).exp() + c
    assert algebra(str(a)) == a == pickle.loads(pickle.dumps(a))
    assert pickle.loads(pickle.dumps(algebra)) is algebra and latex(a) and latex(algebra)


def test_parents():
    sage_unittest.TestSuite(IntDiffAlgebra(QQ["a"].fraction_field(), points=[pi], exponentials=True)).run(
        raise_on_failure=True
    )
    other = IntDiffAlgebra(QQ, points=[2])
    assert (other.ev(2) * exp(t)).parent().points() == (1, 2) == (exp(t) + other.ev(2)).parent().points()
    a = QQ["a"].fraction_field().gen()
    assert a * exp(t) == A("a*exp(t)") and polygen(QQ, "t") * D == t * D
    moved = IntDiffAlgebra(QQ, base_point=3, exponentials=True)
    assert str(moved(t * sin(t) * D)) == "t*sin(t)*D" and str(moved(other("t*D"))) == "t*D"
    R = matrix(A, [[D, exp(t)], [0, I]])
    assert (R * R)[0, 1] == D * exp(t) + exp(t) * I
    P = IntDiffSystem("u' = exp(1)*u", "u", "t").operator_matrix()
    assert A(P[0, 0]) == D - exp(1)
    assert as_equations(A("D + exp(s*t)*ev(1)*I*sin(t)"), "u").lines() == [
        "u'(t) + e^(s*t)*integrate(sin(tau)*u(tau), tau, 0, 1) = 0"
    ]


def test_action():
    f = function("f")
    assert (I * D)(log(1 + T)) - log(1 + T) == 0 and e(sin(T) / T) - 1 == 0
    assert abs(I(1 / (2 + cos(T))).subs(t=2 * pi).n() - (2 * pi / sqrt(3)).n()) < 1e-9
    assert ((D * exp(t) * I)(f(T)) - exp(T) * f(T)).expand().subs(t=0).simplify() == 0
    assert (A("ev(1)*I")(polygen(QQ) ** 2) - QQ(1) / 3).is_trivial_zero() and str(I("cos(t)")) == "sin(t)"


@pytest.mark.parametrize(
    "call, error, message",
    [
        (lambda: A("log(t)*D"), ParseError, "log.t. is no sum"),
        (lambda: A("exp(t^2)"), ParseError, "no sum"),
        (lambda: A("D/t"), ParseError, "no sum"),
        (lambda: A("exp(I*t)"), ParseError, "imaginary unit is i"),
        (lambda: A("e^t"), ParseError, r"exp\(1\)"),
        (lambda: A("1/D"), ParseError, "divisor"),
        (lambda: A("D^(1/2)"), ParseError, "integer"),
        (lambda: A("tD"), ParseError, r"write '\*'"),
        (lambda: A("root_of(3, 1, 1, 0, 1)"), ParseError, "no such root"),
        (lambda: A("f(t)"), ParseError, "unknown function"),
        (lambda: A("ev(2)"), ParseError, "no evaluation point"),
        (lambda: A("1/sin(pi)"), ValueError, "division by zero"),
        (lambda: A("(t + D)^1000000"), LimitError, "exponent"),
        (lambda: A(log(T)), TypeError, "no sum"),
        (lambda: A(0.5), TypeError, "inexact"),
        (lambda: A(SR.symbol("D") * T), TypeError, "named D"),
        (lambda: D / sin(t), ValueError, "cannot divide"),
        (lambda: D(D), TypeError, "applies to a function"),
        (lambda: SR(D), TypeError, "no symbolic expression"),
        (lambda: IntDiffAlgebra(QQ)(exp(t)), TypeError, "no polynomials"),
        (lambda: IntDiffAlgebra(QQ, base_point=1, exponentials=True)(I), ValueError, "base points"),
        (lambda: IntDiffAlgebra(QQ, points=[T], exponentials=True), ValueError, "no constant"),
        (lambda: IntDiffAlgebra(QQ, points=[0.5], exponentials=True), ValueError, "inexact"),
        (
            lambda: IntDiffAlgebra(NumberField(polygen(QQ) ** 3 - 2, "r"), exponentials=True),
            ValueError,
            "embedding",
        ),
        (lambda: matrix(A, [[D, t], [I, 1]]).det(), NotImplementedError, "do not commute"),
        (lambda: polynomial_solutions(D), (TypeError, ValueError), "exponential coefficients"),
        *(
            (lambda call=call: call(matrix(A, [[D]])), NotImplementedError, "exponential coefficients")
            for call in (left_kernel, right_kernel, left_inverse, PresentedModule)
        ),
    ],
)
def test_errors_name_the_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()
