#!/usr/bin/env python3
"""Times nabla beside other Prologs, parsers and Datalog engines, as whole processes, and checks that they agree.

The status is 1 if a run of nabla fails or the results differ. A missed target is only marked.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from fnmatch import fnmatch
from functools import cache
from pathlib import Path
from random import Random
from statistics import geometric_mean

from measure import GNU_TIME, Command, Failed, Run, TimedOut, in_turns
from workloads import (
    ASCENT,
    CKY,
    DUCKDB,
    GNU,
    HERE,
    LARK,
    SWI,
    WORKLOADS,
    Absent,
    Bench,
    Contest,
    Growth,
    Mistake,
    Race,
    Speedup,
    Updates,
    Workload,
)

PROBES = {
    SWI: ["swipl", "--version"],
    GNU: ["sh", "-c", "command -v gplc >/dev/null && gplc --version 2>&1 | head -n 1"],
    "Marpa::R2": ["perl", "-MMarpa::R2", "-e", 'print "Marpa::R2 $Marpa::R2::VERSION"'],
    "NLTK": [sys.executable, "-c", "import nltk; print('NLTK', nltk.__version__)"],
    CKY: ["rustc", "--version"],
    LARK: [sys.executable, "-c", "import lark; print('Lark', lark.__version__)"],
    DUCKDB: [sys.executable, "-c", "import duckdb; print('DuckDB', duckdb.__version__)"],
    ASCENT: ["sh", "-c", "command -v cargo >/dev/null && echo ascent 0.8"],
}
MEAN_SPEED = 2.5


@cache
def shares_queries(nabla: str) -> bool:
    """Whether a build takes `--jobs` with `-q`. One that does not runs a query on one thread."""
    return subprocess.run([nabla, "--jobs", "1", "-q", "true"], capture_output=True, check=False).returncode == 0


@cache
def version(peer: str) -> str | None:
    """What a peer calls itself, if it is installed."""
    if not shutil.which(PROBES[peer][0]):
        return None
    probe = subprocess.run(PROBES[peer], capture_output=True, text=True, check=False)
    return probe.stdout.strip() if probe.returncode == 0 else None


def finished(run: Run | Failed) -> Run:
    if isinstance(run, Failed):
        raise run
    return run


def cost(label: str, run: Run) -> str:
    return f"{label:<11}{run.seconds:8.3f} s{run.megabytes:8.1f} MB"


def ratio(label: str, value: float, least: float | None = None, most: float | None = None) -> str:
    text = f"   {label} {value:.1f}x"
    if least is not None:
        return f"{text} (at least {least:g}{'' if value >= least else ': MISSED'})"
    if most is not None:
        return f"{text} (at most {most:g}{'' if value <= most else ': MISSED'})"
    return text


def memory_ceiling(ours: Run, theirs: Run) -> str:
    most = 2 * theirs.megabytes + 20
    return f" (nabla at most {most:.0f} MB{'' if ours.megabytes <= most else ': MISSED'})"


def beside_baseline(ours: Run, runs: list[Run | Failed], result: Callable[[str], object] = str.strip) -> Iterator[str]:
    """A line for the other build, if it ran. Its faults are shown, and do not fail the build under test."""
    for theirs in runs:
        if isinstance(theirs, Failed):
            yield f"{'baseline':<11}{str(theirs).splitlines()[0]}"
        elif result(ours.output) != result(theirs.output):
            yield f"{'baseline':<11}DISAGREES: {theirs.output[:60]!r} against {ours.output[:60]!r}"
        else:
            speed, memory = theirs.seconds / ours.seconds, theirs.megabytes / ours.megabytes
            mark = "" if ours.seconds <= 1.1 * theirs.seconds else " (over a tenth slower: MISSED)"
            yield f"{cost('baseline', theirs)}   speed {speed:.2f}x{mark}   memory {memory:.2f}x"


class Runner:
    """Runs workloads, and gives a line of report for each process."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.timeout: float = options.timeout
        self.repeats: int = options.repeats
        self.peers: list[str] = [] if options.no_peers else options.peer or list(PROBES)
        self.baseline: Path | None = options.baseline and options.baseline.resolve()
        # For each peer, the ratios of speed on ordinary Prolog.
        self.speeds: dict[str, list[float]] = {}

    def run(self, *commands: Command) -> list[Run | Failed]:
        return in_turns(list(commands), self.timeout, self.repeats)

    def on_baseline(self, command: Command) -> list[Command]:
        """One of nabla's commands for the other build, if there is one."""
        if not self.baseline:
            return []
        arguments = list(command.arguments[1:])
        if "-q" in arguments and "--jobs" in arguments and not shares_queries(self.baseline):
            place = arguments.index("--jobs")
            del arguments[place : place + 2]
        return [replace(command, arguments=(self.baseline, *arguments))]

    def means(self) -> Iterator[str]:
        for peer, speeds in self.speeds.items():
            mean = ratio("speed", geometric_mean(speeds), least=MEAN_SPEED if peer == SWI else None)
            yield f"{peer:<11}geometric mean of {len(speeds)}{mean}"

    def report(self, workload: Workload) -> Iterator[str]:
        match workload:
            case Race():
                return self.race(workload)
            case Growth():
                return self.growth(workload)
            case Speedup():
                return self.speedup(workload)
            case Mistake():
                return self.mistake(workload)
            case Updates():
                return self.updates(workload)
            case Contest():
                return self.contest(workload)

    def race(self, race: Race) -> Iterator[str]:
        peers = {peer: command for peer, command in race.peers.items() if peer in self.peers and version(peer)}
        first, *others = self.run(race.nabla, *peers.values(), *self.on_baseline(race.nabla))
        ours = finished(first)
        yield cost("nabla", ours)
        memory = race.memory or (2 if race.rival == SWI and race.tabled else None)
        for peer, theirs in zip(peers, others):
            if isinstance(theirs, TimedOut):
                yield f"{peer:<11}{theirs}   speed over {self.timeout / ours.seconds:.0f}x"
                continue
            theirs = finished(theirs)
            if race.result(ours.output) != race.result(theirs.output):
                raise Failed(f"{peer} disagrees: {theirs.output[:60]!r} against {ours.output[:60]!r}")
            if race.ordinary:
                self.speeds.setdefault(peer, []).append(theirs.seconds / ours.seconds)
            yield (
                cost(peer, theirs)
                + ratio("speed", theirs.seconds / ours.seconds, least=race.speed if peer == race.rival else None)
                + ratio("memory", theirs.megabytes / ours.megabytes, least=memory if peer == race.rival else None)
                + (memory_ceiling(ours, theirs) if peer == SWI and race.ordinary else "")
            )
        yield from beside_baseline(ours, others[len(peers) :], race.result)

    def growth(self, growth: Growth) -> Iterator[str]:
        runs = self.run(growth.small, growth.large, *self.on_baseline(growth.large))
        small, large = map(finished, runs[:2])
        if any(run.output.startswith(("0 :", "false")) for run in (small, large)):
            raise Failed("no answer")
        yield cost("a tenth", small)
        yield (
            cost("whole", large)
            + ratio("time", large.seconds / small.seconds, most=growth.time)
            + ratio("memory", large.megabytes / small.megabytes, most=growth.memory)
        )
        yield from beside_baseline(large, runs[2:])

    def speedup(self, speedup: Speedup) -> Iterator[str]:
        runs = self.run(speedup.one_job, speedup.two_jobs, *self.on_baseline(speedup.two_jobs))
        one, two = map(finished, runs[:2])
        if one.output != two.output:
            raise Failed("two jobs print something else than one")
        yield cost("one job", one)
        yield cost("two jobs", two) + ratio("speed", one.seconds / two.seconds, least=speedup.speed)
        yield from beside_baseline(two, runs[2:])

    def mistake(self, mistake: Mistake) -> Iterator[str]:
        sound, faulty = map(finished, self.run(mistake.sound, mistake.faulty))
        if sound.output.startswith("false") or not faulty.output.startswith("false"):
            raise Failed("the mistake makes no difference")
        yield cost("sound", sound)
        yield cost("faulty", faulty) + ratio("time", faulty.seconds / sound.seconds, most=mistake.time)

    def updates(self, updates: Updates) -> Iterator[str]:
        fresh, changed = map(finished, self.run(updates.fresh, updates.changed))
        yield cost("fresh", fresh)
        yield cost("and changes", changed) + ratio("changes", changed.seconds / fresh.seconds - 1, most=updates.time)

    def contest(self, contest: Contest) -> Iterator[str]:
        outputs: set[str] = set()
        commands = list(contest.commands.values())
        runs = self.run(*commands, *(other for command in commands for other in self.on_baseline(command)))
        baselines = runs[len(commands) :]
        for place, (strategy, run) in enumerate(zip(contest.commands, runs)):
            if isinstance(run, TimedOut):
                yield f"{strategy:<11}{run}"
                continue
            run = finished(run)
            outputs.add(run.output)
            if len(outputs) > 1:
                raise Failed(f"{strategy} gives other counts")
            yield cost(strategy, run)
            yield from beside_baseline(run, baselines[place : place + 1])


def nabla_commands(workload: Workload) -> list[Command]:
    match workload:
        case Race():
            return [workload.nabla]
        case Growth():
            return [workload.small, workload.large]
        case Speedup():
            return [workload.one_job, workload.two_jobs]
        case Mistake():
            return [workload.sound, workload.faulty]
        case Updates():
            return [workload.fresh, workload.changed]
        case Contest():
            return list(workload.commands.values())


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"workloads: {', '.join(WORKLOADS)}")
    add = parser.add_argument
    add("names", nargs="*", metavar="WORKLOAD", help="names or patterns, such as 'closure-*' (default: all)")
    add("--nabla", type=Path, help="the binary to measure (default: build the release one)")
    add("--baseline", type=Path, metavar="BINARY", help="another build of nabla, to run as a further peer")
    add("--grammars", type=Path, default=HERE / "../../shared/grammars", help="default: ../shared/grammars")
    add("--peer", action="append", choices=list(PROBES), help="run this peer only; may be repeated")
    add("--no-peers", action="store_true", help="run nabla alone")
    add("--keep", type=Path, metavar="FOLDER", help="keep the inputs there, with nabla's commands in WORKLOAD.sh")
    add("--no-run", action="store_true", help="only write the files, for --keep")
    add("--seed", type=int, default=1)
    add("--repeats", type=int, default=5, help="the turns that each process gets (default: 5)")
    add("--timeout", type=float, default=300, metavar="SECONDS", help="for each process (default: 300)")
    options = parser.parse_args()
    for pattern in options.names:
        if not any(fnmatch(name, pattern) for name in WORKLOADS):
            parser.error(f"no workload is called {pattern}; --help lists them")
    if options.baseline and not options.baseline.is_file():
        parser.error(f"the baseline {options.baseline} is absent")
    if not shutil.which(GNU_TIME):
        parser.error(f"peak memory is read with GNU time, and {GNU_TIME} is absent")
    return options


def build() -> Path:
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=HERE.parent, check=True)
    return HERE.parent / "target/release/nabla"


def run_all(options: argparse.Namespace, folder: Path) -> bool:
    runner, nabla, all_agree = Runner(options), (options.nabla or build()).resolve(), True
    for peer in runner.peers:
        print(version(peer) or f"{peer} is not installed")
    print("Beside a peer, a ratio is its cost divided by nabla's.")
    for name, generate in WORKLOADS.items():
        if not any(fnmatch(name, pattern) for pattern in options.names or ["*"]):
            continue
        bench = Bench(name, nabla, folder, options.grammars.resolve(), Random(f"{options.seed} {name}"))
        try:
            workload = generate(bench)
            bench.write(".sh", "".join(f"{command}\n" for command in nabla_commands(workload)))
            for line in [] if options.no_run else runner.report(workload):
                print(f"{name:<26}{line}", flush=True)
        except Absent as reason:
            print(f"{name:<26}skipped: {reason}")
        except Failed as reason:
            print(f"{name:<26}FAILED: {reason}")
            all_agree = False
    for line in runner.means():
        print(f"{'prolog-*':<26}{line}")
    return all_agree


def main() -> int:
    options = parse_options()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        return 0 if run_all(options, folder) else 1


if __name__ == "__main__":
    sys.exit(main())
