r"""
Matrices of operators, shown as equations
"""

from __future__ import annotations

from typing import Any

from sage.all import SR

from ..algebra.fields import field_generators
from ..algebra.matrices import as_operator_matrix
from ..algebra.printing import ordered_terms
from ..notation.lists import Equations
from ..notation.symbolic import integral_term, to_symbolic
from ..notation.syntax import ZERO, Node, bind_functions, dummy_name, fresh_names, function_names

__all__ = ["as_equations"]


def _applied(operator: Any, name: str, dummy: str) -> list[Node]:
    """Return the terms of an operator applied to a function."""
    from ..constants.subfields import scalar_tree

    algebra = operator.parent()
    t, s = SR.symbol(algebra.variable_names()[0]), SR.symbol(dummy)

    def value(c: Any) -> Any:
        return to_symbolic(scalar_tree(c, algebra))

    base = value(algebra.base_point())
    groups: dict[tuple[Any, ...], list[Any]] = {}
    for (kind, *place, i, j), c in ordered_terms(algebra, operator.normal_form()):
        integral = kind in ("I", "evI")
        point = place[0] if place else algebra.base_point() if kind == "e" else None
        groups.setdefault((point, None if integral else j), []).append(value(c) * t**i * s ** (j * integral))
    terms: list[Node] = []
    for (point, order), parts in groups.items():
        coefficient, at = SR(0).add(*parts), t if point is None else value(point)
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

    P = as_operator_matrix(P, "P")
    algebra = P.base_ring()
    variable = algebra.variable_names()[0]
    taken = {variable, *field_generators(algebra.base_ring())}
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
