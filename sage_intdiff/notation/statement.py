r"""
What a user states: equations, unknowns and a variable, in any of the accepted forms
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from sage.symbolic.function import Function

from ..errors import UnsupportedError
from .ambiguity import doubts_of, warn
from .arguments import Functions, symbol_names, tree_of, variable_name
from .arguments import as_list as as_list
from .arguments import read_functions as read_functions
from .canonical import canonical
from .printing import quote
from .ranges import with_ranges
from .reading import Reading, entries_of, read_text
from .roles import free_arguments, symbols_of
from .spelling import Names
from .syntax import (
    ZERO,
    Node,
    Sides,
    bind_functions,
    deep_recursion,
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
    of the variable, and ``history`` has for each unknown its values before the start. The parameters
    among the ``integers`` stand for integers.
    """

    equations: tuple[Sides, ...]
    unknowns: tuple[str, ...]
    variable: str
    base_point: Node | None
    functions: Mapping[str, Function]
    interval: Sides | None = None
    history: tuple[Node, ...] | None = None
    integers: tuple[str, ...] = ()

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
            integers=tuple(name for name in self.integers if name not in values),
        )

    def encoded(self) -> tuple[object, ...]:
        """Describe the statement by plain values."""
        equations = [[flatten(side) for side in sides] for sides in self.equations]
        data = equations, self.unknowns, self.variable, self.base_point and flatten(self.base_point)
        more = [trees and list(map(flatten, trees)) for trees in (self.interval, self.history)]
        return (*data, *more, self.integers) if any(more) or self.integers else data

    def key(self) -> tuple[object, ...]:
        """Return what statements share that differ only in how sums and products are arranged."""
        with deep_recursion():
            trees = [flatten(canonical(tree)) for tree in self.trees()]
        shape = [part is None for part in (self.base_point, self.interval, self.history)]
        return trees, shape, self.unknowns, self.variable, self.integers

    @classmethod
    def decoded(
        cls,
        equations: Sequence[Sequence[Flat]],
        unknowns: Sequence[str],
        variable: str,
        base_point: Flat | None,
        interval: Sequence[Flat] | None = None,
        history: Sequence[Flat] | None = None,
        integers: Sequence[str] = (),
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
            tuple(integers),
        )


def read_expression(given: object, what: str, variable: str = "", functions: Functions | None = None) -> Node:
    """Return the tree of one expression or text."""
    if not isinstance(given, str):
        return tree_of(given, what, functions)
    doubts: list[str] = []
    tree = read_text(given, variable, doubts)
    if variable:
        typed = {
            name for name in symbols_of(tree) | {*function_names(tree)} if f"mathit{{{name}" not in given
        }
        doubts += doubts_of([(ZERO, tree)], Names((variable,)), (), typed)
    warn(doubts)
    return bind_functions(tree, (), variable) if variable else tree


def read_number(given: object, what: str) -> Node:
    """Return the tree of a constant without parameters."""
    node = read_expression(given, what)
    if free_symbols(node) or function_names(node):
        raise ValueError(f"{what} must be a number, not {quote(node)}")
    return node


def with_history(statement: Statement, given: object) -> Statement:
    """Return a statement with a history: one expression or text, a list of them, or a dictionary by unknown."""
    unknowns, variable, functions = statement.unknowns, statement.variable, dict(statement.functions)
    if isinstance(given, Mapping):
        named = {name: value for key, value in given.items() for name in read_functions(key, {}, "unknown")}
        given = [named[name] for name in unknowns] if named.keys() == set(unknowns) else []
    values = as_list(given)
    if len(values) != len(unknowns):
        raise ValueError(f"the history must have one expression for each unknown: {', '.join(unknowns)}")
    trees = [read_expression(value, "the history", variable, functions) for value in values]
    # A parameter that has the name of a constant is that parameter here too.
    shadowed = {("constant", name) for name in statement.parameters()}
    if any(
        node in shadowed
        for tree, value in zip(trees, values)
        if isinstance(value, str)
        for node in walk(tree)
    ):
        raise ValueError(
            f"{min(shadowed & set(walk(*trees)))[1]} is a parameter; give the history as an expression"
        )
    history = tuple(bind_functions(tree, [*unknowns, *statement.inputs()], variable) for tree in trees)
    if set(function_names(*history)) & set(unknowns):
        raise ValueError("the history must not contain an unknown")
    return statement._replace(history=history, functions=functions)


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
    functions: Functions = {}
    wanted, given = read_functions(unknowns, functions, "unknown"), read_functions(inputs, functions, "input")
    if unknowns is not None and not wanted:
        raise ValueError("at least one unknown is needed")
    constants = symbol_names(parameters, "a parameter")
    declared = {**given, **wanted}
    arguments = [names[0] for names in declared.values() if names]
    name = variable_name(variable) if variable is not None else arguments[0] if arguments else ""
    _check_roles({"an unknown": wanted, "an input": given, "a parameter": constants, "the variable": [name]})
    entries = list(entries_of(equations, functions))
    first = Reading(
        entries, Names((name,) if name else (), frozenset(declared), frozenset(constants), final=False)
    )
    if not entries:
        raise ValueError("at least one equation is needed")
    name = name or first.variable(wanted)
    for function, names in declared.items():
        if names not in ((), (name,)):
            raise ValueError(f"{function}({', '.join(names)}) is no function of the variable {name}")
    sought = list(wanted) or first.unknowns(name)
    statement = _statement(first.again(entries, [name], sought), sought, functions, guessed=variable is None)
    if base_point is not None:
        base = read_expression(base_point, "the base point", name)
        if name in free_symbols(base) or function_names(base):
            raise ValueError(f"the base point must be a constant, not {quote(base)}")
        statement = statement._replace(base_point=base)
    if history is not None and statement.history:
        raise ValueError("the history is given twice, in the equations and as an argument")
    return statement if history is None else with_history(statement, history)


def _check_roles(roles: Mapping[str, Iterable[str]]) -> None:
    seen: dict[str, str] = {}
    for role, names in roles.items():
        for name in names:
            if seen.setdefault(name, role) != role:
                is_function = role == "the variable" and seen[name] != "a parameter"
                both = "the variable and a function" if is_function else f"{seen[name]} and {role}"
                raise ValueError(f"{name} is both {both}")


def _statement(reading: Reading, unknowns: Sequence[str], functions: Functions, guessed: bool) -> Statement:
    """Return the checked statement of a final reading, and warn of its doubts."""
    [variable] = reading.names.variables
    names = {*reading.names.functions, *function_names(*reading.trees())}
    _check_roles({"an input": names, "a parameter": reading.names.parameters, "the variable": [variable]})
    bound = tuple(
        (bind_functions(a, names, variable), bind_functions(b, names, variable)) for a, b in reading.equations
    )
    statement = with_ranges(Statement(bound, tuple(unknowns), variable, None, functions), reading.ranges)
    if not statement.equations:
        raise ValueError("at least one equation is needed")
    is_guess = guessed and not reading.stated_variables and not free_arguments(reading.trees(), unknowns)
    if is_guess and "x" in reading.typed - reading.names.parameters and "x" in statement.parameters():
        reading.doubts.append(f"'x' is read as a parameter; give the variable, {variable} or x, to settle it")
    warn([*reading.doubts, *doubts_of(statement.equations, reading.names, unknowns, reading.typed)])
    _check_names(statement)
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
    arguments = free_arguments(trees, statement.unknowns)
    if arguments and statement.variable not in symbols_of(*trees):
        raise ValueError(
            f"the variable is {statement.variable}, but the equations are written in {min(arguments)}"
        )
