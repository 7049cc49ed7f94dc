"""Calculus on symbolic expressions, against floating-point arithmetic."""

import random
import threading

import mpmath
import pytest
from sage.all import QQ, SR, ComplexField, assume, assumptions, forget, oo, sage_eval

from sage_intdiff.elementary import maxima
from sage_intdiff.elementary.ansatz import applied, derivatives
from sage_intdiff.elementary.balls import enclosure
from sage_intdiff.elementary.context import OutOfTime, assuming
from sage_intdiff.elementary.expansions import limit
from sage_intdiff.elementary.expressions import contains
from sage_intdiff.elementary.generators import normal
from sage_intdiff.elementary.integration import antiderivative, definite_integral
from sage_intdiff.elementary.intervals import Interval
from sage_intdiff.elementary.kernels import separated
from sage_intdiff.elementary.linear import determinant
from sage_intdiff.elementary.odes.solutions import fundamental_system
from sage_intdiff.elementary.readable import readable
from sage_intdiff.elementary.signs import is_zero, sign
from sage_intdiff.elementary.singularities import at_infinity, at_zero
from sage_intdiff.errors import UndecidedError, UnsupportedError

t, s, k = (SR.symbol(name) for name in "tsk")
UNIT = Interval(t, SR(0), SR(1))
FIELD = ComplexField(300)


def expression(text):
    return SR(sage_eval(text, {"t": t, "s": s, "k": k}))


def value(e, point=0):
    return complex(e.subs({t: point, k: QQ((7, 5))}).n(120))


def random_function(rng, depth):
    if not depth:
        return rng.choice([t, t, t, 2 * t, t + 1, 1 - 2 * t, t**2, SR(2), SR(1) / 3, k])
    a, b = random_function(rng, depth - 1), random_function(rng, rng.randrange(depth))
    makers = [a.exp, a.sin, a.cos, a.sqrt, a.arctan, (a**2 + 1).log, a.tanh]
    return rng.choice(
        [*makers, lambda: a + b, lambda: a - b, lambda: a * b, lambda: a * b, lambda: b / (a + 3)]
    )()


def try_simplification(seed):
    e = random_function(random.Random(seed), 3)
    for form in (normal(e), readable(e, t)):
        for point in (QQ((3, 7)), QQ((-8, 5))):
            assert abs(value(form, point) - value(e, point)) <= 1e-9 * (1 + abs(value(e, point))), (e, form)


def test_simplification_keeps_values():
    for seed in range(60):
        try_simplification(seed)


def test_zero_test():
    for text in (
        "sin(2*t)^2 - 4*sin(t)^2*cos(t)^2",
        "exp(I*t) - cos(t) - I*sin(t)",
        "log(12) - 2*log(2) - log(3)",
        "sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2)",
        "gamma(1/3)*gamma(2/3) - 2*pi/sqrt(3)",
        "t*bessel_J(2, t) + t*bessel_J(0, t) - 2*bessel_J(1, t)",
        "(exp(333/1000) - exp(1))*exp(667/1000) - exp(1) + exp(1667/1000)",
    ):
        assert is_zero(expression(text))
    for text in ("exp(pi*sqrt(163)) - 262537412640768744", "erfc(20)", "sin(k*pi)"):
        assert not is_zero(expression(text))
    with pytest.raises(UndecidedError):
        is_zero(expression("4*arctan(1/5) - arctan(1/239) - pi/4"))


def test_signs_of_parameters_are_recorded_and_consistent():
    with pytest.raises(UndecidedError):
        sign(k - 1)
    with assuming() as assumed:
        assert (sign(k - 2), sign(1 - k), sign(k - 2, -1)) == (1, -1, 1)
    assert list(map(str, assumed.positive)) == ["k - 2"]


def try_zeros(seed):
    """Tell whether it was proved that a function has no zero, after looking for one."""
    rng = random.Random(seed)
    f = (random_function(rng, 2) + rng.choice([0, -1, 1, 2])).subs({k: 3})
    lower, upper = rng.choice([(0, 1), (-2, 3), (0, 7), (1, oo), (-oo, oo)])
    interval = Interval(t, SR(lower), SR(upper))
    try:
        if is_zero(f) or not interval.is_analytic(f) or not interval.has_no_zero(f):
            return False
    except UnsupportedError:
        return False
    low, high = max(lower, -9), min(upper, 9)
    values = [f.subs({t: low + (high - low) * QQ((j, 41))}).n(2000) for j in range(1, 41)]
    if all(x.imag() == 0 for x in values):
        assert len({x.real().sign() for x in values}) == 1, (f, interval)
    return True


def test_proofs_that_there_is_no_zero():
    assert sum(map(try_zeros, range(40))) >= 10


@pytest.mark.parametrize(
    "text, point",
    [
        *((f"{f}({n}, t)", 0) for f in ("bessel_J", "bessel_Y", "bessel_K") for n in ("0", "1", "2", "1/3")),
        *((f"{f}(t)", 0) for f in ("Ei", "cos_integral", "cosh_integral")),
        *((f"{f}(t)", end) for f in ("arcsin", "arccos") for end in (1, -1)),
        *(
            (f"{f}(t)", end)
            for f in ("erf", "erfc", "erfi", "Ei", "sin_integral", "arctan")
            for end in (oo, -oo)
        ),
        *((f"{f}(2/3, t)", oo) for f in ("bessel_J", "bessel_Y", "bessel_I", "bessel_K")),
        *((f"airy_{f}(t)", oo) for f in ("ai", "bi", "ai_prime", "bi_prime")),
    ],
)
def test_expansions_of_special_functions(text, point):
    f = expression(text)
    if point in (oo, -oo):
        (main, error), near = at_infinity(f, t, sign(SR(point)), 3), 25 * sign(SR(point))
    else:
        (main, error), near = at_zero(f, t, SR(point), 3), point + QQ((1, 1000)) * (-1 if point == 1 else 1)
    gap, bound = (enclosure(e.subs({t: near}), 2000).abs() for e in (f - main, error))
    assert gap < 20 * bound + QQ(10) ** -300


@pytest.mark.parametrize(
    "text, point, expected",
    [
        ("(sin(t) - t)/t^3", 0, "-1/6"),
        ("t^t", 0, "1"),
        ("(1 + 2/t)^t", oo, "exp(2)"),
        ("(1/(1 + exp(-t)) - 1)*exp(t)", oo, "-1"),
        ("exp(-1/t)/t^9", 0, "0"),
        ("bessel_Y(0, t) - 2*log(t)/pi", 0, "2*(euler_gamma - log(2))/pi"),
        ("(t - 1)/log(t)", 1, "1"),
        ("t*log(t)^5 + 1/log(t)", 0, "0"),
        ("sin(t)/t", oo, "0"),
        ("sin(t)", oo, None),
        ("sin(log(t))", 0, None),
        ("log(t)", 0, None),
    ],
)
def test_limits(text, point, expected):
    found = limit(expression(text), t, point)
    assert found is None if expected is None else is_zero(found - expression(expected))


def try_integral(f):
    """Compare with quadrature, and tell whether the integral is in closed form."""
    found = definite_integral(f, t, 0, 1)
    expected = mpmath.quad(lambda x: value(f, FIELD(x)), [0, 1], maxdegree=4)
    assert abs(complex(enclosure(found).mid()) - expected) < 1e-5 * (1 + abs(expected)), (f, found)
    return not contains(found, "held_integral")


@pytest.mark.parametrize(
    "text",
    [
        *(
            "exp(-sin(t))*(1 - t*cos(t))",
            "1/(t^3 + 1)",
            "1/(t - 2)",
            "t*arctan(t)",
            "t^2*exp(t^2)",
            "log(t)^2",
        ),
        *(
            "exp(t)/(1 + t)",
            "sin(t)/(t - 3)",
            "sqrt(4 - t^2)",
            "1/cos(t)",
            "exp(t)/(1 + exp(2*t))",
            "tanh(t)",
        ),
        *(
            "exp(-t)/sqrt(t)",
            "1/(1 + sqrt(t))",
            "erf(t)",
            "t*bessel_J(0, t)",
            "1/(t^4 + 1)",
            "sin(t)^2/(3 + cos(t))",
        ),
    ],
)
def test_integrals_in_closed_form(text):
    assert try_integral(expression(text))


def test_integrals_that_stay_or_diverge():
    assert not try_integral(expression("exp(sin(t))"))
    assert contains(definite_integral(expression("exp(-t)/(1 + t^2)"), t, 0, oo), "held_integral")
    # The usual antiderivative jumps at pi.
    found = definite_integral(expression("1/(2 + cos(t))"), t, 0, 2 * SR.pi())
    assert abs(complex(enclosure(found).mid()) - value(expression("2*pi/sqrt(3)"))) < 1e-5
    for text, upper in (
        ("1/t", 1),
        ("1/(t - 1)^2", 2),
        ("sin(t)", oo),
        ("exp(sin(t))/t", 1),
        ("exp(1/(1 + t^2))/(1 + t)", oo),
    ):
        with pytest.raises(UnsupportedError):
            definite_integral(expression(text), t, 0, upper)
    with assuming() as assumed:
        assert is_zero(definite_integral(t**k, t, 0, 1) - 1 / (k + 1))
    assert list(map(str, assumed.positive)) == ["k + 1"]


def test_separation_of_kernels():
    for text, rank in (
        ("exp(t^2 - s^2)", 1),
        ("sin(t - s)/(1 + s)", 2),
        ("log(t/s) + sqrt(t*s)", 3),
        ("2^(t - s)", 1),
    ):
        pairs = separated([expression(text)], s, [t], UNIT)
        assert len(pairs) == rank and not any(a.has(s) or b.has(t) for a, (b,) in pairs)
        difference = sum(a * b for a, (b,) in pairs) - expression(text)
        assert abs(value(difference.subs({s: QQ((1, 3))}), QQ((1, 2)))) < 1e-20
    for text in ("exp(t*s)", "1/(t + s)", "sqrt(t - s)"):
        with pytest.raises(UnsupportedError):
            separated([expression(text)], s, [t], UNIT)


def assert_fundamental(L, basis):
    point = QQ((2, 7))

    def size(e):
        return abs(complex(enclosure(e.subs({t: point}), 200).mid()))

    assert (
        len(basis) == len(L) - 1 and size(determinant([derivatives(y, t, len(basis)) for y in basis])) > 1e-9
    )
    for y in basis:
        assert size(applied(L, y, t)) < 1e-9 * (1 + size(y)), (L, y)


@pytest.mark.parametrize(
    "text, name",
    [
        ("k, 0, 1", "cos"),
        ("-2, 0, 0, 1", "2^(1/3)"),
        ("1, t, t^2", "log"),
        ("t + 1, 2, 1", "airy_ai"),
        ("t^2 - k^2, t, t^2", "bessel_J"),
        ("exp(t), 0, 1", "bessel_Y"),
        ("t^k, 0, 1", "bessel_J"),
        ("1, t, 1", "erfi"),
        ("1, 2, 4*t", "sqrt"),
        ("-1, t, 1 + t^2", "sqrt"),
        ("1, 0, t^4", "cos(1/t)"),
        ("-1/3, k - t, t", "hypergeometric"),
        ("-t, 0, 0, 1", "hypergeometric"),
        ("cos(t)^2, tan(t), 1", "sin(sin(t))"),
    ],
)
def test_fundamental_systems(text, name):
    L = [expression(part) for part in text.split(",")]
    with assuming():
        basis = fundamental_system(L, t, 0, 1)
    assert name in str(basis)
    assert_fundamental(L, basis)


def try_planted_operator(seed):
    """Find again two hyperexponential functions, from the equation that they satisfy."""
    rng = random.Random(seed)
    choices = [
        "1",
        "t",
        "t + 2",
        "1/(t + 1)",
        "sqrt(t)",
        "t^(-1/3)",
        "exp(t)",
        "exp(-t^2)",
        "exp(1/t)",
        "t^2 + 1",
    ]
    planted = [expression(rng.choice(choices)) * expression(rng.choice(choices)) for _ in range(2)]
    jets = [derivatives(y, t, 3) for y in planted]
    minors = [(-1) ** j * determinant([jet[:j] + jet[j + 1 :] for jet in jets]) for j in range(3)]
    if is_zero(minors[2]):
        return False
    L = [normal(a / minors[2]) for a in minors]
    if not all(map(UNIT.is_analytic, L)):
        return False
    basis = fundamental_system(L, t, 0, 1)
    assert not any(contains(y, "held_integral", "hypergeometric") for y in basis), (planted, basis)
    assert_fundamental(L, basis)
    return True


def test_planted_hyperexponential_solutions():
    assert sum(map(try_planted_operator, range(12))) >= 6


def test_maxima_sees_no_names_and_asks_nothing(capfd):
    name, variable = SR.symbol("quit"), SR.symbol("x1")
    found = maxima.integral_candidate(name / (variable**4 + 1), variable)
    assert is_zero(found.diff(variable) - name / (variable**4 + 1))
    assert maxima.integral_candidate(1 / (t**2 + k - 1), t) is None
    assert capfd.readouterr() == ("", "")


def test_the_session_is_left_alone():
    found = []
    assume(k < -5)
    try:
        before = list(map(str, assumptions()))
        thread = threading.Thread(
            target=lambda: found.append(antiderivative(1 / (t**4 + 4 * t**2 + 2), UNIT))
        )
        thread.start()
        thread.join()
        assert list(map(str, assumptions())) == before
    finally:
        forget(k < -5)
    assert abs(value(found[0].diff(t), 1) - 1 / 7) < 1e-12


def test_the_time_limit():
    with pytest.raises(OutOfTime), assuming(0):
        antiderivative(expression("t*exp(t)"), UNIT)
