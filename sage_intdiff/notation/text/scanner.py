r"""
Tokens of plain text and of the text of other systems

Besides the kinds of :class:`~sage_intdiff.tokens.Token` there is the ``break``, where an equation may end.
Braces are brackets that never hold the argument of a name.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

from ...tokens import NUMBER, SPACE, SPELLINGS, Token, parse_error, with_plain_breaks
from ..spelling import GREEK_NAMES
from .dialects import MATHEMATICA, MAXIMA, Dialect

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱᵃᵇᶜᵈᵉᶠᵍʰʲᵏˡᵐᵒᵖʳˢᵗᵘᵛʷˣʸᶻᵀᴸ"
_FRACTIONS = "½⅓⅔¼¾"
_OTHER = f"{_RAISED}{_FRACTIONS}ˆ"
_TOKEN = re.compile(
    rf"""(?P<space>{SPACE}|\(\*.*?\*\)|/\*.*?\*/|\#[^\n]*)
      | (?P<number>{NUMBER}(?:\*\^-?[0-9]+)?)
      | (?P<raised>[{_RAISED}]+)
      | (?P<lowered>(?<=∫)[₀-₎ₐ-ₜ]+)
      | (?P<fraction>[{_FRACTIONS}])
      | (?P<name>(?:%?[^\W\d{_OTHER}]|\\\[[A-Za-z]+\])(?:[^\W{_OTHER}]|[\u0307\u0308]|\\\[[A-Za-z]+\])*)
      | (?P<symbol>\*\*|[=<>:!]=|\.\.|->|&&|@@|/\.(?![0-9])|.)""",
    re.VERBOSE | re.DOTALL,
)
_SYMBOLS = {
    **{
        symbol: [symbol]
        for symbol in (*"+-*/^()[]{},;='.∂∫<>|!$:", "<=", ">=", "!=", ":=", "..", "->", "&&", "@@", "/.")
    },
    **{spelling: list(symbols) for spelling, symbols in SPELLINGS.items()},
    **{
        "≤": ["<="],
        "⩽": ["<="],
        "≥": [">="],
        "⩾": [">="],
        "≠": ["!="],
        "∈": ["in"],
        "→": ["->"],
        "&": ["&&"],
    },
    **{
        '"': ["'", "'"],
        "”": ["'", "'"],
        "⁗": ["'"] * 4,
        "∬": ["∫", "∫"],
        "∀": [","],
        "\u2061": [],
        "\u2062": ["*"],
    },
}
_NAMES = {"∞": "oo", "√": "sqrt"}
_MATHEMATICA_NAMES = {"Pi": "π", "Infinity": "oo", "ExponentialE": "E", "ImaginaryI": "I"}


def scan(text: str, dialect: Dialect) -> list[Token]:
    """Return the tokens of a text that is no LaTeX."""
    tokens: list[Token] = []
    for match in _TOKEN.finditer(with_plain_breaks(text)):
        kind, word, position = str(match.lastgroup), match.group(), match.start()
        if kind == "space":
            tokens += [Token("break", "", position)] * ("\n" in word)
        elif kind == "number":
            tokens.append(Token(kind, word.replace("*^", "e"), position))
        elif kind == "name":
            tokens.append(Token(kind, _name(word, dialect, text, position), position))
        elif word == "$" and dialect is MAXIMA:
            tokens.append(Token("symbol", ";", position))
        elif not (
            word == "'" and dialect is MAXIMA and re.match(r"(diff|integrate|at)\(", text[match.end() :][:10])
        ):
            tokens += character_tokens(word, text, position)
    return tokens


def character_tokens(word: str, text: str, position: int) -> list[Token]:
    """Return the tokens of a sign, a fraction, or a run of raised or lowered characters."""
    if word in _NAMES:
        return [Token("name", _NAMES[word], position, "sign")]
    if word in _SYMBOLS:
        return [Token("symbol", symbol, position) for symbol in _SYMBOLS[word]]
    script = "^" if word[0] in _RAISED else "_" if "₀" <= word[0] <= "ₜ" else ""
    if not script and word not in _FRACTIONS:
        raise parse_error(f"unexpected character {word!r}", text, position)
    return list(_small_tokens(script + "{" + unicodedata.normalize("NFKC", word) + "}", position))


def _small_tokens(text: str, position: int) -> Iterator[Token]:
    for word in re.findall(r"\d+|.", text):
        kind = "number" if word.isdigit() else "name" if word.isalpha() else "symbol"
        yield Token(kind, SPELLINGS.get(word, word), position)


def _name(word: str, dialect: Dialect, text: str, position: int) -> str:
    def letter(match: re.Match[str]) -> str:
        name = re.sub("^Curly", "", match[1])
        name = name[len("Capital") :] if name.startswith("Capital") else name.lower()
        if dialect is not MATHEMATICA or name not in GREEK_NAMES and match[1] not in _MATHEMATICA_NAMES:
            raise parse_error(f"unknown character {match[0]}", text, position)
        return _MATHEMATICA_NAMES.get(match[1], name)

    if word[0] == "%" and word not in dialect.constants:
        raise parse_error(f"unknown constant {word}", text, position)
    return unicodedata.normalize("NFKC", re.sub(r"\\\[(\w+)\]", letter, word))
