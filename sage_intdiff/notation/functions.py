r"""
The names of known functions

A tree calls each function by Sage's name for it.
"""

from __future__ import annotations

from collections.abc import Callable

import sage.all as sage
from sage.structure.element import Expression
from sage.symbolic.expression import symbol_table
from sage.symbolic.function import BuiltinFunction

#: The functions that may occur in constants and right sides.
ELEMENTARY = (
    *("exp", "sin", "cos", "sinh", "cosh", "tan", "cot", "sec", "csc", "tanh", "coth", "sech", "csch"),
    *("sqrt", "log", "arcsin", "arccos", "arctan", "arcsinh", "arccosh", "arctanh", "erf", "factorial"),
)
#: Constants that trees hold as calls without arguments.
NAMED_CONSTANTS = ("euler_gamma", "catalan")
_NONSMOOTH = ("abs", "min", "max", "sgn", "floor", "ceil", "heaviside", "dirac_delta")
_ALIASES = {
    "ln": "log",
    **{"a" + name[3:]: name for name in ELEMENTARY if name.startswith("arc")},
    **dict.fromkeys(("unit_step", "step", "Heaviside", "HeavisideTheta", "UnitStep"), "heaviside"),
    **dict.fromkeys(("DiracDelta", "Dirac", "dirac"), "dirac_delta"),
    **dict.fromkeys(("sign", "signum"), "sgn"),
    **{"abs_symbolic": "abs", "min_symbolic": "min", "max_symbolic": "max", "ceiling": "ceil"},
}
#: The functions that are written without brackets too, as in ``sin x``.
PREFIXES = (*(name for name in ELEMENTARY if name != "factorial"), "arccot", "sgn")
# What other systems and books call Sage's functions, in lower case. Those with other conventions are left out.
_SAME_BUT_FOR_CASE = (
    *ELEMENTARY,
    *_NONSMOOTH,
    *(
        "erfc",
        "erfi",
        "gamma",
        "binomial",
        "airy_ai",
        "airy_bi",
        "airy_ai_prime",
        "airy_bi_prime",
        "lambert_w",
    ),
    *(
        "bessel_J",
        "bessel_Y",
        "bessel_I",
        "bessel_K",
        "legendre_P",
        "chebyshev_T",
        "chebyshev_U",
        "conjugate",
    ),
    *("sin_integral", "cos_integral", "struve_H", "struve_L", "log_gamma"),
)
_FOREIGN = {
    **{name.replace("_", "").lower(): name for name in _SAME_BUT_FOR_CASE},
    **{alias.lower(): name for alias, name in _ALIASES.items()},
    **{"tg": "tan", "ctg": "cot", "cosec": "csc", "arctg": "arctan", "sen": "sin", "productlog": "lambert_w"},
    **{
        "arsinh": "arcsinh",
        "arcosh": "arccosh",
        "artanh": "arctanh",
        "expintegralei": "Ei",
        "legendre": "legendre_P",
    },
    **{"fresnels": "fresnel_sin", "fresnelc": "fresnel_cos", "uppergamma": "gamma", "hermiteh": "hermite"},
    **dict.fromkeys(("hyper", "hypergeom", "hypergeometricpfq"), "hypergeometric"),
    **{name: name for name in ("log2", "log10", "sinc")},
}
_SHORT = {"Ai": "airy_ai", "Bi": "airy_bi", "Si": "sin_integral", "Ci": "cos_integral"}
# Sage's table has these as operations on unevaluated arguments, which are no functions of numbers.
_NO_FUNCTIONS = ("sum", "product", "limit", "integrate", "cases", "piecewise", "laplace", "ilt", "element_of")


def builtin_name(name: str, elementary: bool = False) -> str | None:
    """Return Sage's name for the function called ``name`` in a text, if it is one of Sage's."""
    name = _ALIASES.get(name, name)
    if name in ELEMENTARY:
        return name
    known = name in _NONSMOOTH or isinstance(symbol_table["functions"].get(name), BuiltinFunction)
    return name if known and not elementary else None


def foreign_name(name: str) -> str | None:
    """Return Sage's name for what another system calls ``name``, such as ``ArcTan`` or ``besselj``."""
    return _SHORT.get(name) or _FOREIGN.get(name.lower())


def sage_function(name: str) -> Callable[..., Expression] | None:
    """Return the function that a call stands for, or ``None`` if it is not Sage's."""
    if name in ("min", "max", "abs"):
        return getattr(sage, name + "_symbolic")  # type: ignore[no-any-return]
    if name in _NO_FUNCTIONS:
        return None
    found = symbol_table["functions"].get(name)
    # The table forgets a function when a user makes another of that name.
    if name in (*ELEMENTARY, *_NONSMOOTH, "gamma", "psi") or not isinstance(found, BuiltinFunction):
        found = getattr(sage, name, None)
        known = name in (*ELEMENTARY, "gamma", "psi") or isinstance(found, BuiltinFunction)
        return found if known else None
    return found  # type: ignore[no-any-return]
