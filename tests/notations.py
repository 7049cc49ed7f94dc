"""Random systems, and printers of them in each notation that share nothing with the package's own."""

from sage_intdiff.notation.syntax import MINUS_ONE, ZERO, negative

X, T = ("symbol", "x"), ("symbol", "t")
CALLS = ("sin", "cos", "log", "sqrt", "abs", "heaviside", "arctan")


def number(n):
    return ("number", n, 1)


def random_term(rng, depth, variables):
    """Return an explicit expression, which has one of the variables or is a constant."""
    if not depth:
        names = ("a", "k", "omega", "L1")
        leaves = [number(rng.randint(2, 12)), ("constant", "pi"), ("symbol", rng.choice(names))]
        return rng.choice([*leaves, *variables, *variables])
    a, b = (random_term(rng, rng.randrange(depth), variables) for _ in range(2))
    return rng.choice(
        [
            ("add", a, b),
            ("add", a, negative(b)),
            ("mul", a, b),
            ("mul", a, ("pow", b, MINUS_ONE)),
            ("pow", a, number(rng.randint(2, 3))),
            ("pow", ("constant", "e"), a),
            ("call", rng.choice(CALLS), a),
        ]
    )


def random_system(rng):
    """Return equations and their unknowns."""
    unknowns = rng.choice([["y"], ["phi"], ["u", "v"]])
    equations = []
    for name in unknowns:
        other = rng.choice(unknowns)
        body = ("mul", random_term(rng, 2, [X, T]), ("function", other, rng.randrange(2), T))
        upper = rng.choice([X, number(1), ("constant", "pi"), ("constant", "oo")])
        integral = ("integral", "t", body, rng.choice([ZERO, negative(number(1))]), upper)
        local = ("mul", random_term(rng, 2, [X]), ("function", other, rng.randrange(2), X))
        left = ("add", ("function", name, rng.randint(1, 5), X), local)
        equations.append((left, ("add", random_term(rng, 3, [X]), ("mul", ("symbol", "k"), integral))))
    for name in unknowns:
        equations.append((("function", name, rng.randrange(3), ZERO), random_term(rng, 1, [])))
    return equations, unknowns


class Printer:
    """Writes trees with few brackets. A subclass has the templates of one notation; a tuple is a choice."""

    names: dict = {}
    call, power, times, over, bracket = "{f}({a})", "{a}^{b}", "{a}*{b}", "{a}/{b}", "({a})"
    equation, system, separator = "{a} = {b}", "{a}", ", "
    value = "{f}{primes}({a})"

    def __init__(self, rng):
        self.rng = rng

    def fill(self, template, **parts):
        return (self.rng.choice(template) if isinstance(template, tuple) else template).format(**parts)

    def name(self, name):
        return self.fill(self.names.get(name, name))

    def within(self, node, *kinds):
        return self.fill(self.bracket, a=self.term(node)) if node[0] in kinds else self.term(node)

    def term(self, node):
        kind = node[0]
        if kind in ("number", "symbol", "constant"):
            return self.name(str(node[1]))
        if kind == "add":
            last = self.within(node[2], "add")
            return self.term(node[1]) + (f" - {last[1:]}" if last[0] == "-" else f" + {last}")
        if kind == "mul":
            return self.product(*node[1:])
        if kind == "pow":
            return self.raised(*node[1:])
        if kind == "call":
            return self.fill(self.call, f=self.name(node[1]), a=self.term(node[2]))
        if kind == "function":
            template = self.call if not node[2] else self.value if node[3] == ZERO else self.derivative
            return self.fill(
                template, f=self.name(node[1]), n=node[2], primes="'" * node[2], a=self.term(node[3])
            )
        return self.fill(self.integral, a=self.term(node[2]), lo=self.term(node[3]), hi=self.term(node[4]))

    def product(self, a, b):
        if a == MINUS_ONE:
            return "-" + self.within(b, "add")
        if b[0] == "pow" and b[2] == MINUS_ONE:
            return self.fill(self.over, a=self.within(a, "add"), b=self.within(b[1], "add", "mul"))
        return self.fill(self.times, a=self.within(a, "add"), b=self.within(b, "add"))

    def raised(self, a, b):
        return self.fill(self.power, a=self.within(a, "add", "mul", "pow"), b=self.within(b, "add", "mul"))

    def text(self, equations):
        lines = [self.fill(self.equation, a=self.term(a), b=self.term(b)) for a, b in equations]
        return self.fill(self.system, a=self.fill(self.separator).join(lines))


class Handwriting(Printer):
    names = {
        "pi": ("pi", "π"),
        "oo": ("oo", "inf", "∞"),
        "log": ("log", "ln"),
        "heaviside": ("heaviside", "step"),
    }
    power = ("{a}^{b}", "{a}**{b}", "{a}^{{{b}}}")
    times = ("{a}*{b}", "{a}·{b}", "{a} × {b}")
    derivative = ("{f}{primes}({a})", "{f}^({n})({a})", "(d^{n}{f}/d{a}^{n})", "(d^{n} {f}({a})/d{a}^{n})")
    integral = ("int_{lo}^{hi} {a} dt", "∫_({lo})^({hi}) {a} dt", "int_{{{lo}}}^{{{hi}}} {a} dt")
    separator = (", ", "\n", "; ", " and ")


class Latex(Printer):
    names = {
        **{name: "\\" + name + " " for name in ("pi", "omega", "sin", "cos", "arctan")},
        **{"phi": (r"\phi ",), "oo": r"\infty ", "L1": ("L_1 ", "L_{{1}}"), "log": (r"\ln", r"\log")},
        **{"heaviside": r"\operatorname{{Heaviside}}", "abs": r"\mathrm{{abs}}"},
    }
    call = ("{f}({a})", r"{f}\left({a}\right)", r"{f}\bigl({a}\bigr)")
    bracket = (r"\,({a})", r"\,\left( {a} \right)", r"\,\left[{a}\right]")
    power, over = "{a}^{{{b}}}", (r"\frac{{{a}}}{{{b}}}", r"\dfrac{{{a}}}{{{b}}}", r"{{{a} \over {b}}}")
    derivative = (
        *("{f}{primes}({a})", "{f}^{{({n})}}({a})", r"\frac{{d^{n}{f}}}{{d{a}^{n}}}"),
        r"\frac{{\mathrm{{d}}^{{{n}}} {f}({a})}}{{\mathrm{{d}}{a}^{{{n}}}}}",
    )
    integral = (r"\int_{{{lo}}}^{{{hi}}} {a}\,dt", r"\int\limits^{{{hi}}}_{{{lo}}}{a} \, \mathrm{{d}}t")
    equation, separator = ("{a} = {b}", "{a} &= {b}"), (r", \quad ", r" \\ ", r", \\ ", r" \text{{ and }} ")
    system = (
        "${a}$",
        r"\[ {a}. \]",
        r"\begin{{align*}}{a}\end{{align*}}",
        r"$$\begin{{cases}}{a}\end{{cases}}$$",
    )

    def product(self, a, b):
        if a == MINUS_ONE or b[0] == "pow" and b[2] == MINUS_ONE:
            return super().product(a, b)
        a, b = self.within(a, "add"), self.within(b, "add")
        return a + self.rng.choice([r" \cdot ", *([] if b[0].isdigit() else [" ", r"\,"])]) + b


class Mathematica(Printer):
    names = {
        **{name: name.capitalize() for name in ("sin", "cos", "log", "sqrt", "abs", "pi", "e")},
        **{
            "arctan": "ArcTan",
            "heaviside": ("UnitStep", "HeavisideTheta"),
            "oo": ("Infinity", r"\[Infinity]"),
        },
        **{"omega": r"\[Omega]", "phi": r"\[Phi]"},
    }
    call, times, value = "{f}[{a}]", ("{a} {b}", "{a}*{b}"), ("{f}{primes}[{a}]", "Derivative[{n}][{f}][{a}]")
    derivative = (*value, "D[{f}[{a}], {{{a}, {n}}}]")
    integral, equation, system = "Integrate[{a}, {{t, {lo}, {hi}}}]", "{a} == {b}", "{{{a}}}"


class Maple(Printer):
    names = {"pi": "Pi", "e": "exp(1)", "oo": "infinity", "log": "ln", "heaviside": "Heaviside"}
    derivative, value = ("diff({f}({a}), {a}${n})", "(D@@{n})({f})({a})"), "(D@@{n})({f})({a})"
    integral, system = ("int({a}, t = {lo}..{hi})", "Int({a}, t={lo} .. {hi})"), ("{{{a}}};", "sys := [{a}]:")

    def raised(self, a, b):
        return f"exp({self.term(b)})" if a == ("constant", "e") else super().raised(a, b)


class Maxima(Printer):
    names = {"pi": "%pi", "e": "%e", "oo": "inf", "arctan": "atan", "heaviside": "unit_step"}
    derivative, value = "'diff({f}({a}), {a}, {n})", "at('diff({f}(x), x, {n}), x = {a})"
    integral, system = "'integrate({a}, t, {lo}, {hi})", ("[{a}];", "eqs: [{a}]$")


class SymPy(Printer):
    names = {"e": "E", "abs": "Abs", "arctan": ("atan", "sp.atan"), "heaviside": "Heaviside"}
    power, derivative = "{a}**{b}", ("{f}({a}).diff({a}, {n})", "Derivative({f}({a}), ({a}, {n}))")
    value = ("{f}(x).diff(x, {n}).subs(x, {a})", "Subs(Derivative({f}(x), (x, {n})), x, {a})")
    integral, equation, system = "Integral({a}, (t, {lo}, {hi}))", "Eq({a}, {b})", "[{a}]"


PRINTERS = [Handwriting, Latex, Mathematica, Maple, Maxima, SymPy]
