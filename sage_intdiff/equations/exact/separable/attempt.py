r"""
The solution of a differential system with its conditions, for one order of elimination
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage.all import SR
from sage.structure.element import Expression

from ....elementary.context import attempt, current
from ....elementary.expressions import contains, distinct, looks_negative, same, size, total
from ....elementary.generators import numerator_and_denominator, shortest, split_constant
from ....elementary.intervals import Interval
from ....elementary.linear import LinearSolution, Row, combination, eliminate, solve_linear
from ....elementary.odes.hypergeometric import with_shifted_series
from ....elementary.readable import readable
from ....elementary.signs import note_denominators, note_nonzero
from ....elementary.singularities import critical_functions, zero_factors
from ....elementary.trees import tree_of
from ....errors import UnsupportedError
from ....notation.lists import Equations
from ....notation.symbolic import symbolic_function
from ....notation.syntax import ZERO, fresh_names, walk
from ..answer import Answer
from .conditions import condition_rows, initial_value_dimension
from .elimination import Triangular, leading_determinant, triangular
from .general_solution import Column, GeneralSolution, mixture
from .reading import DifferentialSystem, jets
from .region import is_point, on_interval, widened

_LONGEST_ANSWER = 1500


class Attempt:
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

    def answers(self) -> Iterator[Answer]:
        """Yield a guessed answer if there is one, and then one from the general solution."""
        general, guess = GeneralSolution(self.triangle, self.system.constant_count, self.interval), None
        with attempt():
            guess = self._guess(general)
        if guess is None:
            arbitrary = {j: symbolic_function(name)(self.t) for j, name in zip(self.free, self.functions)}
            known = general.completed(Column(arbitrary, {None: SR(1)}))
        else:
            known, answer = guess
            yield answer
        columns, found = self._weights(general, general.homogeneous(), known)
        yield self._concluded(columns, found, self.is_regular and general.is_whole)

    def _guess(self, general: GeneralSolution) -> tuple[Column, Answer] | None:
        """Look for a short formula, where constants stand in the right side of a differential equation."""
        system = self.system
        mixed = any(isinstance(key, int) for form in system.equations if jets(form) for key in form)
        if self.free or not mixed or system.is_algebraic() or system.statement.inputs():
            return None
        if (columns := general.guessed()) is None:
            return None
        columns, found = self._weights(general, columns[:-1], columns[-1])
        return mixture([*found.particular, SR(1)], columns), self._concluded(columns, found, False)

    def _concluded(self, columns: Sequence[Column], found: LinearSolution, complete: bool) -> Answer:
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
        spare = [general.completed(Column({j: self.t**k}, {})) for k in powers for j in self.free]
        everything = [*columns, *spare, known]
        rows = list(condition_rows(self.system, self.triangle.rest, everything, self.interval))
        chosen = list(range(len(columns)))

        def nullity(indices: list[int]) -> int:
            part = [[row[k] for k in indices] for row in rows]
            return len(eliminate(part, [SR(0)] * len(rows), len(indices)).basis)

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
        directions = [self._direction(weights, columns) for weights in found.basis]
        for name, direction in zip(constants, sorted(directions, key=lambda d: (sum(map(size, d)), str(d)))):
            formulas = [f + SR.symbol(name) * g for f, g in zip(formulas, direction)]
        if not complete and all(f.is_trivial_zero() for f in formulas):
            raise UnsupportedError("no closed form was found but zero")
        if max(map(size, formulas)) > _LONGEST_ANSWER:
            raise UnsupportedError("the closed form is too long to be of use")
        taken = {*self.names, *constants, *self.functions}
        needed = [readable(numerator_and_denominator(x)[0], self.t) for x in found.leftovers]
        conditions = [(tree_of(-x if looks_negative(x) else x, taken), ZERO) for x in needed]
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
