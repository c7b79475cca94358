"""python3 nltk_accept.py GRAMMAR.cfg|GRAMMAR.fcfg < sentences

Prints "1 : sentence" if NLTK's chart has a parse, and "0 : sentence" if not.
"""

import inspect
import sys
from pathlib import Path

from nltk.grammar import CFG, FeatureGrammar
from nltk.parse.chart import ChartParser, LeftCornerChartParser
from nltk.parse.featurechart import FeatureBottomUpLeftCornerChartParser


def main() -> None:
    path = Path(sys.argv[1])
    text = path.read_text(encoding="latin-1")
    # Recent versions give up on a sentence after five seconds, unless told not to.
    options = {"max_time": None} if "max_time" in inspect.signature(ChartParser).parameters else {}
    if path.suffix == ".fcfg":
        parser = FeatureBottomUpLeftCornerChartParser(FeatureGrammar.fromstring(text), **options)
    else:
        parser = LeftCornerChartParser(CFG.fromstring(text), **options)
    start = parser.grammar().start()
    for line in sys.stdin:
        words = line.split()
        try:
            whole = parser.chart_parse(words).select(start=0, end=len(words), is_complete=True)
            accepted = any(edge.lhs() == start for edge in whole)
        except ValueError:  # The grammar lacks a word.
            accepted = False
        print(int(accepted), ":", *words)


if __name__ == "__main__":
    main()
