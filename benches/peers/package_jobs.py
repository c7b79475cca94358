"""python3 package_jobs.py JOB TABLE GOAL, or JOB GRAMMAR CORPUS

One side of a race of package.py. Prints the processor time of its preparation, and then its results.
"""

import inspect
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

# What the preparation made. Freeing it is no part of a job either.
KEPT: list[object] = []


def prepared(*objects: object) -> None:
    KEPT.extend(objects)
    print(time.process_time())


def rows(job: str, path: str, goal: str) -> None:
    import pandas

    frame = pandas.read_csv(path)
    table = list(frame.itertuples(index=False, name=None)) if job == "tuples" else frame
    prepared(frame, table)
    import nabla

    session = nabla.Session()
    session.add_facts("t", table)
    answers = list(session.query(goal))
    print(len(answers), ",".join(map(str, answers[-1].values())))


def count(grammar: str, sentences: list[list[str]]) -> None:
    import warnings

    prepared()
    import nabla

    warnings.simplefilter("ignore", nabla.NablaWarning)
    session = nabla.Session(grammar)
    for words in sentences:
        print(session.parse(words).count)


def trees(job: str, path: str, sentences: list[list[str]]) -> None:
    import nltk

    grammar = nltk.CFG.fromstring(Path(path).read_text(encoding="latin-1"))
    prepared(grammar)
    make: Callable[..., Any]
    if job in ("first-tree", "all-trees"):
        from nabla.nltk import Parser as make
    else:
        make = getattr(nltk.parse, job)
    # Recent versions of NLTK give up on a sentence after five seconds, unless told not to.
    is_timed = job.endswith("Parser") and "max_time" in inspect.signature(nltk.ChartParser).parameters
    parser = make(grammar, **({"max_time": None} if is_timed else {}))
    for words in sentences:
        try:
            print(int(parser.parse_one(words) is not None) if job == "first-tree" else len(parser.parse_all(words)))
        except ValueError:  # The grammar lacks a word.
            print(0)


def main(job: str, path: str, goal_or_corpus: str) -> None:
    if job in ("tuples", "data-frame"):
        return rows(job, path, goal_or_corpus)
    sentences = [line.split() for line in Path(goal_or_corpus).read_text(encoding="utf-8").splitlines()]
    return count(path, sentences) if job == "count" else trees(job, path, sentences)


if __name__ == "__main__":
    main(*sys.argv[1:])
    sys.stdout.flush()
    os._exit(0)
