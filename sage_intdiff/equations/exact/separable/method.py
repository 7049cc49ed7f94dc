r"""
Closed forms for separable kernels and variable coefficients

The statement becomes a differential system, which is made triangular and solved one unknown at a time. A linear
system then fixes the constants. Which unknown is left last decides whether a formula is found, so several orders of
elimination are tried.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from sage.all import SR
from sage.structure.element import Expression

from ....elementary.context import OutOfTime, assuming, current
from ....elementary.expansions import limit
from ....elementary.expressions import contains, distinct, same, size, total
from ....elementary.generators import numerator_and_denominator, shortest, split_constant
from ....elementary.intervals import Interval, extremes
from ....elementary.linear import LinearSolution, Row, combination, eliminate, solve_linear
from ....elementary.odes.hypergeometric import with_shifted_series
from ....elementary.readable import readable
from ....elementary.signs import note_denominators, note_nonzero, reduces_to_zero
from ....elementary.singularities import critical_functions, zero_factors
from ....elementary.trees import tree_of
from ....errors import UnsupportedError
from ....notation.lists import Equations
from ....notation.printing import written
from ....notation.statement import Statement
from ....notation.symbolic import symbolic_function, to_symbolic
from ....notation.syntax import ZERO, fresh_names, walk
from ..answer import Answer, Solver
from .conditions import condition_rows, initial_value_dimension
from .elimination import Triangular, leading_determinant, triangular
from .general_solution import HOMOGENEOUS, Column, GeneralSolution
from .reading import DifferentialSystem
from .region import beside, hull_of, is_point, natural_side, on_interval, widened

#: Seconds of processor time, after which the numerical answer is left.
_PATIENCE = 3
_LONGEST_ANSWER = 3000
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


class _Attempt:
    """The solution for one order of elimination."""

    def __init__(self, system: DifferentialSystem, hull: Interval, side: int, order: Sequence[int]) -> None:
        self.system, self.t, self.hull = system, system.t, hull
        self.triangle: Triangular = triangular(system.equations, order, self.t)
        self.free = sorted(set(order) - {number for number, _ in self.triangle.rows})
        lead = None if self.free else leading_determinant(system.equations, system.unknown_count, self.t)
        if lead is not None:
            note_nonzero(lead, self.t)
        leading = distinct(
            p for e in (self.triangle.pivots if lead is None else [lead]) for p in zero_factors(e, self.t)
        )
        harmless = [p for p in leading if is_point(hull) or hull.has_no_zero(p)]
        #: Whether every solution is analytic inside the hull, so that none escapes the search.
        self.is_regular = len(harmless) == len(leading)
        self.interval = widened(hull, side, system.data, harmless, system.is_algebraic() and self.is_regular)
        current().samples[str(self.t)] = self.interval.sample()
        self.names = system.statement.names()
        self.functions = fresh_names("fghF", len(self.free), self.names)

    def answer(self) -> Answer:
        """Solve, and describe the solutions."""
        general = GeneralSolution(self.triangle, self.interval)
        columns = [*general.homogeneous, *(general.column({}, k) for k in range(self.system.constant_count))]
        arbitrary = {j: symbolic_function(name)(self.t) for j, name in zip(self.free, self.functions)}
        columns, found = self._weights(general, columns, general.column(arbitrary, None))
        complete = self.is_regular and general.is_whole
        if contains(found.determinant, "input") or self._mentions_free(found.leftovers):
            raise UnsupportedError("no closed form was found for the conditions on the given functions")
        if contradictions := [x for x in found.leftovers if not contains(x, "input")]:
            if not complete:
                raise UnsupportedError("none of the closed forms that were found is a solution")
            note_nonzero(min(contradictions, key=lambda x: (len(x.variables()), size(x))))
            return self._located(Answer(None, True), [])
        if self.is_regular and not complete and not found.leftovers:
            complete = initial_value_dimension(self.system, self.interval) == len(found.basis)
        return self._described(columns, found, complete)

    def _mentions_free(self, expressions: Sequence[Expression]) -> bool:
        nodes = walk(*(tree_of(e) for e in expressions))
        return any(node[0] == "function" and node[1] in self.functions for node in nodes)

    def _weights(
        self, general: GeneralSolution, columns: list[Column], known: Column
    ) -> tuple[list[Column], LinearSolution]:
        """Return the columns, the known one last, and the weights of the others."""
        # Adding powers of t to a free function changes nothing, but lets it meet conditions.
        powers = range(len(self.system.functionals) + 1)
        spare = [general.column({j: self.t**k}, HOMOGENEOUS) for k in powers for j in self.free]
        everything = [*columns, *spare, known]
        rows = list(condition_rows(self.system, self.triangle.rest, everything, self.interval))
        chosen = list(range(len(columns)))

        def nullity(indices: list[int]) -> int:
            return len(
                eliminate(
                    [[row[k] for k in indices] for row in rows], [SR(0)] * len(rows), len(indices)
                ).basis
            )

        for k in range(len(columns), len(everything) - 1):
            if nullity([*chosen, k]) == nullity(chosen):
                chosen.append(k)
        found = solve_linear(
            [[row[k] for k in chosen] for row in rows], [-row[-1] for row in rows], len(chosen)
        )
        return [*(everything[k] for k in chosen), known], found

    def _formulas(self, weights: Row, columns: Sequence[Column]) -> list[Expression]:
        t, found = self.t, []
        for j in range(len(self.system.statement.unknowns)):
            functions = [column.functions.get(j, SR(0)) for column in columns]
            forms = [with_shifted_series(combination(weights, functions), t)]
            if size(forms[0]) > 60:
                forms.append(total(readable(c, t) * readable(f, t) for c, f in zip(weights, functions)))
            found.append(shortest(*forms))
            if not self.interval.is_analytic(found[-1], poles=self.is_regular):
                raise UnsupportedError("the closed form that was found does not hold on the whole interval")
            note_denominators(found[-1], t)
        return found

    def _direction(self, weights: Row, columns: Sequence[Column]) -> list[Expression]:
        """Return a solution of the homogeneous problem, without a needless constant factor."""
        formulas = self._formulas([*weights, SR(0)], columns)
        first = next((f for f in formulas if not f.is_trivial_zero()), SR(1))
        scale = split_constant(first, self.t)[0]
        if len(formulas) > 1:
            note_nonzero(scale)
        return [shortest(readable(f / scale, self.t), f) for f in formulas]

    def _described(self, columns: Sequence[Column], found: LinearSolution, complete: bool) -> Answer:
        formulas = self._formulas([*found.particular, SR(1)], columns)
        constants = fresh_names("cCk", len(found.basis), self.names)
        for name, weights in zip(constants, found.basis):
            formulas = [f + SR.symbol(name) * g for f, g in zip(formulas, self._direction(weights, columns))]
        if not complete and all(f.is_trivial_zero() for f in formulas):
            raise UnsupportedError("no closed form was found but zero")
        if max(map(size, formulas)) > _LONGEST_ANSWER:
            raise UnsupportedError("the closed form is too long to be of use")
        taken = {*self.names, *constants, *self.functions}
        conditions = [
            (tree_of(readable(numerator_and_denominator(x)[0], self.t), taken), ZERO) for x in found.leftovers
        ]
        equations = Equations(conditions, self.system.statement.functions)
        trees = [tree_of(f, taken) for f in formulas]
        return self._located(Answer(trees, complete, constants, self.functions, equations), formulas)

    def _located(self, answer: Answer, formulas: Sequence[Expression]) -> Answer:
        """State the interval, if its ends matter to the reader."""
        ends = [end for end in self.interval[1:3] if not end.is_infinity()]
        touches = any(same(end, point) for end in ends for point in self.hull[1:3])
        if not touches and not any(critical_functions(f, self.t, poles=False) for f in formulas):
            return answer
        return on_interval(answer, self.interval)


def _merit(answer: Answer) -> tuple[bool, bool, int, int, int]:
    trees = answer.trees or ()
    plain = not any(node[0] == "integral" for node in walk(*trees))
    derivatives = sum(node[2] for node in walk(*trees) if node[0] == "function")
    return answer.complete, plain, len(answer.constants), -derivatives, -sum(len(written(x)) for x in trees)


def _best(system: DifferentialSystem, hull: Interval, side: int) -> Answer:
    """Return the best answer among the orders of elimination."""
    answers, refusals = [], []
    for order in _orders(system):
        try:
            with assuming() as assumed:
                answer = _Attempt(system, hull, side, order).answer()
        except UnsupportedError as refusal:
            refusals.append(refusal)
            if isinstance(refusal, OutOfTime):
                break
            continue
        nonzero = [to_symbolic(tree_of(e, system.statement.names())) for e in assumed.nonzero]
        answers.append(answer._replace(nonzero=nonzero, positive=assumed.positive))
        if _merit(answer)[:2] == (True, True):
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
    with assuming(_PATIENCE):
        hull, side = hull_of(statement)
        system = _read(statement, hull, side)
        if (natural := natural_side(system.data, hull, side)) != side:
            system, side = _read(statement, hull, natural), natural
        answer = _best(system, hull, side)
        return _on_both_sides(answer, system, hull, side) if is_point(hull) else answer
