//! What a host in another language needs: parameters, given words, waiting queries and forests as data.

use std::cell::Cell;

use nabla::{Error, NodeKind, PackedNode, ParseOptions, Session, StopReason, Value};

use crate::common::{answers, session};

fn lines(session: &mut Session, goal: &str, values: &[(&str, Value)]) -> Vec<String> {
    session.query_with(goal, values).unwrap().map(|answer| answer.unwrap().to_string()).collect()
}

#[test]
fn a_parameter_is_a_value_and_never_text() {
    let mut session = session("e(a, 1).  e('a, _), e(_', 2).");
    assert_eq!(lines(&mut session, "e(X, N)", &[("X", Value::atom("a, _), e(_"))]), ["N = 2"]);
    assert_eq!(lines(&mut session, "e(_X, N)", &[("_X", Value::atom("a")), ("N", 1.into())]), ["true"]);
    let Err(error) = session.query_with("e(X, N)", &[("Y", 1.into())]) else { panic!() };
    assert_eq!(error.to_string(), "query:1:1: error: the goal has no variable Y");
}

#[test]
fn parameters_share_their_variables_and_show_their_values() {
    let pair = Value::compound("f", [Value::Variable(7), Value::Variable(0)]);
    let values = [("T", pair), ("V", Value::Variable(7))];
    assert_eq!(
        lines(&mut Session::new(), "Z = 3, V = 1, arg(2, T, 2)", &values),
        ["Z = 3, V = 1, T = f(1,2)"]
    );
}

#[test]
fn answers_without_lines_have_their_values_and_a_bound() {
    let mut session = session("d(0, a).  d(N, f(X, X)) :- N > 0, M is N - 1, d(M, X).");
    session.set_memory_limit(Some(16 << 20));
    let mut answers = session.query("member(N, [1, 60]), d(N, X)").unwrap().without_lines();
    let small = answers.next().unwrap().unwrap();
    assert_eq!(small.get("X"), Some(&Value::compound("f", [Value::atom("a"), Value::atom("a")])));
    assert_eq!(small.to_string(), "");
    let error = answers.next().unwrap().map(drop).unwrap_err();
    assert_eq!(error.to_string(), "error: X: the term is too large for the memory limit");
}

#[test]
fn a_waiting_query_shares_its_program_but_not_its_bindings() {
    let mut session = session(":- dynamic seen/1.");
    let goal = "b_setval(v, f(_)), setup_call_cleanup(true, member(X, [1, 2]), assertz(seen(end))), assertz(seen(X))";
    let mut waiting = session.query(goal).unwrap();
    assert!(waiting.next().is_some() && waiting.may_have_effects() && waiting.may_have_more());
    let mut copy = waiting.share().session();
    assert_eq!(answers(&mut copy, "\\+ nb_current(v, _), seen(X)"), ["X = 1"]);
    assert_eq!(answers(&mut copy, "seen(X)"), ["X = 1"]);
    assert_eq!(waiting.next().unwrap().unwrap().to_string(), "X = 2");
}

#[test]
fn a_successor_has_the_streams_and_leaves_the_query_its_answers() {
    let folder = tempfile::tempdir().unwrap();
    let (mut session, log) = (session(":- dynamic n/1.  n(1).  n(2)."), folder.path().join("log"));
    lines(&mut session, "open(F, write, _, [alias(log)])", &[("F", Value::atom(log.to_str().unwrap()))]);
    let mut waiting = session.query("n(X)").unwrap();
    assert!(waiting.may_have_more());
    assert!(waiting.next().is_some() && !waiting.may_have_effects());
    assert!(waiting.successor().holds("retract(n(2)), write(log, done), close(log)").unwrap());
    assert_eq!(std::fs::read_to_string(log).unwrap(), "done");
    assert_eq!(waiting.next().unwrap().unwrap().to_string(), "X = 2");
}

#[test]
fn no_rows_define_what_the_program_calls() {
    let mut session = session("linked(X) :- edge(X, _).");
    session.add_facts("edge", Vec::<[Value; 2]>::new()).unwrap();
    assert!(!session.holds("linked(_)").unwrap());
}

#[test]
fn a_search_asks_its_host_whether_to_stop() {
    thread_local!(static LOOKS: Cell<u32> = const { Cell::new(0) });
    let mut session = session("spin(N) :- M is N + 1, spin(M).");
    session.cancel_when(|| LOOKS.replace(LOOKS.get() + 1) == 50);
    assert!(matches!(session.holds("spin(0)"), Err(Error::Stopped(StopReason::Interrupted, _))));
    assert!(session.holds("numlist(1, 5000, L), length(L, 5000)").unwrap());
}

#[test]
fn given_words_are_not_divided_again() {
    let mut session = session("trip --> ['New York'], [''], [N], { integer(N) }.");
    let mut parser = session.parser(&ParseOptions::default()).unwrap();
    let sentence = parser.spell(&["New York", "", "3"].map(Value::atom)).unwrap();
    assert_eq!(parser.count(&sentence).unwrap(), 1.into());
    let sentence = parser.spell(&["New York", "Los Angeles"].map(Value::atom)).unwrap();
    let rejection = parser.rejection("input", &sentence).unwrap().unwrap();
    assert_eq!((rejection.position, rejection.location.span()), (Some(1), 9..20));
    assert_eq!(rejection.unknown_words, ["Los Angeles"]);
    assert!(parser.spell(&[Value::Variable(0)]).is_err());
}

#[test]
fn the_nodes_of_a_forest_hold_all_its_trees() {
    fn count(nodes: &[PackedNode], place: usize, known: &mut [Option<u64>]) -> u64 {
        if known[place].is_none() {
            let bodies = nodes[place].bodies.iter();
            let sum = bodies
                .map(|body| body.children.iter().map(|&c| count(nodes, c, known)).product::<u64>())
                .sum();
            known[place] = Some(if nodes[place].kind == NodeKind::Word { 1 } else { sum });
        }
        known[place].unwrap()
    }
    let mut session = session("s --> s, s, s, s, s.\ns --> s, s.\ns --> [a].");
    let mut parser = session.parser(&ParseOptions::default()).unwrap();
    let forest = parser.parse(&"a ".repeat(14)).unwrap();
    let nodes = forest.nodes();
    assert!(nodes.iter().any(|node| node.label.is_none()));
    assert_eq!(forest.count(), count(&nodes, 0, &mut vec![None; nodes.len()]).into());
    let last = nodes.iter().find(|node| node.label.as_deref() == Some("s") && node.span == Some(13..14));
    assert_eq!(last.unwrap().bodies[0].line, Some(3));
}

#[test]
fn trees_can_be_taken_on_another_thread() {
    let mut session = session("s --> t, [b].  t --> [a].");
    let mut parser = session.parser(&ParseOptions::default()).unwrap();
    let forest = parser.parse("a b").unwrap();
    let (mut trees, mut best) = (forest.trees(), forest.best());
    let take = move || [trees.next().unwrap(), best.next().unwrap().tree];
    for tree in std::thread::scope(|scope| scope.spawn(take).join().unwrap()) {
        assert_eq!(tree.subtree(1).unwrap().brackets().to_string(), "(t a)");
    }
}
