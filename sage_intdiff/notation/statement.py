r"""
What a user states: equations, unknowns and a variable, in any of the accepted forms
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from sage.structure.element import Element, Expression, Matrix, Vector
from sage.symbolic.function import BuiltinFunction, Function

from ..errors import UnsupportedError
from ..tokens import tokenize
from .lists import Equations
from .parser import EquationParser
from .printing import quote
from .symbolic import as_expression, from_symbolic, plain
from .syntax import (
    ZERO,
    Node,
    Sides,
    bind_functions,
    flatten,
    free_symbols,
    function_names,
    unflatten,
    walk,
    with_values,
)

Flat = Sequence[tuple[Node, int]]


class Statement(NamedTuple):
    """
    A system as trees.

    ``functions`` has, by name, the symbolic functions that the user passed. ``interval`` is the stated range
    of the variable, and ``history`` has for each unknown its values before the start.
    """

    equations: tuple[Sides, ...]
    unknowns: tuple[str, ...]
    variable: str
    base_point: Node | None
    functions: Mapping[str, Any]
    interval: Sides | None = None
    history: tuple[Node, ...] | None = None

    def trees(self) -> list[Node]:
        """Return the sides of all equations, and the interval, the history and the base point if given."""
        sides = [side for sides in self.equations for side in sides]
        return [*sides, *(self.interval or ()), *(self.history or ()), self.base_point or ZERO]

    def inputs(self) -> list[str]:
        """Return the names of the functions that are no unknowns."""
        return sorted(set(function_names(*self.trees())) - set(self.unknowns))

    def parameters(self) -> list[str]:
        """Return the names of the free symbols other than the variable."""
        return sorted(set().union(*map(free_symbols, self.trees())) - {self.variable})

    def names(self) -> set[str]:
        """Return the names that a result must not use for something else."""
        return {self.variable, *self.unknowns, *self.inputs(), *self.parameters()}

    def specialized(self, values: Mapping[str, Node]) -> Statement:
        """Put constants for parameters, and trees in the variable for inputs."""

        def changed(node: Node) -> Node:
            return with_values(node, values, self.variable)

        equations = tuple((changed(left), changed(right)) for left, right in self.equations)
        return self._replace(
            equations=equations,
            base_point=self.base_point and changed(self.base_point),
            interval=self.interval and (changed(self.interval[0]), changed(self.interval[1])),
            history=self.history and tuple(map(changed, self.history)),
        )

    def encoded(self) -> tuple[Any, ...]:
        """Describe the statement by plain values."""
        equations = [[flatten(side) for side in sides] for sides in self.equations]
        data = equations, self.unknowns, self.variable, self.base_point and flatten(self.base_point)
        more = [trees and list(map(flatten, trees)) for trees in (self.interval, self.history)]
        return (*data, *more) if any(more) else data

    @classmethod
    def decoded(
        cls,
        equations: Sequence[Sequence[Flat]],
        unknowns: Sequence[str],
        variable: str,
        base_point: Flat | None,
        interval: Sequence[Flat] | None = None,
        history: Sequence[Flat] | None = None,
    ) -> Statement:
        """Invert :meth:`encoded`."""
        return cls(
            tuple((unflatten(left), unflatten(right)) for left, right in equations),
            tuple(unknowns),
            variable,
            unflatten(base_point) if base_point else None,
            {},
            (unflatten(interval[0]), unflatten(interval[1])) if interval else None,
            tuple(map(unflatten, history)) if history else None,
        )


def as_list(given: Any) -> list[Any]:
    """Return the entries of a collection, or else a list of the one thing given."""
    if isinstance(given, (Matrix, Vector)):
        return list(given.list())
    if isinstance(given, (set, frozenset)):
        return sorted(given, key=str)
    single = isinstance(given, (str, bytes, dict, Element))
    return [given] if single or not isinstance(given, Iterable) else list(given)


def _applied_name(node: Node, what: str) -> tuple[str, str | None]:
    if node[0] == "symbol":
        return node[1], None
    if node[0] == "function" and not node[2] and node[3][0] == "symbol":
        return node[1], node[3][1]
    raise ValueError(f"an {what} must be a name, a function or a function of the variable, not {quote(node)}")


def _names_in_text(text: str, what: str) -> list[tuple[str, str | None]]:
    tokens = [token for token in tokenize(text)[:-1] if token.text not in ("[", "]", ",", ";")]
    found: list[tuple[str, str | None]] = []
    while tokens:
        applied = [token.text for token in tokens[1:4:2]] == ["(", ")"] and tokens[2].kind == "name"
        if tokens[0].kind != "name":
            raise ValueError(f"an {what} must be a name such as 'u' or 'u(t)', but {text!r} was given")
        found.append((tokens[0].text, tokens[2].text if applied else None))
        del tokens[: 4 if applied else 1]
    return found


def read_functions(given: Any, functions: dict[str, Any], what: str) -> dict[str, str | None]:
    """Return the names of some functions, each with the name of its argument if it came with one."""
    found: list[tuple[str, str | None]] = []
    for entry in as_list(given):
        if isinstance(entry, str):
            found += _names_in_text(entry, what)
        elif isinstance(entry, Function) and not isinstance(entry, BuiltinFunction):
            functions.setdefault(entry.name(), entry)
            found.append((entry.name(), None))
        elif isinstance(entry, Expression):
            found.append(_applied_name(from_symbolic(as_expression(entry, what), functions), what))
        else:
            raise TypeError(f"an {what} must be a name or a function made by function(...), not {entry!r}")
    names = [name for name, _ in found]
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"the {what} {name} is listed twice")
    return dict(found)


def read_expression(given: Any, what: str, variable: str = "", functions: Any = None) -> Node:
    """Return the tree of one expression or text."""
    if isinstance(given, str):
        return EquationParser(given, variable).expression()
    return from_symbolic(as_expression(given, what), functions)


def read_number(given: Any, what: str) -> Node:
    """Return the tree of a constant without parameters."""
    node = read_expression(given, what)
    if free_symbols(node) or function_names(node):
        raise ValueError(f"{what} must be a number, not {quote(node)}")
    return node


def _variable_name(variable: Any) -> str:
    if isinstance(variable, str):
        tokens = tokenize(variable)
        if [token.kind for token in tokens] == ["name", "end"] and tokens[0].text not in ("e", "I", "pi"):
            return tokens[0].text
    elif variable.is_symbol() if isinstance(variable, Expression) else isinstance(variable, Element):
        return _variable_name(str(variable))
    raise ValueError(f"the variable must be a symbol or a name such as 't', not {variable!r}")


def _read_equations(
    given: Any, variable: str, declared: list[str], functions: dict[str, Any], parameters: list[str]
) -> list[Sides]:
    if isinstance(given, Equations):
        functions.update({**given._functions, **functions})
        return [(plain(left), plain(right)) for left, right in given._sides]
    found: list[Sides] = []
    for entry in as_list(given):
        if isinstance(entry, str):
            found += EquationParser(entry, variable, declared, parameters).equations()
            continue
        if isinstance(entry, (list, tuple)) and not any(isinstance(inner, list) for inner in entry):
            found += _read_equations(entry, variable, declared, functions, parameters)
            continue
        expression = as_expression(entry, "an equation")
        if not expression.is_relational():
            found.append((from_symbolic(expression, functions), ZERO))
        elif expression.operator() is operator.eq:
            left, right = (from_symbolic(side, functions) for side in expression.operands())
            found.append((left, right))
        else:
            raise ValueError(f"expected an equation with '==', not {expression}")
    return found


def _free_arguments(trees: list[Node], unknowns: Iterable[str]) -> set[str]:
    """Return the free symbols that the unknowns are applied to, or that end an integral."""
    nodes = list(walk(*trees))
    places = [node[3] for node in nodes if node[0] == "function" and node[1] in unknowns]
    places = [place for place in places if place[0] == "symbol"]
    free = set().union(*map(free_symbols, trees)) - {""}
    found = {place[1] for place in places} & free
    return found or {node[4][1] for node in nodes if node[0] == "integral" and node[4][0] == "symbol"} & free


def _guessed_variable(trees: list[Node], unknowns: Iterable[str]) -> str:
    found = _free_arguments(trees, unknowns)
    free = set().union(*map(free_symbols, trees))
    if len(found) > 1 or not found and "t" not in free and free - {"", *unknowns}:
        raise ValueError("cannot tell which symbol is the variable; give it as the third argument")
    return found.pop() if found else "t"


def _read_history(given: object, statement: Statement, functions: dict[str, Function]) -> tuple[Node, ...]:
    unknowns = statement.unknowns
    if isinstance(given, Mapping):
        named = {name: value for key, value in given.items() for name in read_functions(key, {}, "unknown")}
        given = [named[name] for name in unknowns] if named.keys() == set(unknowns) else []
    values = as_list(given)
    if len(values) != len(unknowns):
        raise ValueError(f"the history must have one expression for each unknown: {', '.join(unknowns)}")
    trees = [read_expression(value, "the history", statement.variable, functions) for value in values]
    history = tuple(
        bind_functions(tree, [*unknowns, *statement.inputs()], statement.variable) for tree in trees
    )
    if set(function_names(*history)) & set(unknowns):
        raise ValueError("the history must not contain an unknown")
    return history


def read_statement(
    equations: object,
    unknowns: object = None,
    variable: object = None,
    inputs: object = None,
    base_point: object = None,
    parameters: object = None,
    history: object = None,
) -> Statement:
    """Read and check the arguments of a system."""
    functions: dict[str, Any] = {}
    wanted = read_functions(unknowns, functions, "unknown")
    declared = read_functions(() if inputs is None else inputs, functions, "input")
    if not wanted:
        raise ValueError("at least one unknown is needed")
    for name in wanted.keys() & declared.keys():
        raise ValueError(f"{name} is both an unknown and an input")
    declared.update(wanted)
    arguments = [argument for argument in declared.values() if argument]
    name = _variable_name(variable) if variable is not None else arguments[0] if arguments else ""
    sides = _read_equations(
        equations, name, list(declared), functions, list(read_functions(parameters or (), {}, "parameter"))
    )
    if not sides:
        raise ValueError("at least one equation is needed")
    trees = [side for pair in sides for side in pair]
    name = name or _guessed_variable(trees, wanted)
    for function, argument in declared.items():
        if argument not in (None, name):
            raise ValueError(f"{function}({argument}) is no function of the variable {name}")
    names = {*declared, *function_names(*trees)}
    if name in names:
        raise ValueError(f"{name} is both the variable and a function")
    bound = tuple((bind_functions(a, names, name), bind_functions(b, names, name)) for a, b in sides)
    base = None if base_point is None else read_expression(base_point, "the base point", name)
    if base and (name in free_symbols(base) or function_names(base)):
        raise ValueError(f"the base point must be a constant, not {quote(base)}")
    statement = Statement(bound, tuple(wanted), name, base, functions)
    _check_names(statement)
    if history is not None:
        statement = statement._replace(history=_read_history(history, statement, functions))
    return statement


def _check_names(statement: Statement) -> None:
    trees = statement.trees()
    occurring = function_names(*trees)
    for node in walk(*trees):
        if node[0] == "partial" and node[1] in statement.unknowns:
            raise ValueError(f"the unknown {node[1]} must be a function of one variable")
        if node[0] == "partial":
            raise UnsupportedError(f"an unspecified function must have one argument, unlike {quote(node)}")
    for unknown in statement.unknowns:
        if unknown not in occurring:
            others = f" (their functions: {', '.join(occurring)})" if occurring else ""
            raise ValueError(f"the unknown {unknown} does not occur in the equations{others}")
    arguments = _free_arguments(trees, statement.unknowns)
    if arguments and statement.variable not in set().union(*map(free_symbols, trees)):
        raise ValueError(
            f"the variable is {statement.variable}, but the equations are written in {min(arguments)}"
        )
