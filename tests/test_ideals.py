"""Ideals, and kernels of evaluation matrices."""

import pytest
from sage.all import QQ, QuadraticField, latex, matrix
from support import (
    A,
    act,
    ansatz,
    assert_same_rows,
    cases,
    linear_relations,
    random_matrix,
    random_operator,
    seeds,
)

from sage_intdiff import IntDiffAlgebra, NoSolutionError, evaluation_kernel, left_kernel

t, D, I, e = A.gens()
sides = pytest.mark.parametrize("side", ["left", "right"])


def times(side, cofactor, generator):
    return cofactor * generator if side == "left" else generator * cofactor


def random_evaluation(rng, algebra=A):
    return sum(
        random_operator(rng, algebra, 2) * algebra.gen(3) * random_operator(rng, algebra, 2) for _ in "ab"
    )


@cases("intersection")
def test_intersections_of_the_papers(case):
    common = A.ideal(case["first"]).intersection(A.ideal(case["second"]))
    assert common == A.ideal(case["generators"]) and common.ngens() <= len(case["generators"])


@cases("simple_generators")
def test_simple_generators_of_the_papers(case):
    assert A.ideal(case["ideal"]).simple_generators() == tuple(map(A, case["generators"]))


@sides
@seeds(12)
def test_intersection_has_the_common_multiples_of_an_ansatz(rng, side):
    algebra = IntDiffAlgebra(QQ, points=[1]) if rng.random() < 0.3 else A
    first, second = ([random_operator(rng, algebra) for _ in range(rng.randint(1, 2))] for _ in "ab")
    J, K = algebra.ideal(first, side=side), algebra.ideal(second, side=side)
    common = J.intersection(K)
    assert common <= J <= J + K and common <= K
    multiples = [times(side, x, a) for a in first + second for x in ansatz(algebra, 2)]
    own = len(multiples) * len(first) // len(first + second)
    relations = linear_relations(QQ, [[a] for a in multiples])
    members = [sum(c * a for c, a in zip(relation[:own], multiples) if c) for relation in relations]
    assert algebra.ideal(members, side=side) <= common


@sides
@seeds(10)
def test_certificates(rng, side):
    gens = [random_operator(rng, degree=2) for _ in range(2)]
    member = sum(times(side, random_operator(rng), a) for a in gens)
    cofactors = A.ideal(gens, side=side).certificate(member)
    assert sum(times(side, x, a) for x, a in zip(cofactors, gens)) == member


@sides
@pytest.mark.parametrize(
    "algebra", [A, IntDiffAlgebra(QuadraticField(3, "r"), base_point=2)], ids=["Q", "moved"]
)
@seeds(6)
def test_evaluation_ideals(rng, side, algebra):
    gens = [random_evaluation(rng, algebra) for _ in range(rng.randint(1, 3))]
    J = algebra.ideal(gens, side=side)
    simple, to_new, to_old = J.simple_generator_change()
    assert all(times(side, algebra.gen(3), a) == a for a in simple)
    old, new = (matrix(algebra, len(line), 1, list(line)) for line in (gens, simple))
    if side == "right":
        old, new = old.transpose(), new.transpose()
    assert times(side, to_new, old) == new and times(side, to_old, new) == old
    principal = algebra.ideal([J.principal_generator()], side=side)
    assert principal == J and hash(principal) == hash(J) and principal.simple_generators() == simple


@pytest.mark.parametrize("base_point", [0, 3])
@seeds(10)
def test_evaluation_kernel_is_the_kernel(rng, base_point):
    algebra = IntDiffAlgebra(QQ, base_point=base_point)
    R = (
        random_matrix(rng, rng.randint(1, 3), 2, algebra, 2)
        * algebra.gen(3)
        * random_matrix(rng, 2, 2, algebra)
    )
    K = evaluation_kernel(R)
    assert all(a.is_differential() for a in K.list())
    assert_same_rows(K, left_kernel(R))


@seeds(20)
def test_kernel_and_cokernel_of_an_operator(rng):
    a = random_operator(rng, IntDiffAlgebra(QQ, points=[1]), 2, 3)
    if a.is_evaluation():
        a += 1
    basis, x = a.cokernel(), A.polynomial_ring().gen()
    assert len(a.kernel().basis()) - len(basis) == a.index()
    images = [act(a, x**m) for m in range(25)] + basis
    M = matrix(QQ, [[p[m] for m in range(35)] for p in images])
    assert M.rank() == M[:25].rank() + len(basis)
    assert M.stack(matrix.identity(35)[:15]).rank() == M.rank()


def test_annihilators():
    assert (I**2).left_annihilator() == A.ideal(e, e * D) and not (I**2).right_annihilator()
    assert (D**2).right_annihilator() == A.ideal([e + t * e * D], side="right")
    B = IntDiffAlgebra(QQ, points=[1])
    J = B.ev(1).right_annihilator()
    assert t - 1 in J and 1 - B.ev(1) in J and t not in J
    assert B(t - 1).left_annihilator() == B.ideal(B.ev(1))


def test_zero_and_unit_ideals():
    nothing = A.ideal([])
    assert nothing == A.ideal(0) < A.ideal(e) < A.ideal(I) == A.ideal(1) != A.ideal(1, side="right")
    assert 0 in nothing and "D" not in nothing and None not in nothing
    assert str(nothing).startswith("Left ideal (0) of") and latex(nothing).endswith(r"\left(0\right)")
    assert nothing.intersection(A.ideal(D)).is_zero() and nothing.principal_generator() == 0
    assert nothing.simple_generator_change().generators == ()


@pytest.mark.parametrize(
    "call, error, message",
    [
        (lambda: A.ideal(D, side="twosided"), ValueError, "'left' or 'right'"),
        (lambda: A.ideal(D) + A.ideal(D, side="right"), ValueError, "left ideal and a right"),
        (
            lambda: A.ideal(D).intersection(IntDiffAlgebra(QQ, "x, d, J, E").ideal(1)),
            TypeError,
            "different rings",
        ),
        (lambda: A.ideal(D).certificate(t), NoSolutionError, "not in the ideal"),
        (lambda: A.ideal(D).simple_generators(), ValueError, "evaluation"),
        (lambda: A.ideal(D, t).principal_generator(), NotImplementedError, "evaluation"),
        (lambda: evaluation_kernel(D), ValueError, "no evaluation operator"),
    ],
)
def test_errors_name_the_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()
