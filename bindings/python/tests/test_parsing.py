import itertools
import math
from xml.etree import ElementTree

import pytest

import nabla
from nabla import Term, Tree

PAIRS = "s --> s, s.\ns --> [a]."
SUMS = "e(V) --> e(A), [+], [B], { integer(B), V is A + B }.\ne(V) --> [V], { integer(V) }."


def test_a_forest_counts_and_lists_lazily(load):
    forest = load(PAIRS).parse(["a"] * 41)
    assert forest.count == 2622127042276492108820
    assert len(set(itertools.islice(forest, 20))) == 20


def test_a_cycle_has_infinitely_many_trees(load):
    forest = load("s --> s.  s --> [a].").parse("a")
    assert forest.count == math.inf and repr(forest) == "<Forest: infinitely many parses of 'a'>"
    assert [tree.brackets() for tree in itertools.islice(forest, 2)] == ["(s a)", "(s (s a))"]


def test_a_tree_can_be_walked(load):
    [tree] = load(SUMS).parse("1 + 2")
    match tree:
        case Tree("e(3)", [left, "+", "2"]):
            assert (left.label, left.span, left.line, left.children) == ("e(1)", (0, 1), 2, ["1"])
            assert left.brackets() == "(e[1] 1)" and str(left) == "e(1) [1]"
        case _:
            pytest.fail(repr(tree))
    assert tree.leaves() == ["1", "+", "2"]


def test_a_deep_tree_is_safe(load):
    [tree], depth = load("s --> s, [a].  s --> [].").parse(["a"] * 5000), 0
    assert tree != tree.children[0] and len(repr(tree)) > 5000 and tree.to_svg() is None
    while tree.children:
        tree, depth = tree.children[0], depth + 1
    assert depth == 5000


def test_words_may_be_any_values(load):
    s = load("trip(N) --> ['New York'], [days(N)], [café].")
    assert list(s.parse(["New York", Term("days", [3]), "cafe\u0301"]).answers()) == [{"A": 3}]
    assert not s.parse("New York days(3) café")
    assert list(load(SUMS).parse([1, "+", "2"], start="e(Sum)").answers()) == [{"Sum": 3}]


def test_characters_and_holes(load):
    s = load('w --> "ab", w.  w --> "c".')
    assert s.parse("ababc", chars=True).count == 1
    assert "`chars=True`" in str(s.parse("abc").rejection)
    assert load(PAIRS).parse("a ? ?", holes=True).count == 2


def test_forests_keep_their_grammar_and_interleave(load):
    s = load(PAIRS, "grammar")
    forests = [s.parse(["a"] * length) for length in (3, 4)]
    walks = [forest.trees() for forest in forests]
    s.load_text("s --> [b].", name="grammar")
    assert [(len(a.leaves()), len(b.leaves())) for a, b in zip(*walks, strict=False)] == [(3, 4)] * 2
    assert len(list(forests[1])) == 5 and not s.parse("a")


def test_what_a_grammar_asserts_changes_no_later_view(load):
    s = load(":- dynamic used/0.  s --> [a], { \\+ used, assertz(used) }.")
    forest = s.parse("a")
    assert (forest.count, len(list(forest)), s.parse("a").count, s.holds("used")) == (1, 1, 1, False)


def test_the_best_parses_come_first(load):
    forest = load("S -> N [0.2] | V [0.8]\nN -> 'duck' [1]\nV -> 'duck' [1]", "duck.pcfg").parse("duck")
    best = [(tree.brackets(), math.exp(tree.log_weight)) for tree in forest.best()]
    assert best == [("(S (V duck))", pytest.approx(0.8)), ("(S (N duck))", pytest.approx(0.2))]
    assert forest.log_total == pytest.approx(0)


def test_a_rejection_has_its_place(load):
    s = load("s --> n(N), v(N).  n(sg) --> [dog].  v(sg) --> [barks].  v(pl) --> [bark].")
    rejection = s.parse("dog bark loudly").rejection
    assert (rejection.position, rejection.found, rejection.line, rejection.column) == (1, "bark", 1, 5)
    assert (rejection.expected, rejection.unknown_words, len(rejection.clashes)) == (["barks"], ["loudly"], 1)
    assert s.parse("dog").rejection.found is None and s.parse("dog barks dog").rejection.may_end
    assert s.parse("dog barks").rejection is None


def test_a_chart_has_the_items_of_the_strategy(load):
    chart = load("list --> list, [x].  list --> [x].", strategy="earley").parse("x x").chart()
    assert list(map(str, chart.ending_at(1))) == ["list --> [x] •  [0,1]", "list --> list • [x]  [0,1]"]
    assert (chart.words, chart.ending_at(1)[0].step) == (["x", "x"], "scan")


def test_a_notebook_gets_a_picture_or_the_reason(load):
    s = load("s --> s, s.  s --> [<].")
    small = s.parse("< < <")
    for svg in [small._repr_mimebundle_()["image/svg+xml"], next(iter(small))._repr_svg_(), small.chart()._repr_svg_()]:
        assert "<" in [element.text for element in ElementTree.fromstring(svg).iter()]
    assert "first tree" in s.parse("< " * 20)._repr_mimebundle_()["text/html"]
    assert "expected `<`" in s.parse("< >")._repr_mimebundle_()["text/plain"]
    assert small.to_dot().startswith("digraph") and load(small.to_grammar()).parse("< < <").count == 2


def test_a_parse_has_limits_and_errors(load):
    s = load(PAIRS, time_limit=0.1)
    pytest.raises(nabla.TimeLimitError, s.parse, ["a"] * 20_000)
    pytest.raises(nabla.QueryError, s.parse, "a", start="missing")
    pytest.raises(nabla.DataError, s.parse, b"a")
    with pytest.raises(nabla.QueryError, match="`start=`"):
        nabla.Session().parse("a")


def test_sentences_are_generated(load):
    s = load("s --> [a], s.  s --> [b].")
    assert list(itertools.islice(s.generate(), 3)) == ["b", "a b", "a a b"]
    draws = [list(itertools.islice(s.generate(seed=7), 5)) for _ in range(2)]
    assert draws[0] == draws[1] and all(map(s.parse, draws[0]))


def test_bytes_are_decoded_as_files_are():
    assert nabla.decode("café\r\n".encode("utf-16")) == "café\n"
    with pytest.warns(nabla.NablaWarning, match="menu: .*Latin-1"):
        assert nabla.decode(b"caf\xe9", "menu") == "café"
