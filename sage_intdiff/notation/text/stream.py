r"""
Looking at lists of tokens
"""

from __future__ import annotations

from collections.abc import Sequence

from ...limits import check_limit
from ...tokens import Token

OPENERS = ("(", "[", "{")
CLOSERS = (")", "]", "}")
RELATIONS = ("=", "<", "<=", ">", ">=", "!=", "in")
_NOTHING = Token("end", "", 0)


def token_at(tokens: Sequence[Token], index: int) -> Token:
    """Return a token, or the end for an index outside the list."""
    return tokens[index] if 0 <= index < len(tokens) else _NOTHING


def texts(tokens: Sequence[Token], start: int, count: int) -> list[str]:
    """Return the texts of some tokens."""
    return [token_at(tokens, index).text for index in range(start, start + count)]


def is_name(token: Token) -> bool:
    """Tell whether a token is a name."""
    return token.kind == "name"


def ends_term(token: Token) -> bool:
    """Tell whether a term may end with a token."""
    return token.kind in ("name", "number", "primes") or token.text in (*CLOSERS, "'", "!", "|")


def starts_term(token: Token) -> bool:
    """Tell whether a term without a sign may start with a token."""
    return token.kind in ("name", "number", "integral", "derivative") or token.text in (
        *OPENERS,
        "∫",
        "∂",
        "|",
    )


def partners(tokens: Sequence[Token]) -> dict[int, int]:
    """Return for the index of each bracket that of its partner."""
    found: dict[int, int] = {}
    stack: list[int] = []
    for index, token in enumerate(tokens):
        if token.text in OPENERS:
            stack.append(index)
            check_limit("nesting", len(stack), "the depth of brackets")
        elif token.text in CLOSERS and stack:
            found[index] = stack.pop()
            found[found[index]] = index
    return found
