r"""
Special values, as users hold them
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Union

from sage.arith.misc import gcd
from sage.misc.latex import latex
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.element import Element
from sage.structure.parent import Parent
from sage.structure.sage_object import SageObject

from ...algebra.fields import as_integer
from ...errors import UnsupportedError
from ...recurrences.roots import integer_roots
from ...storage import decode_ring, decode_scalar, encode_ring, encode_scalar, stored
from .arguments import by_name, read_values
from .parameters import coefficients_in, normalized, parameters_of

__all__ = ["IntegerCondition", "SpecialValues"]

_INTEGERS = {
    (">=", 0): "a non-negative integer",
    (">=", 1): "a positive integer",
    ("<=", 0): "a non-positive integer",
    ("<=", -1): "a negative integer",
}


def index_roots(p: MPolynomial) -> list[int]:
    """Return the integers that, for the last variable, make a nonzero polynomial vanish identically."""
    *names, index = p.parent().variable_names()
    return integer_roots(PolynomialRing(p.base_ring(), index)(gcd(coefficients_in(p, names))))


def _encoded(p: Polynomial | MPolynomial) -> tuple[object, object]:
    return encode_ring(p.parent()), encode_scalar(p)


def _decoded(data: tuple) -> Polynomial | MPolynomial:
    return decode_scalar(decode_ring(data[0]), data[1])


class IntegerCondition(SageObject):
    r"""
    The values of the parameters at which a ``polynomial`` vanishes for some integer `m \geq` ``start``.

    The last variable of the polynomial is `m`.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A = IntDiffAlgebra(QQ['k'].fraction_field())
        sage: [condition] = polynomial_solutions(A('(1 - t^2)*D^2 - 2*t*D + k')).special_values(); condition
        k = m^2 + m for a non-negative integer m
        sage: condition.polynomial, condition.start
        (m^2 - k + m, 0)
    """

    def __init__(self, polynomial: MPolynomial, start: int) -> None:
        self.polynomial, self.start = normalized(polynomial), int(start)

    def __reduce__(self) -> tuple[object, ...]:
        return stored("integer condition", _encoded(self.polynomial), self.start)

    @classmethod
    def _from_stored(cls, polynomial: tuple, start: int) -> IntegerCondition:
        return cls(_decoded(polynomial), start)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, IntegerCondition) and str(self) == str(other)

    def __hash__(self) -> int:
        return hash(str(self))

    def _index(self) -> MPolynomial:
        return self.polynomial.parent().gens()[-1]

    def _coefficients(self) -> list[MPolynomial]:
        p, m = self.polynomial, self._index()
        return [p.coefficient({m: k}) for k in range(p.degree(m) + 1)]

    def _member(self, k: int) -> MPolynomial:
        return self.polynomial.parent()(self.polynomial.subs({self._index(): k}))

    def _covers(self, p: MPolynomial) -> bool:
        """Tell whether the condition holds on all zeros of an irreducible polynomial."""
        return any(k >= self.start for k in index_roots(self.polynomial.reduce([p])))

    def _implies(self, other: IntegerCondition) -> bool:
        """Tell whether the other condition is this one with a shifted index, and starts no later."""
        ours, theirs, m = self._coefficients(), other._coefficients(), self._index()
        if len(ours) != len(theirs):
            return False
        shift = (ours[-2] / ours[-1] - theirs[-2] / theirs[-1]) / (len(ours) - 1)
        shift = m.parent().fraction_field()(shift)
        top, bottom = shift.numerator(), shift.denominator()
        if not (top.is_constant() and bottom.is_constant()):
            return False
        k = as_integer(top.constant_coefficient() / bottom.constant_coefficient())
        return (
            k is not None
            and self.start + k >= other.start
            and normalized(other.polynomial.subs({m: m + k})) == self.polynomial
        )

    def _as_integer(self) -> tuple[MPolynomial, str, int] | None:
        """Return an expression that must be an integer, and its bound."""
        constant, slope, *higher = self._coefficients()
        if higher or not slope.is_constant():
            return None
        value = -constant * ~slope.lc()
        offset = as_integer(value.constant_coefficient()) or 0
        value, bound = value - offset, self.start - offset
        return (-value, "<=", -bound) if str(value).startswith("-") else (value, ">=", bound)

    def _as_equation(self) -> tuple[MPolynomial, MPolynomial]:
        """Return the two sides of the equation, solved for a parameter if that needs no division."""
        p = self.polynomial
        for x in p.parent().gens()[:-1]:
            if p.degree(x) == 1 and (c := p.coefficient({x: 1})).is_constant():
                return x, x - p * ~c.lc()
        return p, p.parent().zero()

    def _repr_(self) -> str:
        if found := self._as_integer():
            value, sign, bound = found
            return f"{value} is {_INTEGERS.get((sign, bound), f'an integer {sign} {bound}')}"
        (left, right), m, kind = self._as_equation(), self._index(), _INTEGERS.get((">=", self.start))
        return f"{left} = {right} for " + (f"{kind} {m}" if kind else f"an integer {m} >= {self.start}")

    def _latex_(self) -> str:
        if found := self._as_integer():
            value, sign, bound = found
            return rf"{latex(value)} \in \mathbb{{Z}}_{{\{'geq' if sign == '>=' else 'leq'} {bound}}}"
        left, right = map(latex, self._as_equation())
        return rf"{left} = {right} \text{{ for some }} {self._index()} \in \mathbb{{Z}}_{{\geq {self.start}}}"


Condition = Union[Polynomial, MPolynomial, IntegerCondition]


class SpecialValues(list):
    r"""
    A list of irreducible polynomials in the parameters, followed by any :class:`IntegerCondition`.

    The generic answer holds wherever no polynomial vanishes and no condition is met. The attribute ``provisos``
    has, as text, what a ring that was read from equations assumes besides, such as that a delay is not 0.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A = IntDiffAlgebra(QQ['a, n'].fraction_field())
        sage: values = polynomial_solutions(A('t*D - n'), ['t/a']).special_values(); values
        [a, n is a non-negative integer]
        sage: values.polynomials(), values.integer_conditions()
        ([a], [n is a non-negative integer])
    """

    def __init__(
        self, field: Parent, conditions: Iterable[Condition] = (), provisos: Iterable[str] = ()
    ) -> None:
        super().__init__(conditions)
        self._field, self.provisos = field, list(provisos)
        #: The parameters that also occur inside a generator, as ``a`` does in ``exp_a``.
        self._hidden: list[str] = []

    def __reduce__(self) -> tuple[object, ...]:
        conditions = list(map(_encoded, self.polynomials())), self.integer_conditions()
        return stored("special values", encode_ring(self._field), *conditions, self.provisos, *self._hidden)

    @classmethod
    def _from_stored(cls, field: tuple, *data: list) -> SpecialValues:
        polynomials, others, provisos, *hidden = data
        values = cls(decode_ring(field), [*map(_decoded, polynomials), *others], provisos)
        values._hidden = list(map(str, hidden))
        return values

    def _proviso(self) -> str:
        return ", provided that " + " and ".join(self.provisos) if self.provisos else ""

    def __repr__(self) -> str:
        return f"[{', '.join(map(str, self))}]{self._proviso()}"

    def _latex_(self) -> str:
        shown = [*(f"{latex(p)} = 0" for p in self.polynomials()), *map(latex, self.integer_conditions())]
        proviso = self._proviso().replace("_", r"\_").replace("^", r"\^{}")
        return (r" \quad\text{or}\quad ".join(map(str, shown)) or r"\emptyset") + (
            proviso and rf"\text{{{proviso}}}"
        )

    def __contains__(self, item: object) -> bool:
        if isinstance(item, Element) and item.parent() is not None:
            # A polynomial counts up to a constant factor.
            try:
                [c] = read_values(self._field, {"_": item}, check_names=False).values.values()
                top, bottom = parameters_of(self._field).fraction(c)
            except (TypeError, ValueError):
                return False
            flat = (normalized(top.parent()(p)) for p in self.polynomials())
            return bool(top) and bottom.is_constant() and normalized(top) in flat
        return super().__contains__(item)

    def polynomials(self) -> list[Polynomial | MPolynomial]:
        r"""
        Return the polynomials.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: special_values(IntDiffAlgebra(QQ['a'].fraction_field())('1 - a*e')).polynomials()
            [a - 1]
        """
        return [p for p in self if not isinstance(p, IntegerCondition)]

    def integer_conditions(self) -> list[IntegerCondition]:
        r"""
        Return the conditions of integrality.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: special_values(IntDiffAlgebra(QQ['a'].fraction_field())('t*D + a')).integer_conditions()
            [a is a non-positive integer]
        """
        return [p for p in self if isinstance(p, IntegerCondition)]

    def includes(self, in_dict: Mapping[object, object] | None = None, **values: object) -> bool:
        r"""
        Tell whether these values are special, for generic values of the other parameters.

        EXAMPLES::

            sage: from sage_intdiff import *
            sage: A = IntDiffAlgebra(QQ['n'].fraction_field())
            sage: values = polynomial_solutions(A('D^2 - 2*t*D + 2*n')).special_values()
            sage: values.includes(n=7), values.includes(n=-1), values.includes(n=sqrt(2))
            (True, False, False)
        """
        values = by_name(in_dict, values)
        if hidden := [name for name in values if name in self._hidden]:
            raise UnsupportedError(
                f"the conditions have transcendental functions of {hidden[0]}; compare with subs"
            )
        field, given = read_values(self._field, values)
        target, ring = parameters_of(field), parameters_of(self._field).ring
        for condition in self.integer_conditions():
            [p] = target.cleared([[target.value(c, given) for c in condition._coefficients()]])
            if not p or any(k >= condition.start for k in index_roots(p)):
                return True
        return not all(target.value(ring(p), given) for p in self.polynomials())
