"""The tables on the standard systems of control theory, beside Singular's own libraries."""

import sys
from pathlib import Path

from measure import Result, peak_megabytes, run, timed
from tables import cost, size, table

import sage_intdiff as si
from sage_intdiff.linear.functions import backend_for
from sage_intdiff.linear.matrices import printed_size, rows_of

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from rings import CONTROL_SYSTEMS, control_system

# Each job gives the entries of its answer. Singular's call takes the module M of the rows, or its matrix R.
JOBS = {
    "right_kernel": (lambda M: si.right_kernel(M.relations()).list(), "purityfiltration", "rsyz(R)"),
    "transpose().ext(1)": (lambda M: M.transpose().ext(1).relations().list(), "control", "control(R)"),
    "morphisms": (lambda M: [a for f in M.morphisms(M) for a in f.P().list()], "homolog", "Hom(M, M)"),
    "basis": (lambda M: [a for m in M.basis() for a in m.lift().list()], None, None),
}
CASES = [
    *(("right_kernel", name) for name in ("weyl-row-a", "weyl-row-b")),
    ("transpose().ext(1)", "linearized-einstein"),
    *(("morphisms", name) for name in ("maxwell", "antenna", "linearized-einstein")),
]


def first_call(job, name):
    """Time one call in a new process, so that no Gröbner basis is known and Singular has to start."""
    M = si.PresentedModule(control_system(name))
    seconds, entries = timed(lambda: JOBS[job][0](M), 1e-9)
    return Result(seconds, peak_megabytes(), printed_size(entries))


def library_call(job, name):
    """Time the procedure by Singular's own clock: no start, no loading, no transfer and no tidying."""
    R, (_, library, call) = control_system(name), JOBS[job]
    backend = backend_for(R.base_ring())
    commands = f"""{backend.algebra.module("M", backend.term_rows(rows_of(R)), R.ncols())}
        LIB "{library}.lib"; matrix R = transpose(matrix(M)); option(noredSB); system("--ticks-per-sec", 10000);
        int start = rtimer; def answer = {call}; print(rtimer - start); print(size(string(answer)));"""
    ticks, characters = map(int, backend.algebra.run(commands)[-2:])
    return Result(ticks / 10000, peak_megabytes(), characters)


def with_text(result):
    return [*cost(result), size(result.output) if result else ""]


def control_systems(limit):
    def row(job, name):
        ours, peer = (run(call, job, name, limit=limit) for call in (first_call, library_call))
        return [job, name, *with_text(ours), JOBS[job][2].split("(")[0], *with_text(peer)]

    header = ["Job", "System", "Time", "Memory", "Text", "Singular", "Time", "Memory", "Text"]
    table("Standard systems, first calls", header, (row(*case) for case in CASES))


def free_bases(limit):
    free = [name for name, case in CONTROL_SYSTEMS.items() if case["expected"].get("free")]
    rows = ([name, *with_text(run(first_call, "basis", name, limit=limit))] for name in free)
    table("Bases of the free systems", ["System", "Time", "Memory", "Text"], rows)


GROUPS = [control_systems, free_bases]
