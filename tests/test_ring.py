"""The ring, against the action on polynomials."""

import subprocess
import sys
from copy import deepcopy
from itertools import islice

import pytest
from sage.all import AA, CC, GF, QQ, RR, SR, ZZ, QQbar, QuadraticField, latex, matrix
from sage.misc import sage_unittest
from support import A, act, random_operator, random_polynomial, seeds

from sage_intdiff import IntDiffAlgebra
from sage_intdiff.algebra import bands
from sage_intdiff.algebra.band_product import interpolated_product
from sage_intdiff.algebra.residues import SHORT_BITS, primes_below

t, D, I, e = A.gens()
ALGEBRAS = [
    A,
    IntDiffAlgebra(QQ, "x, d, J, E", points=[1, QQ(-1) / 2]),
    IntDiffAlgebra(QQ, points=[0], base_point=2),
    IntDiffAlgebra(QuadraticField(2, "r"), points=[QuadraticField(2, "r").gen()]),
    IntDiffAlgebra(QQ["a, b"].fraction_field()),
]
algebras = pytest.mark.parametrize("algebra", ALGEBRAS, ids=range(len(ALGEBRAS)))


@pytest.mark.parametrize(
    "algebra", [*ALGEBRAS, IntDiffAlgebra(AA), IntDiffAlgebra(QQbar, "t, D, J, e")], ids=str
)
def test_sage_test_suite(algebra):
    sage_unittest.TestSuite(algebra).run(raise_on_failure=True)
    functor, field = algebra.construction()
    assert functor(field) is algebra and str(latex(algebra.gen(1))) in latex(algebra)


@algebras
@seeds(8)
def test_products_compose_maps(rng, algebra):
    a, b = (random_operator(rng, algebra, 3, 4) for _ in "ab")
    p = random_polynomial(rng, algebra, 9)
    assert act(a * b, p) == act(a, act(b, p)) == (a * b)(p)
    assert (a - b)(p) == act(a, p) - act(b, p) and a**3 == a * a * a
    assert a.differential_part() + a.integral_part() + a.evaluation_part() == a
    assert (a * b).modulo_e() == a.modulo_e() * b.modulo_e()
    assert algebra(str(a * b)) == a * b and hash(algebra(str(a))) == hash(a) == hash(deepcopy(a))


@seeds(12)
def test_large_products_by_interpolation(rng, monkeypatch):
    a, b = (random_operator(rng, A, rng.randint(4, 9), 70) / rng.randint(1, 5) for _ in "ab")
    monkeypatch.setattr(bands, "interpolation_pays", lambda *_: False)
    assert interpolated_product(a.band(), b.band(), A._index_ring) == (a * b).band()


def test_interpolated_product_with_its_primes_in_the_coefficients():
    p, q = islice(primes_below(SHORT_BITS), 2)
    a, b = A(f"t^2*D/{p} + {q}*I + {p * q}*D"), A(f"{p}*t*D + t/{q}")
    assert interpolated_product(a.band(), b.band(), A._index_ring) == (a * b).band()


@seeds(10)
def test_involution_and_symbol(rng):
    a, b = (random_operator(rng, A, 3, 4) + t**5 * D for _ in "ab")
    assert (a * b).involution() == b.involution() * a.involution() and a.involution().involution() == a
    shift, symbol = a.rational_symbol()
    image = act(a, A.polynomial_ring().gen() ** 30)
    assert (image.degree(), image.leading_coefficient()) == (30 + shift, symbol(30))
    assert (a * b).index() == a.index() + b.index()


def test_taylor_operators():
    assert all(A.taylor(n) + I ** (n + 1) * D ** (n + 1) == 1 for n in range(5))


def test_coercions():
    x = A.polynomial_ring().gen()
    w, d = A.polynomial_ring().weyl_algebra().gens()
    assert D * x == t * D + 1 == d * w and x * D == t * D and d * I == 1 and I * d == 1 - e
    assert hash(A(x**2 + 1)) == hash(x**2 + 1) and hash(A(3)) == hash(3) and A(ZZ["t"].gen()) == t
    assert A(SR.var("t") ** 2) == t**2 and QQ["t"](t**2) == x**2
    first, second = IntDiffAlgebra(QQ, points=[1]), IntDiffAlgebra(QQ, points=[2])
    assert (first.ev(1) + second.ev(2)).parent() is IntDiffAlgebra(QQ, points=[2, 1, 0])
    assert first(e) == e and hash(first(e)) == hash(e) and not A.has_coerce_map_from(first)
    assert (QuadraticField(2, "r").gen() * D).base_ring() is QuadraticField(2, "r")


@pytest.mark.parametrize(
    "first", ["2*D", "D*2", "D/2", "D*(QQ(1)/2)", "D - 1", "D == 1", "matrix(A, [[D]])*2"]
)
def test_any_operation_may_come_first(first):
    algebra = IntDiffAlgebra(QQ, f"t{abs(hash(first))}, D, I, e")
    eval(first, {"A": algebra, "D": algebra.gen(1), "QQ": QQ, "matrix": matrix})
    assert 2 * algebra.gen(1) / 2 == algebra.gen(1) * QQ(1) == algebra.gen(1) * 1


@pytest.mark.parametrize(
    "call, error, message",
    [
        (lambda: IntDiffAlgebra(RR), ValueError, "inexact"),
        (lambda: IntDiffAlgebra(CC), ValueError, "inexact"),
        (lambda: IntDiffAlgebra(SR), ValueError, "inexact"),
        (lambda: IntDiffAlgebra(GF(5)), ValueError, "characteristic"),
        (lambda: IntDiffAlgebra(ZZ), ValueError, "must be a field"),
        (lambda: IntDiffAlgebra(QQ, "t, D"), ValueError, "four names"),
        (lambda: IntDiffAlgebra(QQ["t"].fraction_field()), ValueError, "base field too"),
        (lambda: IntDiffAlgebra(QQ, points=[0.5]), ValueError, "inexact"),
        (lambda: A.ev(1), ValueError, "no evaluation point"),
        (lambda: A(0.5), TypeError, "inexact"),
        (lambda: D**-1, ValueError, "cannot divide"),
        (lambda: D / t, ValueError, "cannot divide"),
        (lambda: e.index(), ValueError, "evaluation operator"),
        (lambda: D + ALGEBRAS[1].gen(), TypeError, "unsupported operand"),
    ],
)
def test_errors_name_the_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_import_without_sage_says_what_to_install():
    script = "import sys; sys.modules['sage'] = None; import sage_intdiff"
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.returncode and "passagemath" in result.stderr and "sage -pip install" in result.stderr


def test_substitution_of_parameters():
    algebra = ALGEBRAS[-1]
    a, b = algebra.base_ring().gens()
    R = matrix(algebra, [[algebra("a*D + I/(a + b)")]])
    assert R.subs(a=2)[0, 0] == algebra("2*D + I/(b + 2)") == R[0, 0].subs({a: 2})
    assert R[0, 0].subs(a=b, b=a) == algebra("b*D + I/(a + b)")
    with pytest.raises(ValueError, match="no parameter"):
        t.subs(t=1)
