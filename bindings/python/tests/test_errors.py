import collections
import io
import pickle
import signal
import sys
import threading
import warnings

import pytest

import nabla


def test_a_load_error_has_each_place(tmp_path):
    (path := tmp_path / "bad.pl").write_text("good.\nbad :- ).\n\nworse(.\n")
    s = nabla.Session()
    with pytest.raises(nabla.LoadError) as caught:
        s.load_file(path)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line, error.column) == (str(path), 2, 8)
    assert [diagnostic.line for diagnostic in error.diagnostics] == [2, 4]
    assert str(error).startswith(f"{path}:2:8: syntax error") and s.holds("good")
    with pytest.raises(nabla.LoadError, match="did you mean"):
        s.load_file(tmp_path / "bed.pl")


def test_an_exception_has_the_place_of_its_clause(load):
    s = load("\ninverse(X, Y) :- member(X, [1, 0, 2]), Y is 1 / X.", "inverse.pl")
    answers = s.query("inverse(X, Y)")
    assert next(answers) == {"X": 1, "Y": 1}
    with pytest.raises(nabla.QueryError, match="division by zero") as caught:
        next(answers)
    assert (caught.value.file, caught.value.line, list(answers)) == ("inverse.pl", 2, [])


def test_a_faulty_goal_is_refused_at_once(s):
    with pytest.raises(nabla.QueryError, match="syntax error"):
        s.query("r(")
    with pytest.raises(nabla.QueryError, match="no variable Z"):
        s.query("r(X, Y)", Z=1)


def test_warnings_and_notes_point_at_the_caller(load):
    with pytest.warns(nabla.NablaWarning, match="Unused") as caught:
        load("\np(Unused).")
    assert (caught[0].message.line, caught[0].filename.endswith("conftest.py")) == (2, True)
    with pytest.warns(nabla.NablaWarning, match="cuts its own recursion"):
        s = load("m(X) :- m(Y), n(Y, X), !.  m(1).  n(1, 2).")
    with pytest.warns(nabla.NablaWarning, match="m/1") as caught:
        assert list(s.query("m(X)"))
    assert caught[0].filename == __file__


def test_a_warning_that_is_raised_leaves_the_session_sound(s):
    with warnings.catch_warnings(), pytest.raises(nabla.NablaWarning):
        warnings.simplefilter("error")
        s.load_text("p(Unused).")
    assert s.holds("p(1), r(1, 1)")


@pytest.mark.parametrize(
    ("setting", "limit", "goal", "error"),
    [
        ("time_limit", 0.1, "spin(0)", nabla.TimeLimitError),
        ("step_limit", 1e3, "spin(0)", nabla.StepLimitError),
        ("memory_limit", 2e6, "findall(X, between(1, inf, X), _)", nabla.MemoryLimitError),
    ],
)
def test_a_limit_stops_a_query_and_a_nested_one(s, setting, limit, goal, error):
    setattr(s, setting, limit)
    assert getattr(s, setting) == limit
    pytest.raises(error, s.holds, goal)
    for _ in s.query("e(1, X)"):
        pytest.raises(error, s.holds, goal)
    setattr(s, setting, None)
    assert s.holds("r(1, 1)")


@pytest.mark.parametrize("setting", [{"time_limit": 0}, {"memory_limit": -1}, {"strategy": "fast"}, {"jobs": 0}])
def test_a_bad_setting_is_refused(setting):
    with pytest.raises(ValueError, match=next(iter(setting))):
        nabla.Session(**setting)


WORK = {
    "query": lambda s: s.holds("spin(0)"),
    "answers": lambda s: collections.deque(s.query("between(1, inf, X)"), maxlen=0),
    "directive": lambda s: s.load_text(":- spin(0)."),
    "parse": lambda s: s.parse(["a"] * 20_000),
    "join": lambda s: s.holds("aggregate_all(count, (n(A), n(B), n(C), n(D), A + B + C < D), _)"),
    "catch": lambda s: s.holds("repeat, catch(spin(0), _, fail)"),
}


@pytest.mark.parametrize("work", WORK)
def test_ctrl_c_stops_any_work(s, work):
    s.load_text("s --> s, s.  s --> [a].")
    s.add_facts("n", zip(range(3000)))
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    pytest.raises(KeyboardInterrupt, WORK[work], s)
    assert s.holds("r(1, 1)") and s.parse("a a a").count == 2


def test_halt_is_an_exception(s):
    with pytest.raises(nabla.Halted) as caught:
        s.holds("halt(3)")
    assert pickle.loads(pickle.dumps(caught.value)).status == 3
    pytest.raises(nabla.Halted, s.load_text, "before.  :- halt.")
    assert s.holds("before")


def test_a_panic_is_an_exception(s):
    query, copy = s.query("nat(X)"), s.copy()
    with pytest.raises(nabla.InternalError, match="a panic was asked for"):
        s._engine.panic()
    pytest.raises(nabla.InternalError, next, query)
    pytest.raises(nabla.InternalError, s.holds, "true")
    assert copy.holds("r(1, 1)")


def test_a_program_has_the_streams_of_python(s, capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("café(1).\n"))
    for answer in s.query("read(T), member(X, [1, 2]), write(T-X), format(user_error, 'e', [])"):
        print(f" then {answer['X']}")
    assert capsys.readouterr() == ("café(1)-1 then 1\ncafé(1)-2 then 2\n", "ee")
    assert s.once("read(T)") == {"T": "end_of_file"}


def test_a_stream_that_fails_stops_the_search(s, monkeypatch):
    class Nosy:
        def write(self, text):
            s.holds("true")

    (closed := io.StringIO()).close()
    for stream, error in [(closed, ValueError), (Nosy(), nabla.Error)]:
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", stream)
            pytest.raises(error, s.holds, "repeat, write(x), fail")
    assert s.holds("r(1, 1)")
