"""Presented modules, resolutions, Ext and torsion."""

import pytest
from rings import letters, random_over, unimodular, weyl
from sage.all import QQ, SR, DifferentialWeylAlgebra, latex, matrix
from support import A, assert_equal, assert_same_rows, cases, random_matrix, read, seeds
from test_kernels import euler_matrix, random_system

from sage_intdiff import (
    IntDiffAlgebra,
    NoSolutionError,
    PresentedModule,
    generalized_inverse,
    involution,
    left_kernel,
    right_inverse,
    right_kernel,
    solve_left,
    torsion_decomposition,
)
from sage_intdiff.linear import kernel
from sage_intdiff.linear.matrices import from_rows, identity, rows_of, zero
from sage_intdiff.linear.ore.schreyer import schreyer_resolution

t, D, I, e = A.gens()


def over_weyl(R):
    return from_rows(weyl(), R.ncols(), [[a.to_weyl_algebra() for a in row] for row in rows_of(R)])


def check_exact(matrices):
    for R, following in zip(matrices, matrices[1:]):
        assert not any((following * R).list())
        K = left_kernel(R)
        assert_equal(solve_left(following, K) * following, K)
    assert not left_kernel(matrices[-1]).nrows()


def check_resolution(R):
    M = PresentedModule(R)
    resolution = M.free_resolution()
    assert_equal(resolution.matrices()[0], R)
    check_exact(resolution.matrices())
    assert sum((-1) ** i * rank for i, rank in enumerate(resolution.ranks())) == M.rank()
    return resolution


@cases("resolution")
def test_resolutions_of_the_thesis(case):
    convert = over_weyl if case.get("ring") == "A_1" else lambda R: R
    R, printed = convert(read(case["R"])), [convert(read(rows)) for rows in case["maps"]]
    resolution = check_resolution(R)
    assert resolution.length() <= len(printed) + 1
    if printed:
        assert_same_rows(resolution.matrices()[1], printed[0])
    short = resolution.shortened()
    check_exact(short.matrices())
    assert short.length() == 1
    larger = PresentedModule(short.matrices()[0])
    assert (
        PresentedModule(R)
        .morphism(larger, identity(R.base_ring(), larger.ngens())[: R.ncols()])
        .is_bijective()
    )


def test_projectivity_in_the_thesis():
    assert PresentedModule(over_weyl(read([["-t^2", "t*D - 1"], ["-t*D - 2", "D^2"]]))).is_projective()
    assert not PresentedModule(over_weyl(read([["D"], ["D^2"]]))).is_projective()
    assert PresentedModule(read([["I", "I^2"], ["t", "t^2*e"]])).projective_dimension() == 1
    assert PresentedModule(D).is_projective()
    assert all(PresentedModule(D).transpose().ext(i).is_zero() for i in range(5))
    assert PresentedModule(read([["I^2", "-I"]])).transpose().ext(1).is_zero()


@pytest.mark.parametrize("make", [random_system, euler_matrix])
@seeds(20)
def test_resolutions_over_operators_are_finite(rng, make):
    assert check_resolution(make(rng)).length() <= 3


@seeds(10)
def test_resolutions_by_composition_series(rng, monkeypatch):
    monkeypatch.setattr(kernel, "PRUNING_SIZE", 0)
    assert check_resolution(euler_matrix(rng)).length() <= 3


@seeds(2)
def test_resolutions_over_every_ring(rng, ring):
    check_resolution(random_over(rng, ring, 3, rng.randint(1, 2), terms=1))


@pytest.mark.parametrize("name", ["Weyl", "k[x, y, z]", "Weyl in two variables"])
@seeds(4)
def test_schreyer_resolution(rng, name):
    ring = {"Weyl": weyl(), "k[x, y, z]": QQ["x, y, z"], "Weyl in two variables": weyl("x, y")}[name]
    R = random_over(rng, ring, 3, 1) * random_over(rng, ring, 1, 2, terms=1)
    check_exact(schreyer_resolution(PresentedModule(R)._backend, R))


def test_cyclic_kernels_over_the_weyl_algebra():
    t, d = weyl().gens()
    for column in ([t, d], [t**2, t * d + 2, d], [t * d - 3, d**2], [t**2, d**2]):
        check_resolution(matrix([[a] for a in column]))


def test_koszul_complex():
    ring = QQ["x, y, z"]
    M = PresentedModule(matrix(ring, 3, 1, ring.gens()))
    assert M.free_resolution().ranks() == [1, 3, 3, 1] and M.projective_dimension() == 3
    assert [M.ext(i).is_zero() for i in range(5)] == [True, True, True, False, True]
    assert M.ext(3) == M


def test_ext_over_operators():
    assert PresentedModule(t * D - 1 - D**3).ext(2).is_zero()
    assert PresentedModule(1 - I).ext(1) == PresentedModule(1 - D)
    assert PresentedModule(1 - I).ext(0).is_zero()
    assert PresentedModule(D**2).ext(1).is_zero() and not PresentedModule(D**2).ext(0).is_zero()
    assert PresentedModule(matrix(A, 0, 2)).ext(0).rank() == 2


@seeds(12)
def test_projective_exactly_if_split(rng):
    R = random_matrix(rng, rng.randint(1, 2), 2)
    M = PresentedModule(R)
    assert M.is_zero() == (not any(M.gens()))
    assert M.is_projective() == (M.ext(1).is_zero() and M.ext(2).is_zero())
    if M.is_projective():
        assert R * generalized_inverse(R) * R == R
    else:
        with pytest.raises(NoSolutionError):
            generalized_inverse(R)


@cases("weyl_torsion")
def test_torsion_in_the_thesis(case):
    P = read(case["P"])
    parts = torsion_decomposition(P)
    assert parts.factor * parts.torsion_free == P
    assert parts.torsion_free * parts.generalized_inverse * parts.torsion_free == parts.torsion_free
    Q, free = over_weyl(parts.parametrization), over_weyl(parts.torsion_free)
    printed = over_weyl(read(case["Q"]) if case["Q"] else zero(A, P.ncols(), 0))
    assert_same_rows(involution(Q), involution(printed))
    M = PresentedModule(over_weyl(P))
    assert M.torsion_submodule() == M.submodule(free)
    assert PresentedModule(over_weyl(parts.torsion)).morphism(M, free).is_injective()
    if "P'" in case:
        assert_same_rows(free, over_weyl(read(case["P'"])))
        assert M.is_controllable() == PresentedModule(over_weyl(read(case["H"]))).is_zero()
    for element, equations in M.autonomous_elements():
        assert element and equations and not any(a * element for a in equations)
    assert_same_rows(left_kernel(M.torsion_free_quotient().parametrization()), free)


def test_uncontrollable_system_has_no_parametrization():
    d = QQ["d"].gen()
    with pytest.raises(NoSolutionError, match="autonomous"):
        PresentedModule(matrix([[d**2, d]])).parametrization()


@pytest.mark.parametrize("ring", [QQ["d1, d2, d3"], DifferentialWeylAlgebra(QQ["x, y, z"])], ids=str)
@seeds(3)
def test_purity_filtration_of_a_mixed_direct_sum(rng, ring):
    d1, d2, d3 = list(ring.gens())[-3:]
    o = ring.zero()
    R = matrix(
        ring, [[o, d1, o, o], [o, o, d1, o], [o, o, d2, o], [o, o, o, d1], [o, o, o, d2], [o, o, o, d3]]
    )
    U = unimodular(rng, ring, 4)
    M = PresentedModule(R * U)
    for r in range(5):
        assert M.grade_submodule(r) == M.submodule(U[r:])
        assert bool(M.pure_elements(r)) == (r < 4) != M.pure_part(r).is_zero()


@seeds(2)
def test_simplification_is_an_isomorphism(rng, ring):
    M = PresentedModule(random_over(rng, ring, rng.randint(1, 2), 3))
    f = M.simplification()
    N, g = f.codomain(), f.inverse()
    M.morphism(N, f.P()), N.morphism(M, g.P())
    assert g * f == 1 and f * g == 1 and N.rank() == M.rank() and N.ngens() <= 3


def test_elements_submodules_and_quotients(ring):
    d = ring.gen(1) if ring.ngens() in (2, 4) and not hasattr(ring, "differentials") else letters(ring)[0]
    M = PresentedModule(d * d * d)
    y = M.gen()
    assert d * (d * (d * y)) == 0 != d * (d * y) and 2 * y == y + y == y * 2 and y - y == M.zero()
    N, quotient = M.submodule([d * y]), M / [d * y]
    assert (d * d) * y in N and y not in N and N(d * y) == N.gen() == d * y
    assert N.inclusion().is_injective() and quotient.projection().kernel() == N
    assert quotient == PresentedModule(d) != M and not quotient(d * y)
    assert M.submodule([(d * d) * y]) <= N <= M and not M.submodule([]) >= N
    assert M.direct_sum(N, quotient).ngens() == 3 and M.rank() == 0
    assert all(str(x) and latex(x) for x in (M, N, y, M.identity(), M.free_resolution()))


@pytest.mark.parametrize("shape", [(0, 0), (0, 2), (2, 0), (2, 3)])
def test_free_and_zero_modules(ring, shape):
    M = PresentedModule(zero(ring, *shape))
    assert M.rank() == shape[1] == len(M.decompose()) and M.is_zero() == (shape[1] == 0)
    assert M.is_projective() and M.ext(1).is_zero() and M.ext(0).rank() == shape[1]
    assert len(M.morphisms(M, order=0, degree=0)) >= shape[1] ** 2
    assert M.identity().is_bijective() and M.decompose().isomorphism().is_bijective()
    check_exact(M.free_resolution().matrices())


def test_stably_free_module():
    t, d = weyl().gens()
    R = matrix([[d, -t]])
    assert_equal(R * right_inverse(R), identity(weyl(), 1))
    assert PresentedModule(R).is_projective() and right_kernel(R).ncols() == 2


@pytest.mark.parametrize(
    "call, error, message",
    [
        (lambda M: M([1]), ValueError, "2 coefficients"),
        (lambda M: M([0.5, 1]), TypeError, "no element"),
        (lambda M: M(PresentedModule(D).gen()), TypeError, "another module"),
        (lambda M: M.ext(-1), ValueError, "nonnegative"),
        (lambda M: M.ext(SR.var("q")), ValueError, "nonnegative"),
        (lambda M: M.torsion_submodule(), NotImplementedError, "domains"),
        (lambda M: M.direct_sum(PresentedModule(QQ["x"].gen())), TypeError, "different rings"),
        (lambda M: M.submodule(matrix(A, 1, 3)), ValueError, "3 columns"),
        (
            lambda M: PresentedModule(IntDiffAlgebra(QQ, points=[1]).gen()).transpose(),
            NotImplementedError,
            "several",
        ),
        (lambda M: PresentedModule([[D]]), TypeError, "must be a matrix"),
    ],
)
def test_errors_name_the_cause(call, error, message):
    with pytest.raises(error, match=message):
        call(PresentedModule(matrix(A, [[D, t]])))
