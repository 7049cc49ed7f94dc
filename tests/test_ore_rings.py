"""Kernels and solving over the rings that Sage and ore_algebra have."""

import pytest
from rings import PARAMETERS, RATIONAL, differential, letters, random_over, shifting, weyl
from sage.all import AA, GF, QQ, ZZ, FreeAlgebra, FunctionField, NumberField, matrix, polygen
from support import assert_equal, seeds

from sage_intdiff import (
    NoSolutionError,
    involution,
    left_inverse,
    left_kernel,
    right_inverse,
    right_kernel,
    solve_left,
    solve_right,
)
from sage_intdiff.linear.matrices import identity, zero


@seeds(3)
def test_kernels_have_planted_syzygies(rng, ring):
    B, X = random_over(rng, ring, 2, rng.randint(1, 2)), random_over(rng, ring, 1, 2)
    R, planted = B.stack(X * B), X.augment(-identity(ring, 1))
    K = left_kernel(R)
    assert not any((K * R).list())
    assert_equal(solve_left(K, planted) * K, planted)
    R, planted = B.transpose().augment(B.transpose() * X.transpose()), planted.transpose()
    K = right_kernel(R)
    assert not any((R * K).list())
    assert_equal(K * solve_right(K, planted), planted)


@seeds(2)
def test_involution_reverses_products(rng, ring):
    X, Y = random_over(rng, ring, 2, 2), random_over(rng, ring, 2, 1)
    assert_equal(involution(X * Y), involution(Y) * involution(X))
    assert_equal(involution(involution(X * Y)), X * Y)


def test_inverses(ring):
    x = letters(ring)[-1 if ring.base_ring().is_field() and ring.ngens() > 1 else 0]
    R = matrix(ring, [[x, x + ring.one()]])
    assert_equal(R * right_inverse(R), identity(ring, 1))
    with pytest.raises(NoSolutionError):
        left_inverse(R)


@pytest.mark.parametrize("shape", [(0, 0), (0, 2), (2, 0), (2, 3)])
def test_empty_and_zero_matrices(ring, shape):
    R = zero(ring, *shape)
    assert_equal(left_kernel(R), identity(ring, shape[0]))
    assert_equal(right_kernel(R), identity(ring, shape[1]))
    assert_equal(solve_left(R, zero(ring, 1, shape[1])), zero(ring, 1, shape[0]))
    assert involution(R).dimensions() == shape[::-1]


def test_denominators_decide_solvability():
    t, d = weyl().gens()
    with pytest.raises(NoSolutionError):
        solve_left(t * d, d)
    ring = differential(RATIONAL)
    t, d = ring(RATIONAL.gen()), ring.gen()
    assert solve_left(t * d, d)[0, 0] * t == 1


def tower():
    K = NumberField(polygen(QQ) ** 2 - 2, "r")
    return K.extension(polygen(K) ** 2 - 3, "s")


@pytest.mark.parametrize(
    "field",
    [
        tower(),
        NumberField(2 * polygen(QQ) ** 3 - 3, "r"),
        ZZ["a"].fraction_field(),
        PARAMETERS["c"].fraction_field(),
        QQ["a"]["b"].fraction_field(),
    ],
    ids=str,
)
def test_coefficient_fields(field):
    x, y = field["x, y"].gens()
    c = (field.gen() + field.base_ring().gen()) / (2 * field.gen() - 10**40)
    R = matrix([[x + c], [c * y - QQ(1) / 3]])
    [[a, b]] = left_kernel(R)
    assert a * R[0, 0] + b * R[1, 0] == 0 and a.degree() == 1


def test_function_field():
    ring = shifting(FunctionField(QQ, "t"))
    t, S = ring(ring.base_ring().gen()), ring.gen()
    R = matrix(ring, [[S - t], [t * S + 1]])
    K = left_kernel(R)
    assert K.nrows() == 1 and not K * R


def test_right_side_needs_no_involution():
    free = FreeAlgebra(QQ, 3, "x, y, z")
    x, y, z = free.gens()
    ring = free.g_algebra({y * x: 2 * x * y, z * x: 3 * x * z, z * y: 5 * y * z})
    R = matrix(ring, [list(ring.gens())])
    K = right_kernel(R)
    assert K.ncols() == 3 and not R * K
    with pytest.raises(NotImplementedError, match="no involution"):
        involution(R)


def test_relations_that_need_weights():
    free = FreeAlgebra(QQ, 2, "y, x")
    y, x = free.gens()
    ring = free.g_algebra({x * y: y * x + x**3}, order="lex")
    R = matrix(ring, [[a] for a in ring.gens()])
    K = left_kernel(R)
    assert K.nrows() and not K * R


@pytest.mark.parametrize(
    "ring, error, message",
    [
        (ZZ["x"], ValueError, "must be a field"),
        (GF(7)["x, y"], ValueError, "characteristic"),
        (AA["x, y"], NotImplementedError, "not supported over"),
        (FreeAlgebra(QQ, 2, "x, y"), TypeError, "not supported"),
    ],
    ids=str,
)
def test_unsupported_rings(ring, error, message):
    with pytest.raises(error, match=message):
        left_kernel(matrix(ring, [[ring.gen(0)], [ring.gen(0)]]))


def test_constants_from_a_function_field():
    ring = shifting(FunctionField(QQ, "a")["t"].fraction_field())
    assert left_kernel(matrix(ring, [[ring.gen()], [ring.gen() ** 2]])).nrows() == 1
