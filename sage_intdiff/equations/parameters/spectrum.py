r"""
Exact eigenvalues, and the characteristic equation

Eigenvalues are among the zeros of what the solution of the homogeneous problem took to be nonzero. Solving at such a
zero tells whether it is one, and gives its eigenfunctions.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from sage.all import CDF, QQ, SR, Rational, fast_callable
from sage.structure.element import Expression

from ...errors import UnsupportedError
from ...notation.statement import Statement
from ...notation.symbolic import to_symbolic
from ...notation.syntax import free_symbols
from ..exact.answer import Answer
from ..exact.methods import solve
from ..exact.verification import sample_values, specialized, substituted
from .conditions import Branch, Condition, conditions_of, joined
from .exclusions import basis_of, denominators, numerical_rank

# A family is searched this far beyond the number of eigenvalues that are asked for.
_MORE_INDICES = 200
# This many candidates in a row that are no eigenvalues end the search.
_MOST_MISSES = 24


class ExactEigenpair(NamedTuple):
    """An eigenvalue, and one expression for each unknown."""

    value: Expression
    function: list[Expression]


class _Candidate(NamedTuple):
    near: complex
    branch: Branch
    member: int = 0

    def value(self) -> Expression:
        return substituted(
            self.branch.value, {self.branch.integer: SR(self.member)} if self.branch.integer else {}
        )


def _complete_answer(statement: Statement) -> Answer:
    answer = solve(statement)
    if not answer.complete or answer.positive:
        raise UnsupportedError("the homogeneous problem has no closed form that is proved complete")
    return answer


class Spectrum:
    """The eigenvalues of a homogeneous statement in the parameter ``name``. The others stay generic."""

    def __init__(self, statement: Statement, name: str) -> None:
        self._statement, self._name = statement, name
        self._samples = {key: x for key, x in sample_values(statement).items() if key != name}
        self._generic = _complete_answer(statement)
        if self._generic.functions:
            raise UnsupportedError("the homogeneous problem leaves a function free at every value")
        poles = denominators(
            statement, [*map(to_symbolic, self._generic.trees or ()), *self._generic.nonzero]
        )
        self._conditions = conditions_of([*self._generic.nonzero, *poles], [name], statement)
        self._solved: dict[str, Answer | None] = {}

    def _at(self, value: Expression) -> Answer | None:
        """Return the answer at a value, or ``None`` if the equations are undefined there."""
        if (key := str(value)) not in self._solved:
            try:
                self._solved[key] = _complete_answer(specialized(self._statement, {self._name: value}))
            except UnsupportedError:
                raise
            except (ValueError, ZeroDivisionError):
                self._solved[key] = None
        return self._solved[key]

    def _multiplicity(self, value: Expression) -> float:
        answer = self._at(value)
        if answer is None:
            return 0
        return math.inf if answer.functions else len(answer.constants) - len(self._generic.constants)

    def _eigenfunctions(self, value: Expression) -> list[list[Expression]]:
        """Return the solutions at a value that extend the generic ones to a basis."""
        answer = self._at(value)
        if answer is None or not 0 < self._multiplicity(value) < math.inf:
            return []
        chosen, basis = basis_of(self._generic), basis_of(answer)
        values = {**self._samples, self._name: substituted(value, self._samples)}
        try:
            for vector in basis if chosen else ():
                if numerical_rank([*chosen, vector], self._statement.variable, values) > len(chosen):
                    chosen.append(vector)
        except (ValueError, ArithmeticError):
            chosen = []  # The generic formula has a pole there.
        return (chosen if len(chosen) == len(basis) else basis)[-int(self._multiplicity(value)) :]

    def _near(self, branch: Branch) -> Callable[[float], complex]:
        value = substituted(branch.value, self._samples)
        if not branch.integer:
            return lambda _: complex(value.n(100))
        function = fast_callable(value, vars=[SR.symbol(branch.integer)], domain=CDF)
        return lambda n: complex(function(n))

    def _order(self, branches: list[Branch], values: list[complex]) -> Callable[[complex], float]:
        """Return a key that rises towards the point at which the eigenvalues accumulate."""
        ends = [
            (self._near(x)(sign * 1e9), self._near(x)(sign * 1e18))
            for x in branches
            if x.integer
            for sign in (1, -1)
        ]
        limits = [far for near, far in ends if abs(far) < 2 * abs(near)]
        limits += [
            self._near(x)(0) for x in branches if not x.integer and self._multiplicity(x.value) == math.inf
        ]
        if limits and len(limits) >= len(ends):
            return lambda z: -abs(z - limits[0])
        signs = {math.copysign(1, far.real) for _, far in ends}
        if len(signs) == 1 and all(abs(z.imag) <= 1e-12 * abs(z) for z in values):
            return lambda z: min(signs) * z.real
        return abs

    def _candidates(self, count: int) -> Iterator[_Candidate]:
        if any(condition.branches is None for condition in self._conditions):
            raise UnsupportedError("the characteristic equation has no closed-form zeros")
        branches = [branch for condition in self._conditions for branch in condition.branches or ()]
        reach, candidates = count + _MORE_INDICES, []
        for branch in branches:
            near = self._near(branch)
            for n in sorted(range(-reach, reach + 1), key=abs) if branch.integer else [0]:
                try:
                    candidates.append(_Candidate(near(n), branch, n))
                except (ValueError, ZeroDivisionError):
                    continue
        candidates = [x for x in candidates if math.isfinite(abs(x.near))]
        key = self._order(branches, [x.near for x in candidates])
        seen: list[_Candidate] = []
        for candidate in sorted(
            candidates, key=lambda x: (float(f"{key(x.near):.11e}"), -x.near.imag, -x.near.real)
        ):
            if abs(candidate.member) == reach:
                raise UnsupportedError("the order of the eigenvalues is not known")
            if not any(self._is_same(candidate, other) for other in seen):
                seen.append(candidate)
                yield candidate

    def _is_same(self, one: _Candidate, other: _Candidate) -> bool:
        if abs(one.near - other.near) > 1e-10 * max(1, abs(one.near)):
            return False
        first, second = (substituted(x.value(), self._samples).n(600) for x in (one, other))
        return bool(abs(first - second) <= QQ(2) ** -500 * max(1, abs(first)))

    def eigenpairs(self, count: int) -> list[ExactEigenpair]:
        """Return the first eigenvalues, or all if there are fewer."""
        pairs: list[ExactEigenpair] = []
        misses = 0
        for candidate in self._candidates(count):
            if len(pairs) >= count:
                break
            value = candidate.value()
            functions = self._eigenfunctions(value)
            pairs += [ExactEigenpair(value, function) for function in functions]
            misses = 0 if functions else misses + 1
            if misses > _MOST_MISSES:
                raise UnsupportedError("it is not known whether there are further eigenvalues")
        return pairs[:count]

    def _vanishing_order(self, function: Expression, value: Expression) -> Rational:
        """Return the order of a zero, minus that of a pole, or 0 at an essential singularity."""
        point = substituted(value, self._samples)
        near = [{**self._samples, self._name: (point + QQ(10) ** -k).n(3000)} for k in (24, 48, 72)]
        sizes = [float(abs(substituted(function, values).n(3000)).log10()) for values in near]
        first, second = sizes[0] - sizes[1], sizes[1] - sizes[2]
        return QQ((round(first / 2), 12)) if abs(first - second) < 1e-3 else QQ(0)

    def _is_square(self) -> bool:
        """Tell whether the conditions are just as many as the constants that they fix."""
        statement = self._statement
        equations = tuple(x for x in statement.equations if statement.variable in free_symbols(("add", *x)))
        count = len(statement.equations) - len(equations)
        general = _complete_answer(statement._replace(equations=equations)) if count else self._generic
        return not self._generic.constants and not general.functions and len(general.constants) == count

    def _power(self, function: Expression, condition: Condition) -> Rational:
        """Return the power of an algebraic factor that makes the function vanish just at the eigenvalues."""
        if condition.branches is None:
            raise UnsupportedError(f"cannot solve {condition.expression} = 0 for {self._name}")
        value = condition.branches[0].value
        if self._at(value) is None:
            return QQ(0)
        order = (
            self._vanishing_order(function, value) if self._name in map(str, function.variables()) else QQ(0)
        )
        if 0 < self._multiplicity(value) < math.inf:
            return QQ(0) if order > 0 else 1 - order
        return -order

    def characteristic_function(self) -> Expression:
        """Return an expression that vanishes exactly at the eigenvalues."""
        transcendental = [x.expression for x in self._conditions if not x.is_algebraic]
        if transcendental and not self._is_square():
            raise UnsupportedError(
                "a characteristic equation needs as many conditions as the order of the problem"
            )
        function = joined(transcendental)
        for condition in self._conditions:
            if condition.is_algebraic and (power := self._power(function, condition)):
                choices = [function * (sign * condition.expression) ** power for sign in (1, -1)]
                function = max(choices, key=lambda x: len(self._real_points(x) & self._real_points(function)))
        return function

    def _real_points(self, function: Expression) -> set[Rational]:
        """Return the trial values at which a function is real."""
        points = [sign * QQ((13, 11)) * QQ(4) ** k for k in range(-3, 4) for sign in (1, -1)]
        values = {x: substituted(function, {**self._samples, self._name: x}).n(100) for x in points}
        return {x for x, z in values.items() if abs(z.imag()) <= 1e-20 * abs(z)}
