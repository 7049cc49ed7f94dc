r"""
Factorizations and block forms from a morphism
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from sage.structure.element import Matrix

from ..errors import NoSolutionError, UnsupportedError
from ..linear.backend import Backend
from ..linear.matrices import beside, identity, product, rows_of, stacked, submatrix
from ..linear.records import Record
from .homology import natural_number
from .projectors import lifted_idempotent


class Factorization(Record):
    r"""
    Matrices with `R = LS`, so that each solution of `S` is one of `R`.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: d = polygen(QQ, 'd')
        sage: L, S = PresentedModule(d^3).hom(d).factorization(); L, S
        ([d], [d^2])
    """

    _kind = "factorization"
    L: Any
    S: Any


class BlockForm(Record):
    r"""
    Unimodular ``U`` and ``V``, the ``matrix`` `V R U^{-1}`, and its two diagonal ``blocks``.

    If no such form was found, these are ``None``, the object is false and ``reason`` says why. In either case
    ``known`` is the factorization or the decomposition, which needs no basis.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: d = polygen(QQ, 'd')
        sage: form = PresentedModule(d^3).hom(d).block_triangular_form(); form
        No block form was found: the matrix P is injective. What is known:
        L = [d]
        S = [d^2]
        sage: bool(form)
        False
    """

    _kind = "block form"
    U: Any
    V: Any
    U_inverse: Any
    matrix: Any
    blocks: Any
    reason: str | None
    known: Any

    def __bool__(self) -> bool:
        return self.reason is None

    def _repr_(self) -> str:
        if self.reason:
            return f"No block form was found: {self.reason}. What is known:\n{self.known}"
        return f"Block form V*R*U^-1 =\n{self.matrix.str()}"

    def _latex_(self) -> str:
        return r"\text{no block form was found}" if self.reason else f"V R U^{{-1}} = {self.matrix._latex_()}"


def _basis(backend: Backend, G: Matrix) -> Matrix:
    from .bases.free import free_basis

    return free_basis(backend, G)


def _no_basis(error: Exception) -> str:
    return f"it needs a basis of a kernel or an image, but {error}"


def _missing(reason: str, known: Any) -> BlockForm:
    return BlockForm(None, None, None, None, None, reason, known)


def _form(backend: Backend, R: Any, U: list[Any], V: list[Any], known: Any) -> BlockForm:
    """Return the form for the two parts of each of the unimodular matrices."""
    inverse = backend.solve_left(stacked(*U), identity(backend.ring, R.ncols()))
    result = product(stacked(*V), R, inverse)
    q, p = V[0].nrows(), U[0].nrows()
    blocks = (
        submatrix(result, range(q), range(p)),
        submatrix(result, range(q, R.nrows()), range(p, R.ncols())),
    )
    result.subdivide([q] * (0 < q < R.nrows()), [p] * (0 < p < R.ncols()))
    return BlockForm(stacked(*U), stacked(*V), inverse, result, blocks, None, known)


def _kernel_first(backend: Backend, P: Matrix) -> list[Matrix]:
    """Return a basis of the left kernel, and rows that complete it to a unimodular matrix."""
    return [_basis(backend, backend.left_kernel(P)), backend.solve_left(P, _basis(backend, P))]


def _eigenbases(backend: Backend, P: Matrix) -> list[Matrix]:
    """Return bases of the kernel and of the image of an idempotent matrix."""
    return [_basis(backend, X) for X in (identity(backend.ring, P.nrows()) - P, P)]


def _is_idempotent(P: Any) -> bool:
    return product(P, P).list() == P.list()


def _regenerating_rows(backend: Backend, R: Matrix, P: Matrix) -> list[Matrix]:
    """Separate dependent relations whose module is free: a basis of it, and zero rows."""
    syzygies, chosen = _kernel_first(backend, R)
    S = product(chosen, R)
    kernel, image = _eigenbases(backend, backend.solve_left(S, product(S, P)))
    return [product(kernel, chosen), stacked(product(image, chosen), syzygies)]


def _separating_rows(backend: Backend, R: Matrix, P: Matrix, given: Matrix | None) -> list[Matrix]:
    """Return the parts of a unimodular matrix that take the relations into the kernel and the image of ``P``."""
    one = identity(backend.ring, R.nrows())
    images = rows_of(product(R, P))
    parts = [[i for i, row in enumerate(rows_of(R)) if any(images[i]) == kind] for kind in (False, True)]
    if all(images[i] == rows_of(R)[i] for i in parts[1]):
        return [submatrix(one, part) for part in parts]
    if given is not None and _is_idempotent(given) and product(given, R).list() == product(R, P).list():
        return _eigenbases(backend, given)
    # Q is unique, and then idempotent, only for independent relations; redundant ones become zero rows.
    kept = list(range(R.nrows()))
    for i in reversed(range(R.nrows())):
        if backend.contains(submatrix(R, [k for k in kept if k != i]), submatrix(R, [i])):
            kept.remove(i)
    S, chosen = submatrix(R, kept), submatrix(one, kept)
    Q = backend.solve_left(S, product(S, P))
    if not _is_idempotent(Q):
        return _regenerating_rows(backend, R, P)
    bases = _eigenbases(backend, Q)
    dropped = [i for i in range(R.nrows()) if i not in kept]
    zeros = submatrix(one, dropped) - product(backend.solve_left(S, submatrix(R, dropped)), chosen)
    return [product(bases[0], chosen), stacked(product(bases[1], chosen), zeros)]


class MorphismForms:
    r"""
    Methods that :class:`~sage_intdiff.modules.morphism.ModuleMorphism` inherits.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: d = polygen(QQ, 'd')
        sage: PresentedModule(d^2 - d).hom(d).is_projector()
        True
    """

    def factorization(self: Any) -> Factorization:
        r"""
        Return `R = LS`, where `S` presents the coimage. It is a proper one if the morphism is not injective.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: t, d = QQ['t'].weyl_algebra().gens()
            sage: M, N = PresentedModule(d^2 - t*d - 1), PresentedModule(d - t)
            sage: L, S = M.morphism(N, 1).factorization()
            sage: L, S[0, 0] == d - t
            ([dt], True)
        """
        S = self._killed()
        return Factorization(self._backend.solve_left(S, self.domain().relations()), S)

    def is_projector(self: Any) -> bool:
        r"""
        Tell whether this is an endomorphism that equals its square.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: PresentedModule(D^2).hom(e).is_projector()
            True
        """
        try:
            return self * self == self
        except TypeError:
            return False

    def _require_projector(self: Any) -> None:
        if not self.is_projector():
            raise ValueError("this needs a projector: an endomorphism that equals its square")

    def decomposition(self: Any) -> Any:
        r"""
        Return the two systems into which a projector splits its module: its kernel and its image.

        OUTPUT: a :class:`~sage_intdiff.modules.decomposition.Decomposition`

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d = polygen(QQ, 'd')
            sage: PresentedModule(d^2 - d).hom(d).decomposition().matrices()
            [[d], [d - 1]]
        """
        from .decomposition import Decomposition
        from .splitting import image_of

        self._require_projector()
        return Decomposition(self.domain(), [image_of(self.domain(), f.P()) for f in (1 - self, self)])

    def _idempotent_matrices(self: Any, order: int, degree: int) -> Iterator[Any]:
        backend, R = self._backend, self.domain().relations()
        yield from filter(_is_idempotent, (self.P(), backend.reduced(R, self.P())))
        # The generators of the two parts are often a basis of the free module already.
        parts = self.decomposition()
        forward = [f.P() for f in parts.projections()]
        if sum(F.ncols() for F in forward) == R.ncols():
            U = backend.solve_left(beside(*forward), identity(backend.ring, R.ncols()))
            if U is not None and product(beside(*forward), U).is_one():
                yield product(forward[1], submatrix(U, range(forward[0].ncols(), R.ncols())))
        # A basis of a free part lifts to the free module, with no bound.
        for is_image, part in enumerate(parts):
            with suppress(NoSolutionError, UnsupportedError):
                Q, T = part.parametrization(injective=True), part.flat_output()
                P = product(forward[is_image], Q, T, parts.inclusions()[is_image].P())
                yield P if is_image else identity(backend.ring, R.ncols()) - P
        yield from lifted_idempotent(backend, R, self.P(), order, degree)

    def idempotent(self: Any, order: int = 1, degree: int = 1) -> Any | None:
        r"""
        Return this projector with an idempotent matrix `P + \Lambda R`, or ``None`` if none is found.

        The solution `\Lambda` of the Riccati equation is searched within the bounds.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: t, d = QQ['t'].weyl_algebra().gens()
            sage: M = PresentedModule(matrix([[d^2, -t*d - 1]]))
            sage: f = M.hom([[t*d, -t^2], [0, 0]])
            sage: g = f.idempotent()
            sage: g == f, f.P()^2 == f.P(), g.P()^2 == g.P()
            (True, False, True)
        """
        self._require_projector()
        P = next(
            self._idempotent_matrices(natural_number(order, "order"), natural_number(degree, "degree")), None
        )
        return None if P is None else self._with(P)

    def block_triangular_form(self: Any) -> BlockForm:
        r"""
        Return a lower block-triangular form of the domain's relations, from the kernels of `P` and `Q`.

        OUTPUT: a :class:`BlockForm`

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d = polygen(QQ, 'd')
            sage: M = PresentedModule(matrix([[d + 1, -1], [1, d - 1]]))
            sage: M.hom([[-1, 1], [-1, 1]]).block_triangular_form().matrix[0, 1]
            0
        """
        backend, R, known = self._backend, self.domain().relations(), self.factorization()
        reason = "the matrix P is injective"
        for f in (self, self._with(backend.reduced(self.codomain().relations(), self.P()))):
            if backend.left_kernel(f.P()).nrows():
                try:
                    return _form(
                        backend, R, _kernel_first(backend, f.P()), _kernel_first(backend, f.Q()), known
                    )
                except (NoSolutionError, UnsupportedError) as error:
                    reason = _no_basis(error)
        return _missing(reason, known)

    def block_diagonal_form(self: Any, order: int = 1, degree: int = 1) -> BlockForm:
        r"""
        Return a block-diagonal form of the relations, whose blocks present a projector's kernel and image.

        The bounds are those of :meth:`idempotent`.

        OUTPUT: a :class:`BlockForm`

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: d = polygen(QQ, 'd')
            sage: M = PresentedModule(matrix([[d, 1], [1, d]]))
            sage: M.hom([[1/2, 1/2], [1/2, 1/2]]).block_diagonal_form().blocks
            ([d - 1], [d + 1])
        """
        backend, R, known = self._backend, self.domain().relations(), self.decomposition()
        reason = "the projector has no idempotent matrix within the bounds, as far as the search goes"
        for P in self._idempotent_matrices(natural_number(order, "order"), natural_number(degree, "degree")):
            try:
                return _form(
                    backend, R, _eigenbases(backend, P), _separating_rows(backend, R, P, self._Q), known
                )
            except (NoSolutionError, UnsupportedError) as error:
                reason = _no_basis(error)
        return _missing(reason, known)
