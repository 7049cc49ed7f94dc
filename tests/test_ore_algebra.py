"""The bridge to the optional package ore_algebra, and cross-checks against it."""

import pytest
from sage.all import QQ, matrix
from support import A, act, random_operator, random_polynomial, seeds

from sage_intdiff import IntDiffAlgebra, polynomial_solutions

ore_algebra = pytest.importorskip("ore_algebra")
t, D, I, e = A.gens()
x = A.polynomial_ring().gen()
ORE = ore_algebra.OreAlgebra(A.polynomial_ring(), "Dt")


def random_differential(rng, order=2):
    return ORE([random_polynomial(rng, degree=2) for _ in range(order)] + [x + rng.randint(1, 3)])


@seeds(10)
def test_coercion_and_products(rng):
    L, M = random_differential(rng, rng.choice([2, 12])), random_differential(rng, 12)
    assert A(L) * A(M) == L * M == L * A(M)
    assert (L * I).parent() is A and (I + L).parent() is A
    assert A(L).to_ore_algebra() == L == ORE(A(L))


@seeds(10)
def test_differential_multiple(rng):
    a, p = random_operator(rng, IntDiffAlgebra(QQ, points=[1]), 2, 4), random_polynomial(rng, degree=9)
    assert a.to_ore_algebra(multiple=True)(p) == act(a, p).derivative(a.differential_multiple()[0])


@seeds(25)
def test_polynomial_solutions(rng):
    algebra = IntDiffAlgebra(QQ, points=[1], base_point=rng.choice([0, 0, 2]))
    a = (random_operator(rng, algebra, 2, 3) + algebra("t^3*D")) * algebra(f"(t + 1)*D - {rng.randint(0, 9)}")
    w = act(a, random_polynomial(rng)) + rng.choice([0, 0, 1])
    assert polynomial_solutions(a, [w], algorithm="ore_algebra") == polynomial_solutions(a, [w])


@seeds(6)
def test_common_multiples_and_divisors(rng):
    L, M = (A(random_differential(rng, 1)) for _ in "LM")
    multiple = L.lclm(M)
    common = A.ideal(L).intersection(A.ideal(M))
    assert not common.is_evaluation()
    for a in common.gens():
        assert not a.to_ore_algebra(multiple=True) % multiple.to_ore_algebra()
    assert multiple.to_ore_algebra().order() == 2
    assert (
        not multiple.to_ore_algebra() % L.to_ore_algebra()
        and not multiple.to_ore_algebra() % M.to_ore_algebra()
    )


@seeds(6)
def test_a_planted_divisor_is_found(rng):
    # Its coefficients are coprime, and the cofactors differ by 1.
    G = (t + rng.randint(1, 3)) * D**2 + A(random_polynomial(rng, degree=2)) * D + rng.randint(1, 3)
    L = A(random_differential(rng))
    assert (t * L * G).gcrd((L + 1) * G) == G == G.gcrd(0) and L.gcrd(L + 1) == 1


def test_rational_solutions():
    [solution] = ((t + 1) ** 2 * D + 2 * (t + 1)).rational_solutions()
    assert solution / solution(0) == 1 / (x + 1) ** 2
    assert [p / p(1) for p in (t - 2 * I).rational_solutions()] == [x]


def test_what_cannot_be_converted():
    with pytest.raises(ValueError, match="differential_multiple"):
        I.to_ore_algebra()
    rational = ore_algebra.OreAlgebra(x.parent().fraction_field(), "Dt")
    assert A(rational(x) * rational.gen()) == t * D
    with pytest.raises(ValueError, match="no polynomial"):
        A(rational(1 / x))
    with pytest.raises(TypeError):
        A(ore_algebra.OreAlgebra(x.parent(), "St").gen())
    with pytest.raises(NotImplementedError, match="one equation"):
        polynomial_solutions(matrix(A, [[D, t]]), algorithm="ore_algebra")
