"""Runs a whole process, and reports its time, its peak memory and what it printed."""

import os
import shlex
import signal
import subprocess
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

# A child of this script would count the script's own memory in its peak; a child of GNU time does not.
GNU_TIME = "/usr/bin/time"
TURN_SECONDS = 0.5
MOST_SECONDS = 15


@dataclass(frozen=True)
class Command:
    arguments: tuple[str | Path, ...]
    stdin: Path | None = None

    def __str__(self) -> str:
        line = shlex.join(map(str, self.arguments))
        return f"{line} < {shlex.quote(str(self.stdin))}" if self.stdin else line


@dataclass(frozen=True)
class Run:
    seconds: float
    user_seconds: float
    megabytes: float
    output: str


class Failed(Exception):
    """The process gave no result."""


class TimedOut(Failed):
    """The process was still running when its time was up."""


def measure(command: Command, timeout: float) -> Run:
    with tempfile.NamedTemporaryFile("r") as usage, open(command.stdin or os.devnull) as stdin:
        began = time.perf_counter()
        process = subprocess.Popen(
            [GNU_TIME, "--format", "%U %M", "--output", usage.name, *command.arguments],
            stdin=stdin,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
        )
        try:
            output, errors = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            raise TimedOut(f"no result in {timeout:g} s") from None
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
        seconds = time.perf_counter() - began
        # Status 1 only says that some sentence has no parse.
        if process.returncode not in (0, 1) or not output:
            raise Failed(f"status {process.returncode}: {errors.strip()[:300]}")
        user_seconds, kilobytes = usage.read().split()[-2:]
        return Run(seconds, float(user_seconds), int(kilobytes) / 1024, output)


def in_turns(commands: list[Command], timeout: float, rounds: int) -> list[Run | Failed]:
    """The median run of each command, or why it has none.

    The commands take turns, so that a busy spell of the machine falls on all alike. A quick one fills
    its turn with several runs, and a slow one, which varies little, drops out early.
    """
    runs: list[list[Run]] = [[] for _ in commands]
    failed: dict[int, Failed] = {}
    for _ in range(rounds):
        for place, command in enumerate(commands):
            if place in failed or sum(run.seconds for run in runs[place]) > MOST_SECONDS:
                continue
            turn_ends = time.perf_counter() + TURN_SECONDS
            try:
                while time.perf_counter() < turn_ends:
                    runs[place].append(measure(command, timeout))
            except Failed as reason:
                failed[place] = reason
    return [failed.get(place) or median(own) for place, own in enumerate(runs)]


def median(runs: list[Run]) -> Run:
    """The run in the middle for time, with the peak memory of them all."""
    middle = sorted(runs, key=lambda run: run.seconds)[(len(runs) - 1) // 2]
    return replace(middle, megabytes=max(run.megabytes for run in runs))
