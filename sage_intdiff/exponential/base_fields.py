r"""
Between the base field of a ring of operators and the fields of constants
"""

from __future__ import annotations

from contextlib import suppress

from sage.all import QQ, QQbar, prod
from sage.categories.function_fields import FunctionFields
from sage.categories.number_fields import NumberFields
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.structure.element import Element
from sage.structure.parent import Parent

from ..algebra.fields import field_generators
from ..algebra.ring import Meanings
from ..constants.field import Constants
from ..constants.roots import numbered_roots
from ..errors import UnsupportedError
from ..notation.roots import algebraic_expression
from .translation import Translator

# The generator of a larger number field is kept as a constant with a relation, which is far cheaper.
_SMALL_DEGREE = 4


def _numbers_under(ring: Parent) -> Parent:
    """Return the field of algebraic numbers that a field of functions is built on."""
    while ring not in NumberFields() and not QQbar.has_coerce_map_from(ring):
        below = ring.constant_base_field() if ring in FunctionFields() else ring.base_ring()
        if below is ring:
            raise UnsupportedError(f"the elements of {ring} are not known to be complex numbers")
        ring = below
    return ring


class BaseField:
    """A Sage field with the ``meanings`` of its generators. Without an embedding, its numbers get one here."""

    def __init__(self, ring: Parent, meanings: Meanings) -> None:
        self.ring, self._meanings = ring, dict(meanings)
        self._numbers = numbers = _numbers_under(ring)
        #: Whether each algebraic number of the field is one definite complex number.
        self.is_embedded = QQbar.has_coerce_map_from(numbers)
        self._embedding = QQbar
        if not self.is_embedded:
            embeddings = numbers.embeddings(QQbar)
            given = numbers.coerce_embedding()
            if given is None:
                self._embedding = min(embeddings, key=lambda f: bool(f(numbers.primitive_element()).imag()))
            else:
                near = complex(given(numbers.gen()))
                self._embedding = min(embeddings, key=lambda f: abs(complex(f(numbers.gen())) - near))
                self.is_embedded = True

    def require_embedding(self) -> None:
        """Refuse numbers that have no definite exponentials."""
        if not self.is_embedded:
            raise UnsupportedError(
                f"exponentials need complex numbers, but {self._numbers} has no embedding; give it one with embedding="
            )

    def up(self, field: Constants, c: Element) -> Element:
        """Return an element of the base field, or a polynomial over one of its subfields, as a constant."""
        ring = c.parent()
        if QQ.has_coerce_map_from(ring):
            return field.parent(c)
        if ring in NumberFields() and ring.is_absolute():
            generator = self._number(field, ring.gen()) if c not in QQ else field.one
            return field.polynomials(c.list())(generator)
        if self._numbers.has_coerce_map_from(ring):
            return field.parent(QQ(c)) if c in QQ else self._number(field, c)
        if ring in FunctionFields() and ring is not ring.base_ring():
            polynomial = field.polynomials([self.up(field, x) for x in ring.polynomial()]).monic()
            root = numbered_roots(field, polynomial)[0]
            return field.polynomials([self.up(field, x) for x in c.list()])(root)
        if ring.is_field():
            return field.tidy(self.up(field, c.numerator()) / self.up(field, c.denominator()))
        total = field.parent.zero()
        for counts, x in c.dict().items():
            pairs = zip(ring.variable_names(), counts if hasattr(counts, "__len__") else [counts])
            total += self.up(field, x) * prod(self._generator(field, name) ** n for name, n in pairs if n)
        return total

    def _generator(self, field: Constants, name: str) -> Element:
        if name not in self._meanings:
            return field.parameter(name)
        return Translator(field, "", (), field.origin.value).constant(self._meanings[name])

    def _number(self, field: Constants, c: Element) -> Element:
        value = self._embedding(self._numbers(c))
        if self._numbers not in NumberFields() or field.plan.exact or self._is_small():
            return field.algebraic(value)
        field.is_loose = True
        minimal = value.minpoly()
        key = ("number", str(minimal), minimal.roots(QQbar, False).index(value))
        x = field.opaque(
            algebraic_expression(value), lambda balls: balls(value), key=key, real=not value.imag()
        )
        field.add_relation(field.polynomials(minimal.list())(x))
        return x

    def _is_small(self) -> bool:
        return bool(self._numbers.absolute_degree() <= _SMALL_DEGREE or not self._numbers.is_absolute())

    def down(self, field: Constants, x: Element) -> Element | None:
        """Return a constant as an element of the base field, or ``None`` if it is not seen to be one."""
        found = self._as_written(field, field.tidy(x))
        if found is None and not field.is_free([x]):
            return self._as_written(field, field.reduced(x))
        return found

    def _as_written(self, field: Constants, x: Element) -> Element | None:
        number = field.as_number(x)
        if number is not None:
            return self._algebraic(field, number)
        # By position, the generator of the base field that is a power of a generator of the constants.
        powers: dict[int, tuple[Element, int]] = {}
        for generator in field_generators(self.ring).values():
            image = self.up(field, generator)
            for position in field.positions([image]):
                count = image.numerator().degree()
                if image == field.parent(field.ring.gen(position)) ** count:
                    powers[position] = generator, count
        above, below = (self._polynomial(field, part, powers) for part in (x.numerator(), x.denominator()))
        return None if above is None or below is None else above / below

    def _polynomial(
        self, field: Constants, p: MPolynomial, powers: dict[int, tuple[Element, int]]
    ) -> Element | None:
        total = self.ring.zero()
        for counts, c in p.dict().items():
            term = self._algebraic(field, c)
            if term is None or any(k not in powers or n % powers[k][1] for k, n in counts.sparse_iter()):
                return None
            total += term * prod(powers[k][0] ** (n // powers[k][1]) for k, n in counts.sparse_iter())
        return total

    def _algebraic(self, field: Constants, number: Element) -> Element | None:
        if number in QQ:
            return self.ring(QQ(number))
        value = field.numbers.value(number)
        if self._numbers in NumberFields():
            roots = value.minpoly().roots(self._numbers, multiplicities=False)
            return next((self.ring(root) for root in roots if self._embedding(root) == value), None)
        with suppress(TypeError, ValueError, NotImplementedError):
            return self.ring(self._numbers(value))
        return None
