"""Counts the parses of a corpus on Spark, with one nabla session for each partition.

spark-submit spark_count.py GRAMMAR CORPUS OUTPUT

The parts of OUTPUT hold what `nabla parse GRAMMAR --show count < CORPUS` prints, or else the job fails.
"""

import codecs
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

import nabla

SECONDS_PER_SENTENCE = 60


def sentences(line: bytes) -> Iterator[str]:
    """Decodes a line as the command does. It may hold several sentences, since a carriage return ends one too."""
    if b"\0" in line or line.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        raise ValueError("the corpus is binary, or in UTF-16, which cannot be split into lines; convert it to UTF-8")
    text = nabla.decode(line + b"\n", "the corpus")
    if any(unicodedata.category(letter) == "Cc" and letter not in "\t\n\v\f\x85" for letter in text):
        raise ValueError(f"the corpus has a control character in {text!r}")
    for sentence in text.removesuffix("\n").split("\n") if text else []:
        yield " ".join(sentence.split())


def count(grammar: str | Path, lines: Iterable[bytes]) -> Iterator[str]:
    session = nabla.Session(grammar, time_limit=SECONDS_PER_SENTENCE)
    if session.parse("").has_effects:
        raise ValueError("the grammar has side effects, so its sentences cannot be parsed apart")
    for line in lines:
        for sentence in sentences(line):
            # A blank line counts only if the grammar has an empty sentence.
            if (forest := session.parse(sentence)) or sentence:
                yield f"{forest.count} : {sentence}"


def count_partition(name: str, rows: Iterable[tuple[bytes]]) -> Iterator[str]:
    from pyspark import SparkFiles

    return count(SparkFiles.get(name), (bytes(line) for (line,) in rows))


def main(grammar: str, corpus: str, output: str) -> None:
    from pyspark.sql import SparkSession

    # Parsing takes far longer than reading, so even a small file is worth splitting.
    spark = SparkSession.builder.appName("nabla").config("spark.sql.files.openCostInBytes", 1024).getOrCreate()
    spark.sparkContext.addFile(grammar)
    # As strings, the lines would lose each byte that is not UTF-8.
    lines = spark.read.text(corpus, lineSep="\n").selectExpr("cast(value as binary)")
    if not lines.inputFiles():
        sys.exit(f"Spark finds nothing to read in {corpus}; it passes over names that begin with _ or .")
    lines.rdd.mapPartitions(partial(count_partition, Path(grammar).name)).saveAsTextFile(output)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
