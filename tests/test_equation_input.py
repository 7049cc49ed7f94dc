"""Equation text as people type or paste it, and input that must be refused."""

import pytest
from equation_support import assert_same, s, t
from sage.all import SR, assumptions, exp, function, integrate, latex, sin
from support import seeds

from sage_intdiff import (
    IntDiffAlgebra,
    IntDiffSystem,
    LimitError,
    ParseError,
    UnsupportedError,
    intdiff_solve,
    limits,
)

u = function("u")


@pytest.mark.parametrize(
    "text",
    [
        "diff(u(t),t) + 2*u(t) + 5*integrate(u(s), s, 0, t) == 1, u(0) == 0",
        "u'(t) + 2u(t) + 5 integral(u(x), x, 0, t) = 1; u(0) = 0",
        "[u′ + 2·u + 5∫u ds = 1, u(0) = 0]",
        "\ufeff∂u\u00a0+ 2u + 5 ∫_0^t u(τ) dτ − 1 = 0\r\nu(0) = 0\n",
        "u(t).diff(t) + 2*u(t)\n  + 5*u(s).integrate(s, 0, t) == 1\nu(t).subs(t=0) == 0",
        "0.5*D[0](u)(t) + u + 2.5*integrate(u(t), (t, 0, t)) = 2**-1, u(0)",
        "(u'/5 + 0.4u + ∫u)*t² = t^2/5, u(0) = 0",
    ],
)
def test_spellings(text):
    assert_same(intdiff_solve(text, "u", "t").expressions(), [exp(-t) * sin(2 * t) / 2])


@pytest.mark.parametrize(
    "text, unknowns, variable",
    [
        ("I' = I, I(0) = 1", "I", "t"),
        ("y'(x) = y(x), y(0) = 1", "y", "x"),
        ("y(s) = 1 + integrate(y(t), t, 0, s)", "y(s)", None),
        ("φ(x) = 1 + ∫ φ(t) dt", "φ", "x"),
        ("D' = D, D(0) = 1", "D", "t"),
        ("gamma' = gamma, gamma(0) = 1", "gamma", "t"),
    ],
)
def test_any_names(text, unknowns, variable):
    system = IntDiffSystem(text, unknowns, variable)
    assert str(system.solve().expressions()) == str([exp(system.variable())])
    assert system.operator_matrix().ncols() == 1 and not system.compatibility_conditions()


@pytest.mark.filterwarnings("ignore:'D' is read")
def test_invented_names_avoid_those_in_use():
    system = IntDiffSystem("u'' = c1*D*s*lambda + f1(t) + integrate(exp(t - x)*z1(x), x, 0, t)", "u, z1", "t")
    solution = system.solve()
    invented = [*solution.constants(), *solution.functions(), system.unknowns(auxiliary=True)[-1].operator()]
    assert not set(map(str, invented)) & {"c1", "D", "s", "lambda", "f1", "z1"}
    assert IntDiffSystem("u' = D*lambda*u", "u", "t").operator_matrix().base_ring().base_ring().ngens() == 2


@pytest.mark.parametrize(
    "text, quoted",
    [
        ("u' = u^2", "not linear: u(t)^2"),
        ("u' = 1 + u*u'", "not linear: u(t)*u'(t)"),
        ("u = 1 + integrate(sin(u(s)), s, 0, t)", "not linear: sin(u(s))"),
        ("u = u(t)*integrate(u(s), s, 0, 1)", "not linear: u(t)*integrate(u(s), s, 0, 1)"),
        ("u' = 1/u", "not linear: 1/u(t)"),
        ("u = f(t)^2", "f(t)^2"),
        ("u = 1 + integrate(k(t - s)*u(s), s, 0, t)", "k(t - s)*u(s)"),
    ],
)
def test_unsupported_terms_are_quoted(text, quoted):
    with pytest.raises(UnsupportedError) as caught:
        IntDiffSystem(text, "u", "t")
    assert quoted in str(caught.value)


def test_unsupported_symbolic_terms_are_quoted():
    with pytest.raises(UnsupportedError, match=r"u\(s\)\^2"):
        IntDiffSystem(u(t) == integrate(u(s) ** 2, s, 0, t, hold=True), u, t)
    with pytest.raises(TypeError, match="operator"):
        IntDiffSystem(u(t) == SR(IntDiffAlgebra().gen(2)), u, t)
    with pytest.raises(UnsupportedError, match="needs its limits"):
        IntDiffSystem(u(t) == integrate(u(t), t, hold=True), u, t)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "u = 1 +",
        "u = (1",
        "u = 1/2t",
        "u = integrate(u(s), s)",
        "du = u*dt",
        "u < 1",
        "u = sin t/2",
        "u = t(0)",
        "__import__('os').getcwd()",
        "u = e^2t",
        "u = _",
    ],
)
def test_wrong_text_names_the_place(text):
    with pytest.raises(ParseError, match="position"):
        IntDiffSystem(text, "u", "t")


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (("u' = u", "v", "t"), "v does not occur"),
        (("u' = u", [], "t"), "at least one unknown"),
        (([], "u", "t"), "at least one equation"),
        (("u' = u", "u, u", "t"), "twice"),
        (("u' = u", "u", "u"), "both the variable and a function"),
        (("u' = u", "u", 1), "must be a symbol"),
        (("u' = u", 3, "t"), "must be a name"),
        (("u'(x) = u(x)", "u", "t"), "written in x"),
        (("u(t, x) = 1", "u", "t"), "one variable"),
        (("u = 1/(1 - 1)", "u", "t"), "division by zero"),
        ((True, "u", "t"), "truth value"),
        ((None, "u", "t"), "symbolic expression or a text"),
        ((u(t) > 0, u, t), "expected an equation"),
    ],
)
def test_wrong_arguments_name_the_cause(arguments, cause):
    before = assumptions()
    with pytest.raises((ValueError, TypeError), match=cause):
        IntDiffSystem(*arguments)
    assert assumptions() == before


@pytest.mark.parametrize(
    "text",
    [
        "u = t^1000000000",
        "u = 9^9^9^9",
        "u = (1 + t)^100000",
        "u = (1 + a + b + c)^50000",
        "u = 1e999999999",
        "u = " + "(" * 5000 + "t" + ")" * 5000,
        "u = " + "2^" * 5000 + "2",
        "u = " + "∫" * 5000 + "u",
        "diff(u, t, 1000000000) = 0",
        "t*u' - u' - 1000000000*u = 0",
        "u = factorial(10^9)",
        "u = t^99999 + integrate(u(s), s, 0, t)",
        "diff(u, t, 99999) = u",
    ],
    ids=lambda text: text[:30],
)
def test_limits(text):
    with pytest.raises(LimitError, match="limits"):
        intdiff_solve(text, "u", "t")
    assert str(intdiff_solve("u' = 1, u(0) = 0", "u", "t").expressions()) == "[t]"


def test_limits_can_be_raised_and_long_sums_need_none():
    with limits(nesting=400):
        assert str(intdiff_solve("u = " + "(" * 300 + "t" + ")" * 300, "u", "t").expressions()) == "[t]"
    assert str(intdiff_solve("u = " + " + ".join(["t"] * 5000), "u", "t").expressions()) == "[5000*t]"


PIECES = [
    *("u", "u(t)", "u(s)", "u(0)", "u'", "u(1)", "f(t)", "t", "s", "a", "0", "1", "2", "0.5", "pi", "e", "I"),
    *("+", "-", "*", "/", "^", "=", ",", "(", ")", "'", "∫", "∂", "ds", "²", " ", "\n", ".", "_", "[", "]"),
    *(
        "exp(",
        "sin(",
        "sqrt(",
        "log(",
        "diff(",
        "integrate(",
        ", s, 0, t)",
        ", s, 0, 1)",
        ", t)",
        ".subs(t=1)",
    ),
]


def random_term(rng, depth, variable="t"):
    leaves = [
        "1",
        "2",
        "0",
        "a",
        "pi",
        "I",
        "e",
        variable,
        "t",
        f"u({variable})",
        f"u'({variable})",
        "u(1)",
        "f(t)",
    ]
    if not depth:
        return rng.choice(leaves)
    if rng.random() < 0.2:
        limits = rng.choice(["0, t", "0, 1", "t, 1", f"0, {variable}"])
        return f"integrate({random_term(rng, depth - 1, 's')}, s, {limits})"
    shape = rng.choice(
        ["{} + {}", "{} - {}", "({})*({})", "({})*({})", "({})/({})", "({})^({})", "diff({}, t)", "{}"]
    )
    shape = (
        shape if rng.random() < 0.8 else rng.choice(["exp({})", "sin({})", "sqrt({})", "log({})", "tan({})"])
    )
    return shape.format(*(random_term(rng, rng.randrange(depth), variable) for _ in range(2)))


def random_text(rng):
    if rng.random() < 0.5:
        return "u = " + "".join(rng.choices(PIECES, k=rng.randint(1, 7)))
    return f"u + {random_term(rng, 2)} = {random_term(rng, 3)}"


def check_text(text):
    """Return whether a text is accepted. If it is, its printed form must say the same."""
    try:
        system = IntDiffSystem(text, "u", "t")
        answer = str(system.solve())
    except ValueError as error:
        assert type(error) in (ValueError, ParseError, LimitError, UnsupportedError) or "decide" in str(error)
        return False
    assert str(IntDiffSystem(str(system.equations()), "u", "t").solve()) == answer
    assert str(latex(system)).count("{") == str(latex(system)).count("}")
    return True


@pytest.mark.filterwarnings("ignore::sage_intdiff.notation.ambiguity.AmbiguityWarning")
@seeds(6)
def test_random_text_is_solved_or_refused(rng):
    assert any([check_text(random_text(rng)) for _ in range(60)])  # noqa: C419  (every text must be checked)


@pytest.mark.parametrize("separator", ["\n", "\r\n", "\r", "\x0c", "\x85", "\u2028", "\u2029"])
def test_every_line_break_separates_equations(separator):
    assert intdiff_solve(f"u'(t) = 1{separator}u(0) = 5", "u", "t").expressions() == [SR.var("t") + 5]


def test_equations_that_only_a_space_separates_are_ambiguous():
    with pytest.raises(ParseError, match="a new equation or a factor starts here.* position 11"):
        intdiff_solve("u'(t) = 1 u(0) = 5", "u", "t")
