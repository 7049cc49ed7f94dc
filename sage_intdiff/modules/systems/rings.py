r"""
The smallest ring for some operators over a differential field, and the maps between the two

Generators correspond by their names. A transcendental constant such as `e^a` becomes a parameter.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage.algebras.free_algebra import FreeAlgebra
from sage.algebras.weyl_algebra import DifferentialWeylAlgebra
from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.element import Element
from sage.structure.parent import Parent

from ...algebra.bands import accumulate
from ...algebra.fields import field_generators
from ...linear.ore import ore_backend
from ...plural.notation import Terms
from ..coefficients.backend import Constants, constant_slots
from ..coefficients.element import Coefficient
from ..coefficients.operators import Operator, OperatorRing


def _delay_algebra(large: OperatorRing, variables: list[str]) -> Parent:
    """Return the algebra of the variables, derivatives and rational shifts."""
    free = FreeAlgebra(QQ, len(variables) + large.ngens(), [*variables, *large.variable_names()])
    relations = {}
    for generator, amount, d in zip(large._generators, large._amounts, free.gens()[len(variables) :]):
        x = free.gen(large.base_ring()._description.variables.index(generator.variable))
        relations[d * x] = x * d + (QQ(amount._parts()[0].lc()) * d if amount else 1)
    return free.g_algebra(relations)


def smallest_ring(large: OperatorRing, operators: Sequence[Operator], rational: bool = False) -> Parent:
    """Return the first ring that serves: with constant, polynomial, rational or any coefficients."""
    field = large.base_ring()
    count, constant = len(field._description.variables), constant_slots(field)
    coefficients: list[Coefficient] = [c for a in operators for c in a._terms.values()]
    used, amounts = {i for c in coefficients for i in c._slots()}, list(filter(None, large._amounts))
    varying = rational or not used <= constant
    needed = coefficients + (amounts if varying else [])
    algebraic = not all(a in QQ for c in needed for p in c._parts() for a in p.coefficients())
    parameters = {i for c in needed for i in c._slots()} & constant
    # Singular has no fields with both parameters and algebraic numbers.
    if (algebraic and parameters) or any(i >= count for i in used - constant):
        return large
    scalars = Constants(field, parameters, field._numbers if algebraic else QQ).field
    variables = [field._ring_names[i] for i in range(count)]
    if not varying:
        return PolynomialRing(scalars, large.variable_names())
    polynomial = not rational and not any(any(c._parts()[1].degrees()[:count]) for c in coefficients)
    if amounts:
        return _delay_algebra(large, variables) if polynomial and scalars is QQ else large
    if polynomial and large.variable_names() == tuple("d" + x for x in variables):
        return DifferentialWeylAlgebra(PolynomialRing(scalars, variables))
    if count > 1:
        return large
    functions = PolynomialRing(scalars, variables).fraction_field()
    return OrePolynomialRing(functions, functions.derivation(functions.gen()), large.variable_name())


class Embedding:
    """The inclusion of a ring that :func:`smallest_ring` chose into the ``large`` one."""

    def __init__(self, small: Parent, large: OperatorRing) -> None:
        self._small, self._large, self._field = ore_backend(small), large, large.base_ring()
        #: How many of the small ring's generators are variables; they come first.
        self._count = len(self._small.generators) - large.ngens()

    def up(self, a: Element) -> Operator:
        """Return an operator of the small ring in the large one."""
        field, count = self._field, self._count
        variables = list(map(field._symbol, field._description.variables[:count]))
        terms = (
            (power[count:], field(c) * field.prod(map(pow, variables, power)))
            for power, c in self._small.terms(a).items()
        )
        return self._large.element_class(self._large, accumulate({}, terms))

    def _polynomials(self, c: Coefficient) -> list[Terms]:
        """Return the numerator and the denominator of a coefficient, by the exponents of the variables."""
        field, scalars = self._field, self._small.field
        count, names = len(field._description.variables), field_generators(scalars)
        slots = [i for i in constant_slots(field) if field._ring_names[i] in names]
        constants = Constants(field, slots, QQ if slots else scalars)
        if any(i >= count and i not in slots for i in c._slots()):
            raise TypeError("the coefficient has other generators")
        return [
            {tuple(dict(rest).get(i, 0) for i in range(count)): x for rest, x in constants.split(p).items()}
            for p in c._parts()
        ]

    def _terms(self, power: tuple[int, ...], c: Coefficient) -> Terms:
        small, (top, bottom) = self._small, self._polynomials(c)
        if small.coefficients is not small.field:
            above, below = (small.coefficients.ring()({k: x for (k,), x in p.items()}) for p in (top, bottom))
            return {power: small.coefficients(above) / below}
        if any(map(any, bottom)) or any(any(m[self._count :]) for m in top):
            raise TypeError("the coefficient varies too much")
        [denominator] = bottom.values()
        return {m[: self._count] + power: x / denominator for m, x in top.items()}

    def down(self, a: Operator) -> Element:
        """Invert :meth:`up`."""
        if self._small.ring is self._large:
            return a
        try:
            return self._small.element(
                {m: x for term in a._terms.items() for m, x in self._terms(*term).items()}
            )
        except TypeError:
            raise ValueError(f"the operator {a} is not in {self._small.ring}") from None
