r"""
Closed forms for separable kernels and variable coefficients

The statement becomes a differential system, which is made triangular and solved one unknown at a time. A linear
system then fixes the constants. Which unknown is left last decides whether a formula is found, so several orders of
elimination are tried.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from ....elementary.context import assuming, current, refusing
from ....elementary.expansions import limit
from ....elementary.expressions import distinct, same
from ....elementary.intervals import Interval, extremes
from ....elementary.signs import reduces_to_zero, without_consequences
from ....elementary.singularities import critical_functions
from ....elementary.trees import tree_of
from ....errors import UnsupportedError
from ....notation.printing import written
from ....notation.statement import Statement
from ....notation.symbolic import to_symbolic
from ....notation.syntax import walk
from ..answer import Answer, Solver
from .attempt import Attempt
from .reading import DifferentialSystem
from .region import beside, hull_of, is_point, natural_side, on_interval

#: Seconds of processor time, after which the numerical answer is left.
_PATIENCE = 2
#: With an answer at hand: the seconds for proving it complete, and those for each other order of elimination.
_PATIENCE_FOR_PROOF, _PATIENCE_FOR_BETTER = 1, 0.3
_MOST_ORDERS = 4
_NOT_ANALYTIC = ("abs", "min", "max", "sgn", "floor", "ceil", "heaviside", "dirac_delta")


def applies(statement: Statement) -> bool:
    """Tell whether the statement has no delay and no kink."""
    calls = (node[1] for node in walk(*statement.trees()) if node[0] == "call")
    return statement.history is None and not any(name in _NOT_ANALYTIC for name in calls)


def _orders(system: DifferentialSystem) -> Iterator[list[int]]:
    """Yield orders of elimination, with another unknown last in each: the user's come first."""
    own, count = len(system.statement.unknowns), system.unknown_count
    everything = [*range(own, count), *reversed(range(own))]
    for last in range(min(count, _MOST_ORDERS)):
        ordered = everything if last < own else everything[::-1]
        yield [*(number for number in ordered if number != last), last]


def _merit(answer: Answer) -> tuple[bool, bool, int, int, int]:
    trees = answer.trees or ()
    plain = not any(node[0] == "integral" for node in walk(*trees))
    derivatives = sum(node[2] for node in walk(*trees) if node[0] == "function")
    return answer.complete, plain, len(answer.constants), -derivatives, -sum(len(written(x)) for x in trees)


def _best(system: DifferentialSystem, hull: Interval, side: int) -> Answer:
    """Return the best answer among the orders of elimination."""
    answers: list[Answer] = []
    refusals, names = [], system.statement.names()
    for order in _orders(system):
        try:
            with assuming(_PATIENCE_FOR_BETTER if answers else _PATIENCE) as assumed, refusing():
                for answer in Attempt(system, hull, side, order).answers():
                    nonzero = [to_symbolic(tree_of(e, names)) for e in assumed.nonzero]
                    positive = without_consequences(assumed.positive)
                    answers.append(answer._replace(nonzero=nonzero, positive=positive))
                    assumed.hurry(_PATIENCE_FOR_PROOF)
        except UnsupportedError as refusal:
            refusals.append(refusal)
        if any(_merit(answer)[:2] == (True, True) for answer in answers):
            break
    if not answers:
        raise refusals[0]
    return max(answers, key=_merit)


def _read(statement: Statement, hull: Interval, side: int) -> DifferentialSystem:
    current().samples[statement.variable] = beside(hull, side).sample()
    return DifferentialSystem(statement, beside(hull, side))


def _on_both_sides(answer: Answer, system: DifferentialSystem, hull: Interval, side: int) -> Answer:
    """Let an answer that ends at a singular base point go on past it, if the other side has the same one."""
    t, point = hull.t, hull.lower
    if answer.interval is None or answer.constants or not any(same(end, point) for end in answer.interval):
        return answer
    if _merit(answer)[:2] != (True, True) or any(critical_functions(e, t, poles=False) for e in system.data):
        return answer
    with suppress(UnsupportedError):
        other = _best(_read(system.statement, hull, -side), hull, -side)
        formulas, others = ([to_symbolic(tree) for tree in x.trees or ()] for x in (answer, other))
        if (
            _merit(other)[:2] == (True, True)
            and other.interval
            and (len(formulas), answer.conditions.lines()) == (len(others), other.conditions.lines())
            and all(reduces_to_zero(f - g) for f, g in zip(formulas, others))
            and not any(critical_functions(f, t, poles=False) or limit(f, t, point) is None for f in formulas)
        ):
            nonzero = distinct([*answer.nonzero, *other.nonzero])
            merged = answer._replace(nonzero=nonzero, positive=distinct([*answer.positive, *other.positive]))
            return on_interval(merged, Interval(t, *extremes([*answer.interval, *other.interval])))
    return answer


def solve(statement: Statement, solver: Solver | None = None) -> Answer:
    """Return the closed forms of a statement, or raise ``UnsupportedError``."""
    with assuming(_PATIENCE), refusing():
        hull, side = hull_of(statement)
        system = _read(statement, hull, side)
        if (natural := natural_side(system.data, hull, side)) != side:
            system, side = _read(statement, hull, natural), natural
        answer = _best(system, hull, side)
        return _on_both_sides(answer, system, hull, side) if is_point(hull) else answer
