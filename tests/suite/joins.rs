//! Joins, their updates and their threads, against the machine.

use nabla::{Error, Session, StopReason, Tuning, Value};

use crate::common::{Dice, Transcript, answers, check_seeds, programs_to_vary, session, try_answers};

const VARIABLES: [&str; 4] = ["X", "Y", "Z", "W"];

/// Recursions that each take a path of their own through the pushing of arguments.
const RECURSIONS: [&str; 16] = [
    "p(X, Y) :- e(X, Y).  p(X, Z) :- p(X, Y), e(Y, Z).",
    "p(X, Y) :- e(X, Y).  p(X, Z) :- e(X, Y), p(Y, Z).",
    "p(X, Y) :- e(X, Y).  p(X, Z) :- p(Y, Z), p(X, Y).",
    "p(X, X).  p(X, Z) :- p(X, Y), e(Y, Z).",
    "p(X, X).  p(X, Z) :- e(X, Y), p(Y, Z).",
    "p(X, Y) :- f(X, Y).  p(X, Y) :- e(A, X), p(A, B), e(B, Y).",
    "p(X, Y) :- f(X, Y).  p(X, Z) :- p(X, Y), e(Z, Y), \\+ f(Z, X).",
    "p(X, Y) :- e(X, Y).  p(X, Z) :- p(X, Y), f(Y, Z), Z > 1, \\+ Y =:= 3.",
    "p(X, Y) :- e(X, Y).  p(X, Z) :- o(X, Y, _), e(Y, Z).  o(X, Z, k) :- p(X, Y), f(Y, Z).",
    "p(X, Y) :- e(X, Y).  p(X, W) :- f(X, Y), p(Y, Z), p(Z, W).  p(Z, W) :- f(X, Y), p(X, Z), p(Y, W), X < 3.",
    "p(X, Y) :- e(X, Y).  p(W, X) :- p(X, Y), e(Y, Z), f(Z, W).  p(X, X) :- p(X, 2), e(Y, 1), f(Y, _).",
    "p(X, Y) :- e(X, Y).  p(X, Z) :- p(X, Y), Y < 6, Z is Y + 2.",
    ":- table p(_, min).  p(X, X) :- e(X, _).  p(Y, L) :- p(X, L), f(X, Y).",
    ":- table p(_, max).  p(X, Y) :- f(X, Y).  p(Y, N) :- p(X, M), e(X, Y), N is min(M + 1, 7).",
    ":- table d(_, _, min).  p(X, N) :- d(X, _, N).  d(X, Y, 1) :- e(X, Y).
     d(X, Z, N) :- d(X, Y, M), e(Y, Z), f(Z, K), N is M + abs(K), N < 12.",
    ":- table d(_, _, min).  p(Y, N) :- d(_, Y, N), N > 1.  d(X, Y, Y) :- e(X, Y).
     d(X, Z, N) :- f(X, Y), d(Y, Z, M), N is M + 1.",
];

fn arg(dice: &mut Dice) -> String {
    if dice.below(7) == 0 { dice.below(6).to_string() } else { dice.pick(&VARIABLES).into() }
}

fn atom(dice: &mut Dice, names: &[&str]) -> String {
    format!("{}({}, {})", dice.pick(names), arg(dice), arg(dice))
}

/// Goals that mostly bind a variable before they test it. They call some predicates, and may negate the `lower`.
fn body(dice: &mut Dice, names: &[&str], lower: &[&str]) -> String {
    let mut goals = vec![
        format!("{}(X, {})", dice.pick(names), arg(dice)),
        format!("{}({}, Y)", dice.pick(names), arg(dice)),
    ];
    dice.shuffle(&mut goals);
    for _ in 0..dice.below(3) {
        let goal = match dice.below(12) {
            0 | 1 => format!("\\+ {}", atom(dice, lower)),
            2 => format!("\\+ ({}, \\+ {})", atom(dice, lower), atom(dice, lower)),
            3 => format!("({} ; {})", atom(dice, names), atom(dice, lower)),
            4 => format!("({} -> X \\== 2 ; Y @< 4)", atom(dice, lower)),
            5 => format!("X {} Y", dice.pick(&["<", "=<", "=\\=", "@>", "\\=", "==", "="])),
            6 => format!(
                "{} is {}",
                arg(dice),
                dice.pick(&["(X + Y) mod 5", "X // Y", "min(X, Y)", "abs(X - 3)"])
            ),
            7 => dice
                .pick(&["integer(X), X > 1", "member(Y, [1, 2, 2])", "memberchk(X, [0, 3, 3])", "1 = 2"])
                .into(),
            _ => atom(dice, names),
        };
        goals.insert(if dice.below(6) == 0 { dice.below(goals.len()) } else { goals.len() }, goal);
    }
    goals.join(", ")
}

fn fact(dice: &mut Dice, is_mixed: bool) -> String {
    let odd = (is_mixed && dice.below(12) == 0).then(|| dice.pick(&["a", "2.5", "g(1)", "0.0"]));
    format!(
        "{}({}, {})",
        dice.pick(&["e", "f"]),
        dice.below(7),
        odd.map_or(dice.below(7).to_string(), String::from)
    )
}

fn program(dice: &mut Dice, is_mixed: bool) -> String {
    let mut text = format!(":- dynamic e/2, f/2.\n{}\n", dice.pick(&RECURSIONS));
    text += dice.pick(&["", "", ":- table q/2.\n"]);
    for (name, names, lower) in
        [("q", ["e", "f", "p", "q"], ["e", "f", "p"]), ("r", ["e", "p", "q", "r"], ["f", "p", "q"])]
    {
        for number in 0..=dice.below(2) {
            let (head, names) = (dice.pick(&["X, Y", "Y, X", "X, X", "X, 1"]), &names[..3 + number]);
            text += &format!("{name}({head}) :- {}.\n", body(dice, names, &lower));
        }
    }
    text + &String::from_iter((0..8 + dice.below(12)).map(|_| fact(dice, is_mixed) + ".\n"))
}

fn question(dice: &mut Dice) -> String {
    let names = ["e", "p", "p", "q", "r"];
    let goal = match dice.below(4) {
        0 => body(dice, &names, &names),
        1 => format!("{}({})", dice.pick(&names[1..]), dice.pick(&["1, Y", "Y, 2", "Y, Y", "1, 2", "X, Y"])),
        _ => format!("p({})", dice.pick(&["X, Y", "1, Y", "Y, 2", "3, 1"])),
    };
    match dice.below(10) {
        4 => format!("findall(Y, ({goal}), _L), msort(_L, R)"),
        0 => format!(
            "aggregate_all({}, ({goal}), R)",
            dice.pick(&["sum(Y)", "max(Y)", "min(Y + 1)", "set(Y)"])
        ),
        1 => format!("findall(X-S, setof(Y, Z^W^({goal}), S), R)"),
        2 => format!("findall(X-N, aggregate(count, Y^Z^W^({goal}), N), R)"),
        3 => format!("findall(Y, (between(0, 6, Y), \\+ ({goal})), R)"),
        _ => format!("aggregate_all(count, ({goal}), R)"),
    }
}

fn tuned(text: &str, without: &str, jobs: usize) -> Session {
    let mut tunings = Tuning::without_each_fast_path().into_iter();
    let tuning = tunings.find(|(name, _)| *name == without).map_or(Tuning::default(), |(_, tuning)| tuning);
    let mut session = session(text);
    session.tune(tuning.with_eager_joins());
    session.set_jobs(jobs);
    session
}

#[test]
fn joins_updates_and_threads_give_the_answers_of_the_machine() {
    let (mut asked, mut joined) = (0, 0);
    check_seeds(programs_to_vary(30, 1500), |mut dice| {
        let is_mixed = dice.below(4) == 0;
        let (text, mut history) = (program(&mut dice, is_mixed), String::new());
        let without = dice.pick(&["demand", "partitions", "updates", "threads"]);
        let mut machine = tuned(&text, "relations", 1);
        let mut joins = [tuned(&text, "", 1), tuned(&text, without, 3)];
        let questions = [(); 3].map(|()| question(&mut dice));
        for _ in 0..5 {
            let change = |_| match dice.below(2) {
                0 => format!("assertz({}), ", fact(&mut dice, is_mixed)),
                _ => format!("ignore(retract({}({}, _))), ", dice.pick(&["e", "f"]), dice.below(7)),
            };
            let changes = String::from_iter((0..2).map(change)) + "true";
            for goal in [&changes].into_iter().chain(&questions) {
                history += &format!("?- {goal}.\n");
                let outcome =
                    |session: &mut Session| try_answers(session, goal).map_err(|error| error.to_string());
                let expected = outcome(&mut machine);
                for (session, without) in joins.iter_mut().zip(["nothing", without]) {
                    let found = outcome(session);
                    if found != expected {
                        return Err(format!(
                            "without {without}, {found:?} is not {expected:?}\n{text}{history}"
                        ));
                    }
                }
                asked += usize::from(*goal != changes);
                joined += usize::from(
                    joins[0].stats().steps != machine.stats().steps && joins[0].stats().subsumed == 0,
                );
            }
        }
        Ok(())
    });
    assert!(joined > asked / 3, "only {joined} of {asked} questions were left to joins");
}

/// Hundreds of rows get a bitmap, and later facts fall outside its box or are of another kind.
#[test]
fn dense_relations_give_the_answers_of_the_machine() {
    check_seeds(programs_to_vary(6, 300), |mut dice| {
        let fact = |dice: &mut Dice, nodes: usize| {
            let to = if dice.below(40) == 0 { 1000 * dice.below(9) } else { dice.below(nodes) };
            format!("{}({}, {to})", dice.pick(&["e", "f"]), dice.below(nodes))
        };
        let facts = String::from_iter((0..80).map(|_| fact(&mut dice, 18) + ".\n"));
        let mut text = format!(":- dynamic e/2, f/2.\n{}\n{facts}", dice.pick(&RECURSIONS[..11]));
        let without = dice.pick(&["", "demand", "partitions"]);
        let (mut machine, mut joins) =
            (tuned(&text, "relations", 1), tuned(&text, without, 1 + dice.below(2)));
        for nodes in [18, 20, 30, 40] {
            let added = String::from_iter((0..4).map(|_| format!("assertz({}), ", fact(&mut dice, nodes))));
            let changes = format!("{added}ignore(retract(e({}, _)))", dice.below(18));
            let pairs = dice.pick(&["p(X, Y)", "(p(X, Y), p(Y, X))", "(p(X, Y), \\+ p(Y, X))"]);
            for goal in [format!("aggregate_all(set(X-Y), {pairs}, R)"), changes] {
                text += &format!("?- {goal}.\n");
                let (found, expected) = (answers(&mut joins, &goal), answers(&mut machine, &goal));
                if found != expected {
                    return Err(format!("without {without}, {found:?} is not {expected:?}\n{text}"));
                }
            }
        }
        Ok(())
    });
}

/// A ring of so many nodes, each with edges to the next two.
fn ring(rules: &str, nodes: i64) -> Session {
    let mut session = session(&format!(":- dynamic e/2.\n{rules}"));
    let edges = (0..nodes).flat_map(|node| [1, 2].map(|step| [node, (node + step) % nodes].map(Value::from)));
    session.add_facts("e", edges).unwrap();
    session
}

/// The one answer of a goal, and the rows that were read for it.
fn work(session: &mut Session, goal: &str) -> (String, u64) {
    (answers(session, goal).concat(), session.stats().unifications)
}

#[test]
fn a_bound_argument_on_either_side_spares_the_closure() {
    for rules in &RECURSIONS[..3] {
        for goal in ["p(7, _)", "p(_, 7)", "p(_, _Y), e(_Y, 2), _Y > 0", "p(_X, _), e(0, _X), _X < 2"] {
            let (answer, rows) = work(&mut ring(rules, 1000), &format!("aggregate_all(count, ({goal}), N)"));
            assert_eq!(answer, "N = 1000");
            assert!(rows < 50_000, "{rows} rows for {goal} in {rules}");
        }
    }
}

#[test]
fn a_negation_that_is_made_often_is_solved_once() {
    let goal = "findall(_X, (between(0, 500, _X), \\+ p(_X, 0)), L)";
    let (answer, rows) = work(&mut ring(RECURSIONS[0], 500), goal);
    assert_eq!(answer, "L = [500]");
    assert!(rows < 500 * 500 / 2, "{rows} rows");
}

#[test]
fn a_closure_follows_changes_for_a_fraction_of_its_cost() {
    let (mut session, count) = (ring(RECURSIONS[0], 280), "aggregate_all(count, p(_, _), N)");
    session.set_jobs(2);
    let (answer, fresh) = work(&mut session, count);
    assert_eq!(answer, "N = 78400");
    for (change, pairs) in [
        ("assertz(e(3, new))", 78680),
        ("assertz(e(5, 90))", 78680),
        ("retract(e(3, new))", 78400),
        ("retract(e(5, 90))", 78400),
    ] {
        let (answer, rows) = work(&mut session, &format!("{change}, {count}"));
        assert_eq!(answer, format!("N = {pairs}"));
        assert!(rows < fresh / 20, "{change}: {rows} rows against {fresh}");
    }
}

#[test]
fn a_lost_repeat_is_noted_unless_prolog_would_loop() {
    for (edges, is_noted) in
        [("e(1, 2). e(2, 3). e(1, 3).", true), ("e(1, 2). e(2, 3).", false), ("e(1, 2). e(2, 1).", false)]
    {
        for without in ["relations", ""] {
            for goal in ["p(_, _)", "p(1, _)"] {
                let mut session = tuned(&format!("{} {edges}", RECURSIONS[1]), without, 1);
                let notes = Transcript::of_messages(&mut session);
                answers(&mut session, &format!("aggregate_all(count, {goal}, N)"));
                assert_eq!(notes.text().contains("p/2 is tabled"), is_noted, "{edges} {goal} {without}");
            }
        }
    }
}

#[test]
fn joins_stop_at_a_limit_and_leave_no_trace() {
    for jobs in [1, 2] {
        let (mut session, count) = (ring(RECURSIONS[0], 2100), "aggregate_all(count, p(_, _), N)");
        session.set_jobs(jobs);
        session.set_step_limit(Some(10_000));
        assert!(matches!(try_answers(&mut session, count), Err(Error::Stopped(StopReason::Steps, _))));
        session.set_step_limit(None);
        session.set_memory_limit(Some(2 << 20));
        assert!(matches!(try_answers(&mut session, count), Err(Error::Stopped(StopReason::Memory, _))));
        assert_eq!(answers(&mut session, "aggregate_all(count, p(5, _), N)"), ["N = 2100"]);
    }
}

#[test]
fn the_best_values_of_a_table_are_passed_on_first() {
    for (mode, label) in [("min", 0), ("max", 999)] {
        let rules =
            format!(":- table g(_, {mode}).  g(X, X) :- e(X, _).  g(Y, L) :- g(X, L), (e(X, Y) ; e(Y, X)).");
        for goal in
            ["aggregate_all(set(_L), g(_, _L), S)", "findall(_L, g(_, _L), _All), list_to_set(_All, S)"]
        {
            let (answer, rows) = work(&mut ring(&rules, 1000), goal);
            assert_eq!(answer, format!("S = [{label}]"));
            assert!(rows < 40_000, "{rows} rows for {goal}");
        }
    }
}
