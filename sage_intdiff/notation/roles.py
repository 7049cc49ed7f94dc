r"""
Telling from the equations which name is the variable, which are the unknowns, and which multiply a bracket
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from .spelling import VARIABLE_LIKE, is_letter, spelling_key
from .syntax import CURRENT, Node, Sides, free_symbols, function_names, split, walk

_USUAL_INPUTS = tuple("fghFG")
_USUAL_VARIABLES = {"x", "t"}
_USUAL_FACTORS = (*"abcmnABC", "alpha", "beta", "gamma", "epsilon", "kappa", "lambda", "mu", "nu", "omega")
_WAVES = ("exp", "sin", "cos", "sinh", "cosh")


class Use(NamedTuple):
    """A name or a function in a tree, with the variables that are bound there and the nodes above it."""

    node: Node
    bound: frozenset[str]
    above: tuple[Node, ...]


def uses(*roots: Node) -> Iterator[Use]:
    """Yield each symbol and each function of one argument. Of the nodes above, all but sums are kept."""
    stack = [Use(root, frozenset(), ()) for root in reversed(roots)]
    while stack:
        use = node, bound, above = stack.pop()
        if node[0] in ("symbol", "function"):
            yield use
        children = split(node)[1]
        above = above if node[0] == "add" else (*above, node)
        for index in reversed(range(len(children))):
            binds = index == 0 and node[0] in ("integral", "at")
            stack.append(Use(children[index], bound | {node[1]} if binds else bound, above))


def sides_of(equations: Sequence[Sides]) -> list[Node]:
    """Return the sides of all equations."""
    return [side for sides in equations for side in sides]


def symbols_of(*trees: Node) -> set[str]:
    """Return the free symbols of some trees."""
    return set().union(*map(free_symbols, trees))


def in_exponential(use: Use) -> bool:
    """Tell whether something stands in an exponent, or in the argument of a sine or its like."""
    return any(x[0] == "call" and x[1] in _WAVES or x[:2] == ("pow", ("constant", "e")) for x in use.above)


def plain_functions(trees: Sequence[Node]) -> list[str]:
    """Return the names that are surely functions: ``a(x - 1)`` alone may be a product."""
    nodes = (use.node for use in uses(*trees) if use.node[0] == "function")
    return list(
        dict.fromkeys(
            x[1] for x in nodes if x[2] or x[3][0] != "add" and not (x[3][0] == "mul" and symbols_of(x[3]))
        )
    )


def free_arguments(trees: Sequence[Node], functions: Collection[str]) -> set[str]:
    """Return the free symbols that the functions are applied to, or else those that end an integral."""
    applied = (use for use in uses(*trees) if use.node[0] == "function" and use.node[1] in functions)
    found = {x.node[3][1] for x in applied if x.node[3][0] == "symbol" and x.node[3][1] not in x.bound} - {
        CURRENT
    }
    ends = {node[4][1] for node in walk(*trees) if node[0] == "integral" and node[4][0] == "symbol"}
    return found or ends & symbols_of(*trees) - {CURRENT}


def guessed_variable(equations: Sequence[Sides], unknowns: Collection[str], stated: Collection[str]) -> str:
    """Return the variable, given the ones that derivatives and ranges are ``stated`` in."""
    trees = sides_of(equations)
    functions = unknowns or plain_functions(trees)
    free = {*symbols_of(*trees), *function_names(*trees)} - {*functions, *plain_functions(trees)}
    found = free_arguments(trees, functions)
    bare = [sides for sides in equations if any(_is_bare(use, functions) for use in uses(*sides))]
    # In y'' = y, y(L) = 0 the argument is a point.
    if stated or bare and (free & _USUAL_VARIABLES or not found & symbols_of(*sides_of(bare))):
        found &= VARIABLE_LIKE | set(stated)
    derived = {node[1] for node in walk(*trees) if node[0] == "diff"} - _bound_names(trees) - {CURRENT}
    others = free_arguments(trees, function_names(*trees)) & _USUAL_VARIABLES
    # A warning will say that xy may be a product.
    glued = {"x" for name in (*free, *functions) if len(name) == 2 and name.isalpha() and "x" in name} - {
        *functions
    }
    for names in (
        found & _USUAL_VARIABLES or found,
        {*stated, *derived},
        free & {"t"},
        others,
        free & {"x"},
        glued,
    ):
        if len(names) == 1:
            return min(names)
        if names:
            break
    else:
        if not free & VARIABLE_LIKE and "t" not in functions:
            return "t"
    raise ValueError("cannot tell which symbol is the variable; give it as the third argument")


def _is_bare(use: Use, functions: Collection[str]) -> bool:
    node = use.node
    return not use.bound and node[1] in functions and (node[0] == "symbol" or node[3] == ("symbol", CURRENT))


def _bound_names(trees: Sequence[Node]) -> set[str]:
    return {node[1] for node in walk(*trees) if node[0] in ("integral", "at")}


def guessed_unknowns(
    equations: Sequence[Sides], variable: str, excluded: Collection[str], doubtful: Collection[str]
) -> list[str]:
    """Return as many functions as there are equations. The ``doubtful`` ones need more evidence than a call."""
    trees = sides_of(equations)
    evident = _evident_unknowns(equations, variable)
    candidates = [*plain_functions(trees), *sorted(evident)]
    candidates = [name for name in dict.fromkeys(candidates) if name != variable and name not in excluded]
    pool = [name for name in candidates if name in evident or name not in doubtful] or candidates
    proper = [sides for sides in equations if _holds_throughout(sides, variable, pool)]
    count = len(proper)
    if count > len(pool):  # In u' = v, v = 2*u the second equation shows that v is no parameter.
        defined = [
            left[1] for left, _ in proper if left[0] == "symbol" and left[1] not in (variable, *excluded)
        ]
        pool = list(dict.fromkeys([*pool, *defined]))
    for keep in (
        evident.__contains__,
        lambda name: name not in doubtful,
        lambda name: spelling_key(name)[0] not in _USUAL_INPUTS or not is_letter(name),
    ):
        if count <= len(narrowed := list(filter(keep, pool))) and narrowed:
            pool = narrowed
    delayed = any(
        x.node[0] == "function" and x.node[1] in pool and x.node[3][0] == "add" for x in uses(*trees)
    )
    spare = symbols_of(*sides_of(proper)) - {variable, CURRENT, *candidates, *pool, *excluded}
    if not pool or len(pool) > max(count, 1) or len(pool) < count and spare and not delayed:
        among = (
            f" among {', '.join(names)}"
            if (names := [*pool, *sorted(spare)] if len(pool) < count else pool)
            else ""
        )
        raise ValueError(f"cannot tell the unknowns{among}; give them as the second argument")
    # Those that the equations lead with come first: x and y for x' = y, y' = x.
    leading = [use.node[1] for left, _ in proper for use in list(uses(left))[:1]]
    return sorted(pool, key=lambda name: leading.index(name) if name in leading else len(leading))


def _holds_throughout(sides: Sides, variable: str, functions: Collection[str]) -> bool:
    """Tell an equation from a condition at points, and from the value of a parameter."""
    varies = variable in symbols_of(*sides) or any(
        not use.bound and use.node[0] == "symbol" and use.node[1] in (CURRENT, *functions)
        for use in uses(*sides)
    )
    return varies and any(use.node[1] in functions for use in uses(*sides))


def _evident_unknowns(equations: Sequence[Sides], variable: str) -> set[str]:
    """Return the names that are differentiated, have a condition, or stand both inside and outside an integral."""
    found: set[str] = set()
    inside: set[str] = set()
    outside: set[str] = set()
    for use in uses(*sides_of(equations)):
        node = use.node
        if (
            node[0] == "function"
            and node[2]
            or use.above
            and use.above[-1][0] == "diff"
            and use.above[-1][3] == node
        ):
            found.add(node[1])
        if node[0] == "function" and node[3][0] == "symbol" or node[0] == "symbol" and not use.bound:
            (inside if use.bound else outside).add(node[1])
    for left, right in equations:
        if left[0] == "function" and not symbols_of(left, right) & {variable, CURRENT}:
            found.add(left[1])
    return (found | inside & outside) - {CURRENT}


def factors(
    trees: Sequence[Node], variable: str, unknowns: Collection[str], typeset: bool
) -> dict[str, bool]:
    """
    Return the names that multiply the bracket after them, each with whether that is beyond doubt.

    Plain text keeps ``a(1 + b)`` as the value of an input.
    """
    all_uses = list(uses(*trees))
    bare = {use.node[1] for use in all_uses if use.node[0] == "symbol"}
    calls: dict[str, list[Use]] = {}
    for use in all_uses:
        if use.node[0] == "function":
            calls.setdefault(use.node[1], []).append(use)
    found, variables = {}, {variable, *_bound_names(trees)}
    for name in calls.keys() - {*plain_functions(trees), *unknowns, *_USUAL_INPUTS, "H", "Gamma"}:
        inside = [use for call in calls[name] for use in uses(call.node[3])]
        has_unknown = any(use.node[1] in unknowns for use in inside)
        varies = has_unknown or any(use.node[1] in variables for use in inside)
        if name in variables:
            found[name] = True
        elif not is_letter(name) or not (varies or typeset):
            continue
        elif has_unknown or all(map(in_exponential, calls[name])):
            found[name] = typeset or name not in ("gamma", "delta", "theta")
        elif name in bare or typeset and (not varies or re.sub(r"[_\d].*", "", name) in _USUAL_FACTORS):
            found[name] = name == "lambda"
    return found
