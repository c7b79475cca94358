"""Runs a whole process, and reports its time, its peak memory and what it printed."""

import os
import shlex
import signal
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

# A child of this script would count the script's own memory in its peak; a child of GNU time does not.
GNU_TIME = "/usr/bin/time"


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


def fastest(command: Command, timeout: float, repeats: int) -> Run:
    """The best of several runs. A long run varies little, so repeating stops after ten seconds."""
    runs = [measure(command, timeout)]
    while len(runs) < repeats and sum(run.seconds for run in runs) < 10:
        runs.append(measure(command, timeout))
    return min(runs, key=lambda run: run.seconds)
