r"""
Two generators for a one-sided ideal

Over `I_1`, an ideal with a member `a` that is no evaluation has finite length modulo `a`, and such a module is cyclic.
The second generator is first found modulo the evaluations. What is missing then are finitely many polynomials, and
for a right ideal `b` and `pe` generate the same as `bD + pe`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import count
from random import Random

from sage.rings.ideal import Ideal_generic
from sage.structure.element import Element, Matrix
from sage.structure.sequence import Sequence as common_sequence

from ...algebra.ring import IntDiffAlgebra
from ...errors import UnsupportedError
from ...recurrences.solving import is_solvable
from ...solutions.vectors import band_matrix
from ..backend import Backend
from ..evaluation import simple_columns, simple_rows
from ..functions import backend_for
from ..matrices import from_rows, printed_size, without_redundant

__all__ = ["two_generators"]


def _column(backend: Backend, gens: Iterable[Element]) -> Matrix:
    return from_rows(backend.ring, 1, [[a] for a in gens])


def _generates(
    backend: Backend, is_left: bool, members: Sequence[Element], others: Sequence[Element]
) -> bool:
    A, Y = _column(backend, members), _column(backend, others)
    return (
        backend.contains(A, Y) if is_left else backend.solve_right(A.transpose(), Y.transpose()) is not None
    )


def _shortest_first(gens: Iterable[Element]) -> list[Element]:
    return sorted(filter(None, gens), key=lambda a: printed_size([a]))


def _weyl_pair(backend: Backend, gens: list[Element]) -> list[Element]:
    """Return at most two generators of a left ideal in a Weyl algebra."""
    from .multipliers import absorptions
    from .stafford import absorption_by_descent, search_stages

    def pruned(members: Iterable[Element]) -> Matrix:
        return backend.pruned(_column(backend, _shortest_first(members)))

    basis = backend.other_generators(_column(backend, gens)).list()
    G = min(pruned(gens), pruned(basis), key=lambda G: (G.nrows(), printed_size(G.list())))
    while G.nrows() > 2:
        likely = (
            found.applied(G) for some in absorptions(backend, G, search_stages(backend, G)) for found in some
        )
        fewer = next((H for H in likely if backend.contains(H, G)), None)
        G = absorption_by_descent(backend, G).applied(G) if fewer is None else fewer
    return G.list()


def _band_multipliers(ring: IntDiffAlgebra) -> Iterator[Element]:
    """Yield short operators, and then random ones of growing size, almost all of which serve."""
    (t, D, I), rng = ring.gens()[:3], Random(0)
    yield from (ring.zero(), ring.one(), t, D, I)
    for size in count(1):
        yield from (t ** (size + 1), D ** (size + 1))
        yield sum(
            rng.randint(-size, size) * t**i * D**j for i in range(size + 1) for j in range(size + 1 - i)
        )


class _IntDiffIdeals:
    """The ideals of `I_1` on one side."""

    def __init__(self, backend: Backend, side: str) -> None:
        self.backend, self.ring, self.is_left = backend, backend.ring, side == "left"

    def _multiple(self, r: Element, c: Element) -> Element:
        return r * c if self.is_left else c * r

    def _has(self, members: Sequence[Element], c: Element) -> bool:
        return _generates(self.backend, self.is_left, members, [c])

    def _nearly_has(self, members: Sequence[Element], *others: Element) -> bool:
        """Test membership modulo the evaluations."""
        column = _column(self.backend, members)
        if self.is_left:
            return self.backend.coarse().contains(column, _column(self.backend, others))
        return is_solvable(band_matrix(column.transpose()), [[c._band] for c in others])

    def _simple(self, evaluations: Sequence[Element]) -> list[Element]:
        return (simple_rows if self.is_left else simple_columns)(self.ring, evaluations)

    def _evaluations_in(self, c: Element) -> Iterator[Element]:
        """Yield functionals or polynomials that generate all evaluations in the ideal of ``c``."""
        seen: set[Element] = set()
        for bound in count():
            probes = (m for m in self.backend.monomials(bound, bound) if m.is_evaluation())
            found = self._simple([c] if c.is_evaluation() else [self._multiple(m, c) for m in probes])
            yield from (p for p in found if p not in seen)
            seen.update(found)

    def _merged(self, b: Element, simple: Element) -> Element:
        _, D, I = self.ring.gens()[:3]
        return self._multiple(I if self.is_left else D, b) + simple

    def pair(self, gens: list[Element]) -> list[Element]:
        """Return at most two generators."""
        gens = without_redundant(_shortest_first(gens), lambda c, others: self._has(others, c), 1)
        bands = [c for c in gens if not c.is_evaluation()]
        if not bands and len(gens) > 1:
            return [reduce(self._merged, self._simple(gens))]
        if len(gens) <= 2:
            return gens
        a, b = bands[0], self.ring.zero()
        for c in bands[1:]:
            sums = (b + self._multiple(r, c) for r in _band_multipliers(self.ring))
            b = next(total for total in sums if self._nearly_has([a, total], b, c))
        for c in gens:
            evaluations = self._evaluations_in(c)
            while not self._has([a, b], c):
                b = self._merged(b, next(p for p in evaluations if not self._has([a, b], p)))
        return [a, b]


def _generators_and_side(ideal: Ideal_generic, side: str | None) -> tuple[list[Element], str]:
    own = ideal.side() if hasattr(ideal, "side") else None
    if own is not None and side not in (None, own):
        raise ValueError(f"the ideal has the side {own!r}, not {side!r}")
    side = own or side or "left"
    if side not in ("left", "right"):
        raise ValueError(f"the side must be 'left' or 'right', not {side!r}")
    if own is None and not isinstance(ideal, (list, tuple)):
        raise TypeError(f"expected a one-sided ideal or a list of operators, not {ideal!r}")
    gens = common_sequence(ideal if own is None else ideal.gens())
    if gens and not hasattr(gens.universe(), "gens"):
        raise TypeError("the generators must be operators in one ring")
    return list(gens), side


def two_generators(ideal: Ideal_generic | Iterable[Element], side: str | None = None) -> tuple[Element, ...]:
    r"""
    Return at most two operators that generate a one-sided ideal of a Weyl algebra, or of `I_1`.

    ``ideal`` is a left or right ideal, or a list of generators with a ``side``, by default ``'left'``.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: x, y, z, dx, dy, dz = DifferentialWeylAlgebra(QQ['x, y, z']).gens()
        sage: a, b = two_generators([dx, dy, dz])
        sage: PresentedModule(matrix([[a], [b]])) == PresentedModule(matrix([[dx], [dy], [dz]]))
        True
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: J = A.ideal(D^5, e, e*D, e*D^3)
        sage: A.ideal(two_generators(J)) == J, len(two_generators(J))
        (True, 2)
    """
    gens, side = _generators_and_side(ideal, side)
    if not gens:
        return ()
    from .stafford import is_weyl

    backend = backend_for(gens[0].parent())
    if isinstance(backend.ring, IntDiffAlgebra):
        found = _IntDiffIdeals(backend, side).pair(gens)
    elif not is_weyl(backend):
        raise UnsupportedError(f"two generators are found in Weyl algebras and in I_1, not in {backend.ring}")
    elif side == "left":
        found = _weyl_pair(backend, gens)
    else:
        turned = _weyl_pair(backend, backend.involution(_column(backend, gens)).list())
        found = backend.involution(_column(backend, turned)).list()
    if not all(_generates(backend, side == "left", *pair) for pair in ((gens, found), (found, gens))):
        raise ArithmeticError("the computed generators failed their check; please report this ideal")
    return tuple(found)
