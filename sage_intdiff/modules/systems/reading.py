r"""
From linear equations to rows of operators

Differential and delay equations are read over a differential field that holds whatever they mention. A smaller
ring is chosen afterwards, so that coefficients which cancel do not count.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage.arith.misc import gcd
from sage.rings.integer_ring import ZZ

from ...algebra.bands import accumulate
from ...errors import UnsupportedError
from ...limits import check_limit
from ...notation.printing import quote
from ...notation.syntax import Node, Sides, fresh_name, function_names, split, walk
from ...plural.notation import Terms
from ..coefficients.description import (
    argument_variables,
    full_description,
    function_parts,
    rational_description,
)
from ..coefficients.element import Coefficient
from ..coefficients.field import DifferentialField
from ..coefficients.lattices import coordinates, multipliers
from ..coefficients.operators import Generator, Operator, OperatorRing, derivations
from ..coefficients.values import offsets_of


def _occurrences(trees: Sequence[Node], unknowns: Sequence[str]) -> Iterator[Node]:
    return (node for node in walk(*trees) if function_parts(node) and node[1] in unknowns)


def _check_linear(node: Node, unknowns: Sequence[str]) -> None:
    inner = [child for child in split(node)[1] if any(_occurrences([child], unknowns))]
    if inner and node[0] != "add" and (node[0] != "mul" or len(inner) > 1):
        raise UnsupportedError(f"the equation is not linear: {quote(node)}")
    for child in inner:
        _check_linear(child, unknowns)


def _ordered_variables(
    trees: Sequence[Node], unknowns: Sequence[str], variables: Sequence[str]
) -> Sequence[str]:
    """Return the variables in the order in which all unknowns take them."""
    found = [(name, x) for name, x in argument_variables(trees, variables).items() if name in unknowns]
    for name, arguments in found:
        if missing := [x for x in variables if x not in arguments]:
            raise UnsupportedError(
                f"each unknown must be a function of all variables, but {name} lacks {missing[0]}; "
                f"give it that argument, and add the equation diff({name}, {missing[0]}) = 0"
            )
        if arguments != found[0][1]:
            raise ValueError(
                f"the unknowns {found[0][0]} and {name} take their variables in different orders"
            )
    return found[0][1] if found else variables


def _steps(offsets: Sequence[Coefficient], forward: bool) -> list[Coefficient]:
    """Return independent steps that the offsets are whole combinations of: delays, unless all can go ``forward``."""
    for h in offsets:
        if len(h._parts()[1].dict()) > 1:
            raise UnsupportedError(
                f"the denominator of the shift {h} must be a product; give the shift a name"
            )
    if not any(offsets):
        return []
    rows, basis = coordinates(offsets)
    steps = []
    for column, x in zip(rows.columns(), basis):
        if column:
            number = x.parent()._as_algebraic(x._parts()[0].lc())
            if number.imag():
                raise UnsupportedError("shifts by irrational numbers need real coefficients")
            sign = 1 if number > 0 else -1
            steps.append(sign * gcd(column.list()) * x * (1 if forward and min(sign * column) >= 0 else -1))
    return steps


def _generators(field: DifferentialField, occurrences: Sequence[Node]) -> tuple[Generator, ...]:
    """Return the shifts that occur, after a derivative for each variable that has more than shifts."""
    variables, derived = field._description.variables, []
    offsets = [offsets_of(field, node, variables) for node in occurrences]
    orders = [parts[1] for parts in map(function_parts, occurrences) if parts]
    shifts: list[tuple[str, Coefficient]] = []
    for i, x in enumerate(variables):
        differential = any(order[i] for order in orders)
        steps = _steps([h[i] for h in offsets], not differential)
        derived += [x] if differential or not steps else []
        shifts += [(x, h) for h in steps]
    taken, generators = (
        [*field._ring_names.values(), *function_names(*occurrences)],
        derivations(field, derived),
    )
    for k, (x, h) in enumerate(shifts, 1):
        name = ("delta" if str(h)[0] == "-" else "S") + (str(k) if len(shifts) > 1 else "")
        generators += (Generator(fresh_name(name, taken), x, h._encoded()),)
    return generators


def ring_for(
    trees: Sequence[Node], unknowns: Sequence[str], variables: Sequence[str], relations: Sequence[Sides]
) -> OperatorRing:
    """Return a ring that has the derivatives, the shifts and the coefficients of some expressions."""
    for tree in trees:
        _check_linear(tree, unknowns)
    variables = _ordered_variables(trees, unknowns, variables)
    everything = [*trees, *(side for sides in relations for side in sides)]
    rational = DifferentialField(rational_description(variables, everything, unknowns))
    generators = _generators(rational, list(_occurrences(trees, unknowns)))
    shifts = [(x.variable, rational._decoded(x.amount)) for x in generators if x.amount]
    field = DifferentialField(full_description(rational, everything, relations, shifts))
    return OperatorRing(field, generators)


class Reader:
    """Turns expressions that are linear in the ``unknowns`` into rows over a ``ring``."""

    def __init__(self, ring: OperatorRing, unknowns: Sequence[str]) -> None:
        self._ring, self._field, self._unknowns = ring, ring.base_ring(), list(unknowns)

    def _has_unknown(self, node: Node) -> bool:
        return any(_occurrences([node], self._unknowns))

    def _power(self, node: Node, orders: Sequence[int]) -> tuple[int, ...]:
        """Return the exponents of the operator that is applied to an unknown; those of shifts may be negative."""
        ring, variables = self._ring, self._field._description.variables
        power = [0] * ring.ngens()
        for x, order, offset in zip(variables, orders, offsets_of(self._field, node, variables)):
            own = [i for i, generator in enumerate(ring._generators) if generator.variable == x]
            shifts = [i for i in own if ring._amounts[i]]
            counts = multipliers(offset, [ring._amounts[i] for i in shifts])
            if counts is None or not all(k in ZZ for k in counts) or (order and own == shifts):
                raise ValueError(
                    f"{quote(node)} needs an operator other than {', '.join(ring.variable_names())}"
                )
            for i in own:
                power[i] = int(counts[shifts.index(i)]) if i in shifts else order
                check_limit(
                    "exponent", abs(power[i]), f"in {quote(node)}, the power of {ring.variable_names()[i]}"
                )
        return tuple(power)

    def _form(self, node: Node) -> dict[tuple[int, tuple[int, ...]] | None, Coefficient]:
        """Return the coefficients by unknown and operator; under ``None`` is the part without unknowns."""
        if not self._has_unknown(node):
            return accumulate({}, [(None, self._field._value(node))])
        if (parts := function_parts(node)) and parts[0] in self._unknowns:
            return {(self._unknowns.index(parts[0]), self._power(node, parts[1])): self._field.one()}
        if node[0] == "add":
            return accumulate({}, (item for term in node[1:] for item in self._form(term).items()))
        inner = next(filter(self._has_unknown, node[1:]))
        factor = self._field.prod(self._field._value(x) for x in node[1:] if x is not inner)
        return accumulate({}, ((key, factor * c) for key, c in self._form(inner).items()))

    def row(self, node: Node, is_equation: bool = False) -> list[Operator]:
        """Return the row of an expression. An equation that looks ahead is first moved back."""
        _check_linear(node, self._unknowns)
        ring, form = self._ring, self._form(node)
        if None in form:
            raise without_unknown(str(form[None]))
        lowest = [min(0, *column) for column in zip(*(key[1] for key in form if key))]
        if any(lowest) and not is_equation:
            raise ValueError(f"{quote(node)} needs the inverse of a shift")
        entries: list[Terms] = [{} for _ in self._unknowns]
        for key, c in form.items():
            assert key is not None
            for generator, amount, k in zip(ring._generators, ring._amounts, lowest):
                c = self._field._shifted(c, generator.variable, -k * amount) if k else c
            entries[key[0]][tuple(a - b for a, b in zip(key[1], lowest))] = c
        return [ring.element_class(ring, terms) for terms in entries]


def without_unknown(term: str) -> ValueError:
    """Return the error for an inhomogeneous term."""
    return ValueError(
        f"the term {term} has no unknown, but a module stands for homogeneous equations; "
        "list the inputs among the unknowns, and leave out given right sides"
    )
