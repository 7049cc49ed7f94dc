"""Kernels over QQ(a): the arithmetic of ZZ[a][n], and each shortcut against the plain way."""

import pytest
from sage.all import QQ, ZZ, matrix
from support import A, assert_same_rows, random_matrix, read, seeds

from sage_intdiff import IntDiffAlgebra, left_kernel, solve_left
from sage_intdiff.algebra import bands, parametric
from sage_intdiff.algebra.residues import LONG_BITS, primes_below
from sage_intdiff.linear import kernel
from sage_intdiff.recurrences import local, rational

FIELDS = [QQ["a"].fraction_field(), ZZ["a"].fraction_field()]
B = IntDiffAlgebra(FIELDS[0])


def pencil(rng, nrows, ncols, algebra=B, terms=2):
    R, S = (random_matrix(rng, nrows, ncols, terms=k).change_ring(algebra) for k in (terms, 1))
    a = algebra.base_ring().gen()
    return R + algebra(rng.choice([a, a, a / 3, 1 / (a + 1)])) * S


@seeds(10)
def test_arithmetic_against_singular(rng, monkeypatch):
    monkeypatch.setattr(parametric, "_PACKED_FROM_DEGREE", rng.choice([0, 100]))
    integral, flat = parametric.parametric_ring(B._index_ring), ZZ["a, n"]

    def polynomial():
        bound = 10 ** rng.randint(0, 20)
        rows = [
            [rng.randint(-bound, bound) for _ in range(rng.randint(1, 3))] for _ in range(rng.randint(0, 3))
        ]
        return integral.ring(
            [*map(integral.coefficients, rows), integral.coefficients([rng.randint(-2, 2), 2])]
        )

    p, q, common = polynomial(), polynomial(), polynomial()
    assert integral.product(p, q) == p * q and integral.exact_quotient(p * q, q) == p
    assert integral.exact_quotient(p * q + 1, q) is None and integral.shifted(p, -3) == p(
        p.parent().gen() - 3
    )
    expected = flat(str(p * common)).gcd(flat(str(q * common)))
    assert flat(str(integral.gcd(p * common, q * common))) in (expected, -expected)


@pytest.mark.parametrize("field", FIELDS, ids=["QQ", "ZZ"])
@seeds(4)
def test_products_with_cleared_denominators(rng, field, monkeypatch):
    R, S = (pencil(rng, 2, 2, IntDiffAlgebra(field), terms=4) for _ in "RS")
    monkeypatch.setattr(bands, "_CLEARED_FROM_DEGREE", 100)
    plain = [(a, a.involution()) for a in (R * S).list()]
    monkeypatch.setattr(bands, "_CLEARED_FROM_DEGREE", 0)
    cleared = [(a, a.involution()) for a in (R * S).list()]
    assert cleared == plain and str(cleared) == str(plain) and hash(tuple(cleared)) == hash(tuple(plain))


@pytest.mark.parametrize("field", FIELDS, ids=["QQ", "ZZ"])
@seeds(6)
def test_modular_reduction_agrees_with_exact(rng, field, monkeypatch):
    R = pencil(rng, *rng.choice([(2, 1), (3, 2), (3, 1)]), IntDiffAlgebra(field))
    Y = random_matrix(rng, 1, R.nrows()).change_ring(R.base_ring()) * R
    monkeypatch.setattr(rational, "SWELL", 10**6)
    exact = left_kernel(R), solve_left(R, Y)
    assert not exact[0] * R and exact[1] * R == Y
    monkeypatch.setattr(rational, "SWELL", -(10**6))
    assert (left_kernel(R), solve_left(R, Y)) == exact


@pytest.mark.parametrize(
    "first", ["(t*D + a)/p", "(p*a + 1)*t*D + 1", "p*a*t*D + p*I + 1", "(t*D + I)/(a - p)"]
)
def test_bad_primes(first, monkeypatch):
    R = read([[first.replace("p", str(next(primes_below(LONG_BITS))))], ["t*D + 1/2 + D"]], B)
    exact = left_kernel(R)
    monkeypatch.setattr(rational, "SWELL", -(10**6))
    assert left_kernel(R) == exact


@seeds(12)
def test_ranks_at_a_value_give_the_same_module(rng, monkeypatch):
    R = pencil(rng, rng.choice([2, 2, 3]), 1, terms=3)
    exact = left_kernel(R, evaluations_apart=True)
    monkeypatch.setattr(local, "_SAMPLED_LENGTH", 0)
    monkeypatch.setattr(kernel, "PRUNING_SIZE", 0)
    K = left_kernel(R, evaluations_apart=True)
    assert not K * R
    assert_same_rows(K, exact)


def test_a_large_kernel_specializes_to_the_rational_one():
    R = read([["t*D + a*I + 1", "D + 2*t"], ["D - 3*a*t", "t*D + 5*I"], ["2*t*D + a*D", "I + t + 3*D"]], B)
    K = left_kernel(R)
    assert not K * R and K.nrows() == 2

    def at_value(M):
        return matrix(A, *M.dimensions(), [A(x.subs(a=QQ((17, 5)))) for x in M.list()])

    assert_same_rows(at_value(K), left_kernel(at_value(R)))
