"""What is measured, and the figure that each measurement should reach.

SWI-Prolog gets the same program as nabla, with the lines that begin `%swi ` uncommented.
"""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from random import Random

import documents
import inputs
import tables
from measure import Command, Failed

HERE = Path(__file__).resolve().parent
SWI = "SWI-Prolog"
GNU = "GNU Prolog"
CKY = "cky.rs"
LARK = "Lark"
DUCKDB = "DuckDB"
ASCENT = "ascent"


@dataclass(frozen=True)
class Race:
    """nabla beside other systems. The targets are against the rival."""

    nabla: Command
    peers: dict[str, Command]
    speed: float | None
    tabled: bool = True
    # Ordinary Prolog has a ceiling on its memory, and counts in the geometric mean.
    ordinary: bool = False
    # Reduces an output to what all the systems should agree on.
    result: Callable[[str], object] = field(default=str.strip)
    rival: str = SWI
    # The least ratio of the rival's memory to nabla's, if it is not the usual one.
    memory: float | None = None


@dataclass(frozen=True)
class Growth:
    """The same work on a small input and on ten times as much, and the most that the costs may grow."""

    small: Command
    large: Command
    time: float = 20
    memory: float = 20


@dataclass(frozen=True)
class Speedup:
    one_job: Command
    two_jobs: Command
    speed: float = 1.6


@dataclass(frozen=True)
class Mistake:
    """A file, and the same with a mistake whose line must be told in at most so many times as long."""

    sound: Command
    faulty: Command
    time: float = 2


@dataclass(frozen=True)
class Updates:
    """A query, and the same followed by changes and more queries, which may take so many times as long."""

    fresh: Command
    changed: Command
    time: float = 3


@dataclass(frozen=True)
class Contest:
    """The same sentences under each of nabla's strategies."""

    commands: dict[str, Command]


Workload = Race | Growth | Speedup | Mistake | Updates | Contest


class Absent(Exception):
    """A workload needs a grammar that is not there."""


@dataclass(frozen=True)
class Bench:
    """Writes the files of one workload."""

    name: str
    nabla: Path
    folder: Path
    grammars: Path
    random: Random

    def write(self, suffix: str, text: str) -> Path:
        path = self.folder / f"{self.name}{suffix}"
        path.write_text(text, encoding="utf-8", newline="")
        return path

    def grammar(self, name: str) -> Path:
        path = self.grammars / name
        if not path.exists():
            raise Absent(f"{path} is absent")
        return path

    def sentences(self, grammar: str) -> list[str]:
        return inputs.suite_sentences(self.grammar(f"{grammar}_sentences.txt"))

    def query(self, text: str, goal: str, suffix: str = "") -> Command:
        # Only a count is shared among threads.
        jobs = ("--jobs", "1") if goal.startswith("aggregate_all") else ()
        return Command((self.nabla, self.write(f"{suffix}.pl", text), *jobs, "-q", goal))

    def count(self, grammar: Path, sentences: Path, *options: str, jobs: int = 1) -> Command:
        return Command((self.nabla, "parse", grammar, "--show", "count", "--jobs", str(jobs), *options), sentences)


def program(name: str) -> str:
    return (HERE / "programs" / f"{name}.pl").read_text(encoding="utf-8")


def lines(texts: list[str]) -> str:
    return "".join(f"{text}\n" for text in texts)


def swipl(file: Path, goal: str) -> Command:
    return Command(("swipl", "-O", "--table-space=16g", "--stack-limit=8g", "-g", goal, "-t", "halt", file))


def race(bench: Bench, text: str, goal: str, speed: float | None) -> Race:
    """Both systems run `goal` and print the value of its variable `R`, or `true` if it has none."""
    show = "format('R = ~q~n', [R])" if re.search(r"\bR\b", goal) else "writeln(true)"
    peer = swipl(bench.write(".swi.pl", text.replace("%swi ", "")), f"{goal}, {show}")
    return Race(bench.query(text, goal), {SWI: peer}, speed, tabled="%swi " in text)


def count_of(goal: str) -> str:
    return f"aggregate_all(count, {goal}, R)"


def graph(bench: Bench, name: str, nodes: int, edges: int, goal: str, speed: float) -> Race:
    return race(bench, program(name) + inputs.relation(bench.random, "edge", nodes, edges), count_of(goal), speed)


def points_to(bench: Bench) -> Race:
    text = program("points_to") + inputs.pointer_statements(bench.random, 2000)
    return race(bench, text, count_of("points_to(_, _)"), 12)


def edit_distance(bench: Bench, name: str) -> Race:
    return race(bench, program(name) + inputs.two_strings(bench.random, 500), "distance(500, 500, R)", 12)


def gnu_prolog(bench: Bench, text: str) -> Command:
    """Compiles to native code. GNU Prolog collects no garbage, so its stacks get the 2 GB that it allows."""
    main = "main :- benchmark(R), write('R = '), writeq(R), nl, halt.\n:- initialization(main).\n"
    source = bench.write(".gnu.pl", text + main)
    binary = source.with_suffix("")
    stacks = ["--global-size", "1500000", "--local-size", "300000", "--trail-size", "200000"]
    command = ["gplc", "--no-top-level", "--fast-math", *stacks, "--output", binary, source]
    compiler = subprocess.run(command, capture_output=True, text=True, check=False)
    if compiler.returncode != 0:
        raise Failed(f"gplc: {(compiler.stdout + compiler.stderr).strip()[:300]}")
    return Command((binary,))


def ordinary_prolog(name: str) -> Callable[[Bench], Race]:
    def generate(bench: Bench) -> Race:
        both = race(bench, program(name), "benchmark(R)", 1)
        gnu = {GNU: gnu_prolog(bench, program(name))} if shutil.which("gplc") else {}
        return replace(both, peers=both.peers | gnu, ordinary=True)

    return generate


def phrase(bench: Bench, name: str, start: str, words: list[str], speed: float) -> Race:
    text = f"{program(name)}input({inputs.prolog_list(words)}).\n"
    return race(bench, text, f"input(_Words), phrase({start}, _Words)", speed)


def accepted(output: str) -> list[bool]:
    return [not line.startswith("0") for line in output.splitlines()]


def other_parsers(grammar: Path, sentences: Path) -> dict[str, Command]:
    nltk = {"NLTK": Command((sys.executable, HERE / "peers/nltk_accept.py", grammar), sentences)}
    marpa = {"Marpa::R2": Command(("perl", HERE / "peers/marpa_accept.pl", grammar), sentences)}
    return marpa | nltk if grammar.suffix == ".cfg" else nltk


def context_free(bench: Bench, name: str, speed: float) -> Race:
    """nabla counts the parses of each sentence. The others only say whether there is one."""
    grammar, sentences = bench.grammar(f"{name}.dcg"), bench.sentences(name)
    text = grammar.read_text(encoding="utf-8")
    header = ":- encoding(utf8).\n:- style_check(-discontiguous).\n" + inputs.table_declarations(text)
    rows = ((inputs.prolog_list(map(inputs.quoted, sentence.split())),) for sentence in sentences)
    tabled = bench.write(".swi.pl", header + text + inputs.facts("test_sentence", rows))
    goal = "forall(test_sentence(S), ((phrase(sigma, S) -> writeln(1) ; writeln(0)), abolish_all_tables))"
    corpus = bench.write(".txt", lines(sentences))
    peers = {SWI: swipl(tabled, goal)} | other_parsers(bench.grammar(f"{name}.cfg"), corpus)
    return Race(bench.count(grammar, corpus), peers, speed, result=accepted)


def alvey(bench: Bench) -> Race:
    """Tabling alone does not get SWI-Prolog through this grammar, so it runs a chart parser that counts."""
    grammar, corpus = bench.grammar("alvey.dcg"), bench.write(".txt", lines(bench.sentences("alvey")))
    chart_parser = Command(("swipl", "-O", bench.grammar("../tools/count_parses.pl"), "--", grammar), corpus)
    return Race(bench.count(grammar, corpus), {SWI: chart_parser}, 12, tabled=False)


def alvey_features(bench: Bench) -> Race:
    grammar, corpus = bench.grammar("alvey.fcfg"), bench.write(".txt", lines(bench.sentences("alvey")))
    return Race(bench.count(grammar, corpus), other_parsers(grammar, corpus), None, result=accepted)


def logarithms(output: str) -> list[float]:
    return [round(float(line.split()[0]), 4) for line in output.splitlines()]


def best_parses(bench: Bench, sentences: list[str], peer: str, *arguments: str | Path) -> Race:
    grammar, corpus = bench.grammar("gum.pcfg"), bench.write(".txt", lines(sentences))
    ours = Command((bench.nabla, "parse", grammar, "--show", "best", "--jobs", "1"), corpus)
    return Race(ours, {peer: Command((*arguments, grammar), corpus)}, None, tabled=False, result=logarithms)


def treebank_sentences(bench: Bench) -> list[str]:
    return bench.grammar("gum_sentences.txt").read_text(encoding="utf-8").splitlines()


def treebank(bench: Bench) -> Race:
    """The peer is a CKY parser that finds the weight of the best parse, and does nothing else."""
    binary = bench.folder / "cky"
    if shutil.which("rustc"):
        subprocess.run(["rustc", "-O", "-o", binary, bench.grammar("../tools/cky.rs")], check=True)
    return replace(best_parses(bench, treebank_sentences(bench), CKY, binary), speed=0.5, rival=CKY)


def short_treebank(bench: Bench) -> Race:
    short = [sentence for sentence in treebank_sentences(bench) if len(sentence.split()) <= 8]
    return best_parses(bench, short, "NLTK", sys.executable, HERE / "peers/nltk_viterbi.py")


def long_sentence(bench: Bench, name: str, strategy: str) -> Growth:
    def parse(words: int) -> Command:
        sentence = bench.write(f".{words}.txt", lines([" ".join(bench.random.choices("ab", k=words))]))
        return bench.count(bench.write(".pl", program(name)), sentence, "--strategy", strategy)

    return Growth(parse(80_000), parse(800_000))


def many_facts(bench: Bench) -> Growth:
    def load(size: int) -> Command:
        return bench.query(inputs.relation(bench.random, "edge", size // 3, size), count_of("edge(_, _)"), f".{size}")

    return Growth(load(60_000), load(600_000))


def long_countdown(bench: Bench) -> Growth:
    small, large = (bench.query(program("countdown"), f"countdown({start})") for start in (10**6, 10**7))
    return Growth(small, large, memory=1.1)


def long_list(bench: Bench, name: str) -> Growth:
    small, large = (bench.query(program(name), f"benchmark({size}, R)") for size in (10**6, 10**7))
    return Growth(small, large, time=15)


def file_program(name: str) -> str:
    """Defines benchmark/2, from the name of a file to the number of items at its top."""
    if name != "json":
        return program(f"file_{name}")
    reader = (HERE.parent / "examples/json/json.pl").read_text(encoding="utf-8")
    return reader + "benchmark(File, R) :- once(phrase_from_file(json(Values), File)), length(Values, R).\n"


def read_file(bench: Bench, name: str, file: Path) -> Command:
    return bench.query(file_program(name), f"benchmark({inputs.quoted(str(file))}, R)")


def whole_file(bench: Bench, name: str, kind: str, text: Callable[[Random, int], str], speed: float) -> Race:
    file = bench.write(".txt", text(bench.random, 3_000_000))
    lark = Command((sys.executable, HERE / "peers/lark_count.py", kind, file))
    return Race(read_file(bench, name, file), {LARK: lark}, speed, rival=LARK)


def parse_file(bench: Bench, grammar: str, file: Path, show: str) -> Command:
    return Command((bench.nabla, "parse", bench.write(".pl", grammar), "--file", file, "--show", show))


def long_json(bench: Bench, command: Callable[[Path], Command]) -> Growth:
    files = (bench.write(f".{size}.txt", documents.json_text(bench.random, size)) for size in (500_000, 5_000_000))
    small, large = map(command, files)
    return Growth(small, large, time=12, memory=12)


def many_operators(bench: Bench) -> Growth:
    files = (bench.write(f".{size}.txt", documents.operations(bench.random, size)) for size in (20_000, 200_000))
    small, large = (parse_file(bench, program("operators"), file, "count") for file in files)
    return Growth(small, large, time=12, memory=12)


def json_mistake(bench: Bench) -> Mistake:
    text = documents.json_text(bench.random, 5_000_000)
    middle = text.index('": ', len(text) // 2) + 1
    files = bench.write(".txt", text), bench.write(".faulty.txt", text[:middle] + text[middle + 1 :])
    sound, faulty = (parse_file(bench, file_program("json"), file, "answers") for file in files)
    return Mistake(sound, faulty)


def two_jobs(bench: Bench) -> Speedup:
    grammar, corpus = bench.grammar("atis.dcg"), bench.write(".txt", lines(bench.sentences("atis") * 20))
    return Speedup(bench.count(grammar, corpus), bench.count(grammar, corpus, jobs=2))


def write_tables(bench: Bench, contents: tables.Tables) -> list[Path]:
    folder = bench.folder / bench.name
    folder.mkdir(exist_ok=True)
    for name, rows in contents.items():
        (folder / f"{name}.facts").write_text(tables.tab_separated(rows), encoding="utf-8")
    return [folder / f"{name}.facts" for name in contents]


def ask(bench: Bench, name: str, files: list[Path], question: str, jobs: int = 1) -> Command:
    return Command((bench.nabla, HERE / f"programs/{name}.pl", *files, "--jobs", str(jobs), "-q", f"{question}(R)"))


@cache
def ascent_peer() -> Path | None:
    """Builds it, unless its crates cannot be had."""
    target = Path(os.environ.get("CARGO_TARGET_DIR", HERE.parent / "target")).resolve() / "ascent"
    command = ["cargo", "build", "--release", "--quiet", "--examples", "--target-dir", str(target)]
    is_built = shutil.which("cargo") and subprocess.run(command, cwd=HERE / "peers/ascent", check=False).returncode == 0
    return target / "release/examples/ascent-count" if is_built else None


def datalog(name: str, question: str) -> Callable[[Bench], Race]:
    def generate(bench: Bench) -> Race:
        make, used = DATALOG_QUESTIONS[question]
        files = write_tables(bench, {table: rows for table, rows in make(bench.random).items() if table in used})
        peers = {DUCKDB: Command((sys.executable, HERE / "peers/duckdb_count.py", question, *files))}
        if binary := ascent_peer():
            peers[ASCENT] = Command((binary, question, *files))
        return Race(ask(bench, name, files, question), peers, 2, rival=DUCKDB, memory=1)

    return generate


def dependencies(bench: Bench) -> list[Path]:
    return write_tables(bench, {"dep": tables.packages(bench.random)["dep"]})


def datalog_updates(bench: Bench) -> Updates:
    files = dependencies(bench)
    return Updates(ask(bench, "datalog", files, "closure"), ask(bench, "datalog", files, "updates"))


def datalog_jobs(bench: Bench) -> Speedup:
    files = dependencies(bench)
    return Speedup(ask(bench, "datalog", files, "closure"), ask(bench, "datalog", files, "closure", jobs=2), 1.4)


def many_rows(bench: Bench) -> Growth:
    def load(size: int) -> Command:
        rows = (f"name{bench.random.randrange(size // 4)},{row},{bench.random.random():.3f}" for row in range(size))
        return Command((bench.nabla, bench.write(f".{size}.csv", lines(["name,id,score", *rows])), "-q", "true"))

    return Growth(load(200_000), load(2_000_000), time=12, memory=12)


def strategies(bench: Bench, grammar: Path, sentences: list[str]) -> Contest:
    corpus = bench.write(".txt", lines(sentences))
    names = ["auto", "top-down", "earley", "bottom-up", "lalr", "alexander"]
    return Contest({name: bench.count(grammar, corpus, "--strategy", name) for name in names})


def strategies_on_corpus(name: str) -> Callable[[Bench], Contest]:
    return lambda bench: strategies(bench, bench.grammar(f"{name}.dcg"), bench.sentences(name))


def strategies_on_sentence(name: str, sentence: str) -> Callable[[Bench], Contest]:
    return lambda bench: strategies(bench, HERE / "programs" / f"{name}.pl", [sentence])


# Each defines benchmark/1, and takes about a second in SWI-Prolog.
ORDINARY_PROGRAMS = [
    "meta_interpreter",
    "term_rewriter",
    "theorem_prover",
    "type_checker",
    "small_step",
    "graph_reducer",
    "polynomials",
    "edge_puzzle",
    "database_sieve",
    "game_search",
    "while_interpreter",
    "sorted_records",
]

# The tables that each question of programs/datalog.pl reads.
DATALOG_QUESTIONS: dict[str, tuple[Callable[[Random], tables.Tables], list[str]]] = {
    "closure": (tables.packages, ["dep"]),
    "reverse": (tables.packages, ["dep"]),
    "mutual": (tables.packages, ["dep"]),
    "join": (tables.packages, ["dep", "pkg"]),
    "negation": (tables.packages, ["dep", "pkg"]),
    "distances": (tables.packages, ["dep"]),
    "liveness": (tables.control_flow, ["cfg_edge", "var_used_at", "var_defined_at"]),
    "accounts": (tables.transfers, ["transfer"]),
}

WORKLOADS: dict[str, Callable[[Bench], Workload]] = {
    "closure-left": lambda bench: graph(bench, "closure_left", 1000, 10_000, "path(_, _)", 12),
    "closure-right": lambda bench: graph(bench, "closure_right", 1000, 5000, "path(_, _)", 20),
    "closure-double": lambda bench: graph(bench, "closure_double", 200, 800, "path(_, _)", 20),
    "same-generation": lambda bench: graph(bench, "same_generation", 1000, 3000, "same_generation(_, _)", 12),
    "points-to": points_to,
    "load-and-reach": lambda bench: graph(bench, "closure_left", 200_000, 600_000, "path(0, _)", 12),
    "edit-distance": lambda bench: edit_distance(bench, "edit_distance"),
    "edit-distance-clauses": lambda bench: edit_distance(bench, "edit_distance_clauses"),
    "edit-distance-helper": lambda bench: edit_distance(bench, "edit_distance_helper"),
    "ambiguous": lambda bench: phrase(bench, "ambiguous", "s", ["a"] * 300, 30),
    "expression": lambda bench: phrase(
        bench, "expression", "expression(R)", inputs.expression(bench.random, 4000), 100
    ),
    "atis": lambda bench: context_free(bench, "atis", 20),
    "commandtalk": lambda bench: context_free(bench, "commandtalk", 15),
    "gum": treebank,
    "gum-short": short_treebank,
    "alvey": alvey,
    "alvey-features": alvey_features,
    "reverse": lambda bench: race(bench, program("reverse"), "reversals(100000, R)", 1),
    "queens": lambda bench: race(bench, program("queens"), count_of("queens(11, _)"), 1),
    "countdown": lambda bench: race(bench, program("countdown"), "countdown(10000000)", None),
    **{f"prolog-{name.replace('_', '-')}": ordinary_prolog(name) for name in ORDINARY_PROGRAMS},
    "file-json": lambda bench: whole_file(bench, "json", "json", documents.json_text, 6),
    "file-json-rfc": lambda bench: whole_file(bench, "json_rfc", "json", documents.json_text, 3),
    "file-csv": lambda bench: whole_file(bench, "csv", "csv", documents.csv_text, 6),
    "file-csv-left": lambda bench: whole_file(bench, "csv_left", "csv", documents.csv_text, 6),
    "file-json-combinators": lambda bench: whole_file(bench, "json_combinators", "json", documents.json_text, 3),
    "file-script": lambda bench: whole_file(bench, "script", "script", documents.script_text, 3),
    "file-mistake": json_mistake,
    "file-growth-value": lambda bench: long_json(bench, lambda file: read_file(bench, "json", file)),
    "file-growth-count": lambda bench: long_json(
        bench, lambda file: parse_file(bench, file_program("json"), file, "count")
    ),
    "file-growth-operators": many_operators,
    **{f"datalog-{question}": datalog("datalog", question) for question in DATALOG_QUESTIONS},
    **{f"datalog-{question}-turned": datalog("datalog_turned", question) for question in DATALOG_QUESTIONS},
    "datalog-updates": datalog_updates,
    "datalog-two-jobs": datalog_jobs,
    "growth-rows": many_rows,
    "growth-left-auto": lambda bench: long_sentence(bench, "list_left", "auto"),
    "growth-right-auto": lambda bench: long_sentence(bench, "list_right", "auto"),
    "growth-left-lalr": lambda bench: long_sentence(bench, "list_left", "lalr"),
    "growth-right-lalr": lambda bench: long_sentence(bench, "list_right", "lalr"),
    "growth-facts": many_facts,
    "growth-countdown": long_countdown,
    "growth-filter": lambda bench: long_list(bench, "long_filter"),
    "growth-fold": lambda bench: long_list(bench, "long_fold"),
    "growth-reader": lambda bench: long_list(bench, "long_reader"),
    "two-jobs": two_jobs,
    "strategies-sums": strategies_on_sentence("sums", "n + n ^ < n + n > + " * 5000 + "n"),
    "strategies-dyck": strategies_on_sentence("dyck", "open close " * 100),
    **{f"strategies-{name}": strategies_on_corpus(name) for name in ("atis", "commandtalk", "alvey")},
}
