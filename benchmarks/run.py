"""Measure the package and its peers, and print the tables of docs/performance.rst."""

import argparse
import os
import platform
from importlib import import_module
from pathlib import Path

import jobs
from measure import run
from sage.version import version


def main():
    subjects = [import_module(path.stem) for path in sorted(Path(__file__).parent.glob("bench_*.py"))]
    groups = {group.__name__: group for subject in subjects for group in subject.GROUPS}
    named = {name: part for subject in subjects for name, part in getattr(subject, "PARTS", {}).items()}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"some of {', '.join(groups)}, or a matrix; by default all")
    parser.add_argument("--limit", type=int, default=120, help="seconds for each job (default 120)")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - {*groups, *named}:
        parser.error(f"unknown group {unknown.pop()}")
    print(f"Sage {version}, Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    print(f"An idle process has {run(jobs.idle, limit=arguments.limit).megabytes:.0f} MB")
    for name in arguments.groups or groups:
        {**groups, **named}[name](arguments.limit)


if __name__ == "__main__":
    main()
