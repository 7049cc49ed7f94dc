"""The left side with several evaluation points, against an ansatz and planted relations."""

import pytest
from sage.all import AA, QQ, QuadraticField, identity_matrix, matrix
from support import (
    ansatz,
    assert_rows_within,
    assert_same_rows,
    linear_relations,
    random_matrix,
    random_operator,
    read,
    rows_of,
    seeds,
    syzygies_by_ansatz,
)

from sage_intdiff import (
    IntDiffAlgebra,
    NoSolutionError,
    PresentedModule,
    evaluation_kernel,
    involution,
    left_inverse,
    left_kernel,
    solve_left,
)
from sage_intdiff.linear.functions import backend_for
from sage_intdiff.linear.matrices import printed_size

B = IntDiffAlgebra(QQ, points=[1])
RINGS = [B, B, IntDiffAlgebra(QQ, points=[-1, 1]), IntDiffAlgebra(QQ, points=[1], base_point=2)]
t, D, I, e = B.gens()


def singular_operator(rng, algebra):
    """Return an operator that is likely to kill some functional of a distant point."""
    t, D, I, _ = algebra.gens()
    x = t - rng.choice(algebra.points())
    factors = [x, x, x * D - rng.randint(-4, 4), D, I, t, x * D + rng.randint(1, 3) + x, x * t * D + x + t]
    a = rng.choice(factors) * rng.choice([1, 1, *factors])
    return a + random_operator(rng, algebra, terms=1) if rng.random() < 0.3 else a


def random_system(rng):
    algebra, ncols = rng.choice(RINGS), rng.randint(1, 2)
    nrows = rng.randint(ncols, ncols + 1)
    if rng.random() < 0.3:
        return random_matrix(rng, nrows, ncols, algebra)
    entries = [singular_operator(rng, algebra) * (rng.random() < 0.8) for _ in range(nrows * ncols)]
    R = matrix(algebra, nrows, ncols, entries)
    if rng.random() < 0.4:
        R = R.stack(algebra.ev(rng.choice(algebra.points())) * random_matrix(rng, 1, ncols, algebra))
    return R


def functional_rows(algebra, size, order):
    """Return the unit rows times all functionals up to an order."""
    keys = [("e", 0, j) for j in range(order + 1)]
    keys += [(kind, c, 0, j) for kind in ("evD", "evI") for c in algebra.points() for j in range(order + 1)]
    functionals = [algebra.from_normal_form({key: 1}) for key in keys]
    return matrix(algebra, [[f * (i == j) for j in range(size)] for f in functionals for i in range(size)])


def combinations(relations, F):
    return matrix(QQ, len(relations), F.nrows(), list(relations)).change_ring(F.base_ring()) * F


def test_examples():
    assert (t - 1).left_annihilator().gens() == (B.ev(1),)
    assert ((t - 1) ** 2).left_annihilator() == B.ideal(B.ev(1), B.ev(1) * D)
    assert left_kernel(t - 2).nrows() == 0
    K = left_kernel(read([["D^2"], ["e*D"], ["ev(1)*D"]], B))
    assert_same_rows(K, read([["ev(1)*I", "1", "-1"], ["0", "D", "0"]], B))


def test_high_orders_and_weights():
    x = t - 1
    assert (x * D - 30).left_annihilator() == B.ideal(B.ev(1) * D**30)
    assert_same_rows(
        left_kernel(matrix(B, [[x * D + 31], [e]])), matrix(B, [[B.ev(1) * I * x**30, -e], [0, D]])
    )


def test_a_distant_root_leaves_solutions_short():
    R = matrix(B, [[(t - 1) * D + 3000 + t], [D]])
    assert printed_size(solve_left(R, matrix(B, [[B.ev(1)]])).list()) < 200


@seeds(40)
def test_kernel_has_all_functionals_up_to_an_order(rng):
    R = random_system(rng)
    K, F = left_kernel(R, evaluations_apart=rng.random() < 0.5), functional_rows(R.base_ring(), R.nrows(), 7)
    assert not K * R and all(map(any, rows_of(K)))
    assert_rows_within(combinations(linear_relations(QQ, rows_of(F * R)), F), K)


@seeds(10)
def test_kernel_has_the_syzygies_of_an_ansatz(rng):
    R = random_system(rng)
    assert_rows_within(syzygies_by_ansatz(R, 2), left_kernel(R, rng.choice(["reduction", "singular"])))


@seeds(15)
def test_planted_relations_and_solutions(rng):
    R = random_system(rng)
    algebra = R.base_ring()
    X = random_matrix(rng, 2, R.nrows(), algebra, degree=2)
    assert_rows_within(X * R, R)
    assert_rows_within(X.augment(-identity_matrix(algebra, 2)), left_kernel(R.stack(X * R)))


@seeds(15)
def test_no_solution_is_missed(rng):
    R = random_system(rng)
    algebra = R.base_ring()
    Y, F = functional_rows(algebra, R.ncols(), 1), functional_rows(algebra, R.nrows(), 7)
    found = backend_for(algebra).constant_relations(R, [Y[i, :] for i in range(Y.nrows())])
    relations = linear_relations(QQ, rows_of(Y.stack(F * R)))
    by_ansatz = matrix(QQ, len(relations), Y.nrows(), [list(r[: Y.nrows()]) for r in relations])
    ours = matrix(
        QQ, len(found), Y.nrows(), [[f.get(i, 0) for i in range(Y.nrows())] for f in found.values()]
    )
    assert by_ansatz.row_space() <= ours.row_space()
    assert_rows_within(combinations(ours.rows(), Y), R)


@seeds(15)
def test_no_generator_is_redundant(rng):
    K = left_kernel(random_system(rng))
    for i in range(K.nrows()):
        with pytest.raises(NoSolutionError):
            solve_left(K.delete_rows([i]), K[i : i + 1])


@pytest.mark.parametrize("field", [QuadraticField(2, "r"), QQ["r"].fraction_field(), AA], ids=str)
def test_other_fields_and_points(field):
    c = field(2).sqrt() if field is AA else field.gen()
    algebra = IntDiffAlgebra(field, points=[c])
    t, D, I, e = algebra.gens()
    assert ((t - c) * D - 2).left_annihilator() == algebra.ideal(algebra.ev(c) * D**2)
    K = left_kernel(matrix(algebra, [[D**2], [e], [algebra.ev(c) - c * e * D]]))
    assert_same_rows(K, matrix(algebra, [[algebra.ev(c) * I**2, 1, -1], [0, D, 0]]))


def test_inverses():
    R = read([["D^2"], ["e"], ["ev(1)"]], B)
    assert left_inverse(R) * R == 1
    assert left_inverse(B("1 + t*ev(1)*I")) == matrix([[B("1 - 2/3*t*ev(1)*I")]])
    for text in ("1 - 2*t*ev(1)*I", "t - 1", "D + ev(1)"):
        with pytest.raises(NoSolutionError):
            left_inverse(B(text))
    with pytest.raises(NotImplementedError, match="several evaluation points"):
        involution(t)


def test_left_ideals():
    assert B.ideal(D, B.ev(1)) == B.ideal(1) and B.ev(1) - e in B.ideal(D) and B.ev(1) not in B.ideal(D)
    J = B.ideal(t * B.ev(1) * I + e, B.ev(1) * D + e)
    assert J.simple_generators() == (e, B.ev(1) * D, B.ev(1) * I)
    assert B.ideal(J.principal_generator()) == J
    assert J.intersection(B.ideal(D)) == B.ideal(B.ev(1) * D, B.ev(1) * I - e)
    R = matrix(B, [[t * B.ev(1)], [B.ev(1) * I]])
    assert_same_rows(evaluation_kernel(R), left_kernel(R))


@seeds(15)
def test_resolutions_are_exact_and_end(rng):
    matrices = backend_for((R := random_system(rng)).base_ring()).resolution(R)
    assert len(matrices) <= 3 and left_kernel(matrices[-1]).nrows() == 0
    for first, second in zip(matrices, matrices[1:]):
        assert_same_rows(second, left_kernel(first))


def test_modules():
    M = PresentedModule(read([["D^2"], ["e*D"], ["ev(1)*D"]], B))
    assert M.rank() == 0 and M.is_projective() and PresentedModule(D) == M
    N = PresentedModule(t - 1)
    assert N.free_resolution().ranks() == [1, 1, 1, 1] and not N.is_zero()
    assert PresentedModule(B("1 + t*ev(1)*I")).is_zero() and not PresentedModule(B("1 - ev(1)*I")).is_zero()
    with pytest.raises(NotImplementedError, match="several evaluation points"):
        N.transpose()


def test_morphisms():
    R = matrix(B, [[D - B.ev(1)]])
    M, backend = PresentedModule(R), backend_for(B)
    monomials = backend.monomials(1, 1)
    assert len(monomials) == backend.monomial_count(1, 1) and set(monomials) == set(ansatz(B, 1))
    # The solutions are the multiples of t, so the module is that of the first derivative.
    assert M.morphisms(order=1, degree=1) == [M.identity()]
    f = M.hom(matrix(B, [[t]]), PresentedModule(D))
    assert f.is_injective() and f.is_surjective()
