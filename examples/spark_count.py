"""Counts the parses of a corpus on Spark, with one nabla process for each partition.

spark-submit spark_count.py NABLA GRAMMAR CORPUS OUTPUT

NABLA and GRAMMAR must be paths that every executor can read.
"""

import shlex
import sys

from pyspark import SparkContext


def main(nabla: str, grammar: str, corpus: str, output: str) -> None:
    spark = SparkContext(appName="nabla")
    count = shlex.join([nabla, "parse", grammar, "--show", "count", "--jobs", "1", "--timeout", "60"])
    # Status 1 only says that some sentence has no parse. An error or a limit fails the task.
    command = shlex.join(["sh", "-c", f"{count}; [ $? -le 1 ]"])
    sentences = spark.textFile(corpus, minPartitions=spark.defaultParallelism)
    sentences.pipe(command, checkCode=True).saveAsTextFile(output)


if __name__ == "__main__":
    main(*sys.argv[1:])
