r"""
Green's operators and Green's functions

An operator has a right inverse over `B_1` only if it is a constant times a power of `D` or `I`, apart from
evaluations. Then every solution of `Tu = f` is that inverse applied to `f` plus a polynomial of bounded
degree, and a boundary problem is a finite linear system for the coefficients.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from sage.matrix.constructor import matrix
from sage.misc.latex import latex
from sage.rings.infinity import Infinity
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA
from sage.rings.real_mpfr import RealField
from sage.structure.sage_object import SageObject

from ..algebra.fields import field_generators
from ..storage import stored

__all__ = ["GreenFunction"]


def inverse_modulo_evaluations(T: Any) -> Any | None:
    """Return an inverse of ``T`` modulo the evaluations, if there is one."""
    band = T.band()
    if len(band) != 1 or max(p.degree() for p in band.values()) > 0:
        return None
    [(s, p)] = band.items()
    return T.parent()._shift(-s) / p[0]


class FiniteSystem:
    """
    The system ``C*c == right_side(f)`` for the solution ``inverse(f) + sum(c[m]*x^m)``, with boundary values 0.

    Here `x` is the variable minus the base point.
    """

    def __init__(self, T: Any, conditions: Sequence[Any], inverse: Any) -> None:
        self.algebra, self.inverse = T.parent(), inverse
        _, D, _, e = self.algebra.gens()
        self.x = self.algebra.gen() - self.algebra.base_point()

        def length(a: Any) -> int:
            return max((m + 1 for vector in a._evaluations.values() for m in vector), default=0)

        size, defect = length(1 - inverse * T), 1 - T * inverse
        images = [T * self.x**m * e for m in range(size)]
        coefficients = [e * D**k for k in range(max(map(length, [defect, *images])))]
        functionals = [*(a * T for a in coefficients), *conditions]
        entries = [(a * self.x**m)(1)[0] for a in functionals for m in range(size)]
        self.matrix = matrix(self.algebra.base_ring(), len(functionals), size, entries)
        self.right_side = [*(a * defect for a in coefficients), *(-b * inverse for b in conditions)]

    def _combined(self, row: Any) -> Any:
        return sum((c * a for c, a in zip(row, self.right_side)), self.algebra.zero())

    def is_determined(self) -> bool:
        """Tell whether only 0 solves the homogeneous problem."""
        return self.matrix.rank() == self.matrix.ncols()

    def obstructions(self) -> list[Any]:
        """Return functionals that vanish exactly on the right sides with a solution."""
        return [self._combined(row) for row in self.matrix.left_kernel().basis()]

    def solution_operator(self) -> Any:
        """Return an operator that gives a solution for each right side that has one."""
        rows, columns = list(self.matrix.pivot_rows()), list(self.matrix.pivots())
        inverse = self.matrix.matrix_from_rows_and_columns(rows, columns).inverse()
        terms = (
            inverse[i, j] * self.x**m * self.right_side[k]
            for i, m in enumerate(columns)
            for j, k in enumerate(rows)
        )
        return sum(terms, self.inverse)


class Piece(NamedTuple):
    r"""
    A Green's function for `s` between ``start`` and ``stop``: ``below`` for `s \leq t`, else ``above``.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, points=[1])
        sage: BoundaryProblem(-D^2, [e, A.ev(1)]).green_function().pieces()[0].above
        -t*s + t
    """

    start: Any
    stop: Any
    below: Any
    above: Any


def _real(x: Any) -> Any:
    """Return a number that can be compared; Sage would call any comparison of symbols false."""
    for convert in (AA, lambda x: RealField(300)(x).exact_rational()):
        with suppress(TypeError, ValueError, NotImplementedError):
            return convert(x)
    raise ValueError(f"{x} is no real number, so the piece is not known; see pieces()")


def _increasing(algebra: Any, order: Any) -> list[Any]:
    points = [algebra.base_point(), *algebra.points()]
    if order is not None:
        order = [algebra.base_ring()(point) for point in order]
        if len(order) != len(points) or set(order) != set(points):
            raise ValueError(f"the order must list each of the points {', '.join(map(str, points))} once")
        return order
    try:
        return sorted(points, key=AA) if len(points) > 1 else points
    except (TypeError, ValueError):
        raise ValueError(
            "the points are not all real numbers; list them from left to right in order="
        ) from None


class GreenFunction(SageObject):
    r"""
    The kernel `g(t, s)` of a Green's operator: the solution is the integral of `g(t, s) f(s)` over `s`.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, points=[1])
        sage: g = BoundaryProblem(-D^2, [e, A.ev(1)]).green_function(); g
        Green's function g(t, s):
          -t*s + s   for 0 <= s <= 1 and s <= t
          -t*s + t   for 0 <= s <= 1 and t < s
        sage: g(1/2, 1/4)
        1/8
    """

    def __init__(self, G: Any, order: Any = None) -> None:
        algebra = G.parent()
        self._operator, self._order = G, _increasing(algebra, order)
        name = algebra.variable_names()[0]
        taken = {name, *field_generators(algebra.base_ring())}
        other = next(s for s in ("s", "x", "xi", "sigma", "s" * (1 + max(map(len, taken)))) if s not in taken)
        self._ring = ring = PolynomialRing(algebra.base_ring(), [name, other])
        kernels = dict.fromkeys([None, *self._order], ring.zero())
        for (kind, *place, i, j), c in G.normal_form().items():
            if kind not in ("I", "evI"):
                raise NotImplementedError(
                    f"the Green's operator {G} takes values of the right side, so its kernel is no function"
                )
            kernels[place[0] if place else None] += ring({(i, j): c})
        ends, base = [-Infinity, *self._order, Infinity], self._order.index(algebra.base_point())
        self._pieces = []
        for k, (start, stop) in enumerate(zip(ends, ends[1:])):
            if k > base:
                fixed = sum((kernels[point] for point in self._order[k:]), ring.zero())
                self._pieces.append(Piece(start, stop, fixed + kernels[None], fixed))
            else:
                fixed = -sum((kernels[point] for point in self._order[:k]), ring.zero())
                self._pieces.append(Piece(start, stop, fixed, fixed - kernels[None]))

    def __reduce__(self) -> tuple[Any, ...]:
        return stored("Green's function", self._operator, [self._operator.parent()(c) for c in self._order])

    @classmethod
    def _from_stored(cls, G: Any, order: list[Any]) -> GreenFunction:
        return cls(G, [c._scalar() for c in order])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, GreenFunction) and self._pieces == other._pieces

    def __hash__(self) -> int:
        return hash(self._operator)

    def pieces(self) -> list[Piece]:
        r"""
        Return a :class:`Piece` for each interval between the points, or for both half-lines at a single point.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: BoundaryProblem(D^2, [e, e*D]).green_function().pieces()[1]
            Piece(start=0, stop=+Infinity, below=t - s, above=0)
        """
        return self._pieces[1:-1] or self._pieces[:]

    def __call__(self, t: Any, s: Any) -> Any:
        x, y = _real(t), _real(s)
        piece = next(piece for piece in self._pieces if piece.stop is Infinity or y <= _real(piece.stop))
        return (piece.below if y <= x else piece.above)(t, s)

    def _cases(self, typeset: bool) -> list[tuple[str, str]]:
        text = (lambda x: str(latex(x))) if typeset else str
        (t, s), weak = map(text, self._ring.gens()), r" \leq " if typeset else " <= "
        cases = []
        for start, stop, below, above in self.pieces():
            interval = weak.join(
                [*[text(start)] * (start is not -Infinity), s, *[text(stop)] * (stop is not Infinity)]
            )
            joint = r",\ " if typeset else " and "
            cases += [
                (text(below), f"{interval}{joint}{s}{weak}{t}"),
                (text(above), f"{interval}{joint}{t} < {s}"),
            ]
        return cases

    def _repr_(self) -> str:
        cases = self._cases(False)
        width = max(len(value) for value, _ in cases)
        lines = (f"  {value:{width}}   for {condition}" for value, condition in cases)
        return "\n".join(["Green's function g({}, {}):".format(*self._ring.gens()), *lines])

    def _latex_(self) -> str:
        return (
            r"\begin{cases} " + r" \\ ".join(" & ".join(case) for case in self._cases(True)) + r" \end{cases}"
        )
