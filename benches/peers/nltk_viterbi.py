"""python3 nltk_viterbi.py GRAMMAR.pcfg < sentences

Prints "LOG : sentence", with the natural logarithm of the probability of the best parse that NLTK finds.
"""

import inspect
import math
import sys
from pathlib import Path

from nltk.grammar import PCFG
from nltk.parse.viterbi import ViterbiParser


def main() -> None:
    # Recent versions give up on a sentence after five seconds, unless told not to.
    options = {"max_time": None} if "max_time" in inspect.signature(ViterbiParser).parameters else {}
    parser = ViterbiParser(PCFG.fromstring(Path(sys.argv[1]).read_text(encoding="utf-8")), **options)
    for line in sys.stdin:
        best = max((math.log(tree.prob()) for tree in parser.parse(line.split())), default=-math.inf)
        print(f"{best:.6f} : {line.strip()}")


if __name__ == "__main__":
    main()
