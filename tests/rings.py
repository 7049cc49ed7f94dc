"""The rings of operators that Sage and ore_algebra offer, and random matrices over them."""

import json
from pathlib import Path

import pytest
from sage.all import (
    QQ,
    DifferentialWeylAlgebra,
    FreeAlgebra,
    OrePolynomialRing,
    QuadraticField,
    matrix,
    sage_eval,
)

from sage_intdiff import IntDiffAlgebra

PARAMETERS = QQ["a, b"].fraction_field()


def weyl(names="t", field=QQ):
    return DifferentialWeylAlgebra(field[names])


def shifts(field=QQ):
    free = FreeAlgebra(field, 2, "n, S")
    n, S = free.gens()
    return free.g_algebra({S * n: n * S + S})


def delays(field=QQ):
    free = FreeAlgebra(field, 3, "t, d, delta")
    t, d, delta = free.gens()
    return free.g_algebra({d * t: t * d + 1, delta * t: t * delta - delta})


def quantum_plane():
    free = FreeAlgebra(QQ, 2, "x, y")
    x, y = free.gens()
    return free.g_algebra({y * x: 2 * x * y})


def differential(base):
    return OrePolynomialRing(base, base.derivation(base.gen()), "d")


def shifting(base, step=1):
    return OrePolynomialRing(base, base.hom([base.gen() + step]), "S")


def from_ore_algebra(base, name):
    return pytest.importorskip("ore_algebra").OreAlgebra(base, name)


RATIONAL = QQ["t"].fraction_field()
RINGS = {
    "I1": lambda: IntDiffAlgebra(QQ),
    "k[x]": lambda: QQ["x"],
    "k[x, y]": lambda: QQ["x, y"],
    "k(a, b)[x, y]": lambda: PARAMETERS["x, y"],
    "k(r)[x, y]": lambda: QuadraticField(2, "r")["x, y"],
    "Weyl": weyl,
    "Weyl with parameters": lambda: weyl("t", PARAMETERS),
    "Weyl in two variables": lambda: weyl("x, y"),
    "shifts": shifts,
    "delays": delays,
    "quantum plane": quantum_plane,
    "k[t][d]": lambda: differential(QQ["t"]),
    "k(t)[d]": lambda: differential(RATIONAL),
    "k(a, b)(t)[d]": lambda: differential(PARAMETERS["t"].fraction_field()),
    "k(t)[S]": lambda: shifting(RATIONAL),
    "ore_algebra k[t][Dt]": lambda: from_ore_algebra(QQ["t"], "Dt"),
    "ore_algebra k(t)[Dt]": lambda: from_ore_algebra(RATIONAL, "Dt"),
    "ore_algebra k(t)[St]": lambda: from_ore_algebra(RATIONAL, "St"),
}


@pytest.fixture(params=RINGS)
def ring(request):
    return RINGS[request.param]()


def letters(ring):
    """Return the generators of a ring, with those of its coefficients."""
    base, result = ring.base_ring(), list(ring.gens())
    while base is not QQ:
        result += [ring(x) for x in base.gens()[:1]]
        base = base.base_ring()
    return result


def random_entry(rng, ring, terms=2):
    choices = [ring.one(), *letters(ring)]
    return sum((ring(rng.choice([-2, -1, 1, 2])) * rng.choice(choices) for _ in range(terms)), ring.zero())


def random_over(rng, ring, nrows, ncols, terms=2):
    return matrix(
        ring, [[random_entry(rng, ring, rng.randint(0, terms)) for _ in range(ncols)] for _ in range(nrows)]
    )


def unimodular(rng, ring, size, steps=2):
    """Return a product of elementary matrices."""
    U = matrix(ring, [[ring(int(i == j)) for j in range(size)] for i in range(size)])
    for step in range(steps if size > 1 else 0):
        i, j = sorted(rng.sample(range(size), 2), reverse=step % 2)
        factor = U.parent().one().__copy__()
        factor[i, j] = random_entry(rng, ring, 1)
        U = U * factor
    return U


CONTROL_SYSTEMS = {
    case["id"]: case for case in json.loads((Path(__file__).parent / "data/modules.json").read_text())
}


def control_system(name):
    """Return the matrix of one of the standard systems."""
    described = CONTROL_SYSTEMS[name]["ring"]
    parameters = tuple(described["parameters"])
    field = QQ[parameters].fraction_field() if parameters else QQ
    ring = field[tuple(described["variables"])]
    ring = DifferentialWeylAlgebra(ring) if described["kind"] == "weyl" else ring
    names = {**{x: field(x) for x in parameters}, **{str(x): x for x in ring.gens()}}
    return matrix(
        ring, [[ring(sage_eval(text, names)) for text in row] for row in CONTROL_SYSTEMS[name]["R"]]
    )
