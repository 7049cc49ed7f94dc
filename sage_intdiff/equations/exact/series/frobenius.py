r"""
Series solutions with any exponents and with logarithms

The lowest terms of the equations on `x^\rho` form a matrix. A series can only begin where its determinant
vanishes or a right side has a term, and each root allows one more logarithm. With these powers as an ansatz the
equations are a triangular linear system. It is solved past the last root, so every truncation extends.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from sage.all import QQ, SR
from sage.rings.rational import Rational
from sage.structure.element import Expression

from ....elementary.context import check_time
from ....elementary.expressions import base_and_exponent, contains, kind, looks_negative, parts
from ....elementary.generators import factor_list, normal
from ....elementary.linear import determinant
from ....elementary.signs import is_zero
from ....elementary.trees import tree_of
from ....errors import UnsupportedError
from ....notation.lists import Equations
from ....notation.statement import Statement
from ....notation.symbolic import to_symbolic
from ....notation.syntax import ZERO, Node, free_symbols
from ..rewriting import differences
from .expansions import constant_names
from .generalized import ANY, Combination, Evaluator, Number, Power, Series, add_to, as_number, is_trivial
from .solutions import Expansion
from .terms import may_be_nonzero

_MOST_UNKNOWNS = 5
_MOST_COEFFICIENTS = 3000
_DEPTHS = (3, 12, 48)
_TRIAL = "trial"


class _Coefficient(NamedTuple):
    """The coefficient of a power in an unknown. Its ``level`` is the exponent less the unknown's offset."""

    level: float
    logarithms: int
    unknown: int
    power: Power


def _tidy(x: Number) -> Number:
    return as_number(normal(x)) if isinstance(x, Expression) else x


def _rank(key: object) -> tuple[float, ...]:
    """Values at the base point are eliminated first, and then the coefficients from the highest power down."""
    return (
        (1, key.level, -key.logarithms, key.unknown) if isinstance(key, _Coefficient) else (2 if key else 0,)
    )


class _Elimination:
    """Solves each equation for its highest coefficient."""

    def __init__(self) -> None:
        self.rows: dict[object, Combination] = {}
        self.leftovers: list[Expression] = []

    def reduced(self, row: Combination) -> Combination:
        """Return a combination in the coefficients that are free so far."""
        result: Combination = {}
        for key, c in row.items():
            add_to(result, c, self.rows.get(key, {key: QQ(1)}))
        return {key: value for key, c in result.items() if not is_trivial(value := _tidy(c))}

    def add(self, row: Combination) -> None:
        """Require that a combination vanishes."""
        check_time()
        row = self.reduced(row)
        while row and is_zero(row[pivot := max(row, key=_rank)]):
            del row[pivot]
        if not row or pivot is None:
            self.leftovers += map(SR, row.values())
            return
        scale = -1 / row.pop(pivot)
        self.rows[pivot] = {key: _tidy(scale * c) for key, c in row.items()}
        for key, other in self.rows.items():
            if pivot in other:
                self.rows[key] = self.reduced(other)


def _offsets(lowest: Sequence[Sequence[Rational]]) -> tuple[list[Rational], list[Rational]]:
    """Return shifts of the unknowns and the equations, after which the lowest terms hold a whole diagonal."""
    count = range(len(lowest))
    best = min(permutations(count), key=lambda choice: sum(lowest[i][j] for i, j in enumerate(choice)))
    columns = [QQ(0) for _ in count]
    for _ in count:
        for i, j in enumerate(best):
            columns[j] = min(columns[k] + lowest[i][k] for k in count) - lowest[i][j]
    return columns, [lowest[i][j] + columns[j] for i, j in enumerate(best)]


def _roots(indicial: Expression) -> Iterator[Expression]:
    """Yield the roots of a rational function times gamma functions, as often as they count."""
    for base, count in map(base_and_exponent, factor_list(indicial)):
        if not base.has(ANY) or kind(base) == "gamma" or count < 0:
            continue
        *lower, leading = base.expand().list(ANY) if base.is_polynomial(ANY) else [SR(1)]
        if len(lower) == 1:
            yield from [normal(-lower[0] / leading)] * int(count)
        elif len(lower) == 2:
            middle = -lower[1] / (2 * leading)
            gap = normal(middle**2 - lower[0] / leading).sqrt()
            yield from [middle - gap, middle + gap] * int(count)
        else:
            raise UnsupportedError("the exponents of the series solutions have no simple formula")


class _Solver:
    def __init__(self, statement: Statement, evaluator: Evaluator) -> None:
        self._unknowns, self._t, self._evaluator = statement.unknowns, statement.variable, evaluator
        trees = differences(statement)
        self._equations = [tree for tree in trees if self._t in free_symbols(tree)]
        self._conditions = [tree for tree in trees if self._t not in free_symbols(tree)]
        if not len(self._equations) == len(self._unknowns) <= _MOST_UNKNOWNS:
            raise UnsupportedError(
                f"series with fractional exponents need as many equations as unknowns, and at most {_MOST_UNKNOWNS}"
            )
        self._columns, self._rows, entries = self._lowest_terms()
        self._roots = Counter(map(evaluator.power, _roots(determinant(entries))))
        # Constants have no derivative, so a solution may also begin where a gamma function has a pole.
        arguments = [
            x.operands()[0] for row in entries for x in parts(*row) if kind(x) == "gamma" and x.has(ANY)
        ]
        self._poles = {evaluator.power(-x.subs({ANY: 0}) / x.diff(ANY)) for x in arguments}

    def _applied(self, unknown: str | None, trees: Sequence[Node], tops: Iterable[float]) -> list[Series]:
        """Return the trees with ``x^rho`` for one unknown, and 0 for the others."""
        trial: Series = {self._evaluator.power(ANY): {_TRIAL: QQ(1)}}
        evaluator = self._evaluator.restarted(
            {name: trial if name == unknown else {} for name in self._unknowns}
        )
        return [evaluator.series(tree, self._t, top) for tree, top in zip(trees, tops)]

    def _operators(self, tops: Sequence[float]) -> list[list[dict[Power, Expression]]]:
        """Return by equation and unknown the factors by which `x^rho` goes to other powers."""
        columns = [self._applied(name, self._equations, tops) for name in self._unknowns]
        table = [
            [{p: SR(c[_TRIAL]) for p, c in column[i].items() if _TRIAL in c} for column in columns]
            for i in range(len(self._equations))
        ]
        if any(power.family != str(ANY) for row in table for entry in row for power in entry):
            raise UnsupportedError("a series needs rational exponents in the coefficients and kernels")
        return [[{p: c for p, c in entry.items() if may_be_nonzero(c)} for entry in row] for row in table]

    def _lowest_terms(self) -> tuple[list[Rational], list[Rational], list[list[Expression]]]:
        for depth in _DEPTHS:
            table = self._operators([depth] * len(self._equations))
            columns, rows = _offsets(
                [[min((p.q for p in x), default=QQ(depth)) for x in row] for row in table]
            )
            lowest = [
                [{p: c for p, c in x.items() if p.q + d == e} for x, d in zip(row, columns)]
                for row, e in zip(table, rows)
            ]
            if any(p.logarithms for row in lowest for x in row for p in x):
                break
            entries = [
                [SR(sum(x.values())).subs({ANY: ANY + d}) for x, d in zip(row, columns)] for row in lowest
            ]
            if all(e - d < depth for e in rows for d in columns) and not is_zero(determinant(entries)):
                return columns, rows, entries
        raise UnsupportedError("the lowest terms of the equations do not determine the exponents of a series")

    def _ansatz(self, top: float) -> dict[Power, int]:
        """Return the levels below ``top`` that a solution may have, each with its highest power of the logarithm."""
        size = self._evaluator.size
        seeds = dict.fromkeys(self._roots, -1) | dict.fromkeys(self._poles, 0)
        for row, series in zip(
            self._rows, self._applied(None, self._equations, (top + e for e in self._rows))
        ):
            for power in series:
                level = Power(power.family, power.q - row, 0)
                seeds[level] = max(seeds.get(level, 0), power.logarithms)
        span = top - min(map(size, seeds), default=top)
        table = self._operators([span + e - min(self._columns) for e in self._rows])
        steps = {
            (p.q + d - e, p.logarithms)
            for row, e in zip(table, self._rows)
            for x, d in zip(row, self._columns)
            for p in x
        }
        found: dict[Power, int] = {}
        while waiting := [level for level in seeds if size(level) < top]:
            level = min(waiting, key=size)
            found[level] = seeds.pop(level) + self._roots[level]
            for step, logarithms in steps:
                later = level._replace(q=level.q + step)
                if step > 0:
                    seeds[later] = max(seeds.get(later, 0), found[level] + logarithms)
            if sum(found.values()) + len(found) > _MOST_COEFFICIENTS:
                raise UnsupportedError(f"the series would have more than {_MOST_COEFFICIENTS} terms")
        return found

    def solved(self, order: int) -> tuple[list[Series], list[_Coefficient], list[Expression]]:
        """Return the series below an order, their free coefficients, and what must vanish for them to exist."""
        evaluator, size = self._evaluator, self._evaluator.size
        for name in self._unknowns:
            self._applied(name, self._conditions, [1] * len(self._conditions))
        special = [size(level) + QQ((1, 1000)) for level in (*self._roots, *self._poles)]
        top = max([max(order, evaluator.reach) - min(self._columns), *special])
        keys = [
            _Coefficient(size(level), m, j, Power(level.family, level.q + d, m))
            for level, highest in self._ansatz(top).items()
            for j, d in enumerate(self._columns)
            for m in range(highest + 1)
        ]
        values: list[Series] = [
            {k.power: {k: QQ(1)} for k in keys if k.unknown == j} for j in range(len(self._unknowns))
        ]
        evaluator.restarted(dict(zip(self._unknowns, values)))
        rows = [
            (size(power) - e, -power.logarithms, c)
            for tree, e in zip(self._equations, self._rows)
            for power, c in evaluator.series(tree, self._t, top + e).items()
        ]
        conditions = [c for tree in self._conditions for c in evaluator.series(tree, self._t, 1).values()]
        system = _Elimination()
        for row in (
            *evaluator.required,
            *conditions,
            *(row[2] for row in sorted(rows, key=lambda row: row[:2])),
        ):
            system.add(row)
        shown = [{p: system.reduced(c) for p, c in series.items() if size(p) < order} for series in values]
        return shown, [key for key in keys if key not in system.rows], system.leftovers


def as_expansion(
    evaluator: Evaluator, columns: Sequence[dict[Power, Expression]], order: int, constants: Sequence[str]
) -> Expansion:
    """Return some series as users get them. Power series get their Taylor coefficients."""
    powers = {p for column in columns for p, c in column.items() if not c.is_trivial_zero()}
    columns = [
        {p: to_symbolic(tree_of(c)) if contains(c, "held_integral") else c for p, c in x.items()}
        for x in columns
    ]
    base, direction = evaluator.base, evaluator.direction
    if all(p.family == "0" and p.q.is_integer() and p.q >= 0 and not p.logarithms for p in powers):
        rows = [[direction**k * x.get(Power("0", QQ(k), 0), SR(0)) for k in range(order)] for x in columns]
        return Expansion(base, rows, list(constants), Equations([]))
    chain = sorted(powers, key=lambda p: (p.family != "0", p.family, p.q, p.logarithms))
    rows = [[column.get(p, SR(0)) for p in chain] for column in columns]
    shapes = [(evaluator.exponent(p), p.logarithms) for p in chain]
    return Expansion(base, rows, list(constants), Equations([]), powers=shapes, direction=direction)


def frobenius_expansion(statement: Statement, order: int, base: Expression, direction: int) -> Expansion:
    """Return all series solutions, with any exponents and logarithms, of a problem at one point."""
    evaluator = Evaluator(base, direction, {})
    series, free, leftovers = _Solver(statement, evaluator).solved(order)
    if any(not contains(x, "input") for x in leftovers):
        return Expansion(base, None, [], Equations([]))
    names = constant_names(statement, len(free))
    numbers: dict[object, Expression] = {None: SR(1), **dict(zip(free, map(SR.symbol, names)))}
    columns = [
        {p: SR(sum(c * numbers[key] for key, c in row.items())) for p, row in x.items()} for x in series
    ]
    conditions = Equations(
        [(tree_of(-x if looks_negative(x) else x), ZERO) for x in leftovers], statement.functions
    )
    return as_expansion(evaluator, columns, order, names)._replace(conditions=conditions)
