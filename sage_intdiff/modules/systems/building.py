r"""
The matrix of a system of equations, and its naming
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage.structure.element import Matrix

from ...equations.system import IntDiffSystem
from ...errors import UnsupportedError
from ...linear.matrices import from_rows, rows_of
from ...notation.lists import Equations
from ...notation.several_variables import read_system
from ...notation.syntax import Node, Sides, deep_recursion, free_symbols, function_names, negative, walk
from ..coefficients.description import evaluated
from ..coefficients.values import no_doubts, read_together
from .naming import Naming
from .reading import Reader, ring_for, without_unknown
from .rings import Embedding, smallest_ring


def _needs_integrals(trees: Sequence[Node], unknowns: Sequence[str], variables: Sequence[str]) -> bool:
    """Tell whether there is an integral, or in one variable the value of an unknown at a point."""
    for node in walk(*trees):
        if node[0] == "integral":
            return True
        point = node[3] if node[0] == "at" or (node[0] == "function" and node[1] in unknowns) else None
        if point and len(variables) == 1 and not free_symbols(point) & set(variables):
            return True
    return False


def _with_integrals(sides: Sequence[Sides], unknowns: Sequence[str], variable: str) -> tuple[Matrix, Naming]:
    occurring = function_names(*(side for pair in sides for side in pair))
    present = [name for name in unknowns if name in occurring]
    system = IntDiffSystem(Equations(sides), present, variable)
    R = system.operator_matrix()
    for term in system.right_side():
        if not term.is_trivial_zero():
            raise without_unknown(str(term))
    auxiliary = Naming.of_integrals(unknowns, R).renamed(R.ncols() - len(present), "z").unknowns
    columns, names = [*present, *auxiliary], [*unknowns, *auxiliary]
    rows = ([dict(zip(columns, row)).get(x, R.base_ring().zero()) for x in names] for row in rows_of(R))
    return from_rows(R.base_ring(), len(names), rows), Naming.of_integrals(names, R)


def _with_derivatives(
    sides: Sequence[Sides],
    unknowns: Sequence[str],
    variables: Sequence[str],
    relations: Sequence[Sides],
    rational: bool,
) -> tuple[Matrix, Naming]:
    trees = [evaluated(("add", left, negative(right))) for left, right in sides]
    large = ring_for(trees, unknowns, variables, [(evaluated(a), evaluated(b)) for a, b in relations])
    rows = [Reader(large, unknowns).row(tree, is_equation=True) for tree in trees]
    ring = smallest_ring(large, [a for row in rows for a in row], rational)
    down, description = Embedding(ring, large).down, large.base_ring()._description
    taken = (*unknowns, *variables, *description.parameters, *dict(description.functions))
    return from_rows(ring, len(unknowns), (list(map(down, row)) for row in rows)), Naming(
        tuple(unknowns), taken, large
    )


def matrix_and_naming(
    equations: object,
    unknowns: object,
    variables: object,
    parameters: object,
    relations: object,
    rational: bool,
) -> tuple[Matrix, Naming]:
    """Read the arguments of ``from_equations``."""
    equations, relations = (list(x) if isinstance(x, Iterator) else x for x in (equations, relations))
    with deep_recursion():
        with no_doubts():
            _, names, variables, _ = read_system(equations, unknowns, variables, parameters)
        if not names:
            raise ValueError("at least one unknown is needed")
        sides, solved = read_together([equations, relations], variables, names, parameters)
        if not _needs_integrals([side for pair in sides for side in pair], names, variables):
            return _with_derivatives(sides, names, variables, solved, rational)
        if len(variables) > 1 or solved or rational:
            raise UnsupportedError(
                "integrals and values at points need one variable, and polynomial coefficients"
            )
        return _with_integrals(sides, names, variables[0])
