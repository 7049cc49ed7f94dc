r"""
Rigorous enclosures of symbolic expressions
"""

from __future__ import annotations

from collections.abc import Mapping

from sage.all import SR, ComplexBallField, QQbar
from sage.rings.complex_arb import ComplexBall
from sage.structure.element import Expression
from sage.symbolic.operators import FDerivativeOperator

from ..errors import UndecidedError
from ..notation.roots import exact_part
from .context import check_time, current
from .expressions import is_integer, kind, rational, symbols

#: Arb's names for functions that are analytic wherever they are finite.
_MEROMORPHIC = {
    **{name: name for name in ("exp", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh")},
    **{name: name for name in ("coth", "sech", "csch", "erf", "erfc", "gamma", "psi", "airy_ai", "airy_bi")},
    **{"sin_integral": "Si", "sinh_integral": "Shi"},
}
#: Those that are analytic at least off the imaginary axis and the negative one.
_RIGHT_HALF = {"Ei": "Ei", "cos_integral": "Ci", "cosh_integral": "Chi"}
_WITH_FLAG = ("log", "arcsin", "arccos", "arctan", "arcsinh", "arccosh", "arctanh")
_BESSEL = ("bessel_J", "bessel_Y", "bessel_I", "bessel_K")
_QUADRATURE_CALLS = 1500


class _Evaluator:
    """With ``analytic``, a ball that meets a cut gives an infinite result, as quadrature requires."""

    def __init__(self, precision: int, values: Mapping[str, ComplexBall], analytic: bool = False) -> None:
        self.field, self.values, self.analytic = ComplexBallField(precision), values, analytic

    def __call__(self, e: Expression) -> ComplexBall:
        name, operands, field = kind(e), e.operands(), self.field
        if name == "number":
            q = rational(e)
            return field(q) if q is not None else field(e.real_part().pyobject(), e.imag_part().pyobject())
        if name == "symbol":
            return field(self.values[str(e)])
        if name == "constant" and str(e) in ("pi", "euler_gamma"):
            return field.pi() if str(e) == "pi" else field(field.base().euler_constant())
        if name == "held_integral":
            return self._integral(*operands)
        if name == "hypergeometric":
            above, below = ([self(x) for x in row.operands()] for row in operands[:2])
            z = self(operands[2])
            return self._unless_cut(len(above) <= len(below) or z.real() < 1, z.hypergeometric(above, below))
        if name == "root_part" and (value := exact_part(operands)) is not None:
            return field(QQbar(value))
        if name == "pow" and is_integer(operands[1]):
            return self._power(self(operands[0]), int(operands[1]))
        return self._call(name, e, [self(x) for x in operands])

    def _power(self, base: ComplexBall, n: int) -> ComplexBall:
        return base**n if n >= 0 else (~base) ** -n

    def _unless_cut(self, is_safe: bool, value: ComplexBall) -> ComplexBall:
        return value if is_safe or not self.analytic else self.field("nan")

    def _call(self, name: str, e: Expression, balls: list[ComplexBall]) -> ComplexBall:
        if not balls:
            raise UndecidedError(f"cannot enclose the value of {e}")
        z = balls[-1]
        if name in ("add", "mul"):
            for other in balls[:-1]:
                z = z + other if name == "add" else z * other
            return z
        if name == "pow":
            if balls[0].contains_zero() and z.real() > 0 and z.imag().is_zero() and not self.analytic:
                return self.field(0).add_error((balls[0].above_abs() ** z.real()).upper())
            return balls[0].pow(z, analytic=self.analytic)
        if hasattr(e.operator(), "enclosure"):
            return self._unless_cut(False, e.operator().enclosure(*balls))
        if name == "input":
            return self._input(e, z)
        if name in _BESSEL:
            return self._unless_cut(z.real() > 0 or _is_entire(e), getattr(z, name)(balls[0]))
        if name == "psi" and len(balls) == 2:
            return z.psi(balls[0])
        if len(balls) == 1:
            if name in _MEROMORPHIC:
                return getattr(z, _MEROMORPHIC[name])()
            if name in _WITH_FLAG:
                return getattr(z, name)(analytic=self.analytic)
            if name in _RIGHT_HALF:
                return self._unless_cut(not z.real().contains_zero(), getattr(z, _RIGHT_HALF[name])())
            if name == "erfi":
                return -self.field.gen(0) * (self.field.gen(0) * z).erf()
            if name in ("fresnel_sin", "fresnel_cos"):
                return self._fresnel(z, name == "fresnel_sin")
            if name in ("airy_ai_prime", "airy_bi_prime"):
                return z.airy()[1 if name == "airy_ai_prime" else 3]
            if name == "abs":
                return self._unless_cut(False, self.field(z.abs()))
        raise UndecidedError(f"cannot enclose the value of {e}")

    def _fresnel(self, z: ComplexBall, is_sine: bool) -> ComplexBall:
        i, w = self.field.gen(0), z * self.field.pi().sqrt() / 2
        other = i * ((1 - i) * w).erf()
        plain = ((1 + i) * w).erf()
        return (1 + i) / 4 * (plain - other) if is_sine else (1 - i) / 4 * (plain + other)

    def _input(self, e: Expression, z: ComplexBall) -> ComplexBall:
        """Let an arbitrary function be a particular one."""
        head, order = e.operator(), 0
        if isinstance(head, FDerivativeOperator):
            head, order = head.function(), len(head.parameter_set())
        rates = [self.field(current().value(head.name(), trial)) for trial in range(3)]
        return sum(rate**order * (rate * z).exp() for rate in rates)

    def _integral(self, body: Expression, dummy: Expression, *ends: Expression) -> ComplexBall:
        if any(end.is_infinity() for end in ends):
            raise UndecidedError("cannot enclose an integral over an infinite interval")
        bits = min(self.field.precision(), 100) // 3

        def integrand(z: ComplexBall, analytic: bool) -> ComplexBall:
            check_time()
            values = {**self.values, str(dummy): z}
            return _Evaluator(self.field.precision(), values, analytic or self.analytic)(body)

        tolerance = self.field.base()(2) ** -bits
        options = {"rel_tol": tolerance.mid(), "abs_tol": tolerance.mid(), "eval_limit": _QUADRATURE_CALLS}
        return self.field.integral(integrand, *map(self, ends), **options)


def _is_entire(bessel: Expression) -> bool:
    return kind(bessel) in ("bessel_J", "bessel_I") and is_integer(bessel.operands()[0])


def enclosure(e: Expression, precision: int = 64, trial: int = 0, **given: ComplexBall) -> ComplexBall:
    """Return a ball around the value of ``e``. Symbols that are not given have their values in a trial."""
    assumed, values = current(), dict(given)
    for name in map(str, symbols(SR(e))):
        if name not in values:
            sample = assumed.samples.get(name)
            values[name] = (
                assumed.value(name, trial) if sample is None else enclosure(sample, precision, trial)
            )
    return _Evaluator(precision, values)(SR(e))


def is_finite(ball: ComplexBall) -> bool:
    """Tell whether a ball is bounded."""
    return bool(ball.real().is_finite() and ball.imag().is_finite())


def excludes_zero(ball: ComplexBall) -> bool:
    """Tell whether a ball is bounded and away from zero."""
    return is_finite(ball) and not ball.contains_zero()
