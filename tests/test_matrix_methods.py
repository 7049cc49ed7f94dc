"""Sage's own methods on matrices of operators are right, or refuse."""

from contextlib import suppress
from copy import copy

import pytest
from sage.all import QQ, identity_matrix, matrix, vector
from support import A, random_matrix, seeds

from sage_intdiff import IntDiffAlgebra

t, D, I, e = A.gens()
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
REFUSED = [
    "__invert__",
    "inverse",
    "inverse_of_unit",
    "is_invertible",
    "is_unit",
    "det",
    "adjugate",
    "charpoly",
]
REFUSED += ["minpoly", "smith_form", "elementary_divisors", "hessenberg_form", "hessenbergize", "rref"]


@pytest.mark.parametrize("name", REFUSED)
@pytest.mark.parametrize(
    "ring", [A, A.modulo_e(), IntDiffAlgebra(QQ, points=[1])], ids=["I1", "B1", "points"]
)
def test_refusals_name_our_functions(ring, name):
    R = matrix(ring, [[1, t], [D, D * t + 1]])
    with pytest.raises((NotImplementedError, TypeError), match="left_inverse"):
        getattr(R, name)()


@pytest.mark.parametrize(
    "call",
    [
        lambda R: R**-1,
        lambda R: R.minors(2),
        lambda R: R.sparse_matrix().det(),
        lambda R: ~R.sparse_matrix(),
        lambda R: R.rank(),
        lambda R: R.echelon_form(),
        lambda R: R.left_kernel(),
        lambda R: R.solve_right(R),
        lambda R: R.eigenvalues(),
        lambda R: R.exp(),
    ],
)
def test_other_methods_give_no_value(call):
    with pytest.raises((NotImplementedError, TypeError)):
        call(matrix(A, [[1, t], [D, D * t + 1]]))


@pytest.mark.parametrize(
    "rows",
    [
        [[1, 2], [3, 4]],
        [[1, t], [t, t**2 + 2]],
        [[D, D**2 - 1], [1, D]],
        [[1, t, D], [0, 2, I], [0, 0, 1]],
        [[1, 0, t, D], [0, 1, 0, 0], [0, I, 3, 1], [0, e, 2, 1]],
    ],
    ids=str,
)
def test_inverses_that_are_given_are_right(rows):
    R = matrix(A, rows)
    assert R.is_invertible()
    assert ~R * R == R * ~R == identity_matrix(A, R.nrows())


@seeds(1)
def test_adjugate_is_right_or_refused(rng):
    given = 0
    for _ in range(60):
        R = random_matrix(rng, 3, 3, terms=1)
        for i in range(3):
            R[i, i] = rng.choice([1, 2, R[i, i]])
        with suppress(NotImplementedError):
            adjugate, d = copy(R).adjugate(), R.det()
            assert adjugate * R == R * adjugate == d * identity_matrix(A, 3)
            given += 1
    assert 10 < given < 50


@pytest.mark.parametrize("sparse", [False, True])
@seeds(3)
def test_products_keep_their_order(rng, sparse):
    R, S = (matrix(A, random_matrix(rng, 2, 2, terms=4), sparse=sparse) for _ in "RS")
    entries = [R[i, 0] * S[0, j] + R[i, 1] * S[1, j] for i in range(2) for j in range(2)]
    assert (R * S).list() == entries
    assert list(vector(A, R.list()[:2], sparse=sparse) * S) == entries[:2]
    assert list(R * vector(A, S.list()[::2], sparse=sparse)) == entries[::2]
    assert (D * R).list() == [D * a for a in R.list()] and (R * D).list() == [a * D for a in R.list()]
