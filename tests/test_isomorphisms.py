"""Jacobson forms, isomorphisms, direct summands and two generators."""

import pytest
from rings import RATIONAL, RINGS, differential, letters, random_over, shifting, unimodular, weyl
from sage.all import QQ, dumps, loads, matrix
from support import A, assert_equal, random_operator, seeds

from sage_intdiff import (
    IntDiffAlgebra,
    NoSolutionError,
    PresentedModule,
    UnsupportedError,
    jacobson_form,
    left_inverse,
    two_generators,
)
from sage_intdiff.linear.functions import backend_for
from sage_intdiff.linear.generators.stafford import descent
from sage_intdiff.linear.matrices import diagonal, from_rows, identity, product, zero


def diagonal_of(*entries):
    ring = entries[0].parent()
    return diagonal(ring, [from_rows(ring, 1, [[a]]) for a in entries])


def operator_of(ring):
    return list(ring.gens())[1 if ring is A else -1]


def mixed(rng, R):
    ring = R.base_ring()
    return product(unimodular(rng, ring, R.nrows()), R, unimodular(rng, ring, R.ncols()))


def checked_diagonal(R):
    J, U, V = jacobson_form(R)
    assert_equal(product(U, R, V), J)
    for X in (U, V):
        assert_equal(product(X, left_inverse(X)), identity(R.base_ring(), X.nrows()))
    assert not any(J[i, j] for i in range(J.nrows()) for j in range(J.ncols()) if i != j)
    return [J[i, i] for i in range(min(J.dimensions()))]


@pytest.mark.parametrize("name", ["k(t)[d]", "ore_algebra k(t)[Dt]"])
@seeds(3)
def test_jacobson_form(rng, name):
    ring = RINGS[name]()
    d, t = letters(ring)[:2]
    orders = [len(a.list()) - 1 for a in checked_diagonal(mixed(rng, diagonal_of(d, d * d - t, 0 * d)))]
    assert orders == [0, 3, -1]
    R = random_over(rng, ring, rng.randint(1, 3), rng.randint(1, 3))
    entries = list(filter(None, checked_diagonal(R)))
    assert len(entries) == R.ncols() - PresentedModule(R).rank() and all(a == 1 for a in entries[:-1])


def test_jacobson_form_at_the_edges():
    ring = differential(RATIONAL)
    assert [a.degree() for a in checked_diagonal(diagonal_of(*[ring.gen()] * 4))] == [0, 0, 0, 4]
    assert checked_diagonal(zero(ring, 0, 2)) == [] and checked_diagonal(zero(ring, 2, 1)) == [0]
    S = shifting(RATIONAL).gen()
    first, second = checked_diagonal(diagonal_of(S * (S - 1), S * S * (S - 1)))
    assert first == S and second.degree() == 4
    form = jacobson_form(diagonal_of(S, S))
    assert loads(dumps(form)) == form
    x = QQ["x"].gen()
    R = matrix([[x**2, x], [0, x * (x - 1)]])
    assert checked_diagonal(R) == [a.monic() for a in R.elementary_divisors()]
    with pytest.raises(UnsupportedError, match="Jacobson"):
        jacobson_form(weyl().gen(1))


@seeds(1)
def test_planted_isomorphisms(rng, ring):
    x = operator_of(ring)
    R = diagonal_of(x, x * x + 1)
    for S in (R, R[:1]):
        M, N = PresentedModule(S), PresentedModule(mixed(rng, S))
        f = M.isomorphism(N, order=2, degree=2)
        assert f.domain() is M and f.codomain() is N and f.inverse() * f == 1


@seeds(8)
def test_isomorphism_is_similarity(rng):
    x = QQ["x"].gen()
    first, second = (matrix(QQ, 3, 3, lambda i, j: rng.randint(0, 1) * (i < j)) for _ in range(2))
    assert PresentedModule(x - first).is_isomorphic(PresentedModule(x - second)) == first.is_similar(second)


def test_proofs_that_there_is_no_isomorphism():
    x, y = QQ["x, y"].gens()
    t, d = weyl().gens()
    D = differential(RATIONAL).gen()
    u = letters(D.parent())[1]
    pole = D.parent()(~RATIONAL.gen())
    for R, S, reason in (
        (matrix([[x, y]]), matrix([[x]]), "ranks"),
        (matrix([[x]]), matrix([[y]]), "Fitting"),
        (matrix([[d]]), matrix([[d**2]]), "multiplicities"),
        (matrix([[d]]), matrix([[d - 1]]), "they differ even"),
        (matrix([[t]]), matrix([[t - 1]]), "Fourier"),
        (matrix([[d, -t]]), zero(t.parent(), 0, 1), "free"),
        (matrix([[D * u * D]]), diagonal_of(D, D), "dimension"),
        (matrix([[D, 0 * D]]), matrix([[D - pole * D.parent()(QQ(1) / 2), 0 * D]]), "dimension"),
        (matrix(A, [["D"]]), matrix(A, [["D^2"]]), "polynomial solutions"),
    ):
        with pytest.raises(NoSolutionError, match=reason):
            PresentedModule(R).isomorphism(PresentedModule(S))


def test_equal_dimensions_of_morphisms_do_not_suffice():
    """The first module is an extension of two simple ones, and the second is the opposite extension."""
    d, t = letters(differential(RATIONAL))[:2]
    first, second = PresentedModule(d * (d - t * t)), PresentedModule((d - t * t) * d)
    assert all(len(X.morphisms(Y)) == 1 for X in (first, second) for Y in (first, second))
    with pytest.raises(NoSolutionError, match="indecomposable"):
        first.isomorphism(second)


def test_none_found_is_no_proof():
    t, d = weyl().gens()
    M, N = PresentedModule(t * d - QQ(1) / 2), PresentedModule(t * d - QQ(7) / 2)
    with pytest.raises(UnsupportedError, match="larger bounds"):
        M.is_isomorphic(N)
    assert M.is_isomorphic(N, degree=3)
    with pytest.raises(TypeError, match="different rings"):
        M.isomorphism(PresentedModule(A.gen(1)))


def check_splitting(M, S, **bounds):
    found = M.splitting(S, **bounds)
    S, X, T, f = found
    assert_equal(S - product(S, X, S), product(T, M.relations()))
    assert f.is_projector() and f.coimage() == PresentedModule(S) and loads(dumps(found)) == found


@seeds(1)
def test_planted_splittings(rng, ring):
    x, U = operator_of(ring), unimodular(rng, ring, 3)
    M = PresentedModule(product(diagonal_of(x, x * x + 1, x)[:2], U))
    check_splitting(M, product(diagonal_of(x, ring.one(), x)[:2], U), order=2, degree=2)


def test_quotients_that_do_not_split():
    x, y = QQ["x, y"].gens()
    d, t = letters(differential(RATIONAL))[:2]
    for R, S in ((x * y, x), (d * t * d, t * d), (matrix([[d * t * d, 0 * d]]), matrix([[d, 0 * d]]))):
        with pytest.raises(NoSolutionError):
            PresentedModule(R).splitting(S)
    M = PresentedModule(x * (1 - x * y))
    check_splitting(M, M.submodule([x * M.gen()]))
    t, d = weyl().gens()
    with pytest.raises(UnsupportedError, match="bounds"):
        PresentedModule(d * t * d).splitting(d)


def same_left_ideal(first, second):
    ring = first[0].parent()
    M, N = (PresentedModule(from_rows(ring, 1, [[a] for a in gens])) for gens in (first, second))
    return M == N


def test_two_generators_in_weyl_algebras():
    t, d = weyl().gens()
    x, y, z, dx, dy, dz = weyl("x, y, z").gens()
    for gens in (
        [
            d**3,
            (t * d - 1) * d**2,
            (t * d - 1) * (t * d - 2) * d,
            t**3 * d**3 - 3 * t**2 * d**2 + 6 * t * d - 6,
        ],
        [dx, dy, dz],
        [x * dy - y * dx, y * dz - z * dy, z * dx - x * dz, dx**2 + dy**2 + dz**2],
        [dx**2, dx * dy, dy**2, z],
        [0 * t, t, t * t],
    ):
        pair = two_generators(gens)
        assert len(pair) <= 2 and same_left_ideal(pair, gens)
    pair = two_generators([x, y, dz], side="right")
    assert len(pair) == 2 and two_generators([0 * t]) == two_generators([]) == ()
    with pytest.raises(UnsupportedError, match="Weyl"):
        two_generators(list(QQ["x, y, z"].gens()))
    with pytest.raises(ValueError, match="side"):
        two_generators([t], side="twosided")


def test_staffords_descent_alone():
    x, y, z, dx, dy, dz = weyl("x, y, z").gens()
    for gens in (
        [dx, dy, dz],
        [x, dy, z],
        [dx**2, dx * dy, dy**2],
        [dx, x * dx, x],
        [dx * dy, dy * dz, dx * dz],
    ):
        column = from_rows(x.parent(), 1, [[a] for a in gens])
        assert same_left_ideal(descent(backend_for(x.parent()), column).applied(column).list(), gens)


@pytest.mark.parametrize("side", ["left", "right"])
@pytest.mark.parametrize("points", [[], [1]])
@seeds(2)
def test_two_generators_of_operator_ideals(rng, side, points):
    ring = IntDiffAlgebra(QQ, points=points)
    t, D, I, e = ring.gens()[:4]
    H, last = t * D, ring.gens()[-1]
    bands = [D**3, (H - 1) * D**2, (H - 1) * (H - 2) * D, (H - 1) * (H - 2) * (H - 3)]
    common = random_operator(rng, ring) + D**2
    gens = [a * common for a in bands] + [e * D**2, last * D]
    gens = (
        gens if side == "left" else [common * I**k * (H + k + 3) ** (3 - k) for k in range(4)] + [t * last, e]
    )
    for chosen in (gens, gens[:4], gens[3:], gens[4:]):
        pair = two_generators(chosen, side)
        assert len(pair) <= 2 and ring.ideal(pair, side=side) == ring.ideal(chosen, side=side)
