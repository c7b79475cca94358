import copy
import datetime
import decimal
import fractions
import itertools
import math
import pickle

import numpy as np
import pandas as pd
import pytest

import nabla
from nabla import String, Term, Variable

VALUES = [
    *["a", "it's", "X", "", " ", "[]", "{}", "a\0b\n", "42", "é", "e\u0301", "𝒳", "), halt, (", "end_of_file"],
    *[0, -1, 2**60, -(2**63), 2**63, -(2**64), 0.1, -0.0, 1e308, 5e-324, math.inf],
    *[[], [[]], [1, ["a", 2.0]], String("text"), String(""), Term("f", []), Term("[|]", [1, "tail"])],
    Term("-", [Term("-", [1]), [String("s"), "s"]]),
]


def rows(s, name):
    return [tuple(answer.values()) for answer in s.query(f"{name}(A, B)")]


@pytest.mark.parametrize("value", VALUES, ids=ascii)
def test_a_value_comes_back_as_it_went(s, value):
    s.add_facts("v", [(value,)])
    assert repr(s.once("Y = X", X=value)["Y"]) == repr(s.once("v(Y)")["Y"]) == repr(value)
    assert s.holds("v(X)", X=value)


def test_values_are_what_the_program_writes(s):
    assert s.once('X = f(a, "s", [1, 2.5], V, V, W)') == {
        "X": Term("f", ["a", "s", [1, 2.5], Variable(0), Variable(0), Variable(1)]),
        "V": Variable(0),
        "W": Variable(1),
    }
    assert s.holds("A == true, B == false, C == [1, 2], string(D)", A=True, B=False, C=(1, 2), D=String("d"))
    assert math.isnan(s.once("Y = X", X=math.nan)["Y"])


def test_an_integer_may_have_more_digits_than_python_prints(s):
    assert s.once("Y is X * X", X=-(7**20000))["Y"] == 7**40000


def test_match_takes_a_term_apart(s):
    match s.once("X = point(1, [a|T]) - 2")["X"]:
        case Term("-", [Term("point", [x, Term("[|]", [head, Variable()])]), y]):
            assert (x, head, y) == (1, "a", 2)
        case other:
            pytest.fail(repr(other))


def test_a_term_prints_as_prolog_and_as_python():
    term = Term("+", ["it's", Term("f", [[], [1, [String("s")]], Term("g", []), Variable(0)])])
    assert str(term).startswith("'it\\'s'+f([],[1,[\"s\"]],g(),_")
    assert eval(repr(term)) == term
    assert term != Term("+", ["it's", 1]) and Term("f", [[1], 2]) != Term("f", [[1, 2]])
    assert len({term, copy.deepcopy(term)}) == 1


def test_a_parameter_with_variables_is_in_the_answer(s):
    assert s.once("T = f(1, _), V = W", T=Term("f", [Variable(5), 2]), V=Variable(5)) == {
        "T": Term("f", [1, 2]),
        "V": 1,
        "W": 1,
    }


def test_a_deep_term_is_safe(s):
    deep = "z"
    for _ in range(30_000):
        deep = Term("s", [deep])
    back = s.once("Y = X", X=deep)["Y"]
    assert back == deep and hash(back) == hash(deep) and back != deep.args[0]
    assert repr(back).count("Term(") == str(back).count("s(") == 30_000
    assert pickle.loads(pickle.dumps(back)) == deep


def test_deep_and_long_lists_are_safe(s):
    deep = []
    for _ in range(30_000):
        deep = [deep]
    assert Term("f", [s.once("Y = X", X=deep)["Y"]]) == Term("f", [deep])
    assert s.once("Y = X", X=list(range(50_000)))["Y"] == list(range(50_000))


def test_equal_lists_in_an_answer_are_not_one_object(s):
    first, second = s.once("X = [[0], [0]]")["X"]
    assert first == second and first is not second


REFUSED = [None, "\ud800", ["a\udfff"], b"a", {1}, {"a": 1}, 1j, object(), decimal.Decimal(1), fractions.Fraction(1, 3)]
REFUSED += [datetime.date(2000, 1, 1), np.datetime64(5, "ns"), np.timedelta64(5, "ns"), pd.NA, Term("\ud800", [1])]


@pytest.mark.parametrize("value", REFUSED, ids=lambda value: type(value).__name__)
def test_what_has_no_term_is_refused_with_its_place(s, value):
    with pytest.raises(nabla.DataError, match="^X: "):
        s.query("Y = X", X=value)
    with pytest.raises(nabla.DataError, match="^row 2, column 2: "):
        s.add_facts("e", [(7, 8), (9, value)])
    assert not s.holds("e(7, 8)")


def test_text_with_a_lone_surrogate_is_refused(s):
    for call in [s.load_text, s.query, s.why_not, lambda text: s.add_facts(text, [(1,)])]:
        with pytest.raises(nabla.DataError, match="surrogate"):
            call("a('\ud800').")


def test_values_without_end_are_refused(s):
    cyclic, doubled = [], []
    cyclic.append(Term("f", [cyclic]))
    for _ in range(100):
        doubled = [doubled, doubled]
    s.memory_limit = 2 << 20
    for call in [lambda: s.query("Y = X", X=cyclic), lambda: hash(cyclic[0])]:
        with pytest.raises(nabla.DataError, match="holds itself"):
            call()
    for call in [lambda: s.query("Y = X", X=doubled), lambda: s.add_facts("n", zip(itertools.count()))]:
        with pytest.raises(nabla.MemoryLimitError):
            call()


def test_an_answer_that_unfolds_without_end_is_refused(load):
    s = load("d(0, a).  d(N, [X, X]) :- N > 0, M is N - 1, d(M, X).", memory_limit=16 << 20)
    pytest.raises(nabla.MemoryLimitError, s.once, "d(60, X)")
    assert s.once("d(60, _), d(1, X)") == {"X": ["a", "a"]}


def test_a_data_frame_keeps_the_type_of_each_column(s):
    frame = pd.DataFrame({"n": [2**62 + 1, 2], "x": [0.5, 1.0], "name": ["a", "3"], "ok": [True, False]}, index=[8, 9])
    s.add_facts("t", frame.astype({"name": "category"}))
    answers = [list(answer.values()) for answer in s.query("t(N, X, Name, Ok)")]
    assert repr(answers) == repr([[2**62 + 1, 0.5, "a", "true"], [2, 1.0, "3", "false"]])
    assert pd.DataFrame(s.query("t(N, X, _, _)")).to_dict("list") == {"N": [2**62 + 1, 2], "X": [0.5, 1.0]}


def test_numpy_values_are_numbers_and_lists(s):
    s.add_facts("m", np.array([[1, 2]], dtype=np.uint8))
    s.add_facts("m", [(np.float32(0.5), np.bool_(True)), (np.str_("a"), np.arange(2)), (np.uint64(2**64 - 1), 0)])
    assert repr(rows(s, "m")) == repr([(1, 2), (0.5, "true"), ("a", [0, 1]), (2**64 - 1, 0)])


@pytest.mark.parametrize("dtype", ["object", "float64", "float32", "Int64", "string", "category"])
def test_a_gap_is_refused_unless_a_value_stands_for_it(s, dtype):
    frame = pd.DataFrame({"a": [1, 2], "b": pd.Series([5, None], dtype=dtype)})
    with pytest.raises(nabla.DataError, match="row 2, column 2: .* `missing=`"):
        s.add_facts("t", frame)
    s.add_facts("t", frame, missing="none")
    assert rows(s, "t")[1:] == [(2, "none")]


def test_an_empty_table_defines_its_predicate(load):
    s = load("linked(X) :- edge(X, _).")
    s.add_facts("edge", [])
    s.add_facts("t", pd.DataFrame({"a": [], "b": []}))
    assert not s.holds("linked(_) ; t(_, _)")


def test_rows_may_be_mappings_or_come_from_the_same_session(s):
    s.add_facts("t", [{"a": 1, "b": 2}, {"b": 4, "a": 3}])
    s.add_facts("t", ((answer["B"], answer["A"]) for answer in s.query("t(A, B)")))
    assert rows(s, "t") == [(1, 2), (3, 4), (2, 1), (4, 3)]


@pytest.mark.parametrize("table", [["ab"], [1], [{1, 2}], {"a": [1]}, 5, [{"a": 1}, {"b": 1}], [(1,), (1, 2)], [()]])
def test_what_is_no_table_is_refused(s, table):
    with pytest.raises(nabla.Error, match="row|table"):
        s.add_facts("t", table)
