"""CPU time and peak memory, of a function or of other processes."""

import gc
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import IO, NamedTuple

ALIASFLOW = (sys.executable, "-m", "aliasflow")


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    wall: float = 0

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB, {self.wall:.2f} s of wall time"


def cpu_seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The least CPU time of some runs of a function."""
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def process_cost(
    command: Sequence[object], *, output: IO[str] | None = None, cwd: Path | str | None = None
) -> Cost:
    """What a command and its children take. Exit status 1 is allowed: it means findings."""
    arguments = [str(argument) for argument in command]
    start = time.perf_counter()
    child = subprocess.Popen(
        arguments, stdout=output or subprocess.DEVNULL, stderr=subprocess.DEVNULL, cwd=cwd
    )
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode not in (0, 1):
        raise subprocess.CalledProcessError(child.returncode, arguments[:6])
    return Cost(
        usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, time.perf_counter() - start
    )


def total(costs: Iterable[Cost]) -> Cost:
    """The cost of processes that run one after another."""
    seconds, megabytes, wall = zip(*costs, strict=True)
    return Cost(sum(seconds), max(megabytes), sum(wall))
