"""The tables on numerical solutions and plots."""

import json
import os
import subprocess
import sys

import numpy as np
from measure import Result, Unfinished, peak_megabytes, run, timed
from tables import cost, seconds, speedup, table

from sage_intdiff import IntDiffSystem, intdiff_solve

LOGARITHM = "u' = u - t/2 + 1/(1 + t) - log(1 + t) + integrate(t/(1 + s)*u(s), s, 0, 1)/log(2)^2, u(0) = 0"
# idesolver needs numpy<2, so IDESOLVER_PYTHON names the interpreter of another environment.
IDESOLVER = """
import json, time, warnings
import numpy as np
from idesolver import IDESolver

warnings.simplefilter("ignore")
times = []
for _ in range(3):
    start = time.perf_counter()
    solver = IDESolver(
        x=np.linspace(0, 1, 100),
        y_0=0,
        c=lambda x, y: y - x / 2 + 1 / (1 + x) - np.log(1 + x),
        d=lambda x: 1 / np.log(2) ** 2,
        k=lambda x, s: x / (1 + s),
        f=lambda y: y,
        lower_bound=lambda x: 0,
        upper_bound=lambda x: 1,
    )
    solver.solve()
    times.append(time.perf_counter() - start)
print(json.dumps([min(times), float(np.abs(solver.y - np.log(1 + solver.x)).max())]))
"""
GROWING = {
    "oscillator": "u'' + 100*u = 0, u(0) = 0, u'(0) = 10",
    "Volterra": "u' + integrate(u(s)/(1 + (t - s)^2), s, 0, t) + u = sin(5*t), u(0) = 0",
    "boundary problem": "u'' - (2 + sin(t))*u = cos(5*t), u(0) = 0, u({b}) = 0",
    "Fredholm": "u + integrate(u(s)/(1 + (t - s)^2), s, 0, {b}) = cos(5*t)",
}
PLOTS = {
    "oscillator": ("u'' + 100*u = 0, u(0) = 0, u'(0) = 10", 0, 125),
    "Airy": ("u'' = t*u, u(0) = 1, u'(0) = 0", -30, 2),
    "Volterra": ("u = 1 + integrate(cos(t*s)*u(s), s, 0, t)", 0, 5),
    "Love": ("u = 1 + integrate(u(s)/(1 + (t - s)^2), s, -1, 1)/pi", -1, 1),
    "Abel": ("u = 1 - integrate(exp(-s)*u(s)/sqrt(t - s), s, 0, t)", 0, 5),
}


def forget():
    """Empty what the solver remembers about trees, so that a repeated call is timed like one with new equations."""
    for name, module in list(sys.modules.items()):
        if name.startswith("sage_intdiff.equations.numerical"):
            for key, value in vars(module).items():
                if hasattr(value, "cache_clear") and not key.endswith(("_rule", "_arithmetic")):
                    value.cache_clear()


def measured(call, describe):
    """Time a call after one that loads the modules and the Gauss rules."""
    IntDiffSystem("u'' = t*u, u(0) = 1, u(1) = 0", "u", "t").numerical_solution().plot()
    best, value = timed(lambda: (forget(), call())[1])
    return Result(best, peak_megabytes(), describe(value))


def logarithm_job():
    points = np.linspace(0, 1, 100)
    return measured(
        lambda: IntDiffSystem(LOGARITHM, "u", "t").numerical_solution()(points),
        lambda values: np.abs(values - np.log1p(points)).max(),
    )


def idesolver(limit):
    python = os.environ.get("IDESOLVER_PYTHON")
    if not python:
        return Unfinished("not installed")
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    try:
        done = subprocess.run(
            [python, "-c", IDESOLVER], capture_output=True, timeout=limit, env=environment, check=True
        )
    except subprocess.TimeoutExpired:
        return Unfinished(f"over {limit} s")
    except (OSError, subprocess.CalledProcessError):
        return Unfinished("not installed")
    best, error = json.loads(done.stdout)
    return Result(best, 0, error)


def logarithm(limit):
    ours, peer = run(logarithm_job, limit=limit), idesolver(limit)
    cells = [[seconds(x.seconds), f"{x.output:.1g}"] if x else [x, ""] for x in (ours, peer)]
    header = ["Time", "Error", "idesolver", "Error", "Speedup"]
    table(
        "The logarithm example, reading included",
        header,
        [[*cells[0], *cells[1], speedup(ours, peer, limit)]],
    )


def solution_job(text, unknowns, end):
    return measured(
        lambda: IntDiffSystem(text, unknowns, "t").numerical_solution(0, end), lambda x: x.digits()
    )


def chain(count):
    """A ring of unknowns, each driven by the integral of the next."""
    texts = [
        f"u{j}' + u{j} + integrate(cos(t*s)*u{(j + 1) % count}(s), s, 0, t) = {j}, u{j}(0) = 1"
        for j in range(count)
    ]
    return texts, [f"u{j}" for j in range(count)]


def numerical_growth(limit):
    jobs = {name: [(text.format(b=b), "u", b) for b in (10, 100)] for name, text in GROWING.items()}
    jobs["3 and 30 unknowns"] = [(*chain(count), 2) for count in (3, 30)]

    def row(name):
        results = [run(solution_job, *arguments, limit=limit) for arguments in jobs[name]]
        return [name, *[cell for x in results for cell in (*cost(x), x.output if x else "")]]

    header = ["Problem", "Time", "Memory", "Digits", "Ten times as large", "Memory", "Digits"]
    table(
        "Numerical solutions on (0, 10) and (0, 100), and with ten times the unknowns", header, map(row, jobs)
    )


def plot_job(text, a, b):
    return measured(lambda: intdiff_solve(text, "u", "t").plot(a, b), lambda picture: len(picture[0]))


def plots(limit):
    results = ((name, run(plot_job, *arguments, limit=limit)) for name, arguments in PLOTS.items())
    rows = ([name, *cost(x), x.output if x else ""] for name, x in results)
    table("Solving and plotting", ["Problem", "Time", "Memory", "Points"], rows)


GROUPS = [logarithm, numerical_growth, plots]
