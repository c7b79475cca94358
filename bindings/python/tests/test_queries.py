import gc
import itertools
import pickle
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy

import pytest

import nabla


def values(answers, name="X"):
    return [answer[name] for answer in answers]


def test_answers_are_lazy(s):
    assert values(itertools.islice(s.query("nat(X)"), 3)) == [0, 1, 2]
    assert s.once("X = 1 ; spin(0)") == {"X": 1}
    assert s.once("true") and s.once("fail") is None


def test_an_answer_tells_what_is_undefined_and_what_waits(load):
    s = load("p :- \\+ q.  q :- \\+ p.")
    assert s.once("p").undefined and not s.holds("p")
    waiting = pickle.loads(pickle.dumps(s.once("dif(X, a)")))
    assert isinstance(waiting, nabla.Conditional) and not waiting.undefined and s.holds("dif(X, a)")
    assert waiting.waiting == [nabla.Term("dif", [waiting["X"], "a"])]
    assert repr(waiting).startswith("{'X': Variable(0)} (dif(_") and type(s.once("X = a")) is dict


def test_queries_nest(s):
    paths = [
        (a["Y"], b["Y"], c["Y"])
        for a in s.query("r(1, Y)")
        for b in s.query("e(X, Y)", X=a["Y"])
        for c in s.query("r(X, Y)", X=b["Y"])
    ]
    assert sorted(paths) == [(a, a % 3 + 1, c) for a in (1, 2, 3) for c in (1, 2, 3)]


def test_a_query_sees_the_program_as_it_began(s):
    seen = []
    for answer in s.query("r(1, X)"):
        seen.append(answer["X"])
        s.add_facts("e", [(answer["X"], answer["X"] + 10)])
        assert s.holds("r(1, X)", X=answer["X"] + 10)
    assert sorted(seen) == [1, 2, 3]


def test_any_order_of_steps_gives_what_a_list_would(load):
    for seed in range(10):
        s, choose = load(":- dynamic n/1.  n(0).  m(X) :- m(X).  m(X) :- n(X)."), random.Random(seed).choice
        facts, waiting = [0], []
        for step in range(1, 40):
            match choose(["begin", "begin", "next", "next", "next", "drop", "add", "assert", "retract"]):
                case "begin":
                    waiting.append((s.query(choose(["n(X)", "m(X)"])), set(facts)))
                case "next" if waiting:
                    query, left = choose(waiting)
                    answer = next(query, None)
                    assert not left if answer is None else left.remove(answer["X"]) is None
                case "drop" if waiting:
                    waiting.remove(choose(waiting))
                case "add":
                    s.add_facts("n", [(step,)])
                    facts.append(step)
                case "assert":
                    assert s.holds("assertz(n(X))", X=step)
                    facts.append(step)
                case "retract" if facts:
                    assert s.holds("retract(n(X))", X=facts.pop())
        assert all(sorted(values(query)) == sorted(left) for query, left in waiting)


def test_others_see_the_effects_of_a_query_so_far(s):
    seen = [values(s.query("done(X)")) for _ in s.query("between(1, 3, N), assertz(done(N))")]
    assert seen == [[1], [1, 2], [1, 2, 3]]


def test_a_change_ends_a_query_with_effects_and_says_so(s):
    query = s.query("retract(e(X, _))")
    assert next(query) == {"X": 1}
    s.add_facts("e", [(7, 8)])
    with pytest.raises(nabla.QueryError, match="list"):
        next(query)
    assert values(s.query("e(X, _)")) == [2, 3, 7]


def test_a_change_after_the_last_answer_is_no_error(s):
    for _ in s.query("assertz(e(7, 8))"):
        s.add_facts("e", [(8, 9)])
    assert s.holds("r(7, 9)")


def test_an_effect_of_a_goal_that_is_built_is_not_lost(s):
    for _ in s.query("e(_, X)"):
        assert s.holds("G =.. [assertz, hidden(1)], call(G)")
    assert s.once("aggregate_all(count, hidden(_), N)") == {"N": 3}


@pytest.mark.parametrize("ending", ["close", "drop", "with"])
def test_an_abandoned_query_runs_its_cleanup(s, capsys, ending):
    query = s.query("setup_call_cleanup(true, nat(X), write(over))")
    next(query)
    if ending == "close":
        query.close()
    elif ending == "drop":
        del query
    else:
        with query:
            pass
    assert capsys.readouterr().out == "over"


def test_a_query_for_effects_that_is_never_run_warns(s):
    with pytest.warns(nabla.NablaWarning, match="never run"):
        s.query("assertz(e(7, 8))")


def test_a_query_outlives_its_session(load):
    query = load("n(1). n(2).").query("n(X)")
    gc.collect()
    assert values(query) == [1, 2]


def test_threads_share_a_session_and_a_query(s):
    s.load_text("s --> s, s.  s --> [a].")
    shared = s.query("between(1, 400, X)")

    def work(number):
        s.add_facts("seen", [(number,)])
        assert sorted(values(s.query("r(1, X)"))) == [1, 2, 3]
        assert len(list(s.parse("a a a a"))) == 5
        return values(itertools.islice(shared, 20))

    with ThreadPoolExecutor(4) as pool:
        assert sorted(itertools.chain(*pool.map(work, range(20)))) == list(range(1, 401))
    assert sorted(values(s.query("seen(X)"))) == list(range(20))


def test_python_runs_during_a_search_and_can_cancel_it(s):
    query, ended = s.query("spin(0)"), []
    thread = threading.Thread(target=lambda: ended.append(pytest.raises(nabla.Cancelled, next, query)))
    thread.start()
    thread.join(0.2)
    assert thread.is_alive()
    s.cancel()
    thread.join()
    assert ended and s.holds("r(1, 1)")


@pytest.mark.parametrize("copy_of", [nabla.Session.copy, deepcopy])
def test_a_copy_goes_its_own_way(s, copy_of):
    copy = copy_of(s)
    copy.add_facts("e", [(3, 4)])
    copy.load_text("extra.")
    assert copy.holds("r(1, 4), extra") and not s.holds("r(1, 4)")


def test_a_session_explains_itself(load):
    s = load("aunt(A, N) :- parent(P, N), sister(A, P).\nparent(ann, bo).  sister(cy, di).  odd :- evn.")
    for _ in s.query("parent(_, X)"):
        assert "sister(A,ann)" in str(s.why_not("aunt(Who, bo)"))
    assert s.listing("parent") == ["parent(ann, bo)."]
    assert [(finding.severity, finding.line) for finding in s.check()] == [("error", 2)]


def test_loading_a_name_again_replaces_its_clauses(load):
    s = load("n(1).", "numbers")
    s.load_text("n(2).", name="numbers")
    s.load_text("a,b\n1,x\n", name="table.csv")
    assert list(s.query("n(X), table(Y, Z)")) == [{"X": 2, "Y": 1, "Z": "x"}]
