r"""
Telling which notation a text is in

A text is plain unless it holds something that plain text would not.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ...tokens import parse_error
from ..functions import NAMED_CONSTANTS, foreign_name
from ..syntax import INFINITY, Node, negative

PI: Node = ("constant", "pi")
EULER: Node = ("constant", "e")
IMAGINARY: Node = ("constant", "I")


class Dialect(NamedTuple):
    """A notation, with its names for constants. That of a ``program`` has functions such as ``ArcTan``."""

    name: str
    constants: Mapping[str, Node]
    program: bool = False


_COMMON: dict[str, Node] = {
    **{"pi": PI, "π": PI, "e": EULER, "ⅇ": EULER},
    **dict.fromkeys(("oo", "inf", "infty", "infinity", "Infinity"), INFINITY),
    **{name: ("call", name) for name in NAMED_CONSTANTS},
}
_CAPITALS = {
    **_COMMON,
    "I": IMAGINARY,
    "Pi": PI,
    "EulerGamma": _COMMON["euler_gamma"],
    "Catalan": _COMMON["catalan"],
}
_PERCENT = {
    "%pi": PI,
    "%e": EULER,
    "%i": IMAGINARY,
    "%gamma": _COMMON["euler_gamma"],
    "minf": negative(INFINITY),
}

PLAIN = Dialect("plain", {**_COMMON, "I": IMAGINARY})
LATEX = Dialect("LaTeX", {**_COMMON, "i": IMAGINARY})
MATHEMATICA = Dialect("Mathematica", {**_CAPITALS, "E": EULER}, True)
MAPLE = Dialect("Maple", _CAPITALS, True)
MAXIMA = Dialect("Maxima", {**_COMMON, **_PERCENT}, True)
SYMPY = Dialect("SymPy", {**_CAPITALS, "E": EULER}, True)

_MATHEMATICA_LETTER = r"\\\[[A-Z][a-z][A-Za-z]*\]"
_MARKS = (
    (LATEX, rf"(?!{_MATHEMATICA_LETTER})\\[^\r\n]|\^\{{'|\d\{{,\}}|^\s*\$|(?<!\S)\$[^\s$][^$]*\$"),
    (
        MATHEMATICA,
        rf"{_MATHEMATICA_LETTER}|\b(Integrate|NIntegrate|Derivative|N?DSolve\w*|Piecewise|If)\[|\bD\[(?![\d, ]+\])",
    ),
    (SYMPY, r"\b(Eq|Derivative|Integral|Subs|Piecewise|Rational)\(|\b(sp|sym|sympy)\.(?!diff\(\w\))\w"),
    (MAXIMA, r"%[a-z]|'(diff|integrate|at)\(|\batvalue\(|\$\s*$|^\s*\w+\s*:(?!=).*\b(diff|integrate)\("),
    (
        MAPLE,
        r"\.\.|\w\s*\$\s*\d|@@|:=|\b(Int|Diff|dsolve|intsolve)\(|\bD\((?![xt]\))\w+\)\)?\(|^\s*\{.*\b(diff|int)\(",
    ),
)
_HEAD = re.compile(r"(?<!\w)([^\W\d]\w*)(['′]*)\[(\s*(?:([^\W\d]\w*)|-?[\d./]+)\s*\])?")
# What is left of a LaTeX command in a Python string that is not raw.
_ESCAPED = re.compile(
    r"[\a\x08]|\f(rac|orall)|\t(au|heta|imes|ext|frac|anh?|ilde|o)\b|\r(ho|ight|m)\b|\var[a-z]{3}"
)


def dialects_of(texts: Sequence[str], functions: Collection[str]) -> list[Dialect]:
    """Return the notation of each text. Those that look plain share that of a program among the others."""
    found = [_dialect_of(text, functions) for text in texts]
    shared = next((dialect for dialect in found if dialect.program), PLAIN)
    return [shared if dialect is PLAIN else dialect for dialect in found]


def _dialect_of(text: str, functions: Collection[str]) -> Dialect:
    if damaged := _ESCAPED.search(text):
        cause = 'Python has replaced a backslash here; put LaTeX in a raw string, r"..."'
        raise parse_error(cause, text, damaged.start())
    for dialect, marks in _MARKS:
        if re.search(marks, text) or dialect is MATHEMATICA and _applies_square_brackets(text, functions):
            return dialect
    return PLAIN


def _applies_square_brackets(text: str, functions: Collection[str]) -> bool:
    """Tell ``y[x]`` and ``Sin[2 x]`` from the product ``a[1 + x]``."""
    for name, primes, lone, symbol in _HEAD.findall(text):
        if name[0].isupper() and foreign_name(name):
            return True
        if (
            lone
            and name != "D"
            and (primes or symbol and not functions or name in functions or name + "'" in text)
        ):
            return True
    return False
