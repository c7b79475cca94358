#!/usr/bin/env python3
"""Measures the Python package, which this Python must have: on ATIS beside NLTK, and on rows beside the command.

Each figure is the processor time of a process, less that of importing other libraries and of making the Python objects
that it starts from, in the median of some turns. The results must agree.
"""

import argparse
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from random import Random

import inputs

HERE = Path(__file__).resolve().parent
JOBS = [sys.executable, str(HERE / "peers/package_jobs.py")]
ROWS = 1_000_000
SHAPES: dict[str, Callable[[int, Random], str]] = {
    "two integers": lambda row, random: f"{row},{random.randrange(ROWS)}",
    "two names": lambda row, random: f"n{row},n{random.randrange(ROWS)}",
    "a name, an integer and a float": lambda row, random: (
        f"name{random.randrange(ROWS // 4)},{row},{random.randrange(1, 10**4) / 8}"
    ),
}
# A process that has taken so long varies little, and gets no more turns.
MOST_SECONDS = 15


def run(command: list[str]) -> tuple[float, bytes]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, output


def race(commands: dict[str, list[str]], turns: int) -> dict[str, tuple[float, bytes]]:
    """The time and the output of each. A job's first line is the time that its preparation took, which is left out."""
    times: dict[str, list[float]] = {name: [] for name in commands}
    outputs = {}
    for _ in range(turns):
        for name, command in commands.items():
            if sum(times[name]) < MOST_SECONDS:
                seconds, outputs[name] = run(command)
                if command[: len(JOBS)] == JOBS:
                    preparation, _, outputs[name] = outputs[name].partition(b"\n")
                    seconds -= float(preparation)
                times[name].append(seconds)
    return {name: (statistics.median(times[name]), outputs[name]) for name in commands}


def atis(grammars: Path, folder: Path, turns: int) -> None:
    corpus = folder / "atis.txt"
    corpus.write_text("\n".join(inputs.suite_sentences(grammars / "atis_sentences.txt")), encoding="utf-8")
    peers, ours = ["ChartParser", "LeftCornerChartParser"], ["count", "first-tree", "all-trees"]
    results = race({job: [*JOBS, job, str(grammars / "atis.cfg"), str(corpus)] for job in peers + ours}, turns)
    counts = results["count"][1].split()
    for job, (seconds, output) in results.items():
        if output.split() != ([b"0" if n == b"0" else b"1" for n in counts] if job == "first-tree" else counts):
            sys.exit(f"{job} has other results")
        ratios = [f"{results[peer][0] / seconds:.0f} times as fast as {peer}" for peer in peers if job in ours]
        print(f"ATIS, {job}: {seconds:.2f} s", *ratios, sep=", ")


def rows(shape: str, nabla: str, folder: Path, turns: int) -> None:
    random, table = Random(1), folder / "t.csv"
    lines = [SHAPES[shape](row, random) for row in range(ROWS)]
    header = ",".join("ABC"[: lines[0].count(",") + 1])
    table.write_text("\n".join([header, *lines, ""]), encoding="utf-8")
    goal = f"t({header})"
    commands = {"the command": [nabla, str(table), "--header", "--format", "csv", "-q", goal]}
    results = race(commands | {job: [*JOBS, job, str(table), goal] for job in ["tuples", "data-frame"]}, turns)
    theirs, printed = results.pop("the command")
    print(f"Rows of {shape}, the command: {theirs:.2f} s")
    for job, (seconds, output) in results.items():
        if output.split() != [b"%d" % ROWS, printed.split()[-1]]:
            sys.exit(f"{job} has other results")
        print(f"Rows of {shape}, {job}: {seconds:.2f} s, {seconds / theirs:.1f} times the command's")


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--nabla", default=str(Path(sys.executable).with_name("nabla")), help="the command")
    options.add_argument("--grammars", type=Path, help="the folder of atis.cfg and atis_sentences.txt")
    options.add_argument("--turns", type=int, default=5)
    chosen = options.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for shape in SHAPES:
            rows(shape, chosen.nabla, Path(folder), chosen.turns)
        if chosen.grammars:
            atis(chosen.grammars, Path(folder), chosen.turns)


if __name__ == "__main__":
    main()
