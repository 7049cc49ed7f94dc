r"""
Tokens of operator and equation text

Every way of typing or pasting a symbol is mapped to one plain token here, so the parsers see only those.
"""

from __future__ import annotations

import re
import unicodedata
from typing import Any, NamedTuple

from sage.rings.integer_ring import ZZ

from .errors import ParseError
from .limits import check_limit

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
SPELLINGS = {
    **dict.fromkeys("−–‐‑", "-"),
    **dict.fromkeys("·⋅×∗∙∘", "*"),
    **dict.fromkeys("′’‘´", "'"),
    **dict.fromkeys("∕⁄÷", "/"),
    "**": "^",
    "ˆ": "^",
    "==": "=",
    "″": "''",
    "‴": "'''",
}
#: The patterns of white space and of a decimal number.
SPACE = r"(?:[\s\ufeff\u200b\u2060\u200e\u200f]|\\\r?\n)+"
NUMBER = r"(?:[0-9]+\.[0-9]+|[0-9]+\.(?![\s]*[^\W\d]|[\s]*\(|\.)|\.[0-9]+|[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(
    rf"""(?P<space>{SPACE})
      | (?P<number>{NUMBER})
      | (?P<superscript>[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)
      | (?P<name>[^\W\d⁰¹²³⁴⁵⁶⁷⁸⁹ˆ½⅓⅔¼¾][^\W⁰¹²³⁴⁵⁶⁷⁸⁹ˆ½⅓⅔¼¾]*)
      | (?P<symbol>\*\*|==|.)""",
    re.VERBOSE | re.DOTALL,
)
_SYMBOLS = set("+-*/^()[],;='.∂∫")


class Token(NamedTuple):
    """A ``number``, ``name``, ``symbol`` or the ``end``, with its offset in the text and how it was written."""

    kind: str
    text: str
    position: int
    style: str = ""


def with_plain_breaks(text: str) -> str:
    """Write every line break as a newline, keeping the positions."""
    return re.sub(r"\r(?!\n)|[\v\f\x85\u2028\u2029]", "\n", text)


def parse_error(cause: str, text: str, position: int) -> ParseError:
    """Return the error for ``cause`` at the offset ``position`` of ``text``."""
    text = with_plain_breaks(text)
    start, stop = max(0, position - 30), position + 30
    excerpt = ("..." if start else "") + " ".join(text[start:stop].split()) + ("..." if text[stop:] else "")
    place = f"position {position + 1}"
    if "\n" in text[:position]:
        line, column = text.count("\n", 0, position) + 1, position - text.rindex("\n", 0, position)
        place += f" (line {line}, column {column})"
    return ParseError(f"{cause} at {place}: {excerpt}" if excerpt else f"{cause} at {place}")


def tokenize(text: str) -> list[Token]:
    r"""
    Split ``text`` into tokens, the last of which is the ``end``.

    Superscripts become ``^`` and a number, ``**`` becomes ``^`` and ``==`` becomes ``=``.

    EXAMPLES::

        sage: from sage_intdiff.tokens import tokenize
        sage: [token.text for token in tokenize('2t² − 0.5·∂')]
        ['2', 't', '^', '2', '-', '0.5', '*', '∂', '']
    """
    tokens = []
    depth = 0
    for match in _TOKEN.finditer(with_plain_breaks(text)):
        kind, word, position = str(match.lastgroup), match.group(), match.start()
        if kind == "superscript":
            digits = word.translate(_SUPERSCRIPTS)
            tokens.append(Token("symbol", "^", position))
            if digits[0] == "-":
                tokens.append(Token("symbol", "-", position))
            tokens.append(Token("number", digits.lstrip("+-"), position))
        elif kind == "symbol":
            for symbol in SPELLINGS.get(word, word):
                if symbol not in _SYMBOLS:
                    raise parse_error(f"unexpected character {word!r}", text, position)
                if symbol in "([":
                    depth += 1
                    check_limit("nesting", depth, "the depth of brackets")
                depth -= symbol in ")]"
                tokens.append(Token(kind, symbol, position))
        elif kind != "space":
            tokens.append(Token(kind, unicodedata.normalize("NFKC", word), position))
    return [*tokens, Token("end", "", len(text))]


def number_value(word: str) -> Any:
    r"""
    Return the exact rational value of a number token.

    EXAMPLES::

        sage: from sage_intdiff.tokens import number_value
        sage: number_value('0.125'), number_value('1.5e3'), number_value('007')
        (1/8, 1500, 7)
    """
    mantissa, _, exponent = word.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    power = ZZ(exponent.lstrip("+") or "0", base=10)
    check_limit("exponent", abs(power), "the exponent")
    return ZZ((whole + decimals).lstrip("0") or "0", base=10) / 1 * ZZ(10) ** (power - len(decimals))
