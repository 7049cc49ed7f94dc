"""Kernels and solving against ansatz, planted solutions and Gröbner bases."""

import re

import pytest
from sage.all import (
    AA,
    GF,
    QQ,
    RR,
    ZZ,
    FunctionField,
    QQbar,
    QuadraticField,
    identity_matrix,
    matrix,
    zero_matrix,
)
from support import (
    A,
    assert_rows_within,
    assert_same_rows,
    random_matrix,
    random_operator,
    read,
    rows_of,
    seeds,
    syzygies_by_ansatz,
)

from sage_intdiff import (
    IntDiffAlgebra,
    LimitError,
    NoSolutionError,
    involution,
    left_inverse,
    left_kernel,
    right_inverse,
    right_kernel,
    solve_left,
    solve_right,
)
from sage_intdiff.algebra.residues import LONG_BITS, primes_below
from sage_intdiff.linear import kernel
from sage_intdiff.linear.functions import backend_for
from sage_intdiff.recurrences import rational
from sage_intdiff.recurrences.roots import integer_roots

t, D, I, e = A.gens()
H = t * D
FIELDS = [QuadraticField(2, "r"), QQ["a"].fraction_field(), ZZ["a, b"].fraction_field()]


def random_system(rng, algebra=A):
    nrows = rng.randint(1, 4)
    R = random_matrix(rng, nrows, rng.randint(1, max(1, nrows - 1)), algebra)
    return R * random_matrix(rng, R.ncols(), rng.randint(1, 3), algebra) if rng.random() < 0.3 else R


def euler_matrix(rng):
    """Return a column whose end coefficients have repeated and nonlinear factors at integer distances."""

    def factor():
        n = H - rng.randint(-3, 6)
        return rng.choice([n, n, n**2, 2 * n + 1, n**2 + 1, A(1)])

    entries = [factor() + rng.choice([0, 1]) * factor() * D for _ in range(rng.randint(2, 3))]
    return matrix(A, len(entries), 1, entries)


def band_rows(K):
    return sum(not all(a.is_evaluation() for a in row) for row in rows_of(K))


def check_kernel(R, K):
    assert not K * R
    assert all(any(row) for row in rows_of(K))
    assert band_rows(K) <= R.nrows() - backend_for(R.base_ring()).rank(R) + 1


@seeds(40)
def test_kernel_has_the_syzygies_of_an_ansatz(rng):
    R = random_system(rng)
    K = left_kernel(R, evaluations_apart=rng.random() < 0.5)
    check_kernel(R, K)
    assert_rows_within(syzygies_by_ansatz(R, 3), K)


@seeds(20)
def test_kernel_has_planted_syzygies(rng):
    B, X = random_matrix(rng, 2, rng.randint(1, 3), degree=2), random_matrix(rng, 2, 2)
    R = B.stack(X * B)
    assert_rows_within(X.augment(-identity_matrix(A, 2)), left_kernel(R))


@seeds(20)
def test_no_generator_is_redundant(rng):
    K = left_kernel(random_system(rng))
    for i in range(K.nrows()):
        with pytest.raises(NoSolutionError):
            solve_left(K.delete_rows([i]), K[i : i + 1])


@pytest.mark.parametrize("make", [random_system, euler_matrix])
@pytest.mark.parametrize("pruning", [0, kernel.PRUNING_SIZE])
@seeds(20)
def test_same_module_as_groebner_bases(rng, make, pruning, monkeypatch):
    monkeypatch.setattr(kernel, "PRUNING_SIZE", pruning)
    R = make(rng)
    K = left_kernel(R)
    check_kernel(R, K)
    monkeypatch.setattr(kernel, "PRUNING_SIZE", 0)
    assert_same_rows(K, left_kernel(R, algorithm="singular"))


@pytest.mark.parametrize(
    "column",
    [
        [H - 40 + D, H - 1],
        [H - 1 + D, H - 40],
        [(H - 9) ** 2 + D, (H - 1) ** 2, H + 2],
        [(H - 7) ** 2 + 2 + D, H**2 + 2],
        [(H - 3) ** 5 + 2 + D, H**5 + 2],
        [H + I, H - 12],
    ],
    ids=str,
)
def test_roots_far_apart(column):
    R = matrix(A, len(column), 1, column)
    K = left_kernel(R)
    check_kernel(R, K)
    assert_same_rows(K, left_kernel(R, algorithm="singular"))


@seeds(25)
def test_modular_reduction_agrees_with_exact(rng, monkeypatch):
    R = random_system(rng) / rng.randint(1, 4)
    Y = random_matrix(rng, 2, R.nrows()) * R / 5
    monkeypatch.setattr(rational, "SWELL", 10**6)
    exact = left_kernel(R), solve_left(R, Y)
    monkeypatch.setattr(rational, "SWELL", -(10**6))
    assert (left_kernel(R), solve_left(R, Y)) == exact


@pytest.mark.parametrize(
    "rows",
    [
        [["t*D + p*q*t"], ["D + r*I + 1"]],
        [["(t*D + I + 1)/p"], ["(D - 3*t*I + t)/q"]],
        [["p*(t*D + I + 1)"], ["q*(D - 3*t*I + t)"]],
        [["p*t*D + 1"], ["t^2*D^2 + 5"]],
        [["t^2*D^2 + 5"], ["p*t*D + 1"]],
        [["(2*t*D + 1)*(t + D)"], ["(2*t*D + 1 + p)*(t + D)"]],
        [["t + D", "I"], ["t + D", "I + p*t"], ["1", "q*D"]],
    ],
    ids=str,
)
def test_modular_reduction_survives_bad_primes(rows, monkeypatch):
    primes = dict(zip("pqr", map(str, primes_below(LONG_BITS))))
    R = read([[re.sub("[pqr]", lambda name: primes[name[0]], text) for text in row] for row in rows])
    Y = matrix(A, [[t + I] * R.nrows()]) * R / int(primes["p"])
    monkeypatch.setattr(rational, "SWELL", 10**6)
    exact = left_kernel(R), solve_left(R, Y)
    monkeypatch.setattr(rational, "SWELL", -(10**6))
    assert (left_kernel(R), solve_left(R, Y)) == exact


def test_integer_roots_at_a_bad_prime():
    n, prime = A._index_ring.gen(), ZZ(1 << 14).next_prime()
    assert integer_roots((prime * n + 1) * (n - 3) * (n + 7)) == [-7, 3]
    assert integer_roots((n - 1) * (n - 1 - prime) * (n**2 + 1) / prime) == [1, 1 + prime]


def test_denominator_that_is_a_prime():
    R = read(
        [["t*D + I + 1", "D + 2*t*I"], ["D - 3*t*I + t", "t*D + 5*I"], ["2*t*D + t*I + D", "I + t + 3*D"]]
    )
    for prime in (2147483647, next(primes_below(LONG_BITS))):
        assert left_kernel(R / prime) == left_kernel(R)


def test_merging_is_refused_before_it_is_computed(monkeypatch):
    R = matrix(A, [[D**20000 + t], [t]])
    assert left_kernel(R, evaluations_apart=True) == matrix([[H + 20001, -(D**20001) - H - 20001], [0, e]])
    monkeypatch.setattr(kernel, "evaluation_column", None)
    with pytest.raises(LimitError, match="initial conditions merged"):
        left_kernel(R)


@seeds(40)
def test_planted_solutions_are_found(rng):
    R = rng.choice([random_system, euler_matrix])(rng)
    assert_rows_within(random_matrix(rng, 2, R.nrows(), degree=2) * R, R)


def solvable(R, Y, algorithm):
    try:
        assert_rows_within(Y, R, algorithm)
    except NoSolutionError:
        return False
    return True


@seeds(50)
def test_solvability_agrees_with_groebner_bases(rng):
    R = rng.choice([random_system, euler_matrix])(rng)
    Y = random_matrix(rng, 1, R.ncols())
    if rng.random() < 0.5:
        R = R * random_operator(rng, terms=1)
    assert solvable(R, Y, "reduction") is solvable(R, Y, "singular")


@pytest.mark.parametrize("field", FIELDS, ids=str)
@seeds(5)
def test_other_fields(rng, field):
    algebra = IntDiffAlgebra(field)
    R = random_matrix(rng, rng.randint(2, 3), 1, algebra)
    K = left_kernel(R)
    check_kernel(R, K)
    assert_rows_within(syzygies_by_ansatz(R, 1), K)
    assert_rows_within(random_matrix(rng, 1, R.nrows(), algebra) * R, R)
    assert_same_rows(K, left_kernel(R, algorithm="singular"))


@pytest.mark.parametrize("field", [*FIELDS, AA, FunctionField(QQ, "z")], ids=str)
@seeds(4)
def test_generic_path_gives_the_rational_result(rng, field):
    R = euler_matrix(rng)
    algebra = IntDiffAlgebra(field)
    assert_same_rows(left_kernel(R.change_ring(algebra)), left_kernel(R).change_ring(algebra))


def test_roots_apart_by_a_parameter():
    algebra = IntDiffAlgebra(QQ["a"].fraction_field())
    for shift in ("a", "0"):
        R = read([[f"t*D - a - 5 + {shift} + D"], ["t*D - a"]], algebra)
        K = left_kernel(R)
        check_kernel(R, K)
        assert_same_rows(K, left_kernel(R, algorithm="singular"))


@seeds(20)
def test_right_side_with_several_points(rng):
    algebra = IntDiffAlgebra(QQ, points=[1], base_point=rng.choice([0, 0, 2]))
    P = random_matrix(rng, rng.randint(1, 2), rng.randint(1, 2), algebra, terms=3)
    K = right_kernel(P)
    assert not P * K
    Y = syzygies_by_ansatz(P, 2, side="right").transpose()
    assert K * solve_right(K, Y) == Y
    Y = P * random_matrix(rng, P.ncols(), 1, algebra)
    assert P * solve_right(P, Y) == Y


@seeds(10)
def test_moved_base_point(rng):
    R = random_system(rng, IntDiffAlgebra(QQ, base_point=2))
    K = left_kernel(R)
    check_kernel(R, K)
    assert_rows_within(syzygies_by_ansatz(R, 2), K)


@pytest.mark.parametrize("algorithm", ["reduction", "singular"])
@pytest.mark.parametrize("shape", [(0, 0), (0, 2), (2, 0), (2, 3)])
def test_empty_and_zero_matrices(shape, algorithm):
    R = zero_matrix(A, *shape)
    assert left_kernel(R, algorithm) == identity_matrix(A, shape[0])
    assert right_kernel(R, algorithm) == identity_matrix(A, shape[1])
    assert involution(R).dimensions() == shape[::-1]
    for nrows in (0, 2):
        assert solve_left(R, zero_matrix(A, nrows, shape[1]), algorithm) == zero_matrix(A, nrows, shape[0])
    for function, size in ((left_inverse, shape[1]), (right_inverse, shape[0])):
        if size:
            with pytest.raises(NoSolutionError):
                function(R, algorithm)
        else:
            assert function(R, algorithm).dimensions() == shape[::-1]


def test_sparse_and_constant_matrices():
    assert left_kernel(matrix(A, [[I]], sparse=True)) == matrix(A, [[e]])
    assert solve_left(I, 1) == solve_left(I, matrix(QQ, [[1]])) == matrix(A, [[D]])


@pytest.mark.parametrize(
    "call, error, message",
    [
        (lambda: solve_left(matrix(A, [[t, D]]), t), ValueError, "columns"),
        (lambda: solve_right(matrix(A, [[t], [D]]), t), ValueError, "rows"),
        (lambda: solve_left(t, IntDiffAlgebra(QQ, "x, d, J, E").gen()), TypeError, "different rings"),
        (lambda: left_kernel([[t]]), TypeError, "must be a matrix"),
        (lambda: left_kernel(t, algorithm="fast"), ValueError, "unknown algorithm"),
        (lambda: left_kernel(matrix(RR, [[1]])), ValueError, "inexact"),
        (lambda: left_kernel(matrix(GF(5)["x"], [[1]])), ValueError, "characteristic"),
    ],
)
def test_errors_name_the_cause(call, error, message):
    with pytest.raises(error, match=message) as caught:
        call()
    assert not isinstance(caught.value, NoSolutionError)


@pytest.mark.parametrize("field", [AA, QQbar], ids=str)
def test_algebraic_coefficients(field):
    algebra, root = IntDiffAlgebra(field, "t, D, J, e"), field(2).sqrt()
    R = matrix(algebra, [[algebra("t*D - 3 + D") + root], [algebra("t*D") + root]])
    K = left_kernel(R)
    check_kernel(R, K)
    assert_same_rows(K, left_kernel(R, algorithm="singular"))
