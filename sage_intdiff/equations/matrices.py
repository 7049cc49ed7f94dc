r"""
Matrices of operators, shown as equations
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Optional

from sage.all import SR
from sage.structure.element import Element, Expression

from ..algebra.conversions import is_instance
from ..algebra.fields import field_generators
from ..algebra.matrices import as_matrix, as_operator_matrix
from ..algebra.printing import ordered_terms
from ..algebra.ring import IntDiffAlgebra
from ..notation.lists import Equations
from ..notation.symbolic import integral_term, to_symbolic
from ..notation.syntax import (
    ZERO,
    Node,
    bind_functions,
    dummy_name,
    free_symbols,
    fresh_names,
    function_names,
)

__all__ = ["as_equations"]

#: The point of a term if it has one, its order unless it is an integral, and its coefficient or kernel.
Summand = tuple[Optional[Expression], Optional[int], Expression]


def _summands(operator: Element, t: Expression, s: Expression) -> Iterator[Summand]:
    """Yield the terms of the normal form of an operator of either ring."""
    from ..constants.subfields import scalar_tree

    algebra = operator.parent()
    if not isinstance(algebra, IntDiffAlgebra):
        for c, left, point, _, order, weight in operator._terms:
            yield (
                point,
                order if weight is None else None,
                c * left * (1 if weight is None else weight.subs({t: s})),
            )
        return
    for (kind, *place, i, j), c in ordered_terms(algebra, operator.normal_form()):
        integral = kind in ("I", "evI")
        point = place[0] if place else algebra.base_point() if kind == "e" else None
        at = None if point is None else to_symbolic(scalar_tree(point, algebra))
        yield at, None if integral else j, to_symbolic(scalar_tree(c, algebra)) * t**i * s ** (j * integral)


def _applied(operator: Element, name: str, dummy: str) -> list[Node]:
    """Return the terms of an operator applied to a function."""
    algebra = operator.parent()
    t, s = SR.symbol(algebra.variable_names()[0]), SR.symbol(dummy)
    [(base, _, _)] = _summands(algebra.gen(3), t, s)
    groups: dict[tuple[str, int | None], tuple[Expression, list[Expression]]] = {}
    for point, order, factor in _summands(operator, t, s):
        at = t if point is None else point
        groups.setdefault((str(at), order), (at, []))[1].append(factor)
    terms: list[Node] = []
    for (_, order), (at, parts) in groups.items():
        coefficient = SR(0).add(*parts)
        if order is None:
            terms.append(integral_term(coefficient, ("function", name, 0, ("symbol", dummy)), s, base, at))
        else:
            terms.append(("mul", ("value", coefficient), ("function", name, order, ("value", at))))
    return terms


def as_equations(P: Any, unknowns: Any = None, right_side: Any = None) -> Equations:
    r"""
    Return the equations `P(v) = w`, which print as text and as LaTeX.

    INPUT:

    - ``P`` -- a matrix of operators, or one operator
    - ``unknowns`` -- a name or a function for each column; by default ``v1``, ``v2``, ...
    - ``right_side`` -- an expression or a text for each row; by default zero

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: A.<t,D,I,e> = IntDiffAlgebra(QQ)
        sage: R = matrix(A, [[t, I], [t - I*t, I]])
        sage: as_equations(R, right_side=['w1(t)', 'w2(t)'])
        [t*v1(t) + integrate(v2(s), s, 0, t) = w1(t),
         t*v1(t) - integrate(s*v1(s), s, 0, t) + integrate(v2(s), s, 0, t) = w2(t)]
        sage: as_equations(left_kernel(R), 'w1, w2')
        [w1(0) = 0, w2(0) = 0, w1'(0) - w2'(0) = 0]
    """
    from ..notation.statement import as_list, read_expression, read_functions

    P, parameters = as_matrix(P, "P"), set()
    if is_instance(P.base_ring(), "sage_intdiff.exponential.ring", "ExponentialAlgebra"):
        parameters = set().union(*(free_symbols(a._tree()) for a in P.list())) - set(
            P.base_ring().variable_names()
        )
    else:
        P = as_operator_matrix(P, "P")
    algebra = P.base_ring()
    variable = algebra.variable_names()[0]
    taken = {variable, *parameters, *field_generators(algebra.base_ring())}
    functions: dict[str, Any] = {}
    if unknowns is None:
        names = ["v"] if P.ncols() == 1 and "v" not in taken else fresh_names("vuy", P.ncols(), taken)
    else:
        names = list(read_functions(unknowns, functions, "unknown"))
    if len(names) != P.ncols():
        raise ValueError(f"{len(names)} unknowns are given, but the matrix has {P.ncols()} columns")
    for name in taken.intersection(names):
        raise ValueError(f"the unknown {name} has the name of the variable or of a parameter")
    sides = [ZERO] * P.nrows()
    if right_side is not None:
        sides = [read_expression(w, "a right side", variable, functions) for w in as_list(right_side)]
        sides = [bind_functions(side, function_names(*sides), variable) for side in sides]
    if len(sides) != P.nrows():
        raise ValueError(f"the right side has {len(sides)} entries, but the matrix has {P.nrows()} rows")
    dummy = dummy_name({*taken, *names})
    rows = [
        [term for j, name in enumerate(names) for term in _applied(P[i, j], name, dummy)]
        for i in range(P.nrows())
    ]
    return Equations(zip((("add", *terms) if terms else ZERO for terms in rows), sides), functions)
