r"""
A short tour from equations to their answers: ``python -m sage_intdiff.demo``
"""

from __future__ import annotations

from textwrap import indent

from . import IntDiffSolution, IntDiffSystem, intdiff_solve

__all__ = ["main"]

_CIRCUIT = [
    "L1*i1'(t) + R1*i1(t) + 1/C1*integrate(i1(s), s, 0, t) - M*i2'(t) = v1(t)",
    "L2*i2'(t) + R2*i2(t) + 1/C2*integrate(i2(s), s, 0, t) - M*i1'(t) = v2(t)",
    "i1(0) = 0",
    "i2(0) = 0",
]


def _show(label: str, result: object) -> None:
    print(indent(label, "  "), indent(str(result), "    "), sep="\n")


def _solve(title: str, *equations: str) -> IntDiffSolution:
    print(f"\n{title}")
    solution = intdiff_solve(list(equations), "u", "t")
    _show("Equations", "\n".join(equations))
    _show("intdiff_solve", solution)
    return solution


def main() -> None:
    r"""
    Print the tour.

    EXAMPLES::

        sage: from sage_intdiff.demo import main
        sage: main()
        Linear integro-differential equations
        ...
              u(t) = e^t
        ...
            [w1(0) = 0, w2(0) = 0, w1'(0) = w2'(0)]
        ...
    """
    print("Linear integro-differential equations")
    _solve(
        "1. A Volterra equation (Pinto's thesis, example 4.2.6)",
        "u(t) - 1/2*integrate((t - s)^2*u(s), s, 0, t) = 1 + t + t^2/2",
    )
    _solve("2. A series RLC circuit", "u'(t) + 2*u(t) + 5*integrate(u(s), s, 0, t) = 1", "u(0) = 0")
    solution = _solve(
        "3. A Fredholm equation with a parameter", "u(t) = cos(t) + k*integrate(sin(t + s)*u(s), s, 0, pi)"
    )
    _show("special_cases()", solution.special_cases())
    _solve("4. Abel's equation, pasted as LaTeX", r"u(t) = 1 - \int_0^t \frac{u(s)}{\sqrt{t - s}} \, ds")
    _solve("5. A kernel that is no convolution", "u(t) = 1 + integrate(t*s*u(s), s, 0, t)")
    solution = _solve("6. An equation without a closed form", "u(t) = 1 + integrate(sin(t*s)*u(s), s, 0, t)")
    _show("values(1)", solution.values(1))
    _show("check()", solution.check())

    print("\n7. Eigenvalues of a kernel with a kink")
    brownian = IntDiffSystem("k*u(t) = integrate(min(t, s)*u(s), s, 0, 1)", "u", "t")
    _show("Equations", "\n".join(brownian.equations().lines()))
    _show("eigenvalues('k', 3)", brownian.eigenvalues("k", 3))

    print("\n8. Which right sides can a system reach? (Pinto's thesis, example 5.3.4)")
    system = IntDiffSystem(
        [
            "t*v1(t) + integrate(v2(s), s, 0, t) = w1(t)",
            "t*v1(t) + integrate(v2(s) - s*v1(s), s, 0, t) = w2(t)",
        ],
        "v1, v2",
        "t",
    )
    _show("Equations", "\n".join(system.equations().lines()))
    _show("operator_matrix()", system.operator_matrix())
    _show("compatibility_conditions()", system.compatibility_conditions())

    print("\n9. Two coupled circuits (Pinto's thesis, section 1.2)")
    circuit = IntDiffSystem(_CIRCUIT, "i1, i2", "t")
    _show("Equations", "\n".join(_CIRCUIT))
    values = {"L1": 2, "L2": 2, "M": 1, "R1": 2, "R2": 2, "C1": 1, "C2": 1}
    numerical = circuit.subs(values)
    _show(
        "With " + ", ".join(f"{name} = {x}" for name, x in values.items()) + ": eliminate('i2')",
        numerical.eliminate("i2"),
    )
    _show("With v1 = 1 and v2 = 0: solve()", numerical.subs(v1=1, v2=0).solve())


if __name__ == "__main__":
    main()
