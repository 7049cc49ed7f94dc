r"""
The solutions at the values that a generic answer excludes
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from textwrap import indent
from typing import TYPE_CHECKING, NamedTuple

from sage.all import SR, latex
from sage.structure.element import Expression

from ...errors import LimitError, UnsupportedError
from ...notation.statement import Statement
from ...storage import stored
from ..exact.verification import specialized, substituted
from ..normal_form.integers import Residues
from .conditions import Branch, Condition, index_name

if TYPE_CHECKING:
    from ..solution import IntDiffSolution

__all__ = ["SpecialCase", "SpecialCases"]

# A family is split into at most this many classes of its index.
_MOST_RESIDUES = 12


class SpecialCase(NamedTuple):
    r"""
    The ``solution`` where the parameters have these ``values``, for all values of the ``integers`` in them.

    If a ``condition`` is given, the case is where that holds too. It could not be solved for a parameter, or
    the equations could not be solved there, and ``solution`` is ``None``.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: [case] = intdiff_solve("u(t) = t + k*integrate(t*s*u(s), s, 0, 1)", 'u', 't').special_cases()
        sage: case.values, case.solution
        ({k: 3}, No solution)
    """

    values: dict[Expression, Expression]
    solution: IntDiffSolution | None
    integers: tuple[Expression, ...] = ()
    condition: Expression | None = None

    def _equations(self) -> list[tuple[Expression, Expression]]:
        return [*self.values.items(), *([] if self.condition is None else [tuple(self.condition.operands())])]

    def __repr__(self) -> str:
        where = ", ".join(f"{left} = {right}" for left, right in self._equations())
        integers = "".join(f", for an integer {n}" for n in self.integers)
        answer = "Not solved; subs() takes particular values" if self.solution is None else str(self.solution)
        return f"If {where}{integers}:\n{indent(answer, '  ')}"

    def _latex_(self) -> str:
        where = [f"{latex(left)} = {latex(right)}" for left, right in self._equations()]
        where += [rf"{latex(n)} \in \mathbb{{Z}}" for n in self.integers]
        answer = r"\text{Not solved}" if self.solution is None else latex(self.solution)
        return r"\begin{array}{l} \text{If } " + r",\ ".join(where) + rf": \\ \quad {answer} \end{{array}}"


class SpecialCases(list):  # type: ignore[type-arg]
    r"""
    A list of :class:`SpecialCase`. Each is followed by those that it excludes in turn.

    EXAMPLES::

        sage: from sage_intdiff import *
        sage: intdiff_solve("a*u(t) = b", 'u', 't').special_cases()
        If a = 0:
          No solution for generic b
          provided that b != 0
        If a = 0, b = 0:
          All solutions, for any function f1:
            u(t) = f1(t)
    """

    def __init__(self, solution: IntDiffSolution) -> None:
        cases: dict[str, SpecialCase] = {}
        for case in _cases(solution, {}):
            cases.setdefault(str(sorted(map(str, case._equations()))), case)
        super().__init__(cases.values())
        self._solution = solution

    def __repr__(self) -> str:
        return "\n".join(map(repr, self)) or "[]"

    def _latex_(self) -> str:
        return (
            r"\begin{array}{l} " + r" \\ ".join(map(latex, self)) + r" \end{array}" if self else r"\emptyset"
        )

    def __reduce__(self) -> tuple[object, ...]:
        return stored("special cases", self._solution)

    @classmethod
    def _from_stored(cls, solution: IntDiffSolution) -> SpecialCases:
        return cls(solution)


def _case(
    values: Mapping[str, Expression],
    statement: Statement,
    solution: IntDiffSolution | None,
    condition: Condition | None = None,
) -> SpecialCase:
    used = {str(x) for value in values.values() for x in value.variables()}
    return SpecialCase(
        {SR.symbol(name): values[name] for name in sorted(values) if name not in statement.integers},
        solution,
        tuple(SR.symbol(name) for name in statement.integers if name in used),
        condition and condition.expression == 0,
    )


def _on_branch(
    solution: IntDiffSolution, values: Mapping[str, Expression], branch: Branch, modulus: int = 1
) -> Iterator[SpecialCase]:
    before, new = solution._statement, {branch.name: branch.value}
    if branch.name in before.integers and not branch.value.is_integer():
        # Only a parameter that is no integer can take up such a condition.
        if branch.value.variables():
            yield _case(values, before, None, Condition(SR.symbol(branch.name) - branch.value, None, True))
        return
    try:
        joined = {**{name: substituted(value, new) for name, value in values.items()}, **new}
        statement = specialized(before, new)
        statement = statement._replace(integers=(*statement.integers, *filter(None, [branch.integer])))
        shown = statement._replace(integers=(*before.integers, *filter(None, [branch.integer])))
        special = solution._of(statement)
        is_sound = not any(
            not x.is_algebraic and set(map(str, x.expression.variables())) & set(statement.integers)
            for x in special._exclusions
        )
    except Residues as residues:
        n, count = SR.symbol(index_name(before)), residues.modulus
        if not branch.integer or modulus * count > _MOST_RESIDUES:
            yield _case(joined, shown, None)
            return
        for residue in range(count):
            value = branch.value.subs({n: count * n + residue})
            yield from _on_branch(solution, values, branch._replace(value=value), modulus * count)
    except (UnsupportedError, LimitError):
        yield _case(joined, shown, None)
    except (ValueError, ZeroDivisionError):
        return  # The equations are undefined there.
    else:
        yield _case(joined, shown, special if is_sound else None)
        yield from _cases(special, joined) if is_sound else ()


def _cases(solution: IntDiffSolution, values: Mapping[str, Expression]) -> Iterator[SpecialCase]:
    for condition in solution._exclusions:
        if condition.branches is None:
            yield _case(values, solution._statement, None, condition)
        for branch in condition.branches or ():
            yield from _on_branch(solution, values, branch)
