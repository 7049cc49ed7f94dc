r"""
Text and LaTeX of syntax trees

The text is what the parser reads.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.symbolic.operators import add_vararg

from .functions import PREFIXES
from .spelling import GREEK_NAMES, VARIABLE_LIKE
from .symbolic import algebraic_value
from .syntax import MINUS_ONE, Node, split

_LONGEST_QUOTE = 300
_CONSTANTS = {"pi": r"\pi", "e": "e", "I": "i", "oo": r"\infty"}
_COMMANDS = {
    name
    for name in PREFIXES
    if name not in ("sqrt", "erf", "sgn", "sech", "csch", "arccot", "arcsinh", "arccosh", "arctanh")
}
# As functions, these names would be read back as the step, the impulse, and functions of Euler and Bessel.
_LOOKALIKES = ("H", "delta", "Gamma", "J0", "J1", "J_0", "J_1")
_FENCES = {"abs": "||", "list": "[]", "floor": (r"\lfloor", r"\rfloor"), "ceil": (r"\lceil", r"\rceil")}


def quote(node: Node) -> str:
    """Return the text of a node, shortened to fit a message."""
    whole = written(node)
    return whole if len(whole) <= _LONGEST_QUOTE else whole[:_LONGEST_QUOTE] + "..."


def written(node: Node, typeset: bool = False) -> str:
    """Return the text of a node, or its LaTeX."""
    kind = node[0]
    if kind in ("number", "value", "algebraic"):
        value = node[1] if kind == "value" else ZZ(node[1]) / node[2] if kind == "number" else None
        return str((latex if typeset else str)(algebraic_value(node) if value is None else value))
    if kind in ("symbol", "constant"):
        return _CONSTANTS[node[1]] if typeset and kind == "constant" else _name(node[1], typeset)
    if kind == "add":
        terms = [written(term, typeset) for term in node[1:]] or ["0"]
        return terms[0] + "".join(f" - {x[1:].lstrip()}" if x[0] == "-" else f" + {x}" for x in terms[1:])
    if kind == "mul" or _reciprocal(node):
        return _product(node[1:] if kind == "mul" else (node,), typeset)
    parts = [written(child, typeset) for child in split(node)[1]]
    if kind == "pow":
        if node[2] == ("number", 1, 2):
            return rf"\sqrt{{{parts[0]}}}" if typeset else f"sqrt({parts[0]})"
        base = _operand(node[1], typeset)
        return f"{base}^{{{parts[1]}}}" if typeset else f"{base}^{_operand(node[2], typeset)}"
    if kind == "function":
        name = _name(node[1], typeset)
        is_step = not node[2] and (
            node[1] in ("theta", "Theta") or node[1] in ("u", "U") and node[3][0] == "add"
        )
        if typeset and (is_step or node[1] in _LOOKALIKES):
            name = shielded(node[1])
        if node[2] <= (3 if typeset else 4):
            return name + "'" * node[2] + f"({parts[0]})"
        if typeset:
            return f"{name}^{{({node[2]})}}({parts[0]})"
        return f"D[{', '.join('0' * node[2])}]({name})({parts[0]})"
    if kind == "partial":
        return _partial(node, parts, typeset)
    return _latex_of_operation(node, parts) if typeset else _text_of_operation(node, parts)


def _partial(node: Node, parts: list[str], typeset: bool) -> str:
    name, orders, arguments = _name(node[1], typeset), node[2], f"({', '.join(parts)})"
    if not any(orders):
        return name + arguments
    if any(x[0] != "symbol" for x in node[3:]) or len(set(parts)) < len(parts):
        if typeset:
            return f"{name}^{{({', '.join(map(str, orders))})}}{arguments}"
        indices = [str(index) for index, order in enumerate(orders) for _ in range(order)]
        return f"D[{', '.join(indices)}]({name}){arguments}"
    steps = [(x, order) for x, order in zip(parts, orders) if order]
    if not typeset:
        return f"diff({name}{arguments}, {', '.join(x if n == 1 else f'{x}, {n}' for x, n in steps)})"
    above, *below = (x if n == 1 else f"{x}^{{{n}}}" for x, n in [(r"\partial", sum(orders)), *steps])
    return rf"\frac{{{above} {name}{arguments}}}{{" + " ".join(rf"\partial {x}" for x in below) + "}"


def _text_of_operation(node: Node, parts: list[str]) -> str:
    if node[0] == "diff":
        return f"diff({parts[0]}, {node[1]}" + (")" if node[2] == 1 else f", {node[2]})")
    if node[0] == "at":
        return f"({parts[0]}).subs({node[1]}={parts[1]})"
    if node[0] == "integral":
        return f"integrate({parts[0]}, {node[1]}, {parts[1]}, {parts[2]})"
    if node[1] == "list":
        return f"[{', '.join(parts)}]"
    if node[1] == "gamma" and len(parts) == 1 and parts[0] in VARIABLE_LIKE:
        return f"gamma(1*{parts[0]})"  # At the bare variable it would be read as an input.
    if node[1] == "psi" and len(parts) == 1:
        return f"psi(0, {parts[0]})"  # With one argument it would be read as an input.
    return f"{node[1]}({', '.join(parts)})" if parts else str(node[1])


def _latex_of_operation(node: Node, parts: list[str]) -> str:
    if node[0] == "call":
        inside = ", ".join(parts)
        if node[1] == "sqrt":
            return rf"\sqrt{{{inside}}}"
        if node[1] in _FENCES:
            return rf"\left{_FENCES[node[1]][0]} {inside} \right{_FENCES[node[1]][1]}"
        name = (
            "\\" + node[1] if node[1] in _COMMANDS else r"\operatorname{" + node[1].replace("_", r"\_") + "}"
        )
        return name + _bracketed(inside, True) if parts else name
    name = _name(node[1], True)
    if node[0] == "diff":
        if node[3][0] == "function" and node[3][3] == ("symbol", node[1]):
            return written(("function", node[3][1], node[3][2] + node[2], node[3][3]), True)
        power = "" if node[2] == 1 else f"^{{{node[2]}}}"
        return rf"\frac{{d{power}}}{{d{name}{power}}}" + _bracketed(parts[0], True)
    if node[0] == "at":
        return rf"\left. {parts[0]} \right|_{{{name} = {parts[1]}}}"
    body = _bracketed(parts[0], True) if _is_sum(node[2]) else parts[0]
    return rf"\int_{{{parts[1]}}}^{{{parts[2]}}} {body} \, d{name}"


def _name(name: str, typeset: bool) -> str:
    """Return a name, or LaTeX that reads back as that name: ``k_{1}`` for ``k1``, ``k_{{1}}`` for ``k_1``."""
    if not typeset:
        return name
    match = re.fullmatch(r"([A-Za-z]+)(?:([0-9]+)|_([0-9]+)|_([A-Za-z]+[0-9]*))?", name)
    if not match or name in ("d", "e", "i", "pi") or len(match[1]) > 1 and match[1] not in GREEK_NAMES:
        return shielded(name)
    stem, index = "\\" * (len(match[1]) > 1) + match[1], match[2] or match[3] and f"{{{match[3]}}}"
    if word := match[4]:
        index = "\\" + word if word in GREEK_NAMES else shielded(word) if len(word) > 1 else word
    return f"{stem}_{{{index}}}" if index else stem


def shielded(name: str) -> str:
    """Return LaTeX that is read as this name, whatever else the name may mean."""
    return r"\mathit{" + "\\" * (name in GREEK_NAMES) + name.replace("_", r"\_") + "}"


def _bracketed(text: str, typeset: bool) -> str:
    return rf"\left({text}\right)" if typeset else f"({text})"


def _is_sum(node: Node) -> bool:
    if node[0] == "value":
        return node[1].operator() is add_vararg or (node[1].is_numeric() and " " in str(node[1]))
    return node[0] == "add" and (len(node) != 2 or _is_sum(node[1]))


def _reciprocal(node: Node) -> Node | None:
    """Return the denominator that a negative power stands for."""
    if node[0] != "pow" or node[2][0] != "number" or node[2][1] >= 0 or node[1] == ("constant", "e"):
        return None
    return node[1] if node[2] == MINUS_ONE else ("pow", node[1], ("number", -node[2][1], node[2][2]))


def _operand(node: Node, typeset: bool) -> str:
    """Return the text of a base or an exponent."""
    text = written(node, typeset)
    operations = ("diff", "at", "integral") if typeset else ()
    compound = node[0] in ("add", "mul", "pow", *operations) or (
        node[0] in ("number", "value") and not text.isalnum()
    )
    return _bracketed(text, typeset) if compound else text


def _product(factors: Sequence[Node], typeset: bool) -> str:
    sign, above, below = "", [], []
    for factor in factors:
        denominator = _reciprocal(factor)
        text = written(denominator or factor, typeset)
        if denominator:
            power = denominator[0] == "pow" and not _reciprocal(denominator)
            below.append(
                text
                if power or typeset and sum(map(bool, map(_reciprocal, factors))) == 1
                else _operand(denominator, typeset)
            )
            continue
        if _is_sum(factor):
            text = _bracketed(text, typeset)
        elif text[0] == "-":
            sign, text = "" if sign else "-", text[1:].lstrip()
        if text != "1":
            above.append(text)
    if not typeset:
        return sign + "/".join(["*".join(above) or "1", *below])
    top, bottom = _juxtaposed(above), _juxtaposed(below)
    if not below:
        return sign + top
    return sign + (rf"\frac{{1}}{{{bottom}}} {top}" if r"\int" in top else rf"\frac{{{top}}}{{{bottom}}}")


def _juxtaposed(factors: Sequence[str]) -> str:
    """Return the LaTeX of a product, with a dot where space alone would be misread."""
    found = factors[0] if factors else "1"
    for last, text in zip(factors, factors[1:]):
        dotted = text[0].isdigit() or text.startswith((r"\frac", r"\left.")) or r"\frac{d" in last
        found += (r" \cdot " if dotted else r" \, ") + text
    return found
