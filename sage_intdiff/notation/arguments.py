r"""
The arguments of a system other than its equations: lists, names and the variable
"""

from __future__ import annotations

from collections.abc import Iterable

from sage.structure.element import Element, Expression, Matrix, Vector
from sage.symbolic.function import BuiltinFunction, Function

from ..errors import ParseError
from .from_sympy import from_sympy, is_sympy
from .printing import quote
from .spelling import Names
from .symbolic import as_expression, from_symbolic
from .syntax import Node
from .text.dialects import MATHEMATICA, PLAIN, dialects_of
from .text.latex import LatexScanner
from .text.scanner import scan
from .text.stream import CLOSERS, OPENERS

#: By name, the symbolic functions that the user passed.
Functions = dict[str, Function]


def as_list(given: object) -> list[object]:
    """Return the entries of a collection, or else a list of the one thing given."""
    if isinstance(given, (Matrix, Vector)):
        return list(given.list())
    if isinstance(given, (set, frozenset)):
        return sorted(given, key=str)
    if is_sympy(given) and getattr(given, "is_Matrix", False):
        return list(given)  # type: ignore[call-overload]
    if isinstance(given, (str, bytes, dict, Element)) or not isinstance(given, Iterable):
        return [given]
    return list(given)


def tree_of(given: object, what: str, functions: Functions | None = None) -> Node:
    """Return the tree of an expression of Sage's or SymPy's."""
    return from_sympy(given) if is_sympy(given) else from_symbolic(as_expression(given, what), functions)


def _applied_name(node: Node, what: str) -> tuple[str, tuple[str, ...]]:
    if node[0] == "symbol":
        return node[1], ()
    is_applied = node[0] in ("function", "partial") and node[2] in (0, (0,) * len(node[3:]))
    if is_applied and all(argument[0] == "symbol" for argument in node[3:]):
        return node[1], tuple(argument[1] for argument in node[3:])
    raise ValueError(
        f"each {what} must be a name, a function or a function of the variable, not {quote(node)}"
    )


def _names_in_text(text: str, what: str) -> list[tuple[str, tuple[str, ...]]]:
    [dialect] = dialects_of([text], ())
    try:
        if dialect.name == "LaTeX" or "_{" in text:
            tokens = LatexScanner(text, Names()).tokens()
        else:
            tokens = scan(text, dialect if dialect is MATHEMATICA else PLAIN)
    except ParseError as error:
        raise ValueError(f"each {what} must be a name such as 'u' or 'u(t)': {error}") from None
    found: list[tuple[str, tuple[str, ...]]] = []
    applied = False
    for last, token in zip([None, *tokens], tokens):
        if token.text in OPENERS + CLOSERS:
            applied = token.text in OPENERS and bool(last and last.kind == "name")
        elif token.kind == "name":
            found[len(found) - applied :] = [
                (found[-1][0], (*found[-1][1], token.text)) if applied else (token.text, ())
            ]
        elif token.kind != "break" and token.text not in (",", ";"):
            raise ValueError(f"each {what} must be a name such as 'u' or 'u(t)', but {text!r} was given")
    return found


def read_functions(given: object, functions: Functions, what: str) -> dict[str, tuple[str, ...]]:
    """Return the names of some functions, each with the names of the arguments that it came with."""
    found: list[tuple[str, tuple[str, ...]]] = []
    for entry in [] if given is None else as_list(given):
        if isinstance(entry, str):
            found += _names_in_text(entry, what)
        elif isinstance(entry, Function) and not isinstance(entry, BuiltinFunction):
            functions.setdefault(entry.name(), entry)
            found.append((entry.name(), ()))
        elif isinstance(entry, Expression) or is_sympy(entry):
            found.append(_applied_name(tree_of(entry, what, functions), what))
        else:
            raise TypeError(f"each {what} must be a name or a function made by function(...), not {entry!r}")
    names = [name for name, _ in found]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"the {what} {name} is listed twice")
    return dict(found)


def symbol_names(given: object, what: str) -> list[str]:
    """Return the names of some symbols. Sage's ``I`` and ``e`` stand for their names, as generators do."""
    names = []
    for entry in [] if given is None else as_list(given):
        text = str(entry) if isinstance(entry, (str, Element)) or is_sympy(entry) else "?"
        try:
            found = _names_in_text(text, what)
        except ValueError:
            found = None
        if found is None or any(arguments for _, arguments in found):
            raise ValueError(f"{what} must be a symbol or a name such as 't', not {entry!r}")
        names += [name for name, _ in found]
    return names


def variable_name(given: object) -> str:
    """Return the name of the variable."""
    names = symbol_names(given, "the variable")
    if len(names) != 1 or names[0] in ("e", "I", "pi"):
        raise ValueError(f"the variable must be a symbol or a name such as 't', not {given!r}")
    return names[0]
