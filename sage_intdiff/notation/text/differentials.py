r"""
The letter ``d``: in Leibniz's quotients, and at the end of integrals

``d^2y/dx^2`` becomes a ``derivative`` token with the text ``x``, the number 2, and ``y``. An integral sign
becomes an ``integral`` token whose text is its variable, and its differential the symbol ``END``.
"""

from __future__ import annotations

import re

from ...tokens import Token, parse_error
from ..spelling import VARIABLE_LIKE, Names, is_letter
from .dialects import LATEX, Dialect
from .stream import CLOSERS, OPENERS, RELATIONS, ends_term, is_name, partners, starts_term, texts, token_at

END = "the differential"
Step = tuple[str, int]


def with_derivatives(tokens: list[Token], text: str, names: Names, dialect: Dialect) -> list[Token]:
    """Return the tokens with each of Leibniz's quotients rewritten."""
    if "d" in names.declared() and dialect is not LATEX:
        return tokens
    partner = partners(tokens)
    found: list[Token] = []
    opened: list[int] = []
    index = group = 0
    while index < len(tokens):
        token = tokens[index]
        if token.text == "/" and (below := _denominator(tokens, index + 1, partner, names)):
            above = _numerator(found, group, names)
            if above and (dialect is LATEX or _is_derivative(above[2], below[0], names)):
                (start, order, body), (steps, index) = above, below
                if order != sum(count for _, count in steps):
                    raise parse_error("the orders above and below the bar differ", text, token.position)
                whole = token_at(found, start - 1).text == "{" and token_at(tokens, index).text == "}"
                found[start - whole :] = _derivative(steps, body, found[start].position)
                del opened[len(opened) - whole :]
                index += whole
                continue
        if token.text in OPENERS:
            opened.append(len(found))
        elif token.text in CLOSERS and opened:
            group = opened.pop()
        found.append(token)
        index += 1
    return found


def _derivative(steps: list[Step], body: list[Token], position: int) -> list[Token]:
    found = []
    for name, order in steps:
        found += [
            Token("derivative", name, position, "whole" if body else ""),
            Token("number", str(order), position),
        ]
    return found + ([Token("symbol", "{", position), *body, Token("symbol", "}", position)] if body else [])


def _is_derivative(body: list[Token], steps: list[Step], names: Names) -> bool:
    """Tell ``dy/dx`` from a quotient of two parameters such as ``dp/dz``."""
    if any(token.text in names.functions for token in body) or not (names.final or names.functions):
        return True
    variables = names.variables or ("x", "t")
    return all(name in variables or not body and name in VARIABLE_LIKE for name, _ in steps)


def _is_d(token: Token) -> bool:
    return token.text in ("d", "∂") and token.style != "verbatim"


def _glued(token: Token, names: Names) -> bool:
    """Tell whether a name may be ``d`` and another name."""
    return is_name(token) and not token.style and token.text[0] == "d" and token.text not in names.declared()


def _power(tokens: list[Token], index: int) -> tuple[int, int]:
    """Return the integer exponent at an index, or 1, and the index after it."""
    for count, pattern in ((4, r"\^[({]([0-9]{1,9})[)}]"), (2, r"\^([0-9]{1,9})")):
        words = texts(tokens, index, count)
        if (match := re.fullmatch(pattern, "".join(words))) and all(words):
            return int(match[1]), index + count
    return 1, index


def _denominator(
    tokens: list[Token], index: int, partner: dict[int, int], names: Names
) -> tuple[list[Step], int] | None:
    """Return the variables and orders of ``dx^2`` or ``(∂x ∂y)``, and the index after it."""
    if token_at(tokens, index).text in OPENERS and index in partner:
        steps: list[Step] = []
        at = index + 1
        while at < partner[index] and (inner := _denominator(tokens, at, partner, names)):
            steps, at = steps + inner[0], inner[1]
        if not steps or at != partner[index]:
            return None
        power, end = _power(tokens, at + 1) if tokens[index].text == "(" else (1, at + 1)
        return [(name, order * power) for name, order in steps], end
    token = token_at(tokens, index)
    if _is_d(token) and is_name(token_at(tokens, index + 1)):
        index += 1
        name = tokens[index].text
    elif _glued(token, names):
        name = token.text[1:]
    else:
        return None
    order, end = _power(tokens, index + 1)
    if end == index + 1 and name not in names.variables and (match := re.fullmatch(r"(\D+)([2-9])", name)):
        name, order = (name, 1) if tokens[index].style else (match[1], int(match[2]))
    return (
        ([(name, order)], end) if name in names.variables or name[:1].isalpha() and is_letter(name) else None
    )


def _numerator(found: list[Token], group: int, names: Names) -> tuple[int, int, list[Token]] | None:
    """Return the start, the order and the body of the ``d^2 y`` at the end; the last brackets open at ``group``."""
    closed = bool(found) and found[-1].text in CLOSERS
    applied = closed and (is_name(token_at(found, group - 1)) and found[group].text == "(")
    if closed and not applied and (inner := _differential(found[group + 1 : -1], names)):
        return group, *inner
    end = group if closed else len(found)
    for start in range(end - 1, max(end - 7, -1), -1):
        inner = _differential(found[start:], names)
        # Without brackets the body is one name, one bracket, or a name with its argument.
        if (
            inner
            and (len(inner[1]) - (len(found) - end) <= 1)
            and not any(t.text in ("+", "-", "=", ",", "*") for t in found[start:end])
        ):
            return start, *inner
    return None


def _differential(tokens: list[Token], names: Names) -> tuple[int, list[Token]] | None:
    first = token_at(tokens, 0)
    if _is_d(first):
        order, end = _power(tokens, 1)
        return (order, tokens[end:]) if end == len(tokens) or starts_term(tokens[end]) else None
    match = re.fullmatch(r"d([2-9]?)([^\W\d_]\w*)?", first.text) if _glued(first, names) else None
    if match and (not match[2] or match[2] in names.functions or is_letter(match[2])):
        body = [Token("name", match[2], first.position + 1)] if match[2] else []
        return int(match[1] or 1), body + tokens[1:]
    return None


def with_integrals(tokens: list[Token], names: Names, dialect: Dialect) -> list[Token]:
    """Return the tokens with each differential matched to its integral sign."""
    if not any(token.text == "∫" for token in tokens):
        return tokens
    tokens = _with_primed_variables(tokens, names)
    found: list[Token] = []
    waiting: list[tuple[int, int]] = []
    index = depth = 0
    while index < len(tokens):
        token = tokens[index]
        name, end = _variable_of_differential(tokens, index, names)
        if (
            name
            and waiting
            and (style := _placement(found, tokens, end, depth - waiting[-1][1], name, dialect))
        ):
            sign = waiting.pop()[0]
            found[sign] = found[sign]._replace(text=name, style=style)
            if found[-1].text == "*":
                found.pop()
            if style == "ended" or not ends_term(found[-1]):
                found.append(
                    Token("symbol", END, token.position)
                    if style == "ended"
                    else Token("number", "1", token.position)
                )
            index = end
            continue
        depth += (token.text in OPENERS) - (token.text in CLOSERS)
        while waiting and waiting[-1][1] + (token.text in (*RELATIONS, ",", ";")) > depth:
            waiting.pop()
        if token.text == "∫":
            waiting.append((len(found), depth))
            token = Token("integral", "", token.position)
        found.append(token)
        index += 1
    return found


def _variable_of_differential(tokens: list[Token], index: int, names: Names) -> tuple[str, int]:
    token, after = tokens[index], token_at(tokens, index + 1)
    if token.text == "d" and _is_d(token) and is_name(after):
        is_value = after.text in names.functions or token_at(tokens, index + 2).text == "^"
        # In plain text a d that stands apart is a factor, unless a usual variable follows.
        if not is_value and (token.style or after.text in VARIABLE_LIKE and "d" not in names.parameters):
            return after.text, index + 2
    elif (
        _glued(token, names) and token.text[1:2].isalpha() and is_letter(token.text[1:]) and after.text != "^"
    ):
        return token.text[1:], index + 1
    return "", index


def _placement(
    found: list[Token], tokens: list[Token], end: int, depth: int, name: str, dialect: Dialect
) -> str:
    """Tell whether a differential has ``ended`` its integral, lies ``inside`` a numerator, or is none."""
    usual = dialect is LATEX or name in VARIABLE_LIKE
    if depth:
        is_last = token_at(tokens, end).text in CLOSERS and token_at(tokens, end + 1).text == "/"
        return "inside" if usual and is_last and found[-1].text not in ("+", "-", "/", "^") else ""
    if not usual and texts(found, len(found) - 4, 3)[::2] == [
        "_",
        "^",
    ]:  # It is the first factor, after the limits.
        return ""
    if found[-1].text == "*":
        return "ended" if usual and not starts_term(token_at(tokens, end)) else ""
    return (
        "ended"
        if ends_term(found[-1]) or found[-1].text == END or usual and found[-1].kind == "integral"
        else ""
    )


def _with_primed_variables(tokens: list[Token], names: Names) -> list[Token]:
    """Make one name of ``t'`` where there is a ``dt'``."""
    ends = (_variable_of_differential(tokens, index, names) for index in range(len(tokens)))
    primed = {name for name, end in ends if name in VARIABLE_LIKE and token_at(tokens, end).text == "'"}
    found: list[Token] = []
    for token in tokens:
        last = token_at(found, len(found) - 1)
        stem = re.sub(r"^d|_p+$", "", last.text)
        if token.text == "'" and is_name(last) and stem in primed:
            found[-1] = last._replace(text=last.text + ("p" if "_" in last.text else "_p"))
        else:
            found.append(token)
    return found
