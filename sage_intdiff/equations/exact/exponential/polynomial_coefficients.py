r"""
Exponential polynomials that solve a differential system with polynomial coefficients

For each possible rate this is a search for polynomial solutions.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.matrix.constructor import matrix

from ....constants.field import Constants, Scalar
from ....constants.subfields import Subfield
from ....exponential.blocks import Block, block_of, factors_of
from ....exponential.forms import Factor, Form
from ....solutions.polynomial import polynomial_solutions
from ...normal_form.differential import Row

# The normal forms of the operators of a matrix, by position.
Entries = dict[tuple[int, int], dict[tuple[Any, ...], Any]]


def _twisted(field: Constants, rows: Sequence[Row], rate: Scalar, block: Block | None) -> Entries:
    """Return the matrix that acts on the polynomials beside ``exp(rate*x)`` and the modes of a block."""
    size, ring = block.degree if block else 1, field.polynomials
    derivative = matrix(ring, size, size, ring([rate.value, 1]))
    for mode in range(size):
        for image, c in block.derivative(mode) if block else ():
            derivative[image, mode] += c
    powers = [derivative.parent().one()]
    entries: Entries = {}
    for i, row in enumerate(rows):
        for (k, j), p in row.items():
            while len(powers) <= k:
                powers.append(powers[-1] * derivative)
            for (a, b), q in powers[k].dict().items():
                terms = entries.setdefault((i * size + a, j * size + b), {})
                for power, c in p.dict().items():
                    for order, d in q.dict().items():
                        terms["D", power, order] = terms.get(("D", power, order), 0) + c * d
    return entries


def _solutions_at(
    field: Constants, rows: Sequence[Row], count: int, rate: Scalar, block: Block | None, sides: Sequence[Any]
) -> list[list[Form]]:
    """Return a basis of the pairs of a solution and a combination of ``sides``, without the combination."""
    size = block.degree if block else 1
    entries = _twisted(field, rows, rate, block)
    nrows, ncols = len(rows) * size, count * size
    for k, side in enumerate(sides):
        entries[nrows + k, ncols + k] = {("D", 0, 1): field.one}
        for (i, power), c in side.items():
            entries.setdefault((i, ncols + k), {})["D", power, 0] = c
    small = Subfield(field, [c for terms in entries.values() for c in terms.values()])
    algebra = small.algebra("x", field.origin.value)
    P = matrix(algebra, nrows + len(sides), ncols + len(sides))
    for position, terms in entries.items():
        P[position] = algebra.from_normal_form({key: small.down(c) for key, c in terms.items()})

    def form(polynomials: Sequence[Any]) -> Form:
        return Form.sum(
            field,
            (
                Form.term(field, None, Factor(0, int(power), rate, block, mode)).scaled(small.up(c))
                for mode, p in enumerate(polynomials)
                for power, c in p.dict().items()
            ),
        )

    basis = [list(vector) for vector in polynomial_solutions(P).basis()]
    return [[form(vector[j * size : (j + 1) * size]) for j in range(count)] for vector in basis]


def exponential_solutions(
    field: Constants, rows: Sequence[Row], count: int, leading: Sequence[Any], right_sides: Sequence[Form]
) -> tuple[list[list[Form]], int]:
    """
    Return vectors that span every solution, whatever numbers the atoms of the right sides stand for.

    The roots of the ``leading`` polynomials include the rates of the homogeneous solutions. The number
    returned is at most the dimension of those solutions; if it reaches it, every right side has a solution.
    """
    sides: dict[tuple[Scalar, Block | None], dict[Any, dict[tuple[int, int], Any]]] = {
        block_of(field, factor): {} for factor in factors_of(field, [p for p in leading if p.degree() > 0])
    }
    for i, form in enumerate(right_sides):
        for (monomial, atom), c in form.terms.items():
            factor = form.factor(monomial)
            sides.setdefault((factor.rate, None), {}).setdefault(atom, {})[i, factor.power] = c
    found = []
    for (rate, block), by_atom in sides.items():
        found += _solutions_at(field, rows, count, rate, block, list(by_atom.values()))
    return found, len(found) - sum(map(len, sides.values()))
