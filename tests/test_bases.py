"""Bases of free modules, flat outputs, and the block forms that need them."""

import pytest
from rings import (
    CONTROL_SYSTEMS,
    PARAMETERS,
    control_system,
    delays,
    quantum_plane,
    random_over,
    shifts,
    unimodular,
    weyl,
)
from sage.all import QQ, QuadraticField, dumps, loads, matrix
from support import A, assert_equal, seeds
from test_morphism_examples import check_decomposition, check_form

from sage_intdiff import (
    IntDiffAlgebra,
    NoSolutionError,
    PresentedModule,
    UnsupportedError,
    left_kernel,
    right_inverse,
)
from sage_intdiff.linear.functions import backend_for
from sage_intdiff.linear.matrices import diagonal, from_rows, identity, product, stacked, zero
from sage_intdiff.modules.bases.advances import _Localization
from sage_intdiff.modules.bases.changes import times
from sage_intdiff.modules.bases.completion import completed
from sage_intdiff.modules.bases.quillen_suslin import patched_basis


def check_basis(R, T, Q):
    backend, ring = backend_for(R.base_ring()), R.base_ring()
    assert not any(times(backend, R, Q).list())
    assert_equal(times(backend, T, Q), identity(ring, T.nrows()))
    assert backend.contains(R, identity(ring, R.ncols()) - times(backend, Q, T))


def check_free(R, rank):
    M = PresentedModule(R)
    assert M.is_free() and len(M.basis()) == rank
    check_basis(R, M.flat_output(), M.parametrization(injective=True))


@pytest.mark.parametrize("name", CONTROL_SYSTEMS)
def test_standard_systems(name):
    R, expected = control_system(name), CONTROL_SYSTEMS[name]["expected"]
    if expected.get("free"):
        check_free(R, expected["rank"])
    else:
        assert not PresentedModule(R).is_free()
        with pytest.raises(NoSolutionError, match="not projective"):
            PresentedModule(R).flat_output()


def test_large_products_agree_with_sage():
    x, y, dx, dy = weyl("x, y").gens()
    X = matrix([[(x + dx + dy) ** 3, 0 * x], [0 * x, 0 * x], [(y * dx + dy + 1) ** 2, x * dx]])
    Y = matrix([[(x + y + dx) ** 3, dy, 0 * x], [x * y, 0 * x, 0 * x]])
    assert_equal(times(backend_for(x.parent()), X, Y), product(X, Y))


@pytest.mark.parametrize("rank", [1, 2])
@seeds(1)
def test_planted_free_modules(rng, ring, rank):
    """The relations are dependent, and no entry need be a unit."""
    rows = unimodular(rng, ring, rank + 2, 4)[:2]
    check_free(product(stacked(unimodular(rng, ring, 2), random_over(rng, ring, 1, 2, 1)), rows), rank)


def test_trivial_modules(ring):
    check_free(zero(ring, 0, 0), 0)
    check_free(zero(ring, 2, 0), 0)
    check_free(zero(ring, 1, 2), 2)


@pytest.mark.parametrize("field", [QQ, PARAMETERS, QuadraticField(2, "r")])
def test_patching_alone(field):
    x, y, z = field["x, y, z"].gens()
    backend, c = backend_for(x.parent()), field.gen()
    # No entry of the first is monic, and the rows of the last are treated together.
    for R in (
        matrix([[x * y * z, c + x * y, x * z - y * z, x * y - 2 * c]]),
        matrix([[x**2, y**2, (c + x * z) ** 2]]),
        matrix([[x**2, y, 1 + x * z, 0 * x], [0 * x, x, y * z, c + x * y]]),
    ):
        _, Q, T = patched_basis(backend, R, lambda S: completed(backend, S))
        check_basis(R, T, Q)


@seeds(3)
def test_random_unimodular_rows(rng):
    ring = QQ["x, y"]
    monomials = backend_for(ring).monomials(2, 2)
    R = matrix([[sum(rng.randint(-3, 3) * m for m in monomials) for _ in range(3)]])
    assert PresentedModule(R).is_free() == (ring.ideal(R.list()) == ring.ideal(1))
    check_free(R, 2)


def test_rank_one_over_weyl_algebras():
    t, d = weyl().gens()
    for row in ([d, -t], [d**2, t * d + 1 + t**2]):
        M = PresentedModule(matrix([row]))
        assert M.is_projective() == M.is_torsion_free() and not M.is_free()
    M = PresentedModule(matrix([[d, -t]]))
    with pytest.raises(NoSolutionError, match="rank 1"):
        M.basis()
    check_free(M.direct_sum(M).relations(), 2)
    check_free(matrix([[d, -t, 0 * t]]), 2)
    check_free(matrix([[t**2, t * d - 3]]), 1)


def test_other_g_algebras():
    x, y = quantum_plane().gens()
    assert not PresentedModule(matrix([[x, y]])).is_free()
    n, S = shifts().gens()
    M = PresentedModule(matrix([[n, S - 1]]))
    assert M.is_projective() and not M.is_free()
    check_free(matrix([[n, S - 1, n * S]]), 2)


def test_coefficients_in_a_field_of_functions():
    M = PresentedModule.from_equations(
        "diff(u, x) + y*u + diff(v, y) + diff(w, x, 2)/x = 0", "u, v, w", "x, y"
    )
    check_free(M.relations(), 2)
    M = PresentedModule.from_equations("x' = cos(t)*u, y' = sin(t)*u", "x, y, u", "t")
    assert [str(a) for a in M.flat_output().list()] == ["sin(t)", "-cos(t)", "0"]
    M = PresentedModule.from_equations("x'(t) = sin(t)*u(t - 1) + a(t)*x(t)", "x, u", "t")
    T, Q, advances = M.flat_output_with_advances()
    assert T.list() == [1, 0] and product(T, Q) == advances and not any(product(M.relations(), Q).list())


def test_integro_differential_modules():
    t, D, I, e = A.gens()
    check_free(matrix(A, [[D, 0]]), 1)
    check_free(matrix(A, [[D, -t, 0]]), 2)
    check_free(matrix(A, [[I]]), 0)
    for rows in ([[D, I]], [[D, -t]], [[D**2, t * D + 1]], [[D, t, 0], [0, D, t]]):
        check_free(matrix(A, rows), 1)
    check_free(matrix(IntDiffAlgebra(QQ, points=[1]), [["D^2", "t*ev(1) + D"]]), 1)
    check_free(matrix(IntDiffAlgebra(QQ, points=[1]), [["1 - I + ev(1)", "t", "t*ev(1)"]]), 2)
    M = PresentedModule(matrix(A, [[1 - I, t]]))
    assert M.is_projective() and not M.is_free()
    assert not PresentedModule(D).is_free() and not PresentedModule(matrix(A, [[t, 0]])).is_free()


@pytest.mark.parametrize("name", ["maxwell", "antenna", "weyl-gradient"])
def test_minimal_parametrization(name):
    M = PresentedModule(control_system(name))
    Q = M.parametrization(minimal=True)
    assert Q.ncols() == M.rank() and PresentedModule(left_kernel(Q)) == M


def check_advances(R, found):
    T, Q, advances = found
    assert not any(product(R, Q).list()) and Q.ncols() == PresentedModule(R).rank()
    assert_equal(product(T, Q), advances)
    assert all(len(a.dict()) == 1 for a in advances.diagonal()) and advances.is_diagonal()


def test_antenna_needs_one_advance():
    R = control_system("antenna")
    M = PresentedModule(R)
    found = M.flat_output_with_advances()
    check_advances(R, found)
    assert [M(row) for row in found.output] == list(M.gens()[0:6:2])
    assert found.advances == R.base_ring().gen(1) and loads(dumps(found)) == found
    with pytest.raises(NoSolutionError, match="with_advances"):
        M.flat_output()


def test_several_delays():
    d, u, v = QQ["d, u, v"].gens()
    for rows in (
        [[d, u, v]],
        [[d * u + v, d * v, u * u + v * d]],
        [[u + v, u - v, d], [d * u + d * v, d * u - d * v, d**2]],
        [[d, -u, 0, -v], [0, d, -v, u]],
    ):
        R = matrix(rows)
        check_advances(R, PresentedModule(R).flat_output_with_advances([u, v]))
        check_advances(R, _Localization(backend_for(d.parent()), [u, v]).by_rows(R))
    with pytest.raises(NoSolutionError):
        PresentedModule(matrix([[d, u - 1, v - 1]])).flat_output_with_advances([u, v])
    with pytest.raises(NoSolutionError):
        PresentedModule(matrix([[d, u, v]]) * (d + u)).flat_output_with_advances([u, v])


def test_advances_at_the_edges():
    d, delta = QQ["d, delta"].gens()
    assert PresentedModule(delta**2).flat_output_with_advances().output.dimensions() == (0, 1)
    assert PresentedModule(matrix([[d, -1]])).flat_output_with_advances().advances == 1
    R = matrix([[d * delta, -(delta**3)]])
    assert PresentedModule(R).flat_output_with_advances().advances == delta**2
    with pytest.raises(NoSolutionError):
        PresentedModule(matrix([[d, 1 - delta]])).flat_output_with_advances()
    for wrong in ("delta", delta**2, 1, [d, None]):
        with pytest.raises(ValueError, match="generator"):
            PresentedModule(R).flat_output_with_advances(wrong)
    with pytest.raises(ValueError, match="delays="):
        PresentedModule(matrix([QQ["x, y"].gens()])).flat_output_with_advances()


def test_advances_with_variable_coefficients():
    t, d, delta = delays().gens()
    R = matrix([[d + t, -delta]])
    found = PresentedModule(R).flat_output_with_advances()
    check_advances(R, found)
    assert found.advances[0, 0] == delta
    with pytest.raises(UnsupportedError):
        PresentedModule(matrix([[d, 1 - delta]])).flat_output_with_advances()
    with pytest.raises(ValueError, match="no delay"):
        PresentedModule(R).flat_output_with_advances(d)


@pytest.mark.parametrize("kind", ["polynomial", "Weyl"])
def test_corollary_6(kind):
    """The kernel of an idempotent matrix has no basis that is plain to see."""
    if kind == "polynomial":
        x, y, z = QQ["x, y, z"].gens()
        row, a, b = matrix([[x**2, y**2, 1 + x * z + y * z**2]]), x, y
    else:
        t, d = weyl().gens()
        row, a, b = matrix([[d, -t, 0 * t]]), d, t
    ring = row.base_ring()
    P = product(right_inverse(row), row)
    rest = identity(ring, 3) - P
    R = stacked(product(from_rows(ring, 1, [[a]]), row), rest if kind == "Weyl" else b * rest)
    M = PresentedModule(R)
    f = M.morphism(M, P, diagonal(ring, [identity(ring, 1), P]))
    check_form(f, f.block_diagonal_form(), diagonal=True)


def test_free_parts_come_apart():
    t, d = weyl().gens()
    x, y, z = QQ["x, y, z"].gens()
    for R in (matrix([[d**2, t * d + 1 + t**2, t**3]]), matrix([[x**2, y**2, (1 + x * z) ** 2]])):
        R = product(from_rows(R.base_ring(), 1, [[R.base_ring().gen(0)]]), R)
        M = PresentedModule(R)
        parts = M.decompose()
        check_decomposition(M, parts)
        assert [X.dimensions() for X in parts.matrices() if not X.nrows()] == [(0, 1), (0, 1)]


def test_block_form_of_dependent_relations():
    """No relation is superfluous, and no idempotent ``Q`` is given."""
    x, y = QQ["x, y"].gens()
    R = matrix([[x * x, x * y], [x * (1 - x * y), y * (1 - x * y)], [0, y]]) * matrix([[1, 0], [0, y]])
    f = PresentedModule(R).hom(matrix([[1, 0], [0, 0]]))
    check_form(f, f.block_diagonal_form(), diagonal=True)


def test_a_free_image_gives_an_idempotent_without_bounds():
    x, y = QQ["x, y"].gens()
    R = matrix([[x * (1 + x * y**3), x**4]])
    M = PresentedModule(R)
    f = M.decompose().projectors()[1]
    f = M.hom(f.P() + matrix([[y**5], [x**4]]) * R)
    g = f.idempotent(order=0, degree=0)
    assert g == f and g.P() ** 2 == g.P() != f.P()
