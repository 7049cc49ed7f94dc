r"""
One-sided ideals
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from sage.misc.latex import latex
from sage.structure.element import Element
from sage.structure.sage_object import SageObject

from ..errors import NoSolutionError
from ..storage import stored
from .evaluation import simple_columns, simple_rows
from .intdiff import IntDiffBackend
from .matrices import from_rows, printed_size, product, submatrix, without_redundant
from .records import Record
from .scaling import primitive_row

__all__ = ["IntDiffIdeal"]


class GeneratorChange(Record):
    r"""
    New generators of an ideal, and the matrices between them and the old ones.

    For a left ideal the generators form columns, with ``new == to_new*old`` and ``old == to_old*new``.
    For a right ideal they form rows, and the matrices multiply them on the right.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A = IntDiffAlgebra(QQ)
        sage: A.ideal('t*e').simple_generator_change().to_old
        [t]
    """

    _kind = "generator change"
    generators: tuple[Any, ...]
    to_new: Any
    to_old: Any


class IntDiffIdeal(SageObject):
    r"""
    A finitely generated left or right ideal, as :meth:`~sage_intdiff.algebra.ring.IntDiffAlgebra.ideal` gives it.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: J = A.ideal([D^2, e], side='left'); J
        Left ideal (D^2, e) of Integro-differential operators in t, D, I, e over Rational Field
        sage: t*D - 1 in J, D in J
        (True, False)
        sage: J <= A.ideal(D, e), J + A.ideal(D) == A.ideal(1)
        (True, True)
    """

    def __init__(self, algebra: Any, gens: Iterable[Any], side: str = "left") -> None:
        if side not in ("left", "right"):
            raise ValueError(
                f"the side must be 'left' or 'right', not {side!r}; the only proper two-sided ideal is <e>"
            )
        self._algebra, self._side = algebra, side
        self._gens = tuple(algebra(a) for a in gens)

    def __reduce__(self) -> tuple[Any, ...]:
        return stored("ideal", self._algebra, list(self._gens), self._side)

    @classmethod
    def _from_stored(cls, algebra: Any, gens: list[Any], side: str) -> IntDiffIdeal:
        return cls(algebra, gens, side)

    def _repr_(self) -> str:
        return f"{self._side.title()} ideal ({', '.join(map(str, self._gens or [0]))}) of {self._algebra}"

    def _latex_(self) -> str:
        gens = r"\left({}\right)".format(", ".join(str(latex(a)) for a in self._gens or [0]))
        return rf"\mathbb{{I}}_1 {gens}" if self._side == "left" else rf"{gens} \mathbb{{I}}_1"

    def _line(self, gens: Sequence[Any]) -> Any:
        """Return operators as a column for a left ideal, and as a row for a right one."""
        row = from_rows(self._algebra, len(gens), [gens])
        return row.transpose() if self._side == "left" else row

    def _solve(self, gens: Sequence[Any], targets: Sequence[Any]) -> Any | None:
        return getattr(IntDiffBackend(self._algebra), f"solve_{self._side}")(
            self._line(gens), self._line(targets)
        )

    def _with(self, gens: Iterable[Any]) -> IntDiffIdeal:
        return IntDiffIdeal(self._algebra, gens, self._side)

    def _with_other(self, other: Any) -> tuple[IntDiffIdeal, IntDiffIdeal]:
        """Return both ideals over one ring."""
        if not isinstance(other, IntDiffIdeal):
            raise TypeError(f"expected an ideal, not {other!r}")
        if other._side != self._side:
            raise ValueError("a left ideal and a right ideal cannot be combined")
        if self._algebra.has_coerce_map_from(other._algebra):
            return self, self._with(other._gens)
        if other._algebra.has_coerce_map_from(self._algebra):
            return other._with(self._gens), other
        raise TypeError(f"the ideals are in different rings: {self._algebra} and {other._algebra}")

    def ring(self) -> Any:
        r"""
        Return the ring of this ideal.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A = IntDiffAlgebra(QQ)
            sage: A.ideal('D').ring() is A
            True
        """
        return self._algebra

    def side(self) -> str:
        r"""
        Return ``'left'`` or ``'right'``.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ)('D').right_annihilator().side()
            'right'
        """
        return self._side

    def gens(self) -> tuple[Any, ...]:
        r"""
        Return the generators, as given.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ).ideal(['D*t', 'e']).gens()
            (t*D + 1, e)
        """
        return self._gens

    def ngens(self) -> int:
        r"""
        Return the number of generators.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ)('D').left_annihilator().ngens()
            0
        """
        return len(self._gens)

    def is_zero(self) -> bool:
        r"""
        Tell whether this is the zero ideal.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ).ideal('D*e').is_zero()
            True
        """
        return not any(self._gens)

    def __bool__(self) -> bool:
        return any(self._gens)

    def __contains__(self, x: Any) -> bool:
        try:
            a = self._algebra(x)
        except (TypeError, ValueError):
            return False
        return self._solve(self._gens, [a]) is not None

    def certificate(self, x: Any) -> list[Any]:
        r"""
        Return the cofactors, one for each generator, that show ``x`` to be a member.

        They multiply on this ideal's side. For no member, raise :class:`~sage_intdiff.errors.NoSolutionError`.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: A.ideal(D, e).certificate(1)
            [I, e]
        """
        X = self._solve(self._gens, [self._algebra(x)])
        if X is None:
            raise NoSolutionError(f"{x} is not in the ideal")
        return X.list()

    def __le__(self, other: IntDiffIdeal) -> bool:
        first, second = self._with_other(other)
        return first._solve(second._gens, first._gens) is not None

    def __ge__(self, other: IntDiffIdeal) -> bool:
        first, second = self._with_other(other)
        return second <= first

    def __lt__(self, other: IntDiffIdeal) -> bool:
        return self <= other and not self >= other

    def __gt__(self, other: IntDiffIdeal) -> bool:
        return self >= other and not self <= other

    def __eq__(self, other: object) -> bool:
        try:
            first, second = self._with_other(other)
        except (TypeError, ValueError):
            return False
        return first._gens == second._gens or first <= second <= first

    def __hash__(self) -> int:
        return hash((self._side, self.is_zero(), self.is_evaluation()))

    def __add__(self, other: IntDiffIdeal) -> IntDiffIdeal:
        first, second = self._with_other(other)
        return first._with(dict.fromkeys(first._gens + second._gens))

    def intersection(self, other: IntDiffIdeal) -> IntDiffIdeal:
        r"""
        Return the intersection with another ideal on the same side.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: A.ideal(t).intersection(A.ideal(D)) == A.ideal(t^2*D, t*D^2 + 2*D)
            True
            sage: A.ideal((t^2 + 1)*e).intersection(A.ideal(t*e + t^2*e*D)).gens()
            (e,)
        """
        first, second = self._with_other(other)
        backend, own = IntDiffBackend(first._algebra), range(len(first._gens))
        both, line = first._line(first._gens + second._gens), first._line(first._gens)
        if self._side == "left":
            common = product(submatrix(backend.left_kernel(both), None, own), line)
        else:
            common = product(line, submatrix(backend.right_kernel(both), own))
        result = first._with(filter(None, common.list()))
        if result.is_evaluation():
            return first._with(result.simple_generators())
        gens = sorted((primitive_row([a])[0] for a in result._gens), key=lambda a: printed_size([a]))
        return first._with(
            without_redundant(gens, lambda a, others: first._solve(others, [a]) is not None, 1)
        )

    def is_evaluation(self) -> bool:
        r"""
        Tell whether all members are evaluation operators.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: IntDiffAlgebra(QQ)('I').left_annihilator().is_evaluation()
            True
        """
        return all(a.is_evaluation() for a in self._gens)

    def simple_generators(self) -> tuple[Any, ...]:
        r"""
        Return independent functionals, such as ``e*q(D)``, of a left evaluation ideal, or ``p(t)*e`` of a right one.

        They depend only on the ideal.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: A.ideal(t*e + t^2*e*D).simple_generators()
            (e, e*D)
            sage: A.ideal(t*e + t^2*e*D, side='right').simple_generators()
            (t*e, t^2*e)
        """
        if not self.is_evaluation():
            raise ValueError("only an ideal of evaluation operators has simple generators")
        return tuple((simple_rows if self._side == "left" else simple_columns)(self._algebra, self._gens))

    def simple_generator_change(self) -> GeneratorChange:
        r"""
        Return the :meth:`simple_generators` with the change of generators both ways.

        OUTPUT: a :class:`GeneratorChange`

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: change = A.ideal(t*e + t^2*e*D).simple_generator_change()
            sage: change.to_new
            [      e*D]
            [1/2*e*D^2]
            sage: change.to_old
            [  t t^2]
        """
        simple = self.simple_generators()
        to_old: Any = self._solve(simple, self._gens)
        if self._side == "left":
            # A cofactor of a functional matters only by its value on 1, which is a polynomial.
            to_old = to_old.apply_map(lambda a: self._algebra(a(1)), self._algebra)
        return GeneratorChange(simple, self._solve(self._gens, simple), to_old)

    def two_generators(self) -> tuple[Element, ...]:
        r"""
        Return at most two operators that generate this ideal.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: J = A.ideal(D^5, e, e*D, e*D^3)
            sage: A.ideal(J.two_generators()) == J, len(J.two_generators())
            (True, 2)
        """
        from .generators.two import two_generators

        return two_generators(self)

    def principal_generator(self) -> Any:
        r"""
        Return one operator that generates this evaluation ideal.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
            sage: A.ideal(e, e*D^3).principal_generator()
            e + t*e*D^3
        """
        if not self.is_evaluation():
            raise NotImplementedError(
                "a principal generator is computed only for an ideal of evaluation operators"
            )
        t, D = self._algebra.gens()[:2]
        terms = (
            t**k * a if self._side == "left" else a * D**k for k, a in enumerate(self.simple_generators())
        )
        return sum(terms, self._algebra.zero())
