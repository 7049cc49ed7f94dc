"""The jobs that are measured. Each builds its input, and times only the call."""

import json
import random
from pathlib import Path

from measure import Result, peak_megabytes, timed
from sage.all import QQ, matrix

import sage_intdiff as si
from sage_intdiff.recurrences import groebner
from sage_intdiff.solutions.vectors import band_matrix

A = si.IntDiffAlgebra(QQ)
t, D, I, e = A.gens()
HERE = Path(__file__).parent
MATRICES = {case["id"]: case["R"] for case in json.loads((HERE / "matrices.json").read_text())}
PAPERS = json.loads((HERE.parent / "tests/data/papers.json").read_text(encoding="utf-8"))


def read(rows):
    return matrix(A, [[A(text) for text in row] for row in rows])


def _kernel(R):
    seconds, K = timed(lambda: si.left_kernel(R))
    memory = peak_megabytes()
    bands = sum(not all(K[i, j].is_evaluation() for j in range(K.ncols())) for i in range(K.nrows()))
    return Result(seconds, memory, (bands, K.nrows() - bands, sum(len(str(a)) for a in K.list())))


def kernel(name):
    return _kernel(read(MATRICES[name]))


def plural_syzygies(name):
    """Plural's syz over the shift algebra, by Singular's own clock: no transfer and no printing."""
    P = band_matrix(si.involution(read(MATRICES[name])))
    algebra = groebner.shift_algebra(QQ)
    commands = algebra.module("M", groebner.shift_rows(groebner.without_negative_shifts(P)), P.sizes[0])
    commands += """option(noredSB); option(noredTail); system("--ticks-per-sec", 1000);
        int start = rtimer; module S = syz(M); print(rtimer - start); print(size(S)); print(size(string(S)));"""
    milliseconds, rows, size = map(int, algebra.run(commands))
    return Result(milliseconds / 1000, peak_megabytes(), (rows, 0, size))


def _random_matrix(rng, nrows, ncols, degree):
    """A matrix whose entries have three random terms, like those of matrices.json."""

    def entry():
        keys = [(rng.choice("DDIIe"), rng.randint(0, degree), rng.randint(0, degree)) for _ in range(3)]
        return A.from_normal_form({key: rng.choice([-3, -2, -1, 1, 2, 3]) for key in keys})

    return matrix(A, [[entry() for _ in range(ncols)] for _ in range(nrows)])


def square_kernel(size):
    return _kernel(_random_matrix(random.Random(size), size, size, 2))


def pencil_kernel(name, value):
    """The kernel of R + a*S for a random S, at a value of a or, for None, over QQ(a)."""
    R = read(MATRICES[name])
    S = _random_matrix(random.Random(1), *R.dimensions(), int(name[-1]))
    # The first kernel loads NumPy, which would flatter the ratio.
    si.left_kernel(R)
    a = QQ["a"].fraction_field().gen() if value is None else QQ(value)
    algebra = A.change_ring(a.parent())
    return _kernel(R.change_ring(algebra) + algebra(a) * S.change_ring(algebra))


def boundary_kernel(name):
    """The kernel with a boundary value of the first unknown, and an integral of the last one, as further rows."""
    B = si.IntDiffAlgebra(QQ, points=[1])
    R = read(MATRICES[name]).change_ring(B)
    zeros = [0] * (R.ncols() - 1)
    return _kernel(R.stack(matrix(B, [[B.ev(1), *zeros], [*zeros, B("ev(1)*I*t")]])))


def inverse(name, side):
    """A left inverse, or a right inverse of the involution."""
    R = read(MATRICES[name])
    function, R = (si.left_inverse, R) if side == "left" else (si.right_inverse, si.involution(R))
    seconds, X = timed(lambda: function(R), 1e-9)
    memory = peak_megabytes()
    return Result(seconds, memory, sum(len(str(a)) for a in X.list()))


def papers(algorithm):
    arguments = {
        "left_kernel": "R",
        "right_kernel": "R",
        "left_inverse": "R",
        "right_inverse": "R",
        "solve_left": "AY",
    }
    calls = [
        (getattr(si, c["kind"]), [read(c[key]) for key in arguments[c["kind"]]])
        for c in PAPERS
        if c["kind"] in arguments
    ]

    def answer(function, matrices):
        try:
            return function(*matrices, algorithm=algorithm).list()
        except si.NoSolutionError:
            return []

    seconds, answers = timed(lambda: [answer(*call) for call in calls], 5)
    slowest = max(timed(lambda call=call: answer(*call), 1e-9)[0] for call in calls)
    return Result(
        seconds, peak_megabytes(), (len(calls), slowest, sum(len(str(a)) for X in answers for a in X))
    )


def legendre(n, peer):
    a = (1 - t**2) * D**2 - 2 * t * D + n * (n + 1)
    if peer:
        seconds, [[p]] = timed(a.to_ore_algebra().polynomial_solutions)
    else:
        seconds, [[p]] = timed(lambda: si.polynomial_solutions(a).basis())
    memory = peak_megabytes()
    return Result(seconds, memory, len(str(QQ["t"](p).monic())))


def product(size, peer):
    rng = random.Random(size)
    keys = [("D", i, j) for i in range(size + 1) for j in range(size + 1)]
    a, b = (A.from_normal_form({key: rng.randint(-99, 99) for key in keys}) for _ in "ab")
    if peer:
        a, b = a.to_ore_algebra(), b.to_ore_algebra()
    seconds, c = timed(lambda: a * b, 3)
    memory = peak_megabytes()
    return Result(seconds, memory, len(str(A(c))))


TEXTBOOK = [
    "u(t) == t^3 + integrate((s - t)*u(s), s, 0, t)",
    "u(t) == integrate(exp(t - s)*u(s), s, 0, t)",
    "diff(u(t), t) + 2*u(t) + 5*integrate(u(s), s, 0, t) == 1, u(0) == 0",
    "integrate(cos(t - s)*u(s), s, 0, t) == t",
    "integrate(u(s), s, -1, t) + u(t) == 1",
]


def _textbook():
    return [si.intdiff_solve(text, "u", "t").expressions() for text in TEXTBOOK]


def _mixed_blocks():
    R = (
        read([["1", "t"], ["0", "1"]])
        * read([["D + I", "0"], ["0", "D - t"]])
        * read([["1", "0"], ["I", "1"]])
    )
    return si.PresentedModule(R).decompose().matrices()


def _tank():
    d, delta = QQ["d, delta"].gens()
    R = matrix([[delta**2, 1, -2 * d * delta], [1, delta**2, -2 * d * delta]])
    return si.PresentedModule(R).decompose().matrices()


FIRST_CALLS = {
    "Five textbook equations": _textbook,
    "Decomposing the tank": _tank,
    "Decomposing two mixed integro-differential equations": _mixed_blocks,
    "Free resolution of 5x4-degree-1": lambda: (
        si.PresentedModule(read(MATRICES["5x4-degree-1"])).free_resolution().matrices()[1].list()
    ),
}


def first_call(name):
    seconds, answers = timed(FIRST_CALLS[name], 1e-9)
    memory = peak_megabytes()
    return Result(seconds, memory, sum(len(str(answer)) for answer in answers))


def idle():
    return Result(0, peak_megabytes(), None)
