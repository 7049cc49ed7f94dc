r"""
Green's functions
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple, Union

from sage.all import AA, QQ, SR, Infinity, PolynomialRing, RealField, latex
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.structure.element import Element, Expression
from sage.structure.parent import Parent
from sage.structure.sage_object import SageObject

from ..algebra.element import IntDiffOperator
from ..algebra.fields import field_generators, is_inexact
from ..storage import stored

if TYPE_CHECKING:
    import numpy as np
    from sage.plot.graphics import Graphics

    from ..exponential.element import ExponentialOperator
    from ..exponential.forms import Form
    from ..exponential.operators import Frame

__all__ = ["GreenFunction"]

Formula = Union[MPolynomial, Expression]
Kernel = Union[MPolynomial, "Form"]

# Symbolic formulas of this length are not lined up.
_WIDE = 100


class Piece(NamedTuple):
    r"""
    A Green's function for `s` between ``start`` and ``stop``: ``below`` for `s \leq t`, else ``above``.

    Both are functions of `(t, s)`: polynomials if the Green's operator lies in `I_1`, and else symbolic.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, points=[1])
        sage: BoundaryProblem(-D^2, [e, A.ev(1)]).green_function().pieces()[0].above
        -t*s + t
    """

    start: Element
    stop: Element
    below: Formula
    above: Formula


def _real(x: object) -> Element:
    """Return a number that can be compared; Sage would call any comparison of symbols false."""
    if x is Infinity or x is -Infinity:
        return x
    for convert in (AA, lambda x: RealField(300)(x).exact_rational()):
        with suppress(TypeError, ValueError, NotImplementedError):
            return convert(x)
    raise ValueError(f"{x} is no real number, so the piece is not known; see pieces()")


def _rational(x: Element) -> Element:
    """Return a real number if it is rational, and else a rational number very near to it."""
    return QQ(x) if x in QQ else RealField(300)(x).exact_rational()


def increasing(algebra: Parent, order: Sequence[object] | None) -> list[Element]:
    """Return the points of a ring from left to right, which a user may have given as their ``order``."""
    points = [algebra.base_point(), *algebra.points()]
    if order is None:
        try:
            return sorted(points, key=_real) if len(points) > 1 else points
        except ValueError:
            raise ValueError(
                "the points are not all real numbers; list them from left to right in order="
            ) from None
    evaluations = [algebra.ev(point) for point in points]
    with suppress(ValueError):
        positions = [evaluations.index(algebra.ev(point)) for point in order]
        if sorted(positions) == list(range(len(points))):
            return [points[k] for k in positions]
    raise ValueError(f"the order must list each of the points {', '.join(map(str, points))} once")


def second_variable(taken: set[str]) -> str:
    """Return the name of the variable of integration."""
    return next(s for s in ("s", "x", "xi", "sigma", "s" * (1 + max(map(len, taken)))) if s not in taken)


def refuse_values(what: object) -> None:
    """Refuse a Green's function with impulses in it."""
    raise NotImplementedError(f"{what} takes values of the right side, so its kernel is no function")


def _sides(volterra: Kernel, fixed: Sequence[Kernel], base: int, zero: Kernel) -> list[Kernel]:
    """Return below and above for each interval, from the kernels of the integrals up to `t` and each point."""
    sides = []
    for k in range(len(fixed) + 1):
        if k > base:
            above = sum(fixed[k:], zero)
            sides += [above + volterra, above]
        else:
            below = zero - sum(fixed[:k], zero)
            sides += [below, below - volterra]
    return sides


class GreenFunction(SageObject):
    r"""
    The kernel `g(t, s)` of a Green's operator: the solution is the integral of `g(t, s) f(s)` over `s`.

    Exact arguments give an exact value, and floating-point ones a number with all its digits right.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, points=[1])
        sage: g = BoundaryProblem(-D^2, [e, A.ev(1)]).green_function(); g
        Green's function g(t, s):
          -t*s + s   for 0 <= s <= 1 and s <= t
          -t*s + t   for 0 <= s <= 1 and t < s
        sage: g(1/2, 1/4)
        1/8
        sage: BoundaryProblem(D^2 + 1, [e, A.ev(1)]).green_function()(0.5, 0.25)
        -0.140957654583290
    """

    def __init__(
        self, G: IntDiffOperator | ExponentialOperator, order: Sequence[object] | None = None
    ) -> None:
        algebra = G.parent()
        self._order = increasing(algebra, order)
        self._operator: IntDiffOperator | None = G if isinstance(G, IntDiffOperator) else None
        #: Expressions in the parameters that the formulas take to be positive.
        self._positive: list[Expression] = []
        base = next(k for k, point in enumerate(self._order) if algebra.ev(point) == algebra.gen(3))
        sides = self._polynomials(G, base) if isinstance(G, IntDiffOperator) else self._expressions(G, base)
        ends = [-Infinity, *self._order, Infinity]
        self._pieces = list(map(Piece, ends, ends[1:], sides[::2], sides[1::2]))
        self._shown = self._pieces[1:-1] or self._pieces

    def _polynomials(self, G: IntDiffOperator, base: int) -> list[Formula]:
        name, field = G.parent().variable_names()[0], G.base_ring()
        ring = PolynomialRing(field, [name, second_variable({name, *field_generators(field)})])
        self._variables = ring.gens()
        kernels = dict.fromkeys([None, *self._order], ring.zero())
        for (kind, *place, i, j), c in G.normal_form().items():
            if kind not in ("I", "evI"):
                refuse_values(f"the Green's operator {G}")
            kernels[place[0] if place else None] += ring({(i, j): c})
        return _sides(kernels[None], [kernels[point] for point in self._order], base, ring.zero())

    def _expressions(self, G: ExponentialOperator, base: int) -> list[Formula]:
        from ..notation.syntax import free_symbols
        from .kernels import formulas, kernels_by_point

        algebra = G.parent()
        name, trees = (
            algebra.variable_names()[0],
            [algebra._constant_tree(x, "the point") for x in self._order],
        )
        if any(atom.order >= 0 for atom in G._form.atoms()):
            refuse_values("the Green's operator")
        parameters = (str(g.base) for g in G._form.field.generators if g.kind == "parameter")
        taken = {name, *field_generators(G.base_ring()), *parameters}.union(*map(free_symbols, trees))
        self._variables = t, s = SR.symbol(name), SR.symbol(second_variable(taken))

        def job(frame: Frame, form: Form) -> list[Expression]:
            kernels = kernels_by_point(frame, form)
            fixed = [kernels[frame.place(frame.constant(tree))] for tree in trees]
            return formulas(frame, _sides(kernels[0], fixed, base, kernels[frame.field.origin]), t, s)

        return [formula.function(t, s) for formula in algebra._compute(job, G)]

    @classmethod
    def _of_formulas(
        cls,
        names: Sequence[str],
        pieces: Sequence[Sequence[Expression]],
        positive: list[Expression],
        outer: bool = False,
    ) -> GreenFunction:
        """Return the function with these pieces. If there are ``outer`` ones, the first and last are not shown."""

        def end(x: Expression) -> Element:
            return (
                (Infinity if x.is_positive_infinity() else -Infinity)
                if x.is_infinity()
                else QQ(x)
                if x.is_numeric() and x in QQ
                else x
            )

        g = cls.__new__(cls)
        g._operator, g._variables, g._positive = None, tuple(map(SR.symbol, names)), positive
        g._pieces = [
            Piece(end(start), end(stop), *(x.function(*g._variables) for x in sides))
            for start, stop, *sides in pieces
        ]
        g._shown = g._pieces[1:-1] if outer else g._pieces
        return g

    def __reduce__(self) -> tuple:
        if self._operator is not None:
            return stored("Green's function", self._operator, list(map(self._operator.parent(), self._order)))
        from ..elementary.calculus import encoded

        pieces = [[encoded(SR(x)) for x in piece] for piece in self._pieces]
        data = list(map(str, self._variables)), pieces, list(map(encoded, self._positive))
        return stored("Green's function by pieces", *data, len(self._shown) < len(self._pieces))

    @classmethod
    def _from_stored(cls, *data: list) -> GreenFunction:
        if len(data) == 2:
            return cls(data[0], [c._scalar() for c in data[1]])  # type: ignore[arg-type]
        from ..elementary.calculus import decoded

        names, pieces, positive, outer = data
        pieces = [list(map(decoded, piece)) for piece in pieces]
        return cls._of_formulas(names, pieces, list(map(decoded, positive)), bool(outer))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, GreenFunction) or len(self._shown) != len(other._shown):
            return False
        if self._operator is not None and other._operator is not None:
            return self._pieces == other._pieces
        from ..elementary.expressions import same
        from ..elementary.signs import is_zero

        pairs = [(SR(x), SR(y)) for p, q in zip(self._shown, other._shown) for x, y in zip(p, q)]
        return all(
            same(x, y) or not (x.is_infinity() or y.is_infinity()) and is_zero(x - y) for x, y in pairs
        )

    def __hash__(self) -> int:
        return hash(len(self._shown))

    def pieces(self) -> list[Piece]:
        r"""
        Return a :class:`Piece` for each interval between the points, or for both sides of a single point.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: BoundaryProblem(D^2, [e, e*D]).green_function().pieces()[1]
            Piece(start=0, stop=+Infinity, below=t - s, above=0)
        """
        if self._operator is not None:
            return self._shown[:]
        from ..elementary.calculus import for_users

        return [
            Piece(start, stop, *(for_users(SR(x)).function(*self._variables) for x in sides))
            for start, stop, *sides in self._shown
        ]

    def _require_inside(self, x: Element) -> None:
        start, stop = self._pieces[0].start, self._pieces[-1].stop
        if not _real(start) <= x <= _real(stop):
            raise ValueError(f"this Green's function is defined only between {start} and {stop}")

    def __call__(self, t: object, s: object) -> Element:
        x, y = _real(t), _real(s)
        self._require_inside(x)
        self._require_inside(y)
        piece = next(piece for piece in self._pieces if y <= _real(piece.stop))
        formula = piece.below if y <= x else piece.above
        if self._operator is not None:
            return formula(t, s)
        if (is_inexact(t) or is_inexact(s)) and not self._parameters():
            value = self._values([_rational(x)], [_rational(y)])[0, 0]
            return (
                RealField(53)(value.real) if not value.imag else RealField(53).complex_field()(complex(value))
            )
        from ..elementary.calculus import for_users

        return for_users(SR(formula).subs(dict(zip(self._variables, (SR(t), SR(s))))))

    def _parameters(self) -> list[str]:
        from ..elementary.expressions import symbols

        found = {str(x) for piece in self._shown for part in piece for x in symbols(SR(part))}
        return sorted(found - set(map(str, self._variables)))

    def _values(self, ts: Sequence[Element], ss: Sequence[Element]) -> np.ndarray:
        """Return the values at rational points, with a row for each `t` and a column for each `s`."""
        import numpy as np

        from .grids import grid_values

        names, stops = list(map(str, self._variables)), [_real(piece.stop) for piece in self._pieces]
        columns = np.array([next(k for k, stop in enumerate(stops) if s <= stop) for s in ss])
        is_below = np.array([[s <= t for s in ss] for t in ts], dtype=bool)
        values = sum(
            grid_values(SR(formula), names, ts, ss, mask=(columns == k) & side)
            for k, piece in enumerate(self._pieces)
            for formula, side in ((piece.below, is_below), (piece.above, ~is_below))
        )
        return (
            np.real(values) + 0j if np.abs(np.imag(values)).max() <= 1e-15 * np.abs(values).max() else values
        )

    def plot(
        self, start: object = None, stop: object = None, s: object = None, **options: object
    ) -> Graphics:
        r"""
        Plot the level lines of `g` over a square, with `t` to the right, or for a given ``s`` its curve in `t`.

        The range is by default that between the points. The ``options`` are those of Sage's ``contour_plot``
        or ``line``. For a surface, pass the function to ``plot3d``.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ, points=[1])
            sage: g = BoundaryProblem(D^2 + 1, [e, A.ev(1)]).green_function()
            sage: g.plot(s=1/3)
            Graphics object consisting of 1 graphics primitive
        """
        from .plotting import plotted

        if isinstance(start, (tuple, list)):
            start, stop = start[-2:]
        if parameters := self._parameters():
            raise ValueError(f"a plot needs values for the parameters {', '.join(parameters)}")
        ends = [_real(x) for x in (self._shown[0].start, self._shown[-1].stop)]
        if ends[0] is -Infinity or ends[1] is Infinity or self._is_one_point():
            point = _real(self._shown[-1].start)
            ends = [point, point + 1 if ends[1] is Infinity else (point + ends[1]) / 2]
        ends = [
            _rational(_real(default if x is None else x))
            for x, default in zip((start, stop), (ends[0], ends[-1]))
        ]
        source = None if s is None else _rational(_real(s))
        if ends[0] >= ends[1]:
            raise ValueError("the range of a plot must run from left to right")
        for x in ends + ([] if source is None else [source]):
            self._require_inside(x)
        return plotted(self._values, list(map(str, self._variables)), ends[0], ends[1], source, options)

    def _is_one_point(self) -> bool:
        """Tell whether this solves an initial value problem, whose pieces end at singular points."""
        if len(self._pieces) != 2:
            return False
        return bool(
            SR(self._pieces[0].below).is_trivial_zero() and SR(self._pieces[1].above).is_trivial_zero()
        )

    def _named_roots(self) -> dict[Expression, Expression]:
        """Return short names for the roots of polynomials in the formulas."""
        if self._operator is not None:
            return {}
        from ..notation.roots import root_of
        from ..notation.syntax import fresh_names

        found: set[Expression] = set()
        stack = [SR(x) for piece in self._shown for x in piece[2:]]
        while stack:
            e = stack.pop()
            found.update([e] if e.operator() is root_of else ())
            stack += () if e.operator() is root_of else e.operands()
        names = fresh_names("rzw", len(found), self._parameters())
        return dict(zip(sorted(found, key=str), map(SR.symbol, names)))

    def _cases(self, typeset: bool, roots: dict[Expression, Expression]) -> list[tuple[str, str]]:
        def text(x: object) -> str:
            if isinstance(x, Expression):
                from ..elementary.calculus import for_users

                x = for_users(SR(x).subs(roots) if roots else SR(x))
            return str(latex(x) if typeset else x)

        (t, s), weak = map(text, self._variables), r" \leq " if typeset else " <= "
        cases = []
        for start, stop, below, above in self._shown:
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
        roots = self._named_roots()
        cases = self._cases(False, roots)
        width = max(len(value) for value, _ in cases)
        lines = [
            f"  {value:{width if width < _WIDE or self._operator is not None else 0}}   for {condition}"
            for value, condition in cases
        ]
        lines += ["where " + ", ".join(f"{name} = {root}" for root, name in roots.items())] * bool(roots)
        provided = ", if " + " and ".join(f"{x} > 0" for x in self._positive) if self._positive else ""
        return "\n".join(["Green's function g({}, {}){}:".format(*self._variables, provided), *lines])

    def _latex_(self) -> str:
        roots = self._named_roots()
        cases = r" \\ ".join(" & ".join(case) for case in self._cases(True, roots))
        notes = [*(name == root for root, name in roots.items()), *(x > 0 for x in self._positive)]
        return rf"\begin{{cases}} {cases} \end{{cases}}" + "".join(rf",\quad {latex(x)}" for x in notes)
