"""Equations in each notation: what they are read as, what gives a warning, and what is refused."""

import json
import re
import warnings
from pathlib import Path

import pytest
from notations import PRINTERS, random_system
from sage.all import QQ, RBF, SR, RealField, cases, erfc, function, hypergeometric, latex, oo, piecewise
from sage.rings.real_mpfr import create_RealNumber
from support import seeds

from sage_intdiff import IntDiffSystem, LimitError, ParseError, UnsupportedError, intdiff_solve
from sage_intdiff.notation.ambiguity import AmbiguityWarning
from sage_intdiff.notation.lists import aligned
from sage_intdiff.notation.ranges import stated_lines
from sage_intdiff.notation.statement import Statement, read_statement
from sage_intdiff.notation.symbolic import from_symbolic, to_symbolic
from sage_intdiff.notation.syntax import ZERO

pytestmark = pytest.mark.filterwarnings("error::sage_intdiff.notation.ambiguity.AmbiguityWarning")

TYPED = json.loads((Path(__file__).parent / "data" / "typed.json").read_text(encoding="utf-8"))


def rows(table):
    return [[cell.strip() for cell in line.split(" ⇒ ")] for line in table.strip().splitlines()]


def assert_reads_back(statement):
    for text in ("\n".join(stated_lines(statement, ZERO)), aligned(stated_lines(statement, ZERO, True))):
        names = (
            {"inputs": statement.inputs(), "parameters": statement.parameters()} if "\\" not in text else {}
        )
        assert (
            read_statement(text, statement.unknowns, statement.variable, **names).key() == statement.key()
        ), text


@pytest.mark.parametrize("case", TYPED, ids=range(len(TYPED)))
def test_typed_equations(case):
    if "ambiguous" in case:
        with pytest.warns(AmbiguityWarning) as caught:
            read_statement(case["typed"], case["unknown"], case["variable"])
        assert repr(case["ambiguous"]) in str(caught[0].message)
    else:
        plain = read_statement(case["plain"], case["unknown"], case["variable"])
        assert read_statement(case["typed"]).key() == plain.key()


READINGS = r"""
\[ \frac{d^2y}{dx^2} + \omega^2 y = \sin^2 x, \qquad 0 \le x \le 1. \] ⇒ y''(x) + omega^2*y = sin(x)^2, 0 < x < 1
\begin{cases} \dot x = y \\ \dot{y} = -x \\ x(0)=1,\ y(0)=0 \end{cases} ⇒ x' = y, y' = -x, x(0) = 1, y(0) = 0
\begin{align} u'' &= f(x), & 0<x<1, \\ u(0) &= u(1) = 0. \end{align} ⇒ u'' = f(x), u(0) = 0, u(1) = 0, 0 < x < 1
y' = \begin{cases} t, & t < \pi \\ 0, & \text{otherwise} \end{cases} ⇒ y' = t*heaviside(pi - t)
y' = \left\{\begin{array}{ll} 1 & \text{if } t<1 \\ 2 & t \geq 1 \end{array}\right. ⇒ y' = step(1-t) + 2*step(t-1)
L\frac{di}{dt} + Ri + \int_0^t i(\tau)\,d\tau = E_0 \cos \omega t ⇒ L*i' + R*i + ∫_0^t i dtau = E0*cos(omega*t)
\int_0^x \frac{\phi(t)\,dt}{\sqrt{x-t}} = 1 ⇒ integrate(phi(t)/sqrt(x - t), t, 0, x) = 1
u(x) = \int_0^1 |x-t|\sin x \cos t\, u(t) dt ⇒ u(x) = integrate(abs(x - t)*sin(x)*cos(t)*u(t), t, 0, 1)
\dot y = \int_0^t dt' e^{-\gamma(t-t')} y(t') ⇒ y' = integrate(exp(-gamma*(t - t_p))*y(t_p), t_p, 0, t)
x(1-x)y^{\prime\prime} + y^{(3)} + y^{iv} = \delta(x) \tag{1} ⇒ x*(1 - x)*y'' + y''' + y'''' = dirac_delta(x)
\frac{dT}{dt} = -k(T - T_0) \qquad (2) ⇒ T' = -k*(T - T0)
y''=y, \left.\frac{dy}{dx}\right|_{x=0} = 1, \lim_{x\to\infty} y(x) = 0 ⇒ y''(x) = y, y'(0) = 1, y(oo) = 0
Solve $y' = e^{it}y$ with $y(0) = 1$. ⇒ y' = exp(I*t)*y, y(0) = 1
{\displaystyle u'(x)=\int _{0}^{x}u(t)\,dt\qquad {\text{with}}\qquad u(0)=0,} ⇒ u'(x) = ∫u dt, u(0) = 0
\frac{{{d^2}y}}{{d{x^2}}} + {x^2}y = {e^{ - x}} ⇒ y'' + x^2*y = exp(-x)
y' = \frac12 y + \sqrt[3]{x} + \log_2 x + \tan^{-1} x ⇒ y' = y/2 + x^(1/3) + log(x)/log(2) + arctan(x)
y' = \sin\frac{\pi}{2}x + \sin 2(x-1) + \sin x\,(1+x) ⇒ y' = sin(pi/2*x) + sin(2*(x - 1)) + sin(x)*(1 + x)
y_1' = y_2, \; y'_2 = -k y_1, k = 2 ⇒ y1' = y2, y2' = -2*y1
u(x) = \int_0^1 K(t,x) u(t) dt + f(x), K(x,t) = x - 2t, f(x) = x ⇒ u(x) = integrate((t - 2*x)*u(t), t, 0, 1) + x
-u'' = x \text{ in } (0,1), \quad \lambda \ne 0 ⇒ -u'' = x, 0 < x < 1
y^(4)(x) + y^(3) = sin 2x cos x + sin^2(x) + e^{-x} ⇒ y'''' + y''' = sin(2*x)*cos(x) + sin(x)^2 + exp(-x)
y⁽⁴⁾ = e⁻ˣ + ∫₋₁¹ y(t) + t dt + ½√x ⇒ y'''' = exp(-x) + integrate(y(t) + t, t, -1, 1) + sqrt(x)/2
d/dx(x*y) = d²y/dx², y = 1 when x = 0 ⇒ diff(x*y, x) = y'', y(0) = 1
ẍ = H(t - 6) + delta(t - 1) + θ(t - 2) for t > 0 ⇒ x'' = step(t - 6) + dirac_delta(t - 1) + step(t - 2), 0 < t
y'' + y = 0, y(0) = 0, y(L) = 0 ⇒ y''(t) + y(t) = 0, y(0) = 0, y(L) = 0
L I' + R I = t^a/gamma(a + 1) ⇒ L*I'(t) + R*I(t) = t^a/Gamma(a + 1)
NDSolve[{u'[t] == 1/2 u[t] + Log[2, t], u[0] == 1}, u, {t, 0, 9}] ⇒ u' = u/2 + log(t, 2), u(0) = 1, 0 < t < 9
eqn = y'[x] == Piecewise[{{x, x < 1}}, 2] && y[0] == 1; ⇒ y' = x*step(1 - x) + 2*step(x - 1), y(0) = 1
ode := diff(y(t), t) = a[1]*BesselJ(0, t); ic := (D(y))(1) = Pi; ⇒ y' = a1*bessel_J(0, t), y'(1) = pi
'diff(y(x), x) = %i*y(x); atvalue(y(x), x = 0, 1)$ ⇒ y'(x) = I*y(x), y(0) = 1
Eq(f(x).diff(x), Piecewise((1, (x > 0) & (x < 1)), (0, True))) ⇒ f'(x) = heaviside(x)*heaviside(1 - x)
"""


@pytest.mark.parametrize("typed, plain", rows(READINGS))
def test_readings(typed, plain):
    statement = read_statement(typed)
    assert statement.key() == read_statement(plain, statement.unknowns, statement.variable).key()
    assert statement.key() == read_statement(plain).key()
    assert_reads_back(statement)


DOUBTS = r"""
u' = ku ⇒ ku ⇒ parameters
u' = xt + u ⇒ xt ⇒ parameters
u' = te^t ⇒ te ⇒ parameters
u' = sin(wt) ⇒ wt ⇒ parameters
u' = cos2t ⇒ cos2t ⇒ parameters
u = 2tu' ⇒ tu ⇒ inputs
u_t = u ⇒ u_t ⇒ parameters
u' = Pi*u ⇒ Pi ⇒ parameters
u' = E**t ⇒ E ⇒ parameters
u' = exp(i*t) ⇒ i ⇒ parameters
u' = Sin(t) ⇒ Sin ⇒ inputs
u' = H(t) ⇒ H ⇒ inputs
u' = delta(t) ⇒ delta ⇒ inputs
(D^2 + 1)*u = 0 ⇒ D ⇒ parameters
E*I*u'''' = 1 ⇒ I ⇒ parameters
u' = a(1 + t) + \pi ⇒ a ⇒ parameters
"""


@pytest.mark.parametrize("text, name, option", rows(DOUBTS))
def test_second_readings_warn_unless_declared(text, name, option):
    with pytest.warns(AmbiguityWarning, match=f"'{name}'") as caught:
        statement = read_statement(text, "u", "t")
    assert caught[0].filename == __file__
    settled = read_statement(text, "u", "t", **{option: name})
    assert name in settled.names() and (name == "I" or settled.key() == statement.key())


@pytest.mark.parametrize(
    "text", ["u' = 0,5", "u' = u^(2)", "u = ∫_0^1 u(t)", "u' = u, t = 0", "(t*u)'(0) = 1"]
)
def test_doubtful_layout_warns(text):
    with pytest.warns(AmbiguityWarning):
        read_statement(text, "u", "t")


def test_ordinary_names_never_warn():
    names = [
        "alpha",
        "mu",
        "nu",
        "tau",
        "eta",
        "rate",
        "L1",
        "u0",
        "t0",
        "T_out",
        "Vout",
        "ext",
        "k_t",
        "mass",
        "flux",
        "Re",
        "EI",
        "omega_0",
        "Tmax",
        "tf",
        "length",
    ]
    statement = read_statement("u' + D*u'' = f(t) + gamma(t) + I*v(t) + " + " + ".join(names), "u", "t")
    assert statement.parameters() == sorted([*names, "D"])


def test_declared_parameters_split_names_and_shadow_constants():
    glued = read_statement("y' + ky = sin(wx)", "y", "x", parameters="k, w")
    assert glued.key() == read_statement("y' + k*y = sin(w*x)").key()
    assert read_statement("y' = e*I*D", parameters=[SR("e"), SR("I"), "D"]).parameters() == ["D", "I", "e"]


@pytest.mark.parametrize(
    "text",
    [
        *(
            r"y' = \sin x/2",
            r"y' = \pm y",
            r"y' = x^10 \pi",
            r"y' = \sum_k y",
            r"y' = \foo",
            r"y' = \frac{1}",
        ),
        *(r"y = \int_0^x y(t)", r"\frac{d}{dx}(1-x^2)y' = y", r"y(t) = \pi + (k * y)(t)", r"y' = \left( y"),
        *(
            r"y' = y \text{ unless } x = 0",
            r"y' = y \quad x",
            r"y' = 1, \quad 0<x<1, \quad y' = 2, \quad x>1",
        ),
        *(
            "y' = \frac{1}{2}",
            "y' = \tau*y",
            "y' = ∫0x y(t) dt",
            "y' = y, y > 0",
            "d2y/dx = y",
            "y'[x] == Foo[x]",
        ),
    ],
)
def test_what_is_not_understood_is_refused(text):
    with pytest.raises(ParseError, match="position"):
        read_statement(text, "y", "x")


@pytest.mark.parametrize("text", ["u' = v, 2*v = u", "w(x) = integrate(y(t), t, 0, x)", "a = b", "y' = z*y"])
def test_roles_that_are_not_plain_must_be_given(text):
    with pytest.raises(ValueError, match="cannot tell"):
        read_statement(text)


def test_a_history_is_read_stored_and_printed():
    statement = read_statement(r"y'(t) = -y(t - 1), t > 0, \quad y(t) = a, -1 \le t \le 0")
    assert statement.key() == read_statement("y' = -y(t - 1), y(0) = a, t > 0", history={"y": "a"}).key()
    assert Statement.decoded(*statement.encoded()) == statement
    assert statement.specialized({"a": ZERO}).history == (ZERO,)
    assert_reads_back(statement)


def test_latex_of_any_names_reads_back():
    names = [
        "k1",
        "k_1",
        "omega_n",
        "k_on",
        "rate",
        "d",
        "e",
        "i",
        "I",
        "E",
        "pi",
        "lambda",
        "varphi",
        "φ",
        "x_1_2",
        "a_tau",
        "Kt",
        "sin",
    ]
    text = f"u' = {' + '.join(names)} + H(t) + delta(t) + theta(t) + gamma(t) + J0(t) + erfc(t)"
    inputs = "H, delta, theta, gamma, J0"
    assert_reads_back(read_statement(text, "u", "t", inputs, parameters=names))
    system = IntDiffSystem("u'' + k_1*u/(1 + t)/2 = exp(-t)*integrate(u(s), s, 0, t), u(0) = 1", "u", "t")
    assert read_statement(latex(system)).key() == read_statement(system.equations(), "u", "t").key()


@pytest.mark.parametrize("printer", PRINTERS)
@seeds(2)
def test_random_systems_read_back(printer, rng):
    for _ in range(12):
        equations, unknowns = random_system(rng)
        statement = Statement(tuple(equations), tuple(unknowns), "x", None, {})
        text = printer(rng).text(equations)
        assert read_statement(text).key() == statement.key(), text
        assert_reads_back(statement)


def mutated(rng, text, other):
    pieces, spare = (re.findall(r"\\[a-zA-Z]+|\w+|.", x, re.DOTALL) for x in (text, other))
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(pieces) + 1)
        pieces[start : start + rng.choice([0, 1, 1, 5, 500])] = rng.choices(spare, k=rng.randrange(3))
    return "".join(pieces)


def check_damaged(rng):
    """Return whether a damaged text is read. If so, it can be printed and stored."""
    texts = [row[0] for row in rows(READINGS)]
    text = mutated(rng, rng.choice(texts), rng.choice(texts))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AmbiguityWarning)
            statement = read_statement(text, *rng.choice([(), ("y", "x"), ("u",)]))
    except ValueError as error:
        assert type(error) in (ValueError, ParseError, LimitError, UnsupportedError), text
        return False
    assert Statement.decoded(*statement.encoded()) == statement
    assert stated_lines(statement, ZERO) and stated_lines(statement, ZERO, True)
    return True


@seeds(4)
def test_damaged_text_is_read_or_refused(rng):
    assert sum(check_damaged(rng) for _ in range(400)) > 10


@pytest.mark.parametrize(
    "opening, closing",
    [
        *(
            (r"\frac{1}{", "}"),
            (r"\left(", r"\right)"),
            (r"\sqrt", ""),
            (r"\sin ", ""),
            (r"\pi^{", "}"),
            ("|", "|"),
        ),
        *(
            (r"\int_0^1 ", " dt"),
            (r"\frac{d}{dx}", ""),
            (r"\begin{cases}", r"\end{cases}"),
            ("{", "}"),
            ("d/dx ", ""),
        ),
        *(("Sin[", "]"), ("Integral(", ", (t, 0, 1))"), ("sin ", ""), ("", "|_{x=0}"), ("", ".diff(x)")),
    ],
)
def test_nesting_is_limited_in_each_notation(opening, closing):
    with pytest.raises(LimitError, match="limits.nesting"):
        read_statement("y' = " + opening * 1000 + " y" + closing * 1000, "y", "x")


@pytest.mark.parametrize("text", [r"y^{(999999)} = \pi", "d^999999y/dx^999999 = y", "(D@@999999)(y)(x) = 1"])
def test_orders_are_limited_in_each_notation(text):
    with pytest.raises(LimitError, match="limits.exponent"):
        read_statement(text, "y", "x")


def test_sympy_objects():
    sympy = pytest.importorskip("sympy")
    x, t, k = sympy.symbols("x t k")
    y = sympy.Function("y")
    step = sympy.Piecewise((0.25, x < 1), (0, True))
    integral = sympy.Integral(sympy.besselj(0, x + t) * y(t), (t, 0, sympy.oo))
    equations = [sympy.Eq(y(x).diff(x, 2), k * integral + step), y(x).diff(x).subs(x, 0)]
    plain = "y'' = k*integrate(bessel_J(0, x + t)*y(t), t, 0, oo) + step(1 - x)/4, y'(0) = 0"
    for arguments in [(), (y, x), ([y(x)],)]:
        assert read_statement(equations, *arguments).key() == read_statement(plain).key()
    assert (
        str(intdiff_solve([sympy.Eq(y(x).diff(x), y(x)), sympy.Eq(y(0), 1)], y(x), x).expressions())
        == "[e^x]"
    )
    with pytest.raises(ValueError, match="made with Eq"):
        read_statement(y(x) > 1)


def test_symbolic_functions_and_cases():
    x = SR.var("x")
    for expression in (
        erfc(x) + abs(x),
        hypergeometric([1, 2], [3], x),
        SR(-oo),
        function("K")(x, 1).diff(x),
    ):
        assert str(to_symbolic(from_symbolic(expression))) == str(expression)
    for pieces in (piecewise([((0, 1), x), ((1, oo), 2)]), cases([(x < 1, x), (True, 2)])):
        assert [to_symbolic(from_symbolic(pieces)).subs(x=a) for a in (QQ(1) / 2, 3)] == [QQ(1) / 2, 2]


def test_numbers_keep_their_digits():
    digits = "12345678901234567890123"
    assert from_symbolic(SR(create_RealNumber("0." + digits))) == ("number", int(digits), 10**23)
    wide = RealField(200).pi()
    assert RealField(200)(to_symbolic(from_symbolic(SR(wide)))) == wide
    with pytest.raises(ValueError, match="interval"):
        from_symbolic(SR(RBF(1) / 3))
