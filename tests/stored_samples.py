"""
One object of every kind that can be saved.

Running this file with a path saves them there. The files in data/saved were made so, and are never made again:
each shows that a format of a release still loads.
"""

import sys

from rings import PARAMETERS, RATIONAL, delays, differential, shifting, weyl
from sage.all import AA, QQ, CyclotomicField, NumberField, QuadraticField, matrix, polygen, save

from sage_intdiff import (
    BoundaryProblem,
    IntDiffAlgebra,
    IntDiffSystem,
    PresentedModule,
    intdiff_solve,
    jacobson_form,
    polynomial_solutions,
    torsion_decomposition,
)


def samples():
    A, B = IntDiffAlgebra(QQ), IntDiffAlgebra(QQ, "x, d, J, E", points=[1, QQ(-1) / 2], base_point=2)
    t, D, I, e = A.gens()
    R = matrix(A, [[t, I], [t - I * t, I / 3 + e * D]])
    M = PresentedModule(D**2)
    problem = BoundaryProblem(B("d^2"), ["E", "ev(1)"])
    result = {
        "algebra": B,
        "operator": B("x^2*d - 3/4*x*J*x + ev(1)*J*x - ev(-1/2)*d + E") * 10**30,
        "class": (t * D + I).modulo_e(),
        "matrix": R,
        "empty matrix": matrix(A, 0, 2),
        "sparse matrix": matrix(A, [[0, D]], sparse=True),
        "left ideal": A.ideal(D, t * e),
        "right ideal": B.ideal(["ev(1)"], side="right"),
        "solutions": polynomial_solutions(matrix(A, [[D, t * D, 0], [0, 0, D**2]]), [t, 0]),
        "no solutions": polynomial_solutions(I, [1]),
        "boundary problem": problem,
        "Green's function": problem.green_function(),
        "module": PresentedModule(R),
        "element": t * M.gen(),
        "submodule": M.submodule([D * M.gen()]),
        "quotient": M.quotient([D * M.gen()]),
        "morphism": M.morphism(M, t * D, t * D + 2),
        "resolution": PresentedModule(I).free_resolution(),
        "decomposition": M.hom(e).decomposition(),
        "generator change": A.ideal(t * e).simple_generator_change(),
        "block form": M.direct_sum(M).hom([[1, 0], [0, 0]]).block_diagonal_form(),
        "torsion": torsion_decomposition(matrix([[x * x, x] for x in list(weyl().gens())[1:]])),
        "factorization": M.hom(D).factorization(),
    }
    fields = {
        "parameters": PARAMETERS,
        "cubic": NumberField(polygen(QQ) ** 3 - 2, "r"),
        "real": QuadraticField(2, "r"),
    }
    fields["cyclotomic"] = CyclotomicField(5)
    fields["embedded"] = NumberField(polygen(QQ) ** 3 - 2, "r", embedding=AA(2) ** (QQ(1) / 3))
    for name, field in fields.items():
        algebra = IntDiffAlgebra(field)
        a = algebra.gen(1) / (field.gen() + 1) + field.gen() * algebra.gen(2)
        result.update({f"operator over {name}": a, f"matrix over {name}": matrix(algebra, [[a, 1]])})
        result[f"solutions over {name}"] = polynomial_solutions(a, [a(algebra.gen())])
    rings = {
        "commutative": PARAMETERS["x, y"],
        "univariate": QQ["d"],
        "Weyl": weyl("x, y"),
        "Weyl in one variable": weyl("t", PARAMETERS),
        "g_algebra": delays(),
        "differential": differential(RATIONAL),
        "shift": shifting(QQ["n"]),
    }
    for name, ring in rings.items():
        x, y = list(ring.gens())[-1], ring(ring.base_ring().gen()) + list(ring.gens())[0]
        result[f"module over {name}"] = PresentedModule(matrix(ring, [[x * y + ring.one(), y * x]]))
    return result


def printed_samples():
    """Objects that are compared by what they print, since not all of them have an equality."""
    forced = IntDiffSystem("u = t + k*integrate(t*s*u(s), s, 0, 1)", "u", "t")
    delayed = IntDiffSystem("u' = -u(t - 1), 0 <= t <= 2", "u", "t", history=1)
    string = IntDiffSystem("u'' + k*u = 1, u(0) = 0, u(1) = 0", "u", "t")
    abel = IntDiffSystem("u = 1 - integrate(u(s)/sqrt(t - s), s, 0, t)", "u", "t")
    E = IntDiffAlgebra(QQ, points=[1], exponentials=True)
    spring = BoundaryProblem(E("D^2 + 1"), ["e", "ev(1)"])
    wheel = PresentedModule.from_equations("x' = cos(t)*u, y' = sin(t)*u", "x, y, u", "t")
    tank = PresentedModule.from_equations("x' = u(t - 1), y' = y", "x, y, u", "t")
    return {
        "system with a history": delayed,
        "solution with a parameter": forced.solve(),
        "special cases": string.solve().special_cases(),
        "solution with an integer": string.solve().special_cases()[-1].solution,
        "eigenvalues": string.eigenvalues("k", 2),
        "numerical eigenvalues": IntDiffSystem("u'' + k*u = t*u, u(0) = 0, u(1) = 0").eigenvalues("k", 1, 5),
        "numerical solution": delayed.numerical_solution(),
        "check": forced.solve().check(),
        "values": delayed.solve().values(2, digits=6),
        "huge values": intdiff_solve("u' = u, u(0) = 1").values(10**31),
        "generalized series": abel.series_solutions(2, generalized=True),
        "conditions": IntDiffSystem("u' = t*u + f(t), u(0) = 0, u(1) = 0", "u").compatibility_conditions(),
        "matrix with constants": IntDiffSystem("u' = exp(1)*u + log(2)*u(0)").operator_matrix(),
        "exponential operator": spring.green_operator(),
        "exponential problem": spring,
        "symbolic Green's function": spring.green_function(),
        "module over a field": wheel,
        "report": tank.report(),
        "autonomous elements": tank.autonomous_elements(),
        "advances": PresentedModule.from_equations("x' = u(t - 1)", "x, u", "t").flat_output_with_advances(),
        "special values": polynomial_solutions(
            IntDiffAlgebra(QQ["n"].fraction_field())("t*D - n")
        ).special_values(),
        "Jacobson form": jacobson_form(matrix([[differential(RATIONAL).gen() ** 2]])),
    }


if __name__ == "__main__":
    printed = {name: (value, str(value)) for name, value in printed_samples().items()}
    save({**samples(), "printed": printed}, sys.argv[1])
