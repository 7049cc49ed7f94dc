r"""
Warnings about names that have a second likely reading
"""

from __future__ import annotations

import inspect
import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence

from .functions import PREFIXES, foreign_name
from .roles import Use, in_exponential, symbols_of, uses
from .spelling import GREEK_NAMES, Names, spelling_key
from .syntax import Node, Sides, function_names, walk

__all__ = ["AmbiguityWarning"]

_PROSE = [
    "solve",
    "find",
    "from",
    "to",
    "of",
    "the",
    "given",
    "subject",
    "such",
    "that",
    "if",
    "then",
    "else",
    "or",
    "is",
    "on",
    "by",
    "otherwise",
    "lim",
]
_LONGEST = 16
_CALLED = (*PREFIXES, "ln")


class AmbiguityWarning(UserWarning):
    r"""
    A text has a second likely reading. The message says which was taken, and how to write each.

    EXAMPLES::

        sage: from sage_intdiff.notation.statement import read_statement
        sage: import warnings
        sage: with warnings.catch_warnings(record=True) as caught:
        ....:     parameters = read_statement("y' + ky = y", 'y', 't').parameters()
        sage: print(caught[0].message)
        'ky' is read as the name of a parameter; write k*y for the product, or pass parameters='ky' to keep it
    """


def warn(doubts: Iterable[str]) -> None:
    """Show each doubt at the line of the caller of the package, also if that line has had it before."""
    frame = inspect.currentframe()
    package = __name__.partition(".")[0]
    while frame and frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == package:
        frame = frame.f_back
    place = (frame.f_code.co_filename, frame.f_lineno) if frame else (package, 0)
    for doubt in dict.fromkeys(doubts):
        warnings.warn_explicit(doubt, AmbiguityWarning, *place)


def doubts_of(
    equations: Sequence[Sides], names: Names, unknowns: Collection[str], typed: Collection[str]
) -> Iterator[str]:
    """Yield the doubts about the ``typed`` names of equations, in which every function has its argument."""
    trees = [side for sides in equations for side in sides]
    all_uses = [use for use in uses(*trees) if use.node[1] not in use.bound]
    occurring, functions = {use.node[1] for use in all_uses} | names.parameters, set(function_names(*trees))
    unsettled = set(typed) - names.declared()
    for use in all_uses:
        name = use.node[1]
        if name in unsettled and (other := _other_reading(use, names, unknowns, occurring, functions)):
            unsettled.remove(name)
            option, what = (
                ("inputs", "an input") if use.node[0] == "function" else ("parameters", "a parameter")
            )
            yield f"{name!r} is read as the name of {what}; write {other}, or pass {option}={name!r} to keep it"
    if "I" in typed and any(map(_is_stiffness, walk(*trees))):
        yield "in 'E*I', 'I' is read as sqrt(-1); write that, or pass parameters='E, I' for two parameters"
    for left, right in equations:
        if left[0] == "symbol" and left[1] in typed and not function_names(right):
            advice = (
                "write a condition as u(0) = 1" if left[1] in names.variables else "give it a value with subs"
            )
            yield f"{left[1]!r} is no unknown, so that its equation cannot hold in general; {advice}"


def _is_stiffness(node: Node) -> bool:
    if node[0] != "mul":
        return False
    parts = [x for factor in node[1:] for x in (factor[1:] if factor[0] == "mul" else [factor])]
    return ("constant", "I") in parts and (("symbol", "E") in parts or ("constant", "e") in parts)


def _other_reading(
    use: Use, names: Names, unknowns: Collection[str], occurring: set[str], functions: set[str]
) -> str:
    """Return how to write the other likely reading of a name, if it has one."""
    name, parent = use.node[1], use.above[-1] if use.above else ("add",)
    variables = {*names.variables, *use.bound}
    is_raised = parent[:2] == ("pow", use.node) and bool(symbols_of(parent[2]) & variables)
    if name in ("Pi", "PI") or name == "E" and is_raised:
        return f"{'e' if name == 'E' else 'pi'} for the constant"
    if name in ("i", "j", "I") and in_exponential(use):
        return "sqrt(-1) for the imaginary unit"
    if name.lower() in _PROSE and not name.isupper():
        return "only mathematics if it is a word of prose"
    if name == "D":
        return "primes for derivatives, as in u'' + u" if _is_operator(use, unknowns) else ""
    if name in ("Sin", "Cos", "Tan", "Exp", "Log", "Ln", "Sqrt") and use.node[0] == "symbol":
        return f"{foreign_name(name)}(...) for the function"
    if derivative := _as_derivative(name, names.variables, unknowns):
        return f"{derivative} for the derivative"
    if name.endswith("_bar") and name[:-4] in unknowns:
        return "equations for the real and the imaginary part if it is the conjugate"
    parts = {name[i:j] for i in range(min(len(name), _LONGEST)) for j in range(i + 1, _LONGEST)} - {name}
    anchors = parts & {*variables, *unknowns} | (parts & functions if len(name) > 2 else set())
    pieces = (
        _glued_pieces(use, anchors, parts & occurring, is_raised)
        if anchors or is_raised or use.node[0] == "function"
        else []
    )
    return f"{_spelled(pieces)} for the {'function' if pieces[0] in _CALLED else 'product'}" if pieces else ""


def _is_operator(use: Use, unknowns: Collection[str]) -> bool:
    """Tell ``(D^2 + 1)*u`` and ``D^2*u`` from the coefficient of diffusion in ``D*u''``."""
    for node in use.above:
        if node[0] == "mul" and node[-1][0] == "function" and node[-1][1] in unknowns:
            return not node[-1][2]
    return False


def _as_derivative(name: str, variables: Collection[str], unknowns: Collection[str]) -> str:
    """Return the derivative that ``u_xx``, ``ydot``, ``D2y`` or ``dydx`` looks like."""
    for unknown in unknowns:
        u, x = re.escape(unknown), "|".join(map(re.escape, variables))
        if match := re.fullmatch(rf"{u}(?:_((?:{x})+)|((?:{x}){{2,}})|_?(d+)ot|_?(p)rime)", name):
            return unknown + "'" * len(match[match.lastindex or 0])
        if match := re.fullmatch(rf"[Dd]([2-4]?){u}(?:_?d(?:{x})[2-4]?)?", name):
            return unknown + "'" * int(match[1] or 1)
    return ""


def _glued_pieces(use: Use, anchors: set[str], others: set[str], is_raised: bool) -> list[str]:
    """Return the factors that a name is likely to be made of. The ``anchors`` are variables and functions."""
    name, is_applied = use.node[1], use.node[0] == "function"
    if spelling_key(name).rstrip("0123456789") in GREEK_NAMES or len(name) >= _LONGEST:
        return []
    words = sorted(
        {word for word in (*anchors, *others, *GREEK_NAMES, *_CALLED) if len(word) > 1}, key=len, reverse=True
    )
    pieces = re.findall("|".join([*map(re.escape, words), r"[^\W\d_](?:_?\d+)?|\d+|."]), name)
    last, loose = (
        pieces[-1],
        [x for x in pieces[:-1] if x not in anchors and x[0].isalpha() and len(x.rstrip("_0123456789")) == 1],
    )
    if (
        len(pieces) < 2
        or "_" in pieces
        or "o" in loose
        or len(loose) > 1
        and not all(x.isupper() or x in others for x in loose)
    ):
        return []
    if last in anchors or last == "e" and is_raised or last in _CALLED and is_applied:
        return pieces
    return pieces if is_applied and len(pieces) == 2 and pieces[0] in anchors and last in "fghpq" else []


def _spelled(pieces: Sequence[str]) -> str:
    for index, piece in enumerate(pieces[:-1]):
        if piece in _CALLED:
            return "*".join([*pieces[:index], f"{piece}({'*'.join(pieces[index + 1 :])})"])
    return "*".join(pieces)


def doubts_of_layout(text: str) -> Iterator[str]:
    """Yield the doubts about a decimal comma, and about the number of an equation, in plain text."""
    if match := re.search(r"=[^=,;(\[]*?(\d+,\d+)[^=,;\n]*(?:$|[,;\n])", text[:10000]):
        yield f"the comma in {match[1]!r} is read as the end of an equation; write a decimal with a point"
    if match := re.search(r"[\w)'](?:[ ]{3,}|\t+)(\(\d+(?:\.\d+)?\))[ ]*(?:$|\r?\n)", text):
        yield f"{match[1]!r} is read as part of the equation; leave it out if it is its number"
