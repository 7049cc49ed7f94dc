r"""
The grammar of integral signs, of Leibniz's notation and of values at points
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...tokens import Token
from ..syntax import CURRENT, ONE, ZERO, Node, free_symbols, function_names, negative, walk
from . import forms
from .compounds import KINDS, items
from .dialects import LATEX
from .differentials import END
from .stream import OPENERS, is_name, starts_term

if TYPE_CHECKING:
    from .parser import Parser


def has_function(parser: Parser, node: Node) -> bool:
    """Tell whether a tree has an unknown or an input, with or without its argument."""
    return bool(function_names(node) or free_symbols(node) & parser.names.functions)


def integral(parser: Parser, sign: Token) -> Node:
    """Read ``∫_a^b body ds``. The limits default to 0 and the variable, and plain text may leave out ``ds``."""
    limits: dict[str, Node] = {}
    while parser.next.text not in limits and (script := parser.accept("_", "^")):
        limits[script] = _limit(parser)
    if len(limits) == 1:
        parser.fail("an integral needs both its limits", sign)
    if (
        not limits
        and parser.next.kind == "number"
        and parser.next.text[0] == "0"
        and "." not in parser.next.text
    ):
        parser.fail("write the limits of an integral as in ∫_0^x")
    if not limits and any(parser.ahead(k).text in ("from", "to") for k in range(4)):
        parser.fail("write the limits of an integral as in ∫_0^x")
    if not sign.text and parser.dialect is LATEX:
        parser.fail("this integral lacks its differential, such as dt", sign)
    if not limits and parser.dialect is LATEX:
        parser.doubts.append(r"'\int' has no limits, and is read as starting at 0; write them to say so")
    body = _integrand(parser, sign)
    name = sign.text or ("r" if "s" in parser.names.variables else "s")
    arguments = {node[3][1] for node in walk(body) if node[0] == "function" and node[3][0] == "symbol"}
    if not sign.text and (others := arguments & free_symbols(body) - {name, CURRENT}):
        parser.doubts.append(
            f"{parser.excerpt(sign, parser.next)} is read as an integral in {name}; "
            f"end it with d{min(others)} or d{name} to say which is meant"
        )
    return ("integral", name, body, limits.get("_", ZERO), limits.get("^", ("symbol", CURRENT)))


def _integrand(parser: Parser, sign: Token) -> Node:
    if sign.style != "ended":
        return parser.product()
    if parser.accept(END):  # The differential comes first, as physicists write it.
        return parser.product() if starts_term(parser.next) else ONE
    body = parser.sum()
    if not parser.accept(END):
        parser.fail(f"expected d{sign.text}")
    return body


def _limit(parser: Parser) -> Node:
    minus, token = parser.signs(), parser.next
    if is_name(token):
        parser.take()
        constant = None if token.text in parser.names.declared() else parser.dialect.constants.get(token.text)
        node = constant or ("symbol", token.text)
    elif token.kind == "number" or token.text in OPENERS:
        node = parser.atom()
        if token.kind == "number" and parser.next.text in ("pi", "π") and not parser.is_spaced():
            typed = token.text + parser.next.text
            parser.doubts.append(
                f"of '{typed}' only the number is read as the limit; put the limit in brackets"
            )
    else:
        parser.fail("expected a limit of the integral")
    return negative(node) if minus else node


def leibniz(parser: Parser, sign: Token) -> Node:
    """Read ``dy/dx``, perhaps with a point after it, or ``d/dx`` and what it acts on."""
    order = forms.order_of(parser.atom())
    if not sign.style:
        bracketed, body = parser.next.text in OPENERS, parser.power()
        is_complete = bracketed and (has_function(parser, body) or parser.next.text == "*")
        if not is_complete and (parser.starts_factor() or parser.next.text in ("*", "/")):
            parser.ambiguous("put brackets around all that the derivative acts on", sign)
    else:
        body = parser.atom()
    variables = (*parser.variables, *parser.names.variables)
    if body[0] != "symbol" or body[1] in (sign.text, *variables, *parser.names.parameters):
        is_applied = body[0] == "function" and body[3] == ("symbol", sign.text)
        return (
            ("function", body[1], body[2] + order, body[3])
            if is_applied
            else ("diff", sign.text, order, body)
        )
    if len(parser.names.variables) > 1 or parser.names.final and sign.text not in variables:
        return ("diff", sign.text, order, body)
    if parser.next.text != "(" or parser.next.style == "spaced":
        return ("function", body[1], order, ("symbol", sign.text))
    first, point = parser.next, parser.atom()
    if point[0] in ("add", *KINDS):
        parser.fail("brackets after a derivative are ambiguous; write u'(...) for a value, or '*'", first)
    return ("function", body[1], order, point)


def partial_sign(parser: Parser) -> Node:
    """Read what follows ``∂``, as in ``∂²u`` and ``∂_t u``."""
    scripts: dict[str, Node] = {}
    while parser.next.text not in scripts and (script := parser.accept("_", "^")):
        scripts[script] = _limit(parser)
    order, body = forms.order_of(scripts.get("^", ONE)), parser.power()
    if "_" in scripts:
        return ("diff", forms.bound_name(scripts["_"], parser.names), order, body)
    if body[0] == "function":
        return ("function", body[1], body[2] + order, body[3])
    return ("diff", CURRENT, order, body)


def evaluated(parser: Parser, body: Node) -> Node:
    """Read the ``|_{x = 0}`` after a term."""
    parser.index += 2
    place = _limit(parser)
    if parser.next.text == "^":
        parser.fail("write the difference of the two values")
    if place[0] not in KINDS:
        return ("at", CURRENT, body, place)
    return forms.substitution([body, place], parser.names, parser.dialect)


def limit(parser: Parser, sign: Token) -> Node:
    r"""Read ``\lim_{x \to a} u(x)``, which is the value ``u(a)``."""
    parser.expect("_")
    place, body = list(items([_limit(parser)])), parser.product()
    if body[0] == "symbol" and (body[1] in parser.names.functions or not parser.names.final):
        body = ("function", body[1], 0, ("symbol", CURRENT))
    if len(place) != 2 or body[0] != "function" or body[3] not in (place[0], ("symbol", CURRENT)):
        parser.fail("only the limit of an unknown or of its derivative is supported", sign)
    return (*body[:3], place[1])


def doubt_convolution(parser: Parser, factors: Sequence[Node], first: Token) -> None:
    """Note that a star between two functions, in LaTeX, may be their convolution."""
    if all(has_function(parser, x) or free_symbols(x) & parser.variables for x in factors[-2:]):
        parser.doubts.append(
            f"{parser.excerpt(first, parser.next)} is read as a product; "
            r"write \cdot for that, and a convolution as an integral"
        )
