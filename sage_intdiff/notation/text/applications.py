r"""
The grammar of names: constants, parameters, and functions with or without brackets
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...tokens import Token
from ..functions import PREFIXES, builtin_name, foreign_name
from ..spelling import GREEK_NAMES, VARIABLE_LIKE
from ..syntax import CURRENT, ONE, Node, free_symbols, negative, product
from . import calculus, forms
from .compounds import is_equation, items
from .dialects import IMAGINARY, LATEX, MAPLE, MATHEMATICA, PLAIN, SYMPY
from .stream import OPENERS, is_name, starts_term

if TYPE_CHECKING:
    from .parser import Parser

_SOLVERS = ("DSolve", "DSolveValue", "NDSolve", "NDSolveValue", "dsolve", "intsolve", "desolve", "ode2")
_ROMAN = {"ii": 2, "iii": 3, "iv": 4, "v": 5, "vi": 6}


def named(parser: Parser, token: Token) -> Node:
    """Read what starts with a name."""
    name, names = token.text, parser.names
    if name in names.functions:
        return _function(parser, token)
    is_dummy = name in parser.variables and not (parser.next.text == "(" and _is_lone(parser.bracketed()))
    if name in names.parameters or name in names.factors or name in names.variables or is_dummy:
        return _factor(parser, token, ("symbol", name))
    if token.style != "verbatim":
        if name in parser.dialect.constants:
            return _factor(parser, token, parser.dialect.constants[name])
        if not name[0].isalpha() and parser.dialect is not SYMPY:
            parser.fail("a name must begin with a letter", token)
        if node := _construct(parser, token):
            return node
    return _function(parser, token)


def _is_lone(tokens: Sequence[Token]) -> bool:
    """Tell whether the contents of a bracket are one name or number, which need no bracket as a factor."""
    return len(tokens) == 1 and tokens[0].kind in ("name", "number")


def _factor(parser: Parser, token: Token, node: Node) -> Node:
    """Return a constant or a variable, after making sure that it is not used as a function."""
    name, after = token.text, parser.next
    opens = after.text == ("[" if parser.dialect is MATHEMATICA else "(") and not after.style
    applied = opens and _is_lone(parser.bracketed()) and not parser.is_spaced()
    if after.text == "'" or after.kind == "primes" or applied and name not in parser.names.parameters:
        if name in ("e", "i", "I", "E") and node[0] == "constant" and (not parser.names.final or name == "i"):
            return _function(parser, token)
        advice = f", or pass inputs={name!r}" if node[0] == "constant" else ""
        parser.fail(f"{name} is no function; write '*' for a product{advice}", token)
    return node


def _construct(parser: Parser, token: Token) -> Node | None:
    """Read a known function or one of the :mod:`.forms`, if the name is one."""
    name, dialect = token.text, parser.dialect
    opens = parser.next.text == "(" or dialect is MATHEMATICA and parser.next.text == "["
    _refuse_differential(parser, token)
    if name == "lim" and parser.next.text == "_":
        return calculus.limit(parser, token)
    if token.style == "letter":
        return None
    if name == "D" and parser.next.text == "[" and dialect is not MATHEMATICA:
        return _printed_derivative(parser)
    form = forms.FORMS.get(name) or (forms.PROGRAM_FORMS.get(name) if dialect.program and opens else None)
    if form or name == "D" and dialect is MATHEMATICA and parser.next.text == "[":
        if not opens and name in ("cases", "piecewise"):
            return None
        if not opens:
            parser.fail(f"the arguments of {name} must follow in brackets")
        return (form or forms.derivative)(_some_arguments(parser), parser.names, dialect)
    if dialect.program and opens and name in _SOLVERS:
        return _solver(parser)
    if dialect is SYMPY and opens and name in ("S", "Integer") and parser.ahead(1).kind == "number":
        return parser.atom() if parser.ahead(2).text == ")" and parser.ahead(3).text == "/" else None
    return _known_function(parser, token, opens)


def _refuse_differential(parser: Parser, token: Token) -> None:
    name, after = token.text, parser.next
    if token.style and name == "d" and not parser.is_spaced() and parser.ahead(1).text != "^":
        name += after.text
    if name[0] == "d" and name[1:] in parser.names.variables:
        advice = f"write a derivative as u' or du/{name}, and a product as d*{name[1:]}"
        parser.fail(f"{name} belongs to no derivative and no integral; {advice}", token)


def _some_arguments(parser: Parser) -> list[Node]:
    return parser.arguments() or parser.fail("expected an argument", parser.ahead(-1))


def _known_function(parser: Parser, token: Token, opens: bool) -> Node | None:
    name, dialect = token.text, parser.dialect
    opens = opens or dialect is LATEX and parser.next.text == "[" and name not in PREFIXES
    several = opens and _has_commas(parser)
    known = builtin_name(name)
    if name in ("gamma", "psi", "beta") and (
        several or dialect is LATEX or name == "gamma" and dialect.program
    ):
        known = name
    elif name == "beta":
        known = None
    elif (
        not known
        and opens
        and (dialect is not PLAIN or several)
        and (name not in GREEK_NAMES or name == "Gamma")
    ):
        known = foreign_name(name)
    if not known:
        if (
            dialect is MATHEMATICA
            and parser.next.text == "["
            and re.match("[A-Z][a-z]{2}", name)
            and name not in GREEK_NAMES
        ):
            parser.fail(
                f"the function {name} is not known; pass inputs={name!r} if it is a given function", token
            )
        return None
    if opens and not (dialect is LATEX and parser.next.style and name in GREEK_NAMES):
        return forms.call(known, _some_arguments(parser), dialect)
    if known in PREFIXES and (dialect is LATEX or builtin_name(name, elementary=True)):
        return _prefix(parser, token, known)
    return None


def _has_commas(parser: Parser) -> bool:
    index, end = parser.index + 1, parser.partners.get(parser.index, 0)
    while index < end and parser.tokens[index].text != ",":
        index = max(index, parser.partners.get(index, 0)) + 1
    return index < end


def _prefix(parser: Parser, token: Token, name: str) -> Node:
    r"""Read the rest of ``sin 2x``, ``sin^2(x)`` or ``\log_2 x``."""
    base = [parser.atom()] if name == "log" and parser.accept("_") else []
    exponent = None
    if parser.accept("^"):
        minus = parser.signs()
        exponent = negative(parser.atom()) if minus else parser.atom()
    if exponent == negative(ONE):
        name, exponent = builtin_name("arc" + name) or parser.fail(f"{name}^-1 is ambiguous", token), None
    if parser.next.text in ("(", "["):
        arguments = _some_arguments(parser)
    elif starts_term(parser.next):
        arguments = [parser.power() if token.style == "sign" else _bare_argument(parser, token)]
        if token.style == "sign" and parser.starts_factor() and not parser.is_spaced():
            parser.fail("it is not plain where this root ends; put its argument in brackets", token)
    else:
        parser.fail(f"the argument of {token.text} must follow in brackets")
    node = forms.call(name, arguments + base, LATEX)
    return ("pow", node, exponent) if exponent else node


def _bare_argument(parser: Parser, function: Token) -> Node:
    """Read an argument without brackets. It ends before the next function, and soon after the variable."""
    variables = parser.variables if parser.names.final else VARIABLE_LIKE
    closed = parser.next.text in ("{", "|", "abs")
    factors = [parser.power()]
    while parser.starts_factor() and not _starts_function(parser):
        token = parser.next
        if free_symbols(product(factors)) & variables:
            before = parser.text[max(0, token.position - 8) : token.position]
            if closed or not is_name(token) or re.search(r"(\\[,;: ]|~)\s*$", before):
                break
            if parser.is_spaced():
                typed = parser.excerpt(function, parser.ahead(1))
                parser.doubts.append(
                    f"in {typed}, {token.text} is read as part of the argument; put the argument in brackets"
                )
        factors.append(parser.power())
    varies = bool(free_symbols(product(factors)) & variables)
    if (
        parser.next.text in parser.names.functions
        and not parser.is_spaced()
        and not closed
        and is_name(parser.ahead(-1))
    ):
        typed = parser.excerpt(function, parser.ahead(1))
        parser.doubts.append(
            f"in {typed}, the argument is read as ending before {parser.next.text}; put it in brackets"
        )
    if parser.next.text == "/" or parser.next.text == "*" and not varies:
        parser.index += 1
        is_plain = _starts_function(parser)
        parser.index -= 1
        if not is_plain and not (closed and varies):
            parser.ambiguous(
                f"it is not plain where the argument of {function.text} ends; put it in brackets"
            )
    return product(factors)


def _starts_function(parser: Parser) -> bool:
    """Tell whether the next factor is a function, an exponential, a derivative or an integral."""
    token, after = parser.next, parser.ahead(1)
    if not is_name(token):
        return token.kind in ("integral", "derivative") or token.text == "∂"
    if token.text in parser.names.functions or after.text == "'" or token.text == "e" and after.text == "^":
        return True
    if token.text in (
        *parser.names.parameters,
        *parser.names.factors,
        *parser.variables,
        *parser.dialect.constants,
    ):
        return False
    applied = after.text == "(" and not after.style and (parser.names.final or _is_lone(parser.bracketed(1)))
    return applied or not token.style and builtin_name(token.text, elementary=True) is not None


def _function(parser: Parser, token: Token) -> Node:
    """Read a parameter, or an unknown or input with its primes and its argument."""
    name, declared = token.text, token.text in parser.names.functions
    has_primes = parser.next.text == "'" or parser.next.kind == "primes"
    order = parser.primes() or _raised_order(parser, token)
    exponent = None
    if parser.next.text == "^" and not parser.dialect.program:
        end = parser.partners.get(parser.index + 1, parser.index + 1) + 1 - parser.index
        is_count = (
            (parser.bracketed(1) or [parser.ahead(1)])[0].kind == "number"
            or declared
            and parser.ahead(2).text == "-"
        )
        if (
            is_count
            and parser.ahead(end).text == "("
            and not parser.ahead(end).style
            and not parser.text[parser.ahead(end).position - 1].isspace()
            and _is_lone(parser.bracketed(end))
        ):
            parser.take()
            exponent = parser.atom()
            if exponent == negative(ONE):
                parser.fail("an inverse function is not supported", token)
    if not _is_applied(parser, declared or has_primes or order > 0):
        return ("function", name, order, ("symbol", CURRENT)) if order else ("symbol", name)
    arguments = _some_arguments(parser)
    if len(arguments) > 1:
        if order:
            parser.fail("a prime needs a function of one variable", token)
        return ("partial", name, (0,) * len(arguments), *arguments)
    point = arguments[0]
    if is_equation(point) and len(point[2]) == 2 and point[2][0][0] == "symbol":
        point = point[2][1]
    return (
        ("pow", ("function", name, order, point), exponent) if exponent else ("function", name, order, point)
    )


def _is_applied(parser: Parser, is_function: bool) -> bool:
    after = parser.next
    if parser.dialect is MATHEMATICA and after.text == "(":
        return not parser.is_spaced() and (is_function or _is_lone(parser.bracketed()))
    if after.text == "(":
        return not after.style or is_function and _is_lone(parser.bracketed())
    return parser.dialect is MATHEMATICA and after.text == "["


def _raised_order(parser: Parser, token: Token) -> int:
    """Move past the order in ``y^(4)`` or ``y^{iv}``, and return it; 0 if a power or nothing follows."""
    if parser.next.text != "^" or parser.dialect.program or parser.ahead(1).text not in OPENERS:
        return 0
    inside = parser.bracketed(1)
    end, declared = len(inside) + 3, token.text in parser.names.functions
    braced = parser.ahead(1).text == "{"
    script = "".join(part.text for part in inside[:12])
    script = script if braced else f"({script})"
    roman = _ROMAN.get(script.strip("()").lower(), 0) if declared or "iv" in script.lower() else 0
    if not roman and not re.fullmatch(r"\([0-9]{1,9}\)", script):
        if declared and braced and re.fullmatch(r"\(.*\)", script):
            parser.fail("the order of a derivative must be a nonnegative integer")
        return 0
    order = roman or int(script[1:-1])
    applied = parser.ahead(end).text == "(" and _is_lone(parser.bracketed(end))
    if not (braced or applied):
        # Plain text may put brackets around an exponent. The first reading notes a function only for want of others.
        sole = not parser.names.final and not parser.names.functions and order > 2 and "'" not in parser.text
        if not (declared or sole) or order < 2:
            return 0
        if order == 2 or re.search(r"\b[xt]\^\(\d+\)", parser.text):
            name = token.text
            parser.doubts.append(
                f"'{name}^({order})' is read as a derivative; "
                f"write diff({name}, {order}) for that, or {name}^{order} for the power"
            )
    parser.index += end
    return forms.order_of(("number", order, 1))


def _printed_derivative(parser: Parser) -> Node:
    """Read Sage's way to print a derivative at a point, ``D[0, 0](u)(1)``. Maple counts from 1."""
    indices = [forms.order_of(index) - (parser.dialect is MAPLE) for index in _some_arguments(parser)]
    parser.expect("(")
    name = parser.take()
    if not is_name(name):
        parser.fail("expected the name of a function", name)
    parser.expect(")")
    if parser.next.text != "(":
        parser.fail("expected the argument of the derivative")
    arguments = _some_arguments(parser)
    if not all(0 <= index < len(arguments) for index in indices):
        parser.fail(f"{name.text} has no argument with that index", name)
    if len(arguments) == 1:
        return ("function", name.text, len(indices), arguments[0])
    return ("partial", name.text, tuple(map(indices.count, range(len(arguments)))), *arguments)


def _solver(parser: Parser) -> Node:
    """Read the call of another system's solver: equations, then perhaps unknowns, then the variable or its range."""
    start = parser.next
    equations, *rest = _some_arguments(parser)
    unknowns, variable = list(items(rest[:1])), list(items(rest[1:]))
    if any(node[0] not in ("symbol", "function") for node in unknowns + variable[:1]) or len(
        variable
    ) not in (0, 1, 3):
        parser.fail(
            "of the call of a solver only the equations, the unknowns and the variable are read", start
        )
    parser.stated_unknowns += [node[1] for node in unknowns if node[1] != "numeric"]
    parser.stated_variables |= {node[1] for node in variable[:1] if node[1] != "numeric"}
    if len(variable) < 3:
        return equations
    span = ("relation", start.position, (variable[1], variable[0], variable[2]), ("<=", "<="))
    return ("list", start.position, (equations, span))


def doubt_argument(parser: Parser, last: Node, first: Token) -> None:
    """Question a factor such as the ``(0)`` of ``(t*u)'(0)``, which looks like an argument or an index."""
    token = parser.next
    if token.text not in ("(", "[") or token.style or parser.dialect is MATHEMATICA or last == IMAGINARY:
        return
    if not _is_lone(parser.bracketed()) or parser.ahead(1).text in parser.names.functions:
        return
    if calculus.has_function(parser, last) or token.text == "[" and last[0] == "symbol":
        typed = parser.excerpt(first, parser.ahead(3))
        advice = (
            "write '*' for a product, u'(0) or (...).subs(t=0) for a value, and a convolution as an integral"
        )
        if parser.dialect is not PLAIN:
            parser.ambiguous(f"the last bracket of {typed} is ambiguous; {advice}")
        parser.doubts.append(f"the last bracket of {typed} is read as a factor; {advice}")
