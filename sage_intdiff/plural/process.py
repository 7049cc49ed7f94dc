r"""
Private Singular processes

They share no state with Sage's ``singular``. Each thread has its own, which ends with it, so no lock is needed
and a fork inherits none. After an error or an interrupt the process is killed, and the next computation starts
afresh.
"""

from __future__ import annotations

import atexit
import ctypes
import os
import selectors
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from math import inf

from ..errors import LimitError
from ..interrupts import postponed

_DONE = "//done"
_SET_PARENT_DEATH_SIGNAL = 1
_CHUNK = 1 << 16
_SHORTEST_WAIT = 0.005
_LEAST_TIDYING = 0.5
_CHARACTERS_A_SECOND = 200_000


class OutOfTime(Exception):
    """Singular has used up the time of an :func:`allowance`; ``lines`` is what it had printed."""

    def __init__(self, lines: list[str]) -> None:
        super().__init__("Singular has used up its time")
        self.lines = lines


def executable() -> str:
    """Return the path of the Singular that belongs to this Sage."""
    try:
        from sage.features.singular import Singular

        return Singular().absolute_filename()
    except (ImportError, AttributeError, RuntimeError):
        path = shutil.which("Singular")
    if path is None:
        raise RuntimeError("this needs the program Singular, which is not on the PATH")
    return path


def _ending_with_thread() -> Callable[[], int] | None:
    """Return what asks Linux to kill the child if Sage is killed in the middle of a computation."""
    if sys.platform != "linux":
        return None
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_SET_PARENT_DEATH_SIGNAL, int(signal.SIGKILL))


class _Singular(subprocess.Popen):  # type: ignore[type-arg]
    """One process. Its pipes have no buffers, since those have locks."""

    def __init__(self) -> None:
        self.owner: int | None = None
        super().__init__(
            [executable(), "-q", "-t", "--no-rc", "--no-warn", "--no-stdlib", "--cntrlc=q"],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            preexec_fn=_ending_with_thread(),
        )
        assert self.stdin and self.stdout
        self.input, self.output, self.owner = self.stdin, self.stdout, os.getpid()
        os.set_blocking(self.input.fileno(), False)

    def is_ready(self) -> bool:
        # A forked copy of Sage must not talk to its parent's Singular.
        return self.owner == os.getpid() and self.poll() is None

    def end(self) -> None:
        owner, self.owner = self.owner, None
        if owner == os.getpid():
            self.kill()
            self.wait()
        if owner is not None:
            self.input.close()
            self.output.close()

    __del__ = end

    def clock(self) -> float:
        """Return its CPU time, which does not depend on the load; outside Linux, the time of day."""
        if sys.platform == "linux":
            with suppress(OSError):
                return time.clock_gettime(~self.pid << 3 | 2)
        return time.monotonic()

    def exchange(self, script: bytes, deadline: float) -> Iterator[str]:
        """Yield the printed lines, until the deadline. Reading starts at once, or both pipes could fill up."""
        unsent, unfinished = memoryview(script), bytearray()
        with selectors.PollSelector() as selector:
            selector.register(self.input, selectors.EVENT_WRITE)
            selector.register(self.output, selectors.EVENT_READ)
            while (left := deadline - self.clock()) > 0:
                for key, _ in selector.select(None if left == inf else max(left, _SHORTEST_WAIT)):
                    if key.fileobj is self.input:
                        try:
                            unsent = unsent[os.write(key.fd, unsent[:_CHUNK]) :]
                        except BrokenPipeError:
                            unsent = unsent[:0]
                        if not unsent:
                            selector.unregister(self.input)
                    elif received := os.read(key.fd, _CHUNK):
                        unfinished += received
                        if b"\n" in received:
                            *lines, unfinished = unfinished.split(b"\n")
                            yield from (line.decode(errors="replace").strip() for line in lines)
                    else:
                        raise RuntimeError("Singular ended before it finished the computation")


def _answer(output: Iterator[str]) -> list[str]:
    lines: list[str] = []
    for line in output:
        if line == _DONE:
            return lines
        if line.startswith("?"):
            too_large = "overflow" in line.lower() or "exponent bound" in line
            raise (LimitError if too_large else RuntimeError)(f"Singular stopped: {line[1:200].strip()}")
        if "no more memory" in line:
            raise MemoryError("Singular ran out of memory")
        if not line.startswith("//"):
            lines.append(line)
    raise OutOfTime(lines)


class _Process(threading.local):
    """The Singular of the current thread, the seconds that it has worked, and those at which it must stop."""

    def __init__(self) -> None:
        self._child: _Singular | None = None
        self.spent, self.deadline = 0.0, inf
        #: The value of ``spent`` when the last :func:`tidying` ended.
        self.tidied = 0.0

    def stop(self) -> None:
        child, self._child = self._child, None
        if child is not None:
            child.end()

    def _started(self) -> _Singular:
        if self._child is None or not self._child.is_ready():
            self.stop()
            # Python ignores exceptions in the hooks that it runs around a fork.
            with postponed():
                self._child = _Singular()
            self._ask(self._child, "option(redSB); option(redTail); option(noredefine);", inf)
        return self._child

    @staticmethod
    def _ask(child: _Singular, script: str, deadline: float) -> list[str]:
        return _answer(child.exchange(f'{script}\nprint("{_DONE}");\n'.encode(), deadline))

    def run(self, script: str) -> list[str]:
        if self.spent >= self.deadline:
            raise OutOfTime([])
        try:
            child = self._started()
            start = child.clock()
            try:
                return self._ask(child, script, start + self.deadline - self.spent)
            finally:
                self.spent += min(max(child.clock() - start, 0), self.deadline - self.spent)
        except BaseException:
            self.stop()
            raise


_PROCESS = _Process()
atexit.register(_PROCESS.stop)


def run(script: str) -> list[str]:
    """Run a script, and return the lines that it prints."""
    return _PROCESS.run(script)


def seconds_spent() -> float:
    """Return how long Singular has worked for this thread."""
    return _PROCESS.spent


@contextmanager
def allowance(seconds: float) -> Iterator[None]:
    """Let :func:`run` raise :class:`OutOfTime` once Singular has worked for so many more seconds."""
    before = _PROCESS.deadline
    try:
        _PROCESS.deadline = min(before, _PROCESS.spent + seconds)
        yield
    finally:
        _PROCESS.deadline = before


@contextmanager
def tidying(characters: int = 0) -> Iterator[None]:
    """
    Allow time for tidying an answer: a multiple of what it took to find, and to read if it has so many characters.

    The block ends silently when the time is up.
    """
    finding = _PROCESS.spent - _PROCESS.tidied
    try:
        with suppress(OutOfTime), allowance(_LEAST_TIDYING + 4 * finding + characters / _CHARACTERS_A_SECOND):
            yield
    finally:
        _PROCESS.tidied = _PROCESS.spent
