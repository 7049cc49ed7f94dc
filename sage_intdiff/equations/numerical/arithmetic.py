r"""
Arrays of numbers at any precision

The algorithms are written once, for NumPy arrays. Their entries are doubles, the processor's extended
numbers, or MPFR numbers of gmpy2. An array is real until an operation leaves the real numbers.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from typing import Union

import gmpy2
import numpy as np
from numpy import ndarray as Array
from numpy.typing import DTypeLike
from sage.all import SR, ZZ, ComplexBallField, ComplexField, RealField
from sage.rings.complex_arb import ComplexBall
from sage.structure.element import Element

from ...errors import UnsupportedError
from ...notation.functions import sage_function
from ...notation.roots import root_of, root_part

Scalar = Union[np.number, gmpy2.mpfr, gmpy2.mpc]

_SHARED = ("exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh")
_INVERSES = ("arcsin", "arccos", "arctan", "arcsinh", "arccosh", "arctanh")
_IN_NUMPY = {name: getattr(np, name) for name in (*_SHARED, *_INVERSES)}
_IN_MPFR = {name: getattr(gmpy2, name.replace("arc", "a")) for name in _IN_NUMPY}
_IN_MPFR_IF_REAL = {name: getattr(gmpy2, name) for name in ("erf", "erfc", "gamma", "floor", "ceil")}
_IN_SCIPY = {
    **{name: name for name in ("erf", "erfc", "erfi", "gamma")},
    **{"bessel_J": "jv", "bessel_Y": "yv", "bessel_I": "iv", "bessel_K": "kv", "Ei": "expi"},
}
_AIRY = ("airy_ai", "airy_ai_prime", "airy_bi", "airy_bi_prime")
# Outside their real domains, libraries choose different sides of the cut. Sage's choice counts.
_CUT_ON_THE_AXIS = ("arcsin", "arccos", "arccosh", "arctanh")
_ROOTS: dict[str, Callable[..., Element]] = {"root_of": root_of, "root_part": root_part}
_EXTENDED_BITS = int(np.finfo(np.longdouble).nmant) + 1


def size(values: Array) -> Array:
    """Return the absolute values, as hardware numbers."""
    return np.abs(values).astype(float) if values.dtype == object else np.abs(values)


def rough(values: Array) -> Array:
    """Return the values as doubles."""
    return values.astype(complex if is_complex(values) else float)


def is_complex(values: Array) -> bool:
    """Tell whether the entries are stored as complex numbers."""
    if values.dtype == object:
        return any(isinstance(x, (gmpy2.mpc, complex)) for x in values.flat)
    return bool(values.dtype.kind == "c")


def finite(values: Array) -> Array:
    """Tell for each entry whether it is a number."""
    return _each(gmpy2.is_finite, values).astype(bool) if values.dtype == object else np.isfinite(values)


def real(values: Array) -> Array:
    """Return the real parts."""
    return _each(lambda x: x.real, values) if values.dtype == object else values.real


def imaginary(values: Array) -> Array:
    """Return the imaginary parts."""
    return _each(lambda x: x.imag, values) if values.dtype == object else values.imag


def _each(function: Callable[..., Scalar], *arrays: Array) -> Array:
    return np.frompyfunc(function, len(arrays), 1)(*arrays)


def fraction(x: Scalar) -> Fraction:
    """Return the exact value of a real number."""
    return Fraction(*map(int, x.as_integer_ratio()))  # type: ignore[union-attr]


def ball(value: Scalar, radius: Scalar, bits: int) -> ComplexBall:
    """Return a ball of Sage. The imaginary part of a real value is exactly zero."""
    field = ComplexBallField(max(bits, 53))
    wide = with_bits(max(bits, 128))
    with wide.active():
        x, y, error = (RealField(wide.bits)(part) for part in wide.array([value.real, value.imag, radius]))
    x, y = map(field.base_ring(), (x, y))
    return field(x.add_error(error), y.add_error(error) if value.imag else 0)


class Arithmetic:
    """The numbers with at least so many bits. Compute with them inside :meth:`active`."""

    def __init__(self, bits: int) -> None:
        self.bits = bits
        self.dtype: DTypeLike = float if bits == 53 else np.longdouble if bits == _EXTENDED_BITS else object
        self.digits = bits * 0.30103
        # Sizes are compared as doubles, so past 300 digits this is no longer the unit of rounding.
        self.eps = 2.0 ** (1 - min(bits, 1000))

    @contextmanager
    def active(self) -> Iterator[None]:
        """Set the precision, and let undefined operations give NaN quietly."""
        before = gmpy2.get_context()
        gmpy2.set_context(
            gmpy2.context(precision=self.bits, emax=gmpy2.get_emax_max(), emin=gmpy2.get_emin_min())
        )
        try:
            with np.errstate(all="ignore"):
                yield
        finally:
            gmpy2.set_context(before)

    def number(self, value: Fraction | int) -> Scalar:
        """Round a rational number."""
        top, bottom = value.numerator, value.denominator
        if self.dtype is not object and max(abs(top), bottom) < 2**53:
            return self.dtype(top) / self.dtype(bottom)
        return self.array(np.array([gmpy2.mpfr(gmpy2.mpq(top, bottom), self.bits)]))[0]

    def zeros(self, shape: int | tuple[int, ...], like: Array | None = None) -> Array:
        """Return zeros that can take the entries of ``like``."""
        if self.dtype is object:
            return np.full(shape, gmpy2.mpfr(0), object)
        return np.zeros(shape, self.dtype if like is None else np.result_type(self.dtype, like))

    def array(self, values: Array | list[Scalar]) -> Array:
        """Convert numbers of any precision."""
        values = np.asarray(values)
        if self.dtype is object:
            return _each(self._wide, values)
        if values.dtype != object:
            return values.astype(np.result_type(self.dtype, complex) if is_complex(values) else self.dtype)
        if is_complex(values):
            return self.array(real(values)) + 1j * self.array(imaginary(values))
        high = values.astype(float)
        if self.dtype is float:
            return high
        found = high.astype(self.dtype) + (values - high).astype(float)
        extreme = ~((np.abs(high) > 1e-280) & (np.abs(high) < 1e280))
        found[extreme] = _each(_extended, values[extreme])
        return found

    def _wide(self, x: Scalar) -> Scalar:
        if isinstance(x, (complex, np.complexfloating, gmpy2.mpc)):
            return gmpy2.mpc(self._wide(x.real), self._wide(x.imag), self.bits)
        if isinstance(x, np.longdouble):
            x = gmpy2.mpq(*x.as_integer_ratio()) if np.isfinite(x) else float(x)
        return gmpy2.mpfr(x, self.bits)

    def constant(self, name: str) -> Array:
        """Return ``pi``, ``e``, ``I`` or ``oo``."""
        if name in ("pi", "e"):
            one = self.array([1.0])
            return 4 * self.call("arctan", one) if name == "pi" else self.call("exp", one)
        return self.array([1j if name == "I" else np.inf])

    def power(self, base: Array, exponent: Array) -> Array:
        """Return the principal values of powers."""
        if not is_complex(base) and (base < 0).any():
            base = base + 0j
        return base**exponent

    def call(self, name: str, *arguments: Array | list[Array]) -> Array:
        """Apply one of Sage's functions. A list is a group of parameters."""
        x = arguments[-1] if arguments else None
        if not isinstance(x, np.ndarray):
            return self._by_sage(name, arguments)
        quick = self._library_function(name, arguments)
        if quick is None or name in _CUT_ON_THE_AXIS and is_complex(x):
            return self._by_sage(name, arguments)
        if name in ("log", "sqrt"):
            # Adding zero turns -0.0 into 0.0, which would choose the wrong side of the cut.
            return quick(x + 0j if is_complex(x) or (x < 0).any() else x)
        values = quick(*arguments)
        if name in _IN_NUMPY and name not in _CUT_ON_THE_AXIS or not (values != values).any():
            return values
        return self._by_sage(name, arguments)

    def _library_function(
        self, name: str, arguments: tuple[Array | list[Array], ...]
    ) -> Callable[..., Array] | None:
        single = len(arguments) == 1
        if self.dtype is object:
            known = _IN_MPFR.get(name) or not is_complex(arguments[-1]) and _IN_MPFR_IF_REAL.get(name)
            return np.frompyfunc(known, 1, 1) if known and single else None
        if single and (name in _IN_NUMPY or name in ("floor", "ceil")):
            return getattr(np, name)  # type: ignore[no-any-return]
        if self.dtype is not float or name not in _IN_SCIPY and name not in _AIRY:
            return None
        from scipy import special

        if name in _AIRY:
            return (lambda x: special.airy(x)[_AIRY.index(name)]) if single else None
        function = getattr(special, _IN_SCIPY[name])
        return function if function.nin == len(arguments) and not any(map(is_complex, arguments)) else None

    def _by_sage(self, name: str, arguments: tuple[Array | list[Array], ...]) -> Array:
        wide = with_bits(max(self.bits + 10, 128))
        if arguments and name in _IN_MPFR_IF_REAL and self.dtype is not object:
            with wide.active():
                return self.array(wide.call(name, *map(wide.array, arguments)))
        function = _ROOTS.get(name) or sage_function(name)
        if function is None:
            raise UnsupportedError(f"the function {name} has no numerical values")
        flat = [wide.array(x) for group in arguments for x in (group if isinstance(group, list) else [group])]

        def one(*numbers: Scalar) -> Scalar:
            if not all(map(gmpy2.is_finite, numbers)):
                return gmpy2.nan()
            rest = (_to_sage(x, self.bits + 10) for x in numbers)
            given = [[next(rest) for _ in x] if isinstance(x, list) else next(rest) for x in arguments]
            try:
                return from_sage(function(*given), self.bits + 10)
            except (ArithmeticError, ValueError):
                return gmpy2.nan()
            except (TypeError, NotImplementedError, RuntimeError):
                raise UnsupportedError(f"the function {name} has no numerical values") from None

        return self.array(_each(one, *flat))


def _extended(x: Scalar) -> Scalar:
    if not gmpy2.is_finite(x) or not x:
        return np.longdouble(float(x))
    mantissa, exponent = map(int, gmpy2.mpfr(x, _EXTENDED_BITS).as_mantissa_exp())
    high, low = divmod(mantissa, 2**50)
    return np.ldexp(np.longdouble(high) * 2**50 + low, max(-(10**5), min(exponent, 10**5)))


def _to_sage(x: Scalar, bits: int) -> Element:
    if x.imag:
        return ComplexField(bits)(RealField(bits)(x.real), RealField(bits)(x.imag))
    number = RealField(bits)(x.real)
    # Orders, branches and indices must be integers.
    return ZZ(number) if number.is_integer() and abs(number) < 1000 else number


def from_sage(value: Element, bits: int) -> Scalar:
    """Return a constant of Sage as a number of gmpy2."""
    if SR(value).is_infinity():
        return gmpy2.nan()
    number = ComplexField(bits)(value.n(bits) if hasattr(value, "n") else value)
    x, y = number.real().__mpfr__(), number.imag().__mpfr__()
    return gmpy2.mpc(x, y, bits) if y else x


@cache
def _arithmetic(bits: int) -> Arithmetic:
    return Arithmetic(bits)


def with_bits(bits: float) -> Arithmetic:
    """Return the cheapest arithmetic that has this precision."""
    return _arithmetic(
        53 if bits <= 53 else _EXTENDED_BITS if bits <= _EXTENDED_BITS else -int(-bits // 32) * 32
    )


DOUBLE = with_bits(53)
