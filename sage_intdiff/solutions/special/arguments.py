r"""
The values that a user gives to parameters
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from numbers import Rational

from sage.rings.number_field.number_field_base import NumberField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar, number_field_elements_from_algebraics
from sage.rings.rational_field import QQ
from sage.structure.element import CommutativeRingElement, Element, Expression
from sage.structure.parent import Parent

from ...algebra.fields import field_generators, is_inexact
from .parameters import Substitution, parameters_of


def field_over(numbers: Parent, names: Collection[str]) -> Parent:
    """Return the rational functions in some parameters, or the numbers if there are none."""
    return PolynomialRing(numbers, list(names)).fraction_field() if names else numbers


def unused_name(stem: str, taken: Collection[str]) -> str:
    """Return the stem, repeated until it is not taken."""
    return unused_name(stem + stem[0], taken) if stem in taken else stem


def _parsed(field: Parent, text: str) -> Element:
    from sage.misc.parser import Parser

    if re.search(r"\d\.|\.\d", text):
        raise ValueError(f"the value {text} is inexact; give a fraction")
    generators = field_generators(field)
    try:
        return field(Parser(make_int=field, make_var=generators.__getitem__).parse_expression(text))
    except (KeyError, SyntaxError, TypeError, ValueError, ZeroDivisionError):
        raise ValueError(
            f"the value {text!r} is no rational expression in the parameters of {field}"
        ) from None


def check_value(x: object) -> None:
    """Refuse what is no exact scalar."""
    if is_inexact(x):
        raise ValueError(f"the value {x} is inexact; give a fraction or an algebraic number")
    if not isinstance(x, (str, Rational, CommutativeRingElement)):
        raise TypeError(f"a value must be a number or an expression, not {x!r}")


def _in_field(field: Parent, x: object) -> Element | None:
    check_value(x)
    if isinstance(x, str):
        return _parsed(field, x)
    if isinstance(x, Expression) and x.variables():
        return _parsed(field, str(x))
    with suppress(TypeError, ValueError, NotImplementedError):
        return field(QQ(x))
    if isinstance(x, Element) and field.has_coerce_map_from(x.parent()):
        return field(x)
    if isinstance(x, Element) and not isinstance(x, Expression) and parameters_of(x.parent()).names:
        return _parsed(field, str(x))
    return None


def _algebraic(x: object) -> Element:
    with suppress(TypeError, ValueError, NotImplementedError):
        return QQbar(x)
    raise ValueError(f"the value {x} is no algebraic number, nor a rational expression in the parameters")


def _with_numbers(field: Parent, given: dict[str, object], known: dict[str, Element | None]) -> Substitution:
    """Extend the rationals by those of the values that are not ``known`` in the field."""
    source = parameters_of(field)
    new = {name: given[name] for name, value in known.items() if value is None}
    if source.numbers is not QQ:
        raise ValueError(f"the value {next(iter(new.values()))} does not lie in {field}")
    parents = {x.parent() if isinstance(x, Element) else None for x in new.values()}
    numbers, images = parents.pop(), list(new.values())
    if parents or not isinstance(numbers, NumberField):
        found, images, inclusion = number_field_elements_from_algebraics(
            list(map(_algebraic, images)), minimal=True
        )
        name = unused_name("alpha", source.names)
        numbers = QQ.extension(found.polynomial(), name, embedding=inclusion(found.gen()))
        images = [numbers(found(x).list()) for x in images]
    others = source.occurring(x for x in known.values() if x is not None)
    target = field_over(numbers, [name for name in source.names if name not in given or name in others])
    values = {name: source.image(x, parameters_of(target), {}) for name, x in known.items() if x is not None}
    return Substitution(target, {**values, **dict(zip(new, map(target, images)))})


def by_name(in_dict: Mapping[object, object] | None, values: Mapping[str, object]) -> dict[str, object]:
    """Join the two ways in which Sage's ``subs`` takes values."""
    if in_dict is not None and not isinstance(in_dict, Mapping):
        raise TypeError(f"the values must be given by name or in a dictionary, not as {in_dict!r}")
    return {**{str(key): x for key, x in (in_dict or {}).items()}, **values}


def read_values(field: Parent, given: dict[str, object], check_names: bool = True) -> Substitution:
    """Read values for parameters of a field. Algebraic numbers outside of it lead to another field."""
    for name in given if check_names else ():
        if name not in parameters_of(field).names:
            raise ValueError(f"{name} is no parameter of {field}")
    known = {name: _in_field(field, x) for name, x in given.items()}
    if any(x is None for x in known.values()):
        return _with_numbers(field, given, known)
    return Substitution(field, known)
