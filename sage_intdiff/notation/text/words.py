r"""
Names that stand for something else: another spelling, a product, a derivative or an integral sign
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

from ...tokens import Token
from ..spelling import GREEK_NAMES, Names, is_letter, spelling_key
from .dialects import LATEX, MAPLE, MATHEMATICA, SYMPY, Dialect
from .stream import is_name, texts, token_at

_DOTS = {"\u0307": 1, "\u0308": 2}


def respelled(tokens: list[Token], names: Names, dialect: Dialect) -> list[Token]:
    """Return the tokens with the declared spelling of each name, and with glued names apart."""
    declared = names.declared()
    absent = declared - {token.text for token in tokens}
    spellings = {spelling_key(name): name for name in sorted(absent)}
    found: list[Token] = []
    for index, token in enumerate(tokens):
        word = token.text
        if not is_name(token) or word in declared or token.style == "verbatim":
            found.append(token)
        elif (dialect is LATEX or not word.isascii()) and spelling_key(word) in spellings:
            found.append(token._replace(text=spellings[spelling_key(word)]))
        elif re.match(r"(int|integral)_", word) and (
            word[-1] == "_" or token_at(tokens, index + 1).text == "^"
        ):
            found += [Token("symbol", "∫", token.position), *_subscript(word[word.index("_") :], token)]
        elif word[0] == "_" and token_at(found, len(found) - 1).text in ("∫", "|", "}", ")") or word == "_":
            found += _subscript(word, token)
        else:
            found += _pieces(token, names, dialect)
    if dialect is SYMPY:
        prefixes = [
            k for k in range(len(found)) if texts(found, k, 2) in (["sp", "."], ["sym", "."], ["sympy", "."])
        ]
        dropped = {k + step for k in prefixes for step in (0, 1)}
        found = [token for index, token in enumerate(found) if index not in dropped]
    return _with_operators(_with_subscripts(found, names, dialect), names, dialect)


def _subscript(word: str, token: Token) -> list[Token]:
    kind = "number" if re.fullmatch("_[0-9]+", word) else "name"
    return [Token("symbol", "_", token.position), Token(kind, word[1:], token.position + 1)][
        : 1 + (word != "_")
    ]


def _pieces(token: Token, names: Names, dialect: Dialect) -> Iterator[Token]:
    """Yield the factors of ``2πx``, and of ``ky`` if ``k`` is declared; or the name and the primes of ``ẏ``."""
    word, position = token.text, token.position
    bare = unicodedata.normalize("NFD", word)
    if len(bare) > 1 and bare[1] in _DOTS and is_letter(bare[0] + bare[2:]):
        yield token._replace(text=bare[0] + bare[2:])
        yield from [Token("symbol", "'", position, "dot")] * _DOTS[bare[1]]
        return
    parts = [part for part in re.split("(π)", word) if part]
    if names.parameters and dialect is not LATEX:
        known = sorted({*names.declared(), "π", "e"}, key=len, reverse=True)
        glued = re.findall("|".join(map(re.escape, known)), word)
        anchored = set(glued) & {*names.functions, *names.variables} and "e" not in glued[:-1]
        if "".join(glued) == word and set(glued) & names.parameters and anchored and len(glued) < 4:
            parts = [word] if spelling_key(word) in GREEK_NAMES else glued
    for part in parts if all(part[0].isalpha() for part in parts) else [word]:
        yield token._replace(text=part, position=position)
        position += len(part)


def _with_subscripts(tokens: list[Token], names: Names, dialect: Dialect) -> list[Token]:
    """Join ``a_{1}`` in plain text, Maple's ``a[1]`` and ``Subscript[a, 1]`` to the name ``a1``."""
    found: list[Token] = []
    for token in tokens:
        found.append(token)
        if token.text not in ("]", "}"):
            continue
        head, opening, index, _ = texts(found, len(found) - 4, 4)
        if texts(found, len(found) - 6, 4)[::3] == ["Subscript", ","] and index.isalnum():
            count, stem = 6, head
        elif opening == "{" and head.endswith("_") and len(head) > 1 and index.isalnum():
            count, stem = 4, head[:-1]
        elif (
            dialect.program
            and dialect is not MATHEMATICA
            and opening == "["
            and index.isdigit()
            and head != "D"
        ):
            count, stem = 4, head
        else:
            continue
        if stem.isidentifier():
            name = stem + ("" if index.isdigit() else "_") + index
            name = next((x for x in sorted(names.declared()) if spelling_key(x) == spelling_key(name)), name)
            found[-count:] = [Token("name", name, found[-count].position)]
    return found


def _with_operators(tokens: list[Token], names: Names, dialect: Dialect) -> list[Token]:
    """Write ``D(y)``, ``(D@@2)(y)`` and ``Derivative[2][y]`` as a name and its ``primes``."""
    found: list[Token] = []
    for index, token in enumerate(tokens):
        found.append(token)
        primed = token_at(found, len(found) - 2).kind == "primes"
        start = len(found) - 3 - primed
        name = token_at(found, start + 1)
        if token.text not in (")", "]") or not is_name(name) or token_at(found, start).text not in ("(", "["):
            continue
        applied = token_at(tokens, index + 1).text == "("
        count, order = _operator_before(found, start)
        is_function = name.text in names.functions or dialect in (MAPLE, MATHEMATICA) or primed
        if count and (is_function or applied and name.text not in ("x", "t", *names.variables)):
            if token_at(found, start - 1).text not in names.declared() and name.text not in names.variables:
                primes = Token("primes", str(order + (int(found[-2].text) if primed else 0)), token.position)
                found[start - count :] = [name, primes]
        elif primed and not is_name(token_at(found, start - 1)):
            found[start:] = found[start + 1 : -1]
    return found


def _operator_before(tokens: list[Token], end: int) -> tuple[int, int]:
    """Return how many tokens before an index spell a power of the derivative, and that power."""
    for count, pattern in ((5, r"\(D@@(\d{1,9})\)"), (4, r"Derivative\[(\d{1,9})\]"), (1, r"D|D0|D(?:_0)+")):
        match = re.fullmatch(pattern, "".join(texts(tokens, end - count, count)))
        if match and token_at(tokens, end).text == ("[" if count == 4 else "("):
            return count, int(match[1]) if count > 1 else max(1, match[0].count("0"))
    return 0, 0
