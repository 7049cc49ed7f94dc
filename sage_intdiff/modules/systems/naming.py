r"""
What the generators of a module and of its ring are called in the user's equations
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sage.structure.element import Expression, Matrix

from ...algebra.fields import field_generators
from ...equations.matrices import as_equations
from ...linear.matrices import from_rows, identity, rows_of
from ...notation.arguments import read_functions
from ...notation.lists import Equations
from ...notation.syntax import ZERO, Node, Sides, fresh_name, total
from ..coefficients.operators import Operator, OperatorRing, scaled
from ..coefficients.values import read_expression
from ..coefficients.writing import applied
from .reading import Reader
from .rings import Embedding


class Naming(NamedTuple):
    """
    The ``unknowns`` of a module, and the meaning of its ring.

    That is given by the ring of ``operators`` that it was read over; an integro-differential ring needs none.
    New functions avoid the names that are ``taken``.
    """

    unknowns: tuple[str, ...]
    taken: tuple[str, ...]
    operators: OperatorRing | None

    @classmethod
    def of_integrals(cls, unknowns: Sequence[str], R: Matrix) -> Naming:
        """Return the naming for the columns of a matrix of integro-differential operators."""
        names = list(field_generators(R.base_ring().base_ring()))
        return cls(tuple(unknowns), (*unknowns, *names, R.base_ring().variable_names()[0]), None)

    def renamed(self, count: int, stem: str, given: object = None) -> Naming:
        """Return the naming of ``count`` new functions, by the ``given`` names or by numbers after a stem."""
        if given is None:
            numbered = (f"{stem}{k}" for k in range(1, count + len(self.taken) + 1))
            names = [x for x in numbered if x not in self.taken][:count]
            names = [fresh_name(stem, self.taken)] if count == 1 and stem not in self.taken else names
        else:
            names = list(read_functions(given, {}, "unknown"))
            if len(names) != count or set(names) & set(self.taken):
                raise ValueError(f"names must be {count} names other than {', '.join(self.taken)}")
        return self._replace(unknowns=tuple(names), taken=(*self.taken, *names))

    def for_rows(self, G: Matrix) -> Naming:
        """Return the naming of some combinations of the unknowns: their own if they are some of them."""
        units, rows = rows_of(identity(G.base_ring(), G.ncols())), rows_of(G)
        if all(row in units and rows.count(row) == 1 for row in rows):
            return self._replace(unknowns=tuple(self.unknowns[units.index(row)] for row in rows))
        return self.renamed(len(rows), "z")

    def _term(self, j: int, power: Sequence[int], advance: Sequence[int]) -> Node:
        ring = self.operators
        assert ring is not None
        variables = ring.base_ring()._description.variables
        orders, offsets = [0] * len(variables), [ring.base_ring().zero()] * len(variables)
        for generator, amount, k, ahead in zip(ring._generators, ring._amounts, power, advance):
            i = variables.index(generator.variable)
            if amount:
                offsets[i] += (k - ahead) * amount
            else:
                orders[i] = k
        return applied(self.unknowns[j], orders, variables, offsets)

    def trees(self, R: Matrix, advances: Matrix | None = None) -> list[Node]:
        """Apply each row to the unknowns, and before that the inverse of the diagonal matrix of ``advances``."""
        if self.operators is None:
            return (
                [left for left, _ in as_equations(R, self.unknowns)._sides]
                if R.ncols()
                else [ZERO] * R.nrows()
            )
        up = Embedding(R.base_ring(), self.operators).up
        diagonal = (identity(R.base_ring(), R.ncols()) if advances is None else advances).diagonal()
        ahead = [next(iter(up(a)._terms)) for a in diagonal]
        return [self._tree(list(map(up, row)), ahead) for row in rows_of(R)]

    def _tree(self, row: Sequence[Operator], advances: Sequence[Sequence[int]]) -> Node:
        """Write the terms by unknown, those with the highest derivatives first."""

        def order(power: Sequence[int]) -> int:
            return sum(k for k, amount in zip(power, row[0].parent()._amounts) if not amount)

        places = sorted(range(len(row)), key=lambda j: -max(map(order, row[j]._terms), default=0))
        terms = ((j, x) for j in places for x in sorted(row[j]._sorted_terms(), key=lambda x: -order(x[0])))
        return total([scaled(c, self._term(j, power, advances[j])) for j, (power, c) in terms])

    def vanishing(self, R: Matrix) -> Equations:
        """Return the equations that the rows make of the unknowns."""
        return Equations((tree, ZERO) for tree in self.trees(R))

    def defined_by(self, G: Matrix, source: Naming, advances: Matrix | None = None) -> Equations:
        """Return the equations that give the unknowns as the rows of ``G`` in those of ``source``."""
        sides: list[Sides] = list(
            zip(self.trees(identity(G.base_ring(), G.nrows())), source.trees(G, advances))
        )
        return Equations(pair for pair in sides if pair[0] != pair[1])

    def row(self, ring: object, given: str | Expression) -> Matrix:
        """Read a linear expression in the unknowns."""
        assert self.operators is not None
        tree = read_expression(self.operators.base_ring(), given, self.unknowns)
        row = Reader(self.operators, self.unknowns).row(tree)
        return from_rows(ring, len(row), [list(map(Embedding(ring, self.operators).down, row))])
