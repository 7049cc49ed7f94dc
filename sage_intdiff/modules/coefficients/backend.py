r"""
What linear algebra needs to know of operators over a differential field
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import product
from math import comb
from typing import Any

from sage.arith.misc import gcd
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.element import Element
from sage.structure.parent import Parent

from ...linear.ore.base import Role, exponents_up_to
from ...linear.ore.buchberger import FieldBackend
from ...plural.notation import Terms
from ...recurrences.sparse import independent
from .element import Coefficient
from .field import DifferentialField
from .lattices import over_one_denominator
from .operators import Operator, OperatorRing


class Constants:
    """The ordinary Sage ``field`` that some constant atoms of a differential field generate over ``numbers``."""

    def __init__(self, source: DifferentialField, slots: Collection[int], numbers: Parent) -> None:
        self.slots, self._numbers = sorted(slots), numbers
        self.field = numbers
        if slots:
            self._polynomials = PolynomialRing(numbers, [source._ring_names[i] for i in self.slots])
            self.field = self._polynomials.fraction_field()

    def _element(self, terms: Terms) -> Element:
        if not self.slots:
            return terms[()]
        return self.field(self._polynomials({m if len(m) > 1 else m[0]: c for m, c in terms.items()}))

    def split(self, p: MPolynomial) -> dict[tuple[tuple[int, int], ...], Element]:
        """Return the coefficients in this field of the monomials in the other atoms, as slots and exponents."""
        groups: dict[tuple[tuple[int, int], ...], Terms] = {}
        for power, c in p.dict().items():
            rest = tuple(pair for pair in power.sparse_iter() if pair[0] not in self.slots)
            groups.setdefault(rest, {})[tuple(power[i] for i in self.slots)] = self._numbers(c)
        return {rest: self._element(terms) for rest, terms in groups.items()}


def constant_slots(field: DifferentialField) -> set[int]:
    """Return the slots of the transcendental constants."""
    return {i for i in field._ring_names if field._atoms[i][0] != "variable"}


class CoefficientBackend(FieldBackend):
    """The linear algebra of an :class:`~sage_intdiff.modules.coefficients.operators.OperatorRing`."""

    def __init__(self, ring: OperatorRing) -> None:
        self.coefficients = field = ring.base_ring()
        self._constants = Constants(field, constant_slots(field), field._numbers)
        super().__init__(ring, self._constants.field)
        self.generators, self.actions = ring.gens(), ring._actions
        self.roles = [
            Role("derive", x.variable, 1)
            if not h
            else Role("substitute", x.variable, field._symbol(x.variable) + h)
            for x, h in zip(ring._generators, ring._amounts)
        ]

    def terms(self, a: Operator) -> Terms:
        return a._terms

    def element(self, terms: Terms) -> Operator:
        return self.ring.element_class(
            self.ring, {power: self.coefficients(c) for power, c in terms.items() if c}
        )

    def opposite(self) -> FieldBackend:
        pairs = zip(self.ring._generators, self.ring._amounts)
        generators = tuple(x._replace(amount=(-h)._encoded() if h else None) for x, h in pairs)
        return OperatorRing(self.coefficients, generators)._linear_algebra()

    def size(self, c: Coefficient) -> int:
        return sum(len(p.exponents()) * (1 + len(str(p.lc())) // 20) for p in c._parts())

    def primitive(self, coefficients: Sequence[Coefficient]) -> list[Coefficient]:
        tops = over_one_denominator(coefficients)[0]
        common = tops[0].parent().zero()
        for p in sorted(tops, key=lambda p: p.degree()):
            common = common if common and common.is_constant() else p.gcd(common)
        tops = [p // common for p in tops] if not common.is_constant() else tops
        content = gcd([QQ(a) for p in tops for c in p.coefficients() for a in c.list()])
        return [self.coefficients._polynomial(p * ~content) for p in tops]

    def cleared(self, coefficients: Sequence[Coefficient]) -> Coefficient:
        field = self.coefficients
        factor = self.primitive(coefficients)[0] / coefficients[0]
        # An odd degree in the tangent of a half angle would print with denominators.
        for i in range(len(field._angles)):
            slot = field._slots["angle", i]
            degree = max((factor * c)._parts()[0].degrees()[slot] for c in coefficients)
            factor /= (1 + field._atom(("angle", i)) ** 2) ** ((degree + 1) // 2)
        numbers = [
            QQ(a) for x in coefficients for c in (factor * x)._parts()[0].coefficients() for a in c.list()
        ]
        return factor / gcd(numbers) * (-1 if str(factor * coefficients[0]).lstrip("(")[0] == "-" else 1)

    def over_constants(self, vectors: list[dict[Any, Any]]) -> list[dict[Any, Any]]:
        expanded: list[dict[Any, Any]] = [{} for _ in vectors]
        for key in {key for vector in vectors for key in vector}:
            places = [i for i, vector in enumerate(vectors) if key in vector]
            for i, p in zip(places, over_one_denominator([vectors[i][key] for i in places])[0]):
                expanded[i].update({(key, rest): c for rest, c in self._constants.split(p).items()})
        return expanded

    @cached_property
    def _letters(self) -> list[Coefficient]:
        """The generators of the field that are no constants, and the inverses of its exponentials."""
        field = self.coefficients
        variables = field._description.variables
        letters = [*map(field._symbol, variables), *map(field._value, field._generator_trees())]
        letters += [~field._atom(("exp", i)) for i in range(len(field._exponents))]
        return [x for x in letters if not set(x._slots()) <= set(self._constants.slots)]

    def monomials(self, order: int, degree: int) -> list[Operator]:
        field, size, count = self.coefficients, len(self._letters), len(self.generators)
        powers = exponents_up_to(size, range(size), degree)
        values = [field.prod(map(pow, self._letters, power)) for power in powers]
        kept = independent(self.over_constants([{0: x} if x else {} for x in values]), self.field.one())
        pairs = product(kept, exponents_up_to(count, range(count), order))
        ordered = sorted(pairs, key=lambda pair: sum(powers[pair[0]]) + sum(pair[1]))
        return [self.element({power: values[i]}) for i, power in ordered]

    def monomial_count(self, order: int, degree: int) -> int:
        return comb(degree + len(self._letters), degree) * comb(order + len(self.generators), order)
