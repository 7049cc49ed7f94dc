r"""
Formal power series solutions at the base point

A *recurrence* is the dictionary ``{(s, j): p}``. It says that for every integer `m` the sum of `p(m)` times
the coefficient number `m - s` of function `j` is 0. After the unknowns come the known parts of the equations.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from sage.all import ZZ, prod

from ....algebra.bands import accumulate, shifted
from ....constants.echelon import Echelon
from ....errors import UnsupportedError
from ....exponential.forms import Form, is_number
from ....exponential.translation import Given
from ....limits import check_limit
from ....recurrences.roots import integer_roots
from ...normal_form.conditions import form_of
from ...normal_form.differential import Row, cofactors, combined, differentiated
from ...normal_form.problem import Problem

#: A linear combination of Taylor coefficients, of functionals, and of 1, whose key is ``None``.
Combination = dict[Any, Any]


class Coefficient(NamedTuple):
    """A Taylor coefficient of the unknown number ``unknown``."""

    power: int
    unknown: int


def taylor_coefficients(form: Form, count: int) -> list[Combination]:
    """Return the first Taylor coefficients of a form at the base point, as combinations of functionals."""
    field = form.field
    slow = form.part(lambda atom: not is_number(atom))
    result = [c.by_monomial().get((), {}) for c in slow.taylor(count)] if slow else [{} for _ in range(count)]
    for (monomial, atom), c in form.part(is_number).terms.items():
        factor = form.factor(monomial)
        modes = {factor.mode: c}
        for n in range(factor.power, count):
            if 0 in modes:
                accumulate(result[n], [(atom, modes[0])])
            terms = [(mode, factor.rate.value * d) for mode, d in modes.items()]
            if factor.block:
                terms += [(k, d * x) for mode, d in modes.items() for k, x in factor.block.derivative(mode)]
            modes = {k: field.tidy(d / (n - factor.power + 1)) for k, d in accumulate({}, terms).items()}
            if not modes:
                break
    return result


def recurrence_of(row: Row) -> Row:
    """Return the recurrence of a differential row."""
    result: Row = {}
    for (k, j), p in row.items():
        for power, c in p.dict().items():
            falling = prod((p.parent()([k - power - i, 1]) for i in range(k)), p.parent().one())
            accumulate(result, [((power - k, j), c * falling)])
    return result


def _moved(row: Row, offset: int) -> Row:
    """Multiply a recurrence by a power of the variable."""
    return {(s + offset, j): shifted(p, -offset) for (s, j), p in row.items()}


class FormalSolutions:
    """
    The first coefficients of all power series solutions, exactly as far as they extend to whole solutions.

    Functionals away from the base point count as unknown numbers.
    """

    def __init__(self, problem: Problem, order: int) -> None:
        self._problem, self._count = problem, len(problem.unknowns)
        self._distant = problem.distant()
        self._echelon = Echelon(problem.field, self._rank)
        #: Forms in the inputs that must vanish.
        self.conditions: list[Form] = []
        self.is_empty = False
        derived = [differentiated(form, problem.unknowns) for form in problem.equations]
        self._known = [equation.rest for equation in derived]
        self._series: list[list[Combination]] = [[] for _ in derived]
        for form, equation in zip(problem.equations, derived):
            for coefficient in taylor_coefficients(form, equation.order):
                self._require(self._keyed(coefficient))
        one = problem.field.polynomials.one()
        rows = [{**recurrence_of(e.row), (0, self._count + i): one} for i, e in enumerate(derived)]
        self._pivots = self._reduced(rows)
        roots = [m for j, row in self._pivots.items() for m in integer_roots(row[0, j])]
        mentioned = [atom.order for atom in problem.atoms() if atom.is_functional() and not atom.place]
        mentioned += [
            key.power
            for p, row in self._echelon.rows.items()
            for key in (p, *row)
            if isinstance(key, Coefficient)
        ]
        self._next = min((s for row in self._pivots.values() for s, _ in row), default=0)
        #: From this power on, coefficients follow from the earlier ones or belong to free functions.
        self.settled = max([0, *roots, *mentioned]) + 1
        self.extend(max(order, self.settled))

    def _rank(self, key: Any) -> tuple[int, ...]:
        if isinstance(key, Coefficient):
            return (2, key.power, -key.unknown)
        return (1, self._distant.index(key)) if key in self._distant else (0 if key else -1,)

    def _keyed(self, combination: Combination) -> Combination:
        """Turn the values at the base point into Taylor coefficients, and evaluate given functions."""
        unknowns = self._problem.unknowns
        terms: list[tuple[Any, Any]] = []
        for atom, c in combination.items():
            if atom and atom.function in unknowns and not atom.place:
                key = Coefficient(atom.order, unknowns.index(atom.function))
                terms.append((key, c * ZZ(atom.order).factorial()))
            else:
                value = self._problem.given_value(atom) if atom else None
                terms.append((atom, c) if value is None else (None, c * value))
        return accumulate({}, terms)

    def _require(self, combination: Combination) -> None:
        rest = self._echelon.add(combination, lambda key: self._rank(key)[0] > 0)
        if list(rest) == [None]:
            self.is_empty = True
        elif rest:
            if all(atom is None or isinstance(atom.function, Given) for atom in rest):
                raise UnsupportedError(
                    "cannot decide whether these right sides meet the compatibility conditions"
                )
            self.conditions.append(form_of(self._problem.field, rest))

    def _instance(self, row: Row, m: int) -> Combination:
        """Return what a recurrence says for one ``m``."""
        terms = []
        for (s, j), p in row.items():
            if m >= s and (c := p(m)):
                check_limit("degree", m - s, "the order of the series")
                if j < self._count:
                    terms.append((Coefficient(m - s, j), c))
                    continue
                i = j - self._count
                if len(self._series[i]) <= m - s:
                    self._series[i] = taylor_coefficients(self._known[i], (m - s) * 3 // 2 + 2)
                terms += [(key, c * d) for key, d in self._keyed(self._series[i][m - s]).items()]
        return accumulate({}, terms)

    def _reduced(self, rows: Sequence[Row]) -> dict[int, Row]:
        """Combine recurrences until each gives the next coefficient of an unknown of its own."""
        field, count = self._problem.field, self._count
        pivots: dict[int, Row] = {}

        def end(row: Row) -> tuple[int, int]:
            return max(key for key in row if key[1] < count)

        for row in rows:
            while keys := [key for key in row if key[1] < count]:
                s, j = min(keys)
                row = _moved(row, -s)
                if j not in pivots:
                    pivots[j] = row
                    break
                if end(row) < end(pivots[j]):
                    row, pivots[j] = pivots[j], row
                a, b = cofactors(row[0, j], pivots[j][0, j])
                # Multiplying by ``a`` loses the recurrence at its roots.
                for m in integer_roots(a):
                    self._require(self._instance(row, m))
                row = combined(field, a, row, b, pivots[j])
            else:
                self._require_identity(row)
        return pivots

    def _require_identity(self, row: Row) -> None:
        """Require a recurrence in the known parts alone, as an identity between functions."""
        field, parts = self._problem.field, []
        for (s, j), p in _moved(row, -min(row)[0]).items():
            form, total = self._known[j - self._count].times(s), Form(field)
            for c in reversed(p.list()):
                total = total.derivative().times(1) + form.scaled(c)
            parts.append(total)
        identity = Form.sum(field, parts).cleaned()
        if not all(map(is_number, identity.atoms())):
            raise UnsupportedError(
                "series are not supported where the right sides must meet an identity; "
                "see compatibility_conditions()"
            )
        for combination in identity.by_monomial().values():
            self._require(self._keyed(combination))

    def extend(self, order: int) -> None:
        """Make the coefficients below this power available."""
        check_limit("degree", order - 1, "the order of the series")
        while self._next < order and not self.is_empty:
            for j in sorted(self._pivots, reverse=True):
                self._require(self._instance(self._pivots[j], self._next))
            self._next += 1

    def value(self, key: Any) -> Combination:
        """Return a coefficient or a distant functional in terms of the free ones."""
        if isinstance(key, Coefficient):
            self.extend(key.power + 1)
        return self._echelon.reduced({key: self._problem.field.one})

    def free(self, order: int = 0) -> list[Any]:
        """Return the free coefficients and functionals that the coefficients below a power depend on."""
        keys = [Coefficient(k, j) for k in range(order or self.settled) for j in range(self._count)]
        found = {key for coefficient in keys for key in self.value(coefficient) if self._rank(key)[0] > 0}
        return sorted(found, key=lambda key: (0, *key) if isinstance(key, Coefficient) else self._rank(key))

    def is_finite(self) -> bool:
        """Tell whether no function is left free."""
        return len(self._pivots) == self._count

    def parameters(self) -> list[Any]:
        """Return the free coefficients and functionals of solutions that have no free function."""
        # A free functional may first show in a late coefficient.
        loose = [atom for atom in self._distant if atom not in self._echelon.rows]
        return list(dict.fromkeys([*(key for key in self.free() if key not in loose), *loose]))

    def dimension(self) -> float:
        """Return a bound on the dimension of the solutions, or -1 if there are none."""
        if self.is_empty:
            return -1
        return len(self.parameters()) if self.is_finite() else float("inf")
