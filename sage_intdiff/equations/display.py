r"""
An answer in text and in LaTeX: its status, its formulas, and all that they depend on
"""

from __future__ import annotations

from collections.abc import Sequence

from sage.all import SR
from sage.structure.element import Expression
from sage.symbolic.operators import add_vararg

from ..notation.line_breaks import aligned
from ..notation.printing import written
from ..notation.statement import Statement
from ..notation.syntax import Node, deep_recursion
from .abbreviations import Abbreviations, equals_sign
from .exact.answer import Answer

_SIGNS = {"!=": r"\neq", ">": ">"}


def _comparison(expression: Expression, sign: str, typeset: bool) -> str:
    """Compare the sides of an equation, or an expression with 0; the two terms of a polynomial go on two sides."""
    left, right = expression.operands() if expression.is_relational() else (expression, SR(0))
    if (
        left.operator() is add_vararg
        and len(left.operands()) == 2
        and all(map(left.is_polynomial, left.variables()))
    ):
        first, second = sorted(left.operands(), key=lambda term: str(term).startswith("-"))
        left, right = first, -second
    if sign != ">" and str(left).startswith("-"):
        left, right = -left, -right
    return f" {_SIGNS[sign] if typeset else sign} ".join(
        written(("value", side), typeset) for side in (left, right)
    )


class Display:
    """The lines of an answer. ``excluded`` has the expressions in the parameters that must not vanish."""

    def __init__(
        self, statement: Statement, answer: Answer, excluded: Sequence[Expression], unique: bool
    ) -> None:
        self._statement, self._answer, self._excluded, self._unique = statement, answer, excluded, unique
        taken = {*statement.names(), *answer.constants, *answer.functions}
        with deep_recursion():
            self._short = Abbreviations(answer.trees or (), statement.parameters(), taken)

    def _heading(self, typeset: bool) -> str:
        statement, answer = self._statement, self._answer

        def named(phrase: str, names: Sequence[str]) -> str:
            listed = ", ".join(written(("symbol", name), typeset) for name in names)
            return phrase + " " + (f"}} {listed} \\text{{" if typeset else listed) if names else ""

        generic = named(" for generic", [x for x in statement.parameters() if x not in statement.integers])
        if answer.trees is None:
            if answer.complete:
                return "No solution" + generic
            if self._unique:
                return "The only solution, unique by Volterra's theorem, has no formula here: see values() and plot()"
            return "No closed form; other solutions may exist: see series(), values() and plot()"
        kinds = (("constant", answer.constants), ("function", answer.functions))
        free = " and ".join(named(f"any {noun}{'s' * (len(x) > 1)}", x) for noun, x in kinds if x)
        rest = generic + (free and f", for {free}") + (answer.domain and f", on {answer.domain}")
        if not answer.complete:
            return f"Closed forms{rest} (other solutions may exist):"
        return ("All solutions" if free or answer.conditions else "The only solution") + rest + ":"

    def _formulas(self, typeset: bool) -> list[str]:
        variable: Node = ("symbol", self._statement.variable)
        sign = equals_sign(not self._short.is_rounded, typeset)
        return [
            written(("function", name, 0, variable), typeset) + sign + written(tree, typeset)
            for name, tree in zip(self._statement.unknowns, self._short.trees)
        ]

    def _provisos(self, typeset: bool) -> list[str]:
        answer = self._answer
        return [
            *(" = ".join(written(side, typeset) for side in sides) for sides in answer.conditions._sides),
            *dict.fromkeys(_comparison(x, ">", typeset) for x in answer.positive),
            *(_comparison(x, "!=", typeset) for x in self._excluded),
        ]

    def text(self) -> str:
        """Return the plain text."""
        with deep_recursion():
            lines = [self._heading(False), *(f"  {line}" for line in self._formulas(False))]
            if definitions := self._short.definitions(False):
                lines += ["where", *(f"  {line}" for line in definitions)]
            if provisos := self._provisos(False):
                lines.append("provided that " + ", ".join(provisos))
        return "\n".join(lines)

    def latex(self) -> str:
        """Return the LaTeX, which says all that the text says."""
        with deep_recursion():
            heading = self._heading(True)
            lines = [rf"\text{{{heading}}}"]
            if formulas := self._formulas(True):
                lines.append(r"\quad " + aligned(formulas))
            if definitions := self._short.definitions(True):
                lines += [r"\text{where}", r"\quad " + aligned(definitions)]
            if provisos := self._provisos(True):
                lines.append(r"\text{provided that } " + r",\ ".join(provisos))
        return r"\begin{array}{l} " + r" \\ ".join(lines) + r" \end{array}"
