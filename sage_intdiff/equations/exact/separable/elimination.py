r"""
Triangular forms and singular points of differential systems
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sage.all import SR
from sage.structure.element import Expression

from ....elementary.expressions import size
from ....elementary.linear import eliminate
from ....elementary.polynomials import cleared
from ....elementary.signs import is_zero, note_nonzero
from ....errors import UnsupportedError
from .reading import Form, Jet, combined, differentiated, jets, simplified

_LONGEST_COEFFICIENT = 2500


class Triangular(NamedTuple):
    """Each of the ``rows`` has its own unknown and later ones. The ``rest`` have no unknown function."""

    rows: list[tuple[int, Form]]
    rest: list[Form]
    #: What was divided by, and the leading coefficients.
    pivots: list[Expression]


def leading_jet(form: Form, number: int) -> Jet | None:
    """Return the highest derivative of an unknown in a form."""
    return max((jet for jet in jets(form) if jet.number == number), default=None)


def _derivative(form: Form, t: Expression, order: int) -> Form:
    for _ in range(order):
        form = simplified(differentiated(form, t))
    return form


def _checked(form: Form) -> Form:
    """Drop the coefficients that are zero in disguise, and refuse those that have grown too long."""
    form = simplified(form)
    if any(size(c) > _LONGEST_COEFFICIENT for c in form.values()):
        raise UnsupportedError("the formula would be too long")
    return {key: c for key, c in form.items() if not isinstance(key, Jet) or not is_zero(c)}


def triangular(equations: Sequence[Form], order: Sequence[int], t: Expression) -> Triangular:
    """Eliminate the unknowns in this order, by Euclid's algorithm."""
    found, waiting = Triangular([], [], []), [_checked(form) for form in equations]
    for number in order:
        while active := [(jet, k) for k, form in enumerate(waiting) if (jet := leading_jet(form, number))]:
            low, k = min(
                active, key=lambda x: (x[0].order, waiting[x[1]][x[0]].has(t), size(waiting[x[1]][x[0]]))
            )
            pivot = waiting[k]
            found.pivots.append(pivot[low])
            note_nonzero(pivot[low], t)
            if len(active) == 1:
                found.rows.append((number, waiting.pop(k)))
                break
            for high, j in active:
                if j != k:
                    shifted = _derivative(pivot, t, high.order - low.order)
                    reduced = combined([(SR(1), waiting[j]), (-waiting[j][high] / pivot[low], shifted)])
                    waiting[j] = _checked({key: c for key, c in reduced.items() if key != high})
    found.rest.extend(waiting)
    return found


def leading_determinant(equations: Sequence[Form], count: int, t: Expression) -> Expression | None:
    """
    Return a function away from whose zeros all solutions of a square system are analytic, if its data are.

    It is the determinant of the highest derivatives in some consequences of the equations.
    """
    rows: list[Form] = [
        {jet: form[jet] for jet in jets(form)} for form in map(_checked, equations) if jets(form)
    ]
    while len(rows) == count and all(rows):
        orders = [max(jet.order for jet in jets(row)) for row in rows]
        columns = [[row.get(Jet(j, n, str(t)), SR(0)) for row, n in zip(rows, orders)] for j in range(count)]
        found = eliminate(columns, [SR(0)] * count, count)
        if not found.basis:
            return found.determinant
        weights = {k: c for k, c in enumerate(cleared(found.basis[0])) if not c.is_trivial_zero()}
        top = max(orders[k] for k in weights)
        # Replacing a row of the lowest order keeps the other equations as they were.
        replaced = min(weights, key=lambda k: (orders[k], weights[k].has(t), size(weights[k])))
        rows[replaced] = _checked(
            combined((c, _derivative(rows[k], t, top - orders[k])) for k, c in weights.items())
        )
    return None
