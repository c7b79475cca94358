import itertools
import pickle
import random
from collections import Counter
from pathlib import Path

import nltk
import pytest
from nltk.grammar import CFG, PCFG, FeatureGrammar, Nonterminal, Production
from nltk.parse import ChartParser, FeatureChartParser, InsideChartParser

import nabla
from nabla.nltk import Parser, ViterbiParser

EXAMPLES = Path(__file__).parents[3] / "examples"


def frozen(tree):
    if not isinstance(tree, nltk.Tree):
        return tree
    return type(tree), tree.label(), getattr(tree, "prob", int)(), tuple(map(frozen, tree))


def compare(grammar, theirs, sentences):
    """Returns how many trees there were."""
    ours, theirs, total = Parser(grammar), theirs(grammar), 0
    for sentence in sentences:
        words = sentence.split() if isinstance(sentence, str) else sentence
        trees, wanted = (Counter(map(frozen, parser.parse(words))) for parser in (ours, theirs))
        # Meanings that differ only in the names of their bound variables are equal, but do not hash alike.
        extra, lacking = list((trees - wanted).elements()), list((wanted - trees).elements())
        assert all(extra.count(tree) == lacking.count(tree) for tree in extra + lacking), f"{words}\n{grammar}"
        total += trees.total()
    return total


def all_sentences(longest):
    return [list(words) for length in range(longest + 1) for words in itertools.product("ab", repeat=length)]


def random_grammar(choose, category):
    """It has no cycle, since a rule without a word has only later categories."""
    lines = [f"{category('A')} -> 'a' | 'b'"]
    for _ in range(7):
        left = choose(range(3))
        right = [choose(["'a'", "'b'", *"SAB", *"SAB"]) for _ in range(choose([0, 1, 1, 2, 2, 3]))]
        if not any("'" in item for item in right):
            right = [item for item in right if "SAB".index(item) > left]
        items = [item if "'" in item else category(item) for item in right]
        lines.append(f"{category('SAB'[left])} -> {' '.join(items)}")
    return "%start S\n" + "\n".join(lines)


def test_random_context_free_grammars():
    grammars = (CFG.fromstring(random_grammar(random.Random(seed).choice, str)) for seed in range(25))
    assert sum(compare(grammar, ChartParser, all_sentences(3)) for grammar in grammars) > 150


def test_random_feature_grammars():
    values = ["x", "y", "?a", "?a", "?b", "[H=?a]", "[H=x]", "<dog(c)>", "(?a + z)", "1", "True"]

    def grammar(choose):
        def category(name):
            features = [f"{feature}={choose(values)}" for feature in choose(["", "", "F", "F", "G", "FG"])]
            return f"{name}[{', '.join(features)}]{choose([''] * 9 + ['/B[]', '/?c[]'])}"

        return FeatureGrammar.fromstring(random_grammar(choose, category))

    grammars = (grammar(random.Random(seed).choice) for seed in range(25))
    assert sum(compare(grammar, FeatureChartParser, all_sentences(2)) for grammar in grammars) > 40


def test_long_rules_and_many_trees():
    grammar = CFG.fromstring("S -> S S S S S | S S | 'a'")
    assert compare(grammar, ChartParser, [["a"] * 9]) > 1430
    trees = list(itertools.islice(Parser(grammar).parse(["a"] * 20), 300))
    assert len(set(map(str, trees))) == 300
    assert all(len(tree.leaves()) == 20 and set(tree.productions()) <= set(grammar.productions()) for tree in trees)


def test_a_long_sentence_needs_no_recursion():
    [tree], depth = Parser(CFG.fromstring("S -> S 'a' | 'a'")).parse(["a"] * 3000), 1
    while len(tree) == 2:
        tree, depth = tree[0], depth + 1
    assert depth == 3000


def test_cycles_are_cut():
    assert compare(CFG.fromstring("S -> S | 'a'"), ChartParser, ["a"]) == 2
    assert compare(FeatureGrammar.fromstring("S[F=?x] -> S[F=?x]\nS[F=1] -> 'a'"), FeatureChartParser, ["a"]) == 2
    assert "(S (B ) (C (B )))" in map(str, Parser(CFG.fromstring("S -> B C\nB -> C |\nC -> B")).parse([]))


def test_symbols_may_be_any_objects():
    words = ["New York", "'\"", "", "\n", 42, ("a", 1), "e\u0301", "é", "\ud800"]
    names = [Nonterminal(name) for name in [",", "PRP$", "NP|<DT-JJ>", "top", 7, ("x", 1), "is", "", "a b"]]
    rules = [Production(name, [word]) for name, word in zip(names, words, strict=True)]
    grammar = CFG(Nonterminal("S"), [Production(Nonterminal("S"), names), *rules])
    assert compare(grammar, ChartParser, [words, words[::-1]]) == 1


def test_probabilities():
    grammar, words = (
        PCFG.fromstring((EXAMPLES / "telescope.pcfg").read_text()),
        ["i", "saw", "a", "man", "with", "a", "telescope"],
    )
    assert compare(grammar, InsideChartParser, [words]) == 2
    assert list(ViterbiParser(grammar).parse(words)) == list(nltk.ViterbiParser(grammar).parse(words))
    first, second = Parser(grammar).parse(words)
    assert first.prob() > second.prob()
    assert compare(PCFG.fromstring("S -> 'a' [1.0] | 'b' [0.0]"), InsideChartParser, ["a", "b"]) == 2


def test_agreement_and_gaps():
    grammar = FeatureGrammar.fromstring((EXAMPLES / "agreement.fcfg").read_text())
    assert compare(grammar, FeatureChartParser, ["which dogs does the cat see", "which dogs does the cats see"]) == 1


def test_meanings():
    grammar = FeatureGrammar.fromstring("%start S\n" + (EXAMPLES / "meanings.fcfg").read_text())
    assert compare(grammar, FeatureChartParser, ["every owl hunts a vole"]) == 1
    meaning = Parser(grammar).parse_one(["every", "owl", "hunts", "a", "vole"]).label()["SEM"]
    assert meaning == nltk.sem.Expression.fromstring("all x.(owl(x) -> exists y.(vole(y) & hunt(x,y)))")


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("S[M=?m] -> N[M=?m]\nN[M=<shore>] -> 'a'\nN[M=<lender>] -> 'a'", 2),
        ("S -> N[M=<shore>]\nN[M=<shore>] -> 'a'\nN[M=<lender>] -> 'a'", 1),
        ("S -> N[L=[x, ?y]]\nN[L=[x, y]] -> 'a'\nN[L=[x]] -> 'a'", 1),
        ("S -> N[A=[F=1], B=[F=2]]\nN[A=(1)[], B->(1)] -> 'a'", 0),
        ("%start S\n?c -> W[C=?c]\nW[C=S] -> 'a'\nW[C=T] -> 'a'", 1),
        ("%start S[+F]\nS[+F] -> 'a'\nS[-F] -> 'a'\nS -> 'a'", 2),
        ("%start S\nS[N=?n] -> W[N=?n]\nS[N=pl] -> W[N=pl]\nW[N=pl] -> 'a'", 1),
        ("%start T\nS -> 'a'", 0),
    ],
)
def test_the_corners_of_feature_grammars(text, count):
    assert compare(FeatureGrammar.fromstring(text), FeatureChartParser, ["a"]) == count


@pytest.mark.parametrize(("kind", "theirs"), [(CFG, ChartParser), (FeatureGrammar, FeatureChartParser)])
def test_an_unknown_word_is_the_same_error(kind, theirs):
    grammar = kind.fromstring("S -> 'a'")
    ours, theirs = (pytest.raises(ValueError, parser(grammar).parse, ["a", "b"]) for parser in (Parser, theirs))
    assert str(ours.value) == str(theirs.value)


def test_it_is_a_parser_of_nltk():
    grammar = CFG.fromstring("S -> 'a' | S 'b'")
    parser = pickle.loads(pickle.dumps(nabla.nltk.Parser(grammar, trace=2)))
    assert isinstance(parser, nltk.ParserI) and parser.grammar().productions() == grammar.productions()
    assert [len(list(trees)) for trees in parser.parse_sents([["a"], ["b"], iter("ab")])] == [1, 0, 1]
    assert parser.parse_one(["b"]) is None and parser.parse_all(["a"]) == [nltk.Tree("S", ["a"])]
    assert type(next(parser.parse(["a"], tree_class=nltk.ParentedTree))) is nltk.ParentedTree
