r"""
Names such as ``H``, ``delta`` and ``Sin``, which are an input in one text and a known function in another

In plain text such a name is an input if all its arguments are the variable or, for a step or an impulse, a point.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from .functions import foreign_name
from .roles import Use, symbols_of, uses
from .spelling import spelling_key
from .symbolic import derived_call
from .syntax import CURRENT, Node, function_names, split
from .text.dialects import PLAIN
from .text.forms import call

_SIGNALS = {**dict.fromkeys(("H", "theta", "Theta", "u", "U"), "heaviside"), "delta": "dirac_delta"}
_ORDINARY = ("theta", "Theta", "u", "U", "gamma")


def known_meaning(name: str) -> str | None:
    """Return Sage's name for the function that a name may stand for."""
    key = spelling_key(name)
    if re.fullmatch("J[01]", key):
        return "bessel_J"
    return _SIGNALS.get(key) or foreign_name(key)


def _shown(name: str) -> str:
    meaning = str(known_meaning(name))
    special = {
        "bessel_J": f"bessel_J({name[-1]}, ...)",
        "log2": "log(..., 2)",
        "log10": "log(..., 10)",
        "sinc": "sin(x)/x",
    }
    return special.get(meaning, "factorial(... - 1)" if meaning == "gamma" else meaning)


def meanings(
    trees: Sequence[Node],
    variables: Collection[str],
    settled: Collection[str],
    typeset: bool,
    doubts: list[str],
) -> set[str]:
    """Return the names that stand for known functions here, and add to the ``doubts``."""
    calls: dict[str, list[Use]] = {}
    for use in uses(*trees):
        if use.node[0] == "function" and use.node[1] not in settled and known_meaning(use.node[1]):
            calls.setdefault(use.node[1], []).append(use)
    inputs = set(function_names(*trees)) - set(settled)
    for name in sorted(inputs) if not {"u1", "u2"} <= set(map(spelling_key, function_names(*trees))) else ():
        if (typeset or "_" in name) and re.fullmatch(r"u(\d+|\d*pi)", spelling_key(name)):
            doubts.append(
                f"{name!r} is read as an input; write heaviside for a step, or pass inputs={name!r}"
            )
    found = set()
    for name, applied in calls.items():
        is_known, is_sure = _reading(spelling_key(name), applied, {*variables, CURRENT}, typeset)
        if is_known:
            found.add(name)
        if not is_sure:
            reading = "the known function" if is_known else "an input"
            doubts.append(
                f"{name!r} is read as {reading}; write {_shown(name)} for the known function, "
                f"or pass inputs={name!r} for an input"
            )
    return found


def _reading(name: str, applied: Sequence[Use], variables: set[str], typeset: bool) -> tuple[bool, bool]:
    """Return whether a name is the known function, and whether that is beyond doubt."""
    varying = [(use.node[3], symbols_of(use.node[3]) & (variables | use.bound)) for use in applied]
    compound = [names for argument, names in varying if names and argument[0] != "symbol"]
    at_points = not any(names for _, names in varying)
    if name == "sinc" or any(
        use.node[3] == ("symbol", CURRENT) or use.node[2] and name != "delta" for use in applied
    ):
        return False, name != "sinc"
    if name not in _SIGNALS:
        is_known = bool(compound) or at_points and all(x != ("number", 0, 1) for x, _ in varying)
        is_known = is_known or typeset and name.startswith("J")
        return (False, True) if name == "gamma" and typeset else (is_known, is_known or name in _ORDINARY)
    is_shifted = bool(compound) and all(len(names) == 1 for names in compound)
    if typeset and name.lower() == "theta" and not compound and not at_points:
        return True, False
    if name in _ORDINARY:
        return is_shifted, not is_shifted or name.lower() == "theta"
    if name == "delta":
        return bool(compound) or typeset, bool(compound) or typeset
    return bool(compound) or typeset, is_shifted


def with_meanings(node: Node, names: Collection[str]) -> Node:
    """Return a tree with the known functions for these names."""
    head, children = split(node)
    parts = [with_meanings(child, names) for child in children]
    if node[0] != "function" or node[1] not in names:
        return (*head, *parts)
    meaning = str(known_meaning(node[1]))
    if meaning == "bessel_J" and node[1][-1].isdigit():
        parts.insert(0, ("number", int(node[1][-1]), 1))
    return derived_call(meaning, [0] * node[2], parts) if node[2] else call(meaning, parts, PLAIN)
