r"""
Where one equation ends and the next begins
"""

from __future__ import annotations

import re
from collections import Counter

from ...tokens import Token, parse_error
from .dialects import LATEX, MAPLE, PLAIN, Dialect
from .stream import CLOSERS, OPENERS, RELATIONS, ends_term, is_name, starts_term, texts, token_at

SEPARATORS = (",", ";", "&&")
_WORDS = {
    "and": "&&",
    "in": "on",
    "on": "on",
    "at": "at",
    "when": "at",
    **dict.fromkeys(("for", "with", "where"), ","),
}


def laid_out(tokens: list[Token], text: str, dialect: Dialect) -> list[Token]:
    """Return the tokens with separators for breaks and words, and without labels and the full stop."""
    if dialect is not LATEX:
        tokens = [_word(tokens, index) for index in range(len(tokens))]
    tokens = _separated(_with_domains(_merged_breaks(_without_numbers(tokens))), text)
    if dialect is not PLAIN:
        tokens = _without_labels(tokens, text, dialect)
    while tokens and tokens[-1].text == ".":
        tokens.pop()
    return tokens


def _word(tokens: list[Token], index: int) -> Token:
    """Return a token, or the symbol for it if it is a word between two terms."""
    token, before, after = tokens[index], token_at(tokens, index - 1), token_at(tokens, index + 1)
    if not is_name(token) or token.text not in _WORDS:
        return token
    between = (ends_term(before) or before.text == "," or before.kind == "break") and after.kind != "end"
    if _WORDS[token.text] == "at":
        between = between and is_name(after) and token_at(tokens, index + 2).text == "="
    if _WORDS[token.text] == "on":
        between = between and (
            after.text in OPENERS or after.text in ("R", "RR") or token.text == "on" and starts_term(after)
        )
    return Token("symbol", _WORDS[token.text], token.position, "word") if between else token


def _without_numbers(tokens: list[Token]) -> list[Token]:
    r"""Drop the number of an equation, as in ``\qquad (1)``, and the full stop before a break."""
    dropped: set[int] = set()
    for index, token in enumerate(tokens):
        if token.style != "wide":
            continue
        after = token_at(tokens, index + 4)
        numbered = re.fullmatch(r"\(([\d.]+|\*)\)", "".join(texts(tokens, index + 1, 3)))
        if numbered and (after.kind in ("break", "end") or after.text in (".", ",")):
            dropped.update(range(index + 1, index + 4))
        if token_at(tokens, index - 1).text == ".":
            tokens[index - 1] = tokens[index - 1]._replace(text=",")
    return [token for index, token in enumerate(tokens) if index not in dropped]


def _merged_breaks(tokens: list[Token]) -> list[Token]:
    """Keep one break of each run, and none for an ``&`` that only aligns a sign."""
    merged: list[Token] = []
    for token in tokens:
        last = token_at(merged, len(merged) - 1)
        if token.kind == last.kind == "break":
            merged[-1] = max(last, token, key=lambda x: ("&", "", "wide").index(x.style))
        elif last.style == "&" and not (starts_term(token) and ends_term(token_at(merged, len(merged) - 2))):
            merged[-1] = token
        else:
            merged.append(token)
    return merged


def _with_domains(tokens: list[Token]) -> list[Token]:
    """Tell ``x in (0, 1)`` from ``u'' = f on (0, 1)`` and ``u'' = f on 0 < x < 1``."""
    found: list[Token] = []
    for index, token in enumerate(tokens):
        if token[:2] != ("symbol", "on"):
            found.append(token)
            continue
        before = token_at(found, len(found) - 2)
        is_named = is_name(token_at(found, len(found) - 1)) and (
            before.kind == "break" or before.text in (*SEPARATORS, *OPENERS)
        )
        has_set = token_at(tokens, index + 1).text in (*OPENERS, "R", "RR")
        found += [token._replace(text=",")] * (not is_named) + [token._replace(text="in")] * has_set
    return found


def _is_relation(token: Token) -> bool:
    return token.text in (*RELATIONS, "Eq")


def _separated(tokens: list[Token], text: str) -> list[Token]:
    """Put a ';' for each break that lies outside brackets, between two relations."""
    found: list[Token] = []
    depth, related = 0, False
    for index, token in enumerate(tokens):
        if token.kind != "break":
            related = not depth and token.text not in SEPARATORS and _is_relation(token) or related
            related = related and (depth > 0 or token.text not in SEPARATORS)
            depth += (token.text in OPENERS) - (token.text in CLOSERS)
            found.append(token)
            continue
        after = token_at(tokens, index + 1)
        if (
            depth
            or not found
            or not ends_term(found[-1])
            or not (starts_term(after) or after.text in ("+", "-"))
        ):
            continue
        if related and _line_has_relation(tokens, index + 1):
            found.append(Token("symbol", ";", after.position))
            related = False
        elif token.style == "wide" and related and starts_term(after):
            raise parse_error(
                "this is no equation, and no operator joins it to the last", text, after.position
            )
    return found


def _line_has_relation(tokens: list[Token], index: int) -> bool:
    depth = 0
    while (token := token_at(tokens, index)).kind != "end":
        if _is_relation(token) and (not depth or token.text != "="):
            return True
        if not depth and (token.kind == "break" or token.text == ";"):
            break
        depth += (token.text in OPENERS) - (token.text in CLOSERS)
        index += 1
    return False


def _without_labels(tokens: list[Token], text: str, dialect: Dialect) -> list[Token]:
    """Drop the ``ode :=`` before an equation. What is assigned to a name that is used again defines it."""
    names = Counter(token.text for token in tokens if is_name(token))
    found: list[Token] = []
    for index, token in enumerate(tokens):
        named = dialect.program and is_name(token_at(found, len(found) - 1))
        named = named and token_at(found, len(found) - 2).text in ("", ";")
        # Where equations have '==' or Eq, a single '=' assigns.
        is_single = token.text == "=" and not text.startswith("==", token.position)
        assigns = token.text in (":", ":=") or is_single and ("==" in text or "Eq" in names)
        if token.text == ":" and (dialect in (MAPLE, LATEX) or not named):
            found.append(token._replace(text=";"))
        elif assigns and named and (names[found[-1].text] == 1 or _statement_has_equation(tokens, index + 1)):
            found.pop()
        else:
            found.append(token._replace(text="=") if assigns else token)
    return found


def _statement_has_equation(tokens: list[Token], index: int) -> bool:
    while token_at(tokens, index).text not in ("", ";", "=", "Eq"):
        index += 1
    return token_at(tokens, index).text in ("=", "Eq")
