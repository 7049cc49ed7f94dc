r"""
The vocabulary of LaTeX
"""

from __future__ import annotations

import re


def _each(names: str, meaning: str) -> dict[str, str]:
    return dict.fromkeys(names.split(), meaning)


#: The commands that stand for plain symbols.
SYMBOLS = {
    **_each("cdot times", "*"),
    **_each("le leq leqslant leqq", "<="),
    **_each("ge geq geqslant geqq", ">="),
    **_each("ne neq", "!="),
    **_each("to rightarrow", "->"),
    **_each("int intop", "∫"),
    **_each("vert lvert rvert mid", "|"),
    **_each("{ lbrace lbrack", "["),
    **_each("} rbrace rbrack", "]"),
    **_each("rfloor rceil", ")"),
    **_each("land wedge", "&&"),
    **{
        "lt": "<",
        "gt": ">",
        "in": "in",
        "div": "/",
        "equiv": "=",
        "prime": "'",
        "partial": "∂",
        "forall": ",",
    },
}
LETTERS = {
    **{"var" + name: name for name in ("phi", "epsilon", "theta", "rho", "sigma", "kappa")},
    **{"infty": "oo", "ell": "ell", "hbar": "hbar", "imath": "i", "lim": "lim", "dd": "d"},
}
FENCES = {"lfloor": "floor", "lceil": "ceil"}
SPACES = (",", ";", ":", " ", ">", "\n", "thinspace", "enspace", "space")
IGNORED = (
    *(
        "!",
        "displaystyle",
        "textstyle",
        "limits",
        "nolimits",
        "nonumber",
        "notag",
        "rm",
        "it",
        "mathop",
        "boxed",
    ),
    *(size + side for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r")),
    *("large", "Large", "small"),
)
BREAKS = ("\\", "quad", "qquad", "cr", "newline")
ROW_SPACING = re.compile(r"(\s*\[\s*-?[\d.]+\s*(pt|ex|em|mm|cm)\s*\])?")
#: The commands whose argument does not count.
SKIPPED = ("tag", "label", "hspace", "vspace", "phantom", "color")
FONTS = (
    "mathrm",
    "mathit",
    "operatorname",
    "text",
    "textrm",
    "textit",
    "mbox",
    "mathbb",
    "mathcal",
    "mathscr",
)
SPECIAL_LETTERS = {
    ("mathbb", "R"): "RR",
    ("mathbb", "C"): "CC",
    **{(font, letter): "heaviside" for font in ("mathcal", "mathscr") for letter in "UH"},
}
ACCENTS = ("dot", "ddot", "dddot", "ddddot", "hat", "widehat", "tilde", "widetilde", "bar")
ENVIRONMENTS = (
    *("equation", "displaymath", "math", "align", "aligned", "alignat", "alignedat", "flalign", "eqnarray"),
    *(
        "gather",
        "gathered",
        "split",
        "multline",
        "subequations",
        "array",
        "matrix",
        "cases",
        "dcases",
        "rcases",
    ),
)
DELIMITERS = {
    **_each(r"\vert \lvert \rvert", "|"),
    **_each(r"\{ \lbrace", "{"),
    **_each(r"\} \rbrace", "}"),
    **{r"\lbrack": "[", r"\rbrack": "]"},
}
#: For each pair of delimiters, the function that it applies and its plain brackets.
PAIRS = {
    **{pair: ("", pair[0], pair[1]) for pair in ("()", "[]", "[)", "(]")},
    **{"{}": ("", "[", "]"), "||": ("abs", "(", ")")},
    **{r"\lfloor\rfloor": ("floor", "(", ")"), r"\lceil\rceil": ("ceil", "(", ")")},
}
#: The words that may stand between equations.
CONNECTIVES = {
    **_each(", . ; : ? for all every if with where subject to such that given s t", ","),
    **_each("solve find the a following equation equations system problem initial boundary value", ","),
    **_each("condition conditions integral differential integro - consider", ","),
    **_each("otherwise else elsewhere", "True"),
    **{"and": "&&", "at": "at", "when": "at", "in": "on", "on": "on"},
}
REFUSED = {
    **_each("ast star circledast", "write a convolution as an integral, and a product with \\cdot"),
    **_each("sum prod dots ldots cdots", "write out the terms of a sum or product"),
    **_each("pm mp", "choose one of the two signs"),
    **_each("mathbf boldsymbol bm vec", "write one equation for each component of a vector"),
    **_each("iint iiint oint nabla", "the unknowns must be functions of one real variable"),
}
