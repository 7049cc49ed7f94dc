r"""
Equations of any kind and notation, as trees whose names have their roles

Texts are read twice: how they read depends on which names are functions, and that is learnt from them.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple, NoReturn

from ..tokens import Token
from . import definitions, roles
from .ambiguity import doubts_of_layout
from .arguments import Functions, as_list
from .from_sympy import from_sympy, is_sympy
from .lists import Equations
from .lookalikes import known_meaning, meanings, with_meanings
from .spelling import Names, spelling_key
from .symbolic import as_expression, from_symbolic, plain
from .syntax import ZERO, Node, Sides, deep_recursion, function_names, walk, with_values
from .text.compounds import Malformed, ascending, is_equation
from .text.dialects import LATEX, PLAIN, dialects_of
from .text.parser import Parser


class Range(NamedTuple):
    """Ascending terms such as ``0 <= x <= 1``, stated ``after`` so many equations. ``refuse`` names its place."""

    terms: tuple[Node, ...]
    is_closed: bool
    after: int
    refuse: Callable[[str], NoReturn]


def entries_of(given: object, functions: Functions) -> Iterator[str | Sides]:
    """Yield the texts among some equations, and the sides of the others."""
    if isinstance(given, Equations):
        functions.update({**given._functions, **functions})
        yield from ((plain(left), plain(right)) for left, right in given._sides)
        return
    for entry in as_list(given):
        if isinstance(entry, str):
            yield entry
        elif isinstance(entry, (list, tuple)) and not any(isinstance(inner, list) for inner in entry):
            yield from entries_of(entry, functions)
        elif type(entry).__name__ == "Equality":
            yield from_sympy(entry.lhs), from_sympy(entry.rhs)  # type: ignore[attr-defined]
        elif is_sympy(entry):
            if getattr(entry, "is_Boolean", False) or getattr(entry, "is_Relational", False):
                raise ValueError(f"expected an equation made with Eq, not {entry}")
            yield from_sympy(entry), ZERO
        else:
            yield _symbolic_sides(entry, functions)


def _symbolic_sides(entry: object, functions: Functions) -> Sides:
    expression = as_expression(entry, "an equation")
    if not expression.is_relational():
        return from_symbolic(expression, functions), ZERO
    if expression.operator() is not operator.eq:
        raise ValueError(f"expected an equation with '==', not {expression}")
    return from_symbolic(expression.lhs(), functions), from_symbolic(expression.rhs(), functions)


class Reading:
    """One reading of the ``entries``. The ``typed`` names are those of texts that nothing shields from doubt."""

    def __init__(self, entries: Sequence[str | Sides], names: Names) -> None:
        self.names = names
        self.equations: list[Sides] = []
        self.ranges: list[Range] = []
        self.doubts: list[str] = []
        self.typed: set[str] = set()
        self.stated_unknowns: list[str] = []
        self.stated_variables: set[str] = set()
        found = dialects_of([entry for entry in entries if isinstance(entry, str)], names.functions)
        self.is_typeset, self.is_plain = LATEX in found, all(dialect is PLAIN for dialect in found)
        dialects = iter(found)
        for entry in entries:
            if isinstance(entry, str):
                self._read(Parser(entry, next(dialects), names))
            else:
                self.equations.append(entry)
        self.typed -= set(function_names(*roles.sides_of([x for x in entries if not isinstance(x, str)])))
        self._apply_definitions()

    def _apply_definitions(self) -> None:
        for index in reversed(range(len(self.equations))):
            # An equation with a range after it may hold only there.
            if (
                any(span.after == index + 1 for span in self.ranges)
                and self.equations[index][0][0] != "symbol"
            ):
                continue
            left, right = self.equations[index]
            if left[0] not in ("symbol", "function", "partial") or left[1] not in self.typed - {
                *self.names.variables
            }:
                continue
            others = definitions.applied(self.equations, index, self.names.functions, self.is_plain)
            if others is not None:
                values = {left[1]: right} if left[0] == "symbol" else {}
                self.equations = others
                self.ranges = [
                    span._replace(
                        terms=tuple(with_values(x, values, "") for x in span.terms),
                        after=span.after - (span.after > index),
                    )
                    for span in self.ranges
                    if not values or left not in span.terms or roles.symbols_of(*span.terms) != {left[1]}
                ]

    def _read(self, parser: Parser) -> None:
        for clause, first in parser.clauses():
            self._add(clause, parser, first)
        self.doubts += parser.doubts + (
            list(doubts_of_layout(parser.text)) if parser.dialect is PLAIN else []
        )
        self.typed |= _typed_names(parser)
        self.stated_unknowns += parser.stated_unknowns
        self.stated_variables |= parser.stated_variables

    def _add(self, clause: Node, parser: Parser, first: Token) -> None:
        if clause[0] in ("list", "all"):
            for item in clause[2]:
                self._add(item, parser, first)
            return
        terms = clause[2] if clause[0] == "relation" else (clause, ZERO)
        if clause[0] != "relation":
            if clause[0] == "symbol" and parser.dialect is not PLAIN:
                parser.fail("this is no equation; write the equations in place of their names", first)
            has_function = function_names(clause) or roles.symbols_of(clause) & self.names.functions
            if parser.dialect is LATEX and self.equations or parser.dialect is not PLAIN and not has_function:
                parser.ambiguous("this is no equation", first)
        elif not is_equation(clause):
            try:
                terms = terms if clause[3] == ("!=",) else ascending(clause)
            except Malformed as error:
                parser.fail(str(error), first)
        for term in terms:
            parser.check_term(term)
        if clause[0] != "relation" or is_equation(clause):
            self.equations += [(side, terms[-1]) for side in terms[:-1]]
        elif (
            clause[3] != ("!=",) or function_names(*terms) or roles.symbols_of(*terms) & self.names.functions
        ):
            is_closed = clause[3][-1] == "<=" or clause[3][0] == ">="
            self.ranges.append(
                Range(terms, is_closed, len(self.equations), lambda cause: parser.fail(cause, first))
            )

    def trees(self) -> list[Node]:
        """Return the sides of all equations."""
        return roles.sides_of(self.equations)

    def variable(self, unknowns: Collection[str]) -> str:
        """Return the name that the equations show to be the variable."""
        ranged = {term[1] for span in self.ranges for term in span.terms if term[0] == "symbol"} & {"x", "t"}
        dummies = {node[1] for node in walk(*self.trees()) if node[0] == "integral"}
        return roles.guessed_variable(self.equations, unknowns, self.stated_variables or ranged - dummies)

    def unknowns(self, variable: str) -> list[str]:
        """Return the names that the equations show to be the unknowns."""
        doubtful = {name for name in self.typed if known_meaning(name) and len(name) > 1 or name == "H"}
        functions = roles.plain_functions(self.trees())
        glued = {variable + name for name in functions}
        excluded = self.names.declared() | glued
        return self.stated_unknowns or roles.guessed_unknowns(self.equations, variable, excluded, doubtful)

    def again(
        self, entries: Sequence[str | Sides], variables: Sequence[str], unknowns: Collection[str]
    ) -> Reading:
        """Return the final reading."""
        declared = self.names.functions | frozenset(unknowns)
        found = roles.factors(self.trees(), variables[0], unknowns, self.is_typeset) if self.typed else {}
        found = {name: sure for name, sure in found.items() if name in self.typed - declared - {*variables}}
        final = Reading(entries, Names(tuple(variables), declared, self.names.parameters, frozenset(found)))
        final.doubts += [_factor_doubt(name) for name in sorted(found) if not found[name]]
        final.equations = final._with_known_functions(final.equations)
        if self.is_typeset:
            spelled = {*roles.symbols_of(*final.trees()), *function_names(*final.trees())} & final.typed
            final.doubts += _spelling_doubts(spelled, len(entries) > 1)
        return final

    def _with_known_functions(self, equations: list[Sides]) -> list[Sides]:
        trees = roles.sides_of(equations)
        settled = set(function_names(*trees)) - self.typed | self.names.functions
        known = meanings(trees, self.names.variables, settled, self.is_typeset, self.doubts)
        return (
            [(with_meanings(a, known), with_meanings(b, known)) for a, b in equations] if known else equations
        )


def _typed_names(parser: Parser) -> set[str]:
    names = [token for token in parser.tokens if token.kind == "name"]
    return {token.text for token in names} - {token.text for token in names if token.style == "verbatim"}


def _factor_doubt(name: str) -> str:
    return (
        f"{name!r} is read as a factor; write {name}*(...) for that, or pass inputs={name!r} for a function"
    )


def _spelling_doubts(names: Collection[str], several: bool) -> Iterator[str]:
    """Yield the doubts about two shapes of a letter, and about ``k1`` and ``k_1`` in ``several`` texts."""
    spellings: dict[str, str] = {}
    for name in sorted(names):
        other = spellings.setdefault(spelling_key(name), name)
        if other != name and (several or "var" in other + name):
            yield f"{other!r} and {name!r} are read as two names; write both alike if they are one"


def read_text(text: str, variable: str, doubts: list[str]) -> Node:
    """Return the tree of a text that is one expression, and add to the ``doubts``."""
    [dialect] = dialects_of([text], ())
    names = Names((variable,) if variable else ())
    with deep_recursion():
        parser = Parser(text, dialect, names)
        tree = parser.expression()
        if found := roles.factors([tree], variable, (), dialect is LATEX):
            parser = Parser(text, dialect, names._replace(factors=frozenset(found)))
            tree = parser.expression()
        doubts += parser.doubts + [_factor_doubt(name) for name in sorted(found) if not found[name]]
        settled = set(function_names(tree)) - _typed_names(parser)
        return with_meanings(tree, meanings([tree], [variable], settled, dialect is LATEX, doubts))
