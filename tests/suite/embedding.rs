//! The library's interface: values, laziness, limits, threads and observers.

use std::io::Write;
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use nabla::{CallGroups, Error, Item, Move, Observer, Role, Session, Stats, StopReason, Strategy, Value};

use crate::common::{answers, session, try_answers};

const ENDLESS: &str = "spin(N) :- M is N + 1, spin(M).";

fn value_of(session: &mut Session, goal: &str) -> Value {
    session.query(goal).unwrap().next().unwrap().unwrap().get("X").unwrap().clone()
}

#[test]
fn an_answer_is_one_line_in_the_order_of_the_goal() {
    let mut session = Session::new();
    for (goal, line) in [
        (r#"Y = "b", X = f('A b')"#, r#"Y = "b", X = f('A b')"#),
        ("X = (a :- b), Y = (1, 2), Z = 1 + 2", "X = (a:-b), Y = (1,2), Z = 1+2"),
        ("_Hidden = 1, X = 2", "X = 2"),
        ("length([X, Y], _)", "true"),
        ("X = Y", "X = Y"),
        ("X = Y, Y = Z", "X = Y, Y = Z"),
        ("X = f(Y, _, _Z, _Z)", "X = f(Y,_,_A,_A)"),
        ("?- X = 1.", "X = 1"),
        ("undefined", "undefined"),
        ("X = 1, undefined", "X = 1, undefined"),
    ] {
        assert_eq!(answers(&mut session, goal), [line], "{goal}");
    }
}

#[test]
fn a_line_is_given_once() {
    let mut session = Session::new();
    assert_eq!(answers(&mut session, "member(X-_, [a-1, b-2, a-3])"), ["X = a", "X = b"]);
    assert_eq!(answers(&mut session, "member(_Y-X, [_-f(_), 1-f(_)])"), ["X = f(_)"]);
}

#[test]
fn a_pure_yes_or_no_question_ends_with_its_first_proof() {
    assert_eq!(answers(&mut session("nat(0). nat(s(N)) :- nat(N)."), "nat(_)"), ["true"]);
}

#[test]
fn values_show_every_kind_of_term() {
    let mut session = Session::new();
    let value = value_of(&mut session, r#"_B is 2**62, X = f(a, -1, _B, 2.5, "s", [], [1|V], V)"#);
    let partial = Value::compound("[|]", [1.into(), Value::Variable(0)]);
    let Value::Compound(_, args) = &value else { panic!("{value:?}") };
    let atomic = [Value::atom("a"), (-1).into(), (1 << 62).into(), 2.5.into(), Value::String("s".into())];
    assert_eq!(args[..5], atomic);
    assert_eq!(args[5], Value::list([]));
    assert!(
        matches!((&args[6], &args[7]), (Value::Compound(_, cell), v @ Value::Variable(_)) if cell[1] == *v)
    );
    assert!(session.write(&partial).starts_with("[1|_"));
    assert!(matches!(value_of(&mut session, "X is 2**70"), Value::BigInteger(n) if n.bits() == 71));
    assert_eq!(
        format!("{:?}", value_of(&mut session, "X = f([a], 1)")),
        r#"Compound("f", [List([Atom("a")]), Integer(1)])"#
    );
}

#[test]
fn a_deep_value_goes_in_and_comes_out() {
    let deep = (0..100_000).fold(Value::atom("z"), |inner, _| Value::compound("s", [inner]));
    let mut session = Session::new();
    session.add_fact("deep", [deep.clone()]).unwrap();
    let copy = value_of(&mut session, "deep(X)");
    assert!(copy == deep);
    assert!(format!("{copy:?}").len() > 1_000_000);
}

#[test]
fn added_facts_reach_tables_that_were_complete() {
    let mut session = session("path(X, Y) :- path(X, Z), edge(Z, Y).  path(X, Y) :- edge(X, Y).");
    session.add_fact("edge", [Value::atom("a"), Value::atom("b")]).unwrap();
    assert_eq!(answers(&mut session, "path(a, X)"), ["X = b"]);
    session.add_fact("edge", [Value::atom("b"), Value::atom("it's")]).unwrap();
    assert_eq!(answers(&mut session, "path(a, X)"), ["X = b", r"X = 'it\'s'"]);
    assert!(matches!(session.add_fact("path", [1.into(), 2.into()]), Err(Error::Fault(_))));
}

#[test]
fn no_work_is_done_before_it_is_asked_for() {
    let mut session = session(":- dynamic seen/1.  step(X) :- between(1, inf, X), assertz(seen(X)).");
    assert_eq!(session.query("step(X)").unwrap().take(2).count(), 2);
    assert_eq!(answers(&mut session, "seen(X)"), ["X = 1", "X = 2"]);
}

#[test]
fn an_error_ends_the_answers_and_has_a_place() {
    let mut session = session("half(X, Y) :-\n    member(X, [2, 0, 1]),\n    Y is 2 // X.");
    let results: Vec<_> = session.query("half(X, Y)").unwrap().collect();
    let [Ok(_), Err(Error::Fault(error))] = &results[..] else { panic!("{results:?}") };
    assert!(error.message.contains("division by zero"), "{error}");
    assert_eq!(error.location.as_ref().unwrap().file(), "test.pl");
}

#[test]
fn limits_stop_a_query_and_leave_the_session_usable() {
    let mut session = session(ENDLESS);
    session.set_step_limit(Some(10_000));
    assert!(matches!(try_answers(&mut session, "spin(0)"), Err(Error::Stopped(StopReason::Steps, _))));
    session.set_step_limit(None);
    session.set_time_limit(Some(Duration::from_millis(50)));
    assert!(matches!(try_answers(&mut session, "spin(0)"), Err(Error::Stopped(StopReason::Time, _))));
    session.set_time_limit(None);
    assert_eq!(answers(&mut session, "X = 1"), ["X = 1"]);
}

#[test]
fn another_thread_can_cancel_a_query() {
    struct Running(mpsc::Sender<()>);
    impl Observer for Running {
        fn progress(&mut self, _: &Stats) {
            let _ = self.0.send(());
        }
    }
    let (sender, receiver) = mpsc::channel();
    let mut session = session(ENDLESS);
    session.observe(Running(sender));
    let canceller = session.canceller();
    std::thread::spawn(move || receiver.recv().map(|()| canceller.cancel()));
    assert!(matches!(try_answers(&mut session, "spin(0)"), Err(Error::Stopped(StopReason::Interrupted, _))));
    assert_eq!(answers(&mut session, "true"), ["true"]);
}

#[test]
fn threads_share_a_program_but_not_their_changes() {
    let program = session(":- dynamic mine/1.  mine(0).").share();
    std::thread::scope(|scope| {
        for number in 1..=3 {
            let program = &program;
            scope.spawn(move || {
                let mut session = program.session();
                session.add_fact("mine", [number.into()]).unwrap();
                assert_eq!(answers(&mut session, "mine(X)"), ["X = 0".into(), format!("X = {number}")]);
            });
        }
    });
}

#[test]
fn an_observer_hears_of_each_item() {
    struct Chart(Arc<Mutex<Vec<Item>>>);
    impl Observer for Chart {
        fn item(&mut self, item: &Item) {
            self.0.lock().unwrap().push(item.clone());
        }
    }
    let items = Arc::default();
    let mut session = session("q(f(f(a))).  q(X) :- q(f(X)).");
    session.observe(Chart(Arc::clone(&items)));
    session.set_strategy(Strategy::TopDown);
    session.set_trace(true);
    assert_eq!(answers(&mut session, "q(X)").len(), 3);
    let items = items.lock().unwrap();
    assert_eq!(items[0].by, Move::Init);
    assert_eq!(items.iter().filter(|item| item.subsumed_by.is_none()).count(), 17);
}

#[test]
fn the_program_reads_and_writes_the_streams_that_it_is_given() {
    struct Shared(Arc<Mutex<Vec<u8>>>);
    impl Write for Shared {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            self.0.lock().unwrap().write(bytes)
        }
        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let output = Arc::default();
    let mut session = Session::new();
    session.set_input(&b"f(1 + 2).\n"[..]);
    session.set_output(Shared(Arc::clone(&output)));
    assert!(session.holds("read(f(X)), write(X)").unwrap());
    assert_eq!(*output.lock().unwrap(), b"1+2");
    assert!(matches!(session.holds("halt(4)"), Err(Error::Halted(4))));
}

#[test]
fn a_line_is_a_goal_or_a_sentence() {
    let mut grammar = session("s --> [n], [+], [n] | [go].  ready.");
    for sentence in ["n + n", "go", "Kim sees Lee", "2*(3+4)", "? + *", ""] {
        assert!(grammar.is_sentence(sentence), "{sentence}");
    }
    for goal in [
        "ready",
        "ready.",
        "X = 1",
        "X is 1 + 2",
        "ready, go",
        "go ; go",
        "\\+ go",
        "?- go",
        "typo(X",
        "user:ready",
    ] {
        assert!(!grammar.is_sentence(goal), "{goal}");
    }
    assert!(!session("ready.").is_sentence("n + n"));
}

#[test]
fn a_tree_is_drawn_over_its_words() {
    let mut session = session("s --> a, [y].  a --> [x].");
    let mut parser = session.parser(&Default::default()).unwrap();
    assert_eq!(parser.words(" x  y"), ["x", "y"]);
    let tree = parser.parse("x y").unwrap().trees().next().unwrap();
    assert!(tree.drawing(3).is_none());
    let [s, a, x, y] = &tree.drawing(4).unwrap().vertices[..] else { panic!("{tree}") };
    assert_eq!([s, a, x, y].map(|vertex| &vertex.caption[..]), ["s 0–2", "a 0–1", "x", "y"]);
    assert_eq!(Vec::from_iter(s.edges.iter().map(|edge| edge.to)), [1, 3]);
    assert!(s.y < a.y && a.y < x.y && x.y == y.y && x.x < y.x && y.role == Role::Word);
}

#[test]
fn an_empty_phrase_is_drawn_between_its_words_and_a_wide_one_moves_only_its_own() {
    let mut session = session("s --> [a, b], gap, [c], w(rather_long).  gap --> [].  w(_) --> [d].");
    let mut parser = session.parser(&Default::default()).unwrap();
    let drawing = parser.parse("a b c d").unwrap().trees().next().unwrap().drawing(9).unwrap();
    let [_, a, b, gap, c, _, d] = &drawing.vertices[..] else { panic!("there are seven nodes") };
    assert!(b.x < gap.x - gap.width / 2.0 && gap.x + gap.width / 2.0 < c.x);
    assert!(b.x - a.x < d.x - c.x);
}

#[test]
fn items_are_grouped_by_their_calls() {
    struct Grouper(CallGroups, mpsc::Sender<(usize, Item)>);
    impl Observer for Grouper {
        fn item(&mut self, item: &Item) {
            self.1.send((self.0.add(item), item.clone())).unwrap();
        }
    }
    for strategy in [Strategy::TopDown, Strategy::Earley, Strategy::Alexander] {
        let (mut session, (sender, receiver)) = (session("p(X) :- q(X).  q(a)."), mpsc::channel());
        session.set_strategy(strategy);
        session.set_trace(true);
        session.observe(Grouper(CallGroups::default(), sender));
        answers(&mut session, "p(X)");
        let heard = Vec::from_iter(receiver.try_iter());
        for (rule, call) in [("p(X) :- • q(X)", "p(X)"), ("q(a) •", "q(X)"), ("p(a) :- q(a) •", "p(X)")]
        {
            let is_rule = |item: &Item| item.dotted.as_ref().is_some_and(|dotted| dotted.text() == rule);
            let (head, _) = heard.iter().find(|(_, item)| is_rule(item)).expect(rule);
            let (_, head) = &heard[head - 1];
            assert!(head.is_call() && head.top.contains(call), "{strategy:?}: {rule} under {head:?}");
        }
    }
}
