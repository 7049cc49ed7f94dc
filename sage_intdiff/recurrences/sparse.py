r"""
Sparse exact elimination

Given the equations of a recurrence in order, this unrolls it: each unknown becomes a combination of the few
that are still free, and no matrix is built.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..algebra.bands import accumulate

Form = dict[int, Any]


class Elimination:
    r"""
    Homogeneous linear equations over a field, in unknowns named by integers.

    Each equation is solved for its lowest unknown, so the highest ones stay free.

    EXAMPLES::

        sage: from sage_intdiff.recurrences.sparse import Elimination
        sage: system = Elimination([{0: 1/1, 1: -2/1}, {1: 1/1, 2: -3/1}])
        sage: sorted(system.kernel(range(3), 1)[2].items())
        [(0, 6), (1, 3), (2, 1)]
    """

    def __init__(self, equations: Iterable[Form] = ()) -> None:
        self._forms: dict[int, Form] = {}
        for equation in equations:
            self.add(equation)

    def _substituted(self, form: Form) -> Form:
        result: Form = {}
        for unknown, c in form.items():
            known = self._forms.get(unknown)
            accumulate(result, [(unknown, c)] if known is None else [(u, c * x) for u, x in known.items()])
        return result

    def _refresh(self, unknowns: Iterable[int]) -> None:
        """Rewrite the forms of these unknowns in those that are free now."""
        forms = self._forms
        stale: set[int] = set()
        pending = [unknown for unknown in unknowns if unknown in forms]
        while pending:
            unknown = pending.pop()
            if unknown not in stale and (solved := [u for u in forms[unknown] if u in forms]):
                stale.add(unknown)
                pending += solved
        for unknown in sorted(stale, reverse=True):
            forms[unknown] = self._substituted(forms[unknown])

    def remainder(self, form: Form) -> Form:
        """Return a combination of unknowns in terms of the free ones."""
        self._refresh(form)
        return self._substituted(form)

    def add(self, equation: Form) -> None:
        """Add the equation that this combination of unknowns is 0."""
        form = self.remainder(equation)
        if form:
            unknown = min(form)
            factor = -~form.pop(unknown)
            self._forms[unknown] = {u: factor * c for u, c in form.items()}

    def solved(self) -> dict[int, Form]:
        """Return each unknown that is not free, as a combination of free ones."""
        self._refresh(self._forms)
        return self._forms

    def kernel(self, unknowns: Iterable[int], one: Any) -> dict[int, Form]:
        """Return for each free unknown the solution in which it is ``one`` and the other free ones are 0."""
        forms = self.solved()
        basis = {unknown: {unknown: one} for unknown in sorted(unknowns) if unknown not in forms}
        for unknown, form in forms.items():
            for free, c in form.items():
                basis[free][unknown] = c
        return basis


def equations_of(vectors: Iterable[tuple[int, dict[Any, Any]]]) -> list[Form]:
    """Return, highest coordinate first, the equations for a combination of numbered vectors to vanish."""
    equations: dict[Any, Form] = {}
    for unknown, vector in vectors:
        for coordinate, c in vector.items():
            equations.setdefault(coordinate, {})[unknown] = c
    return [equations[coordinate] for coordinate in sorted(equations, reverse=True)]


def relations(vectors: list[dict[Any, Any]], one: Any) -> dict[int, Form]:
    """Return, for each vector that depends on the earlier ones, the relation that shows it."""
    return Elimination(equations_of(enumerate(vectors))).kernel(range(len(vectors)), one)


def combination(coefficients: dict[Any, Any], vectors: Any) -> dict[Any, Any]:
    """Return the sum of ``coefficients[i] * vectors[i]``."""
    return accumulate({}, ((key, c * x) for i, c in coefficients.items() for key, x in vectors[i].items()))


def independent(vectors: list[dict[Any, Any]], one: Any) -> list[int]:
    """Return the numbers of the vectors that do not depend on the earlier ones."""
    dependent = relations(vectors, one)
    return [i for i in range(len(vectors)) if i not in dependent]


def over_constants(vectors: list[dict[Any, Any]]) -> list[dict[Any, Any]]:
    """Return constant vectors with the same constant relations as these vectors of rational functions."""
    denominators: dict[Any, Any] = {}
    for vector in vectors:
        for key, c in vector.items():
            denominators[key] = c.denominator().lcm(denominators.get(key, c.denominator()))
    return [
        {
            (key, tuple(power) if hasattr(power, "__len__") else power): x
            for key, c in vector.items()
            for power, x in (c.numerator() * (denominators[key] // c.denominator())).dict().items()
        }
        for vector in vectors
    ]
