r"""
The parameters of a differential field
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING

from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.structure.element import Element
from sage.structure.parent import Parent

from ...errors import UnsupportedError
from ...notation.syntax import free_symbols
from ...solutions.special.parameters import Parameters, irreducible_factors, parameters_of, simplicity
from ..coefficients.backend import Constants, constant_slots

if TYPE_CHECKING:
    from ..coefficients.element import Coefficient
    from ..coefficients.operators import OperatorRing


class FieldParameters(Parameters):
    """The transcendental constants in the coefficients of a ring of operators."""

    def __init__(self, ring: OperatorRing) -> None:
        self._functions = field = ring.base_ring()
        self._constants = Constants(field, constant_slots(field), field._numbers)
        super().__init__(self._constants.field)
        self._amounts = list(filter(None, ring._amounts))
        self._arguments = [x for x in (*field._exponents, *field._angles) if not field._is_plain(x)]
        self._related = set().union(*(free_symbols(value) for _, _, value in field._description.relations))

    def _vanishing(self, p: MPolynomial) -> set[MPolynomial]:
        found: set[MPolynomial] = set()
        for f in irreducible_factors(p) if any(p.degrees()[i] for i in self._constants.slots) else ():
            coefficients = (self.fraction(c)[0] for c in self._constants.split(f).values())
            found |= irreducible_factors(min(coefficients, key=simplicity))
        return found

    def zeros(self, scalars: Iterable[Coefficient]) -> set[MPolynomial]:
        return set().union(*map(self._vanishing, {c._parts()[0] for c in scalars}))

    def poles(self, scalars: Iterable[Coefficient]) -> set[MPolynomial]:
        return set().union(*map(self._vanishing, {c._parts()[1] for c in scalars}))

    def occurring(self, scalars: Iterable[Coefficient]) -> set[str]:
        return {
            self._functions._ring_names[i] for c in scalars for i in c._slots() if i in self._constants.slots
        }

    def image(self, c: Coefficient, target: Parameters, values: Mapping[str, Element]) -> Coefficient:
        field = self._functions

        def atom(slot: int) -> Coefficient:
            name = field._ring_names.get(slot)
            return field(values[name]) if name in values else field._atom(field._atoms[slot])

        top, bottom = (field._polynomial(p) for p in c._parts())
        top, bottom = (x._substituted(atom) if x._slots() else x for x in (top, bottom))
        if not bottom:
            raise ZeroDivisionError(f"the coefficient {c} has a pole at these values")
        return top / bottom

    def rules(self) -> list[Coefficient]:
        """Return elements with the parameters on which the derivatives and the shifts depend."""
        related = self._related & set(self._functions._description.parameters)
        return [*self._amounts, *self._arguments, *map(self._functions._symbol, related)]

    def units(self) -> list[Coefficient]:
        """Return what must not vanish for the generators to stay independent; refuse if no such list exists."""
        description = self._functions._description
        slopes = [next(filter(None, map(x._derived, description.variables))) for x in self._arguments]
        if self._related & set(description.parameters) - {"pi"}:
            raise UnsupportedError(
                "special values are not supported for parameters in the relations of coefficients"
            )
        if len(slopes) > 1 and self.occurring(slopes) - {"pi"}:
            raise UnsupportedError(
                f"the functions of {', '.join(map(str, self._arguments))} may become dependent at infinitely many "
                "values; give values to the parameters in these arguments"
            )
        if description.functions and self.occurring(self._amounts) - {"pi"}:
            raise UnsupportedError(
                "special values are not supported for named coefficients with a parameter in a delay"
            )
        return [*self._amounts, *slopes]

    def provisos(self, constants: Parent) -> list[str]:
        """Return the assumptions on the delays, and on those angles whose tangents are in a field of constants."""
        field, inside, found = self._functions, self.dependence(), []
        if any(map(inside.get, self.occurring(self._amounts))):
            delays = ", ".join(
                str(h).lstrip("-") if len(h._parts()[0].exponents()) == 1 else str(-h) for h in self._amounts
            )
            found.append(
                f"{delays} is not 0"
                if len(self._amounts) == 1
                else f"the delays {delays} have no rational relation"
            )
        for slot in self._constants.slots:
            (kind, which), name = field._atoms[slot], field._ring_names[slot]
            if kind == "angle" and inside[name] and name in parameters_of(constants).names:
                found.append(f"cos({field._angles[which]}) is not -1")
        return found

    def dependence(self) -> dict[str, set[str]]:
        """Return, for each name, the user's parameters that it is a function of."""
        field, found = self._functions, {}
        for slot in self._constants.slots:
            kind, which = field._atoms[slot]
            if kind == "constant":
                inside = {which}
            else:
                argument = (field._exponents if kind == "exp" else field._angles)[which]
                inside = {field._atoms[i][1] for i in argument._slots()}
            found[field._ring_names[slot]] = inside - {"pi"}
        return found


@lru_cache(maxsize=16)
def field_parameters(ring: OperatorRing) -> FieldParameters:
    """Return the parameters of a ring of operators over a differential field."""
    return FieldParameters(ring)
