//! Random Datalog programs, with and without negation, against a naive fixpoint under every variation.

use std::collections::BTreeSet;
use std::ops::Range;

use nabla::{Error, Session, StopReason, Strategy as Method};
use proptest::prelude::*;

use crate::common::{answers, programs_to_vary, seeded, session, try_answers, varied_sessions};

const CONSTANTS: usize = 5;
const VARIABLES: [&str; 4] = ["X", "Y", "Z", "W"];
/// The last has only facts.
const PREDICATES: [&str; 4] = ["p", "q", "r", "e"];
const FACTS: usize = 3;

#[derive(Clone, Copy, Debug)]
enum Arg {
    Variable(usize),
    Constant(usize),
}

type Atom = (usize, [Arg; 2]);
type Model = BTreeSet<(usize, [usize; 2])>;

#[derive(Clone, Debug)]
struct Rule {
    head: Atom,
    positive: Vec<Atom>,
    negative: Vec<Atom>,
}

fn atoms(predicates: usize) -> impl Strategy<Value = Atom> {
    let arg = || prop_oneof![7 => (0..VARIABLES.len()).prop_map(Arg::Variable), 1 => (0..CONSTANTS).prop_map(Arg::Constant)];
    (0..predicates, [arg(), arg()])
}

/// A variable that no positive goal binds is replaced by a constant.
fn rules(negations: usize) -> impl Strategy<Value = Rule> {
    let (positive, negative) = (
        prop::collection::vec(atoms(PREDICATES.len()), 1..=3),
        prop::collection::vec(atoms(FACTS), 0..=negations),
    );
    (atoms(FACTS), positive, negative).prop_map(|(head, positive, negative)| {
        let is_bound = |wanted| {
            positive
                .iter()
                .flat_map(|atom| atom.1)
                .any(|arg| matches!(arg, Arg::Variable(variable) if variable == wanted))
        };
        let safe = |(predicate, args): Atom| {
            (
                predicate,
                args.map(|arg| {
                    if let Arg::Variable(variable) = arg
                        && !is_bound(variable)
                    {
                        Arg::Constant(variable)
                    } else {
                        arg
                    }
                }),
            )
        };
        Rule { head: safe(head), negative: negative.into_iter().map(safe).collect(), positive }
    })
}

fn programs(negations: usize) -> impl Strategy<Value = Vec<Rule>> {
    let facts = prop::collection::vec([0..CONSTANTS, 0..CONSTANTS], 8..14).prop_map(|pairs| {
        let fact = |(number, pair): (usize, [usize; 2])| Rule {
            head: (number.min(FACTS), pair.map(Arg::Constant)),
            positive: Vec::new(),
            negative: Vec::new(),
        };
        pairs.into_iter().enumerate().map(fact).collect::<Vec<_>>()
    });
    (facts, prop::collection::vec(rules(negations), 2..8))
        .prop_map(|(facts, rules)| [facts, rules].concat())
        .prop_shuffle()
}

fn text(rules: &[Rule]) -> String {
    let atom = |(predicate, args): &Atom| {
        let [first, second] = args.map(|arg| match arg {
            Arg::Variable(variable) => VARIABLES[variable].into(),
            Arg::Constant(constant) => constant.to_string(),
        });
        format!("{}({first}, {second})", PREDICATES[*predicate])
    };
    let clause = |rule: &Rule| {
        let goals: Vec<String> = rule
            .positive
            .iter()
            .map(atom)
            .chain(rule.negative.iter().map(|goal| format!("tnot({})", atom(goal))))
            .collect();
        if goals.is_empty() {
            format!("{}.\n", atom(&rule.head))
        } else {
            format!("{} :- {}.\n", atom(&rule.head), goals.join(", "))
        }
    };
    rules.iter().map(clause).collect()
}

/// The least model, when a negated atom holds unless it is in `assumed`.
fn least_model(rules: &[Rule], assumed: &Model) -> Model {
    let mut model = Model::new();
    loop {
        let size = model.len();
        for (rule, number) in rules.iter().flat_map(|rule| {
            (0..if rule.positive.is_empty() { 1 } else { CONSTANTS.pow(4) }).map(move |number| (rule, number))
        }) {
            let ground = |(predicate, args): &Atom| {
                let value = |arg| match arg {
                    Arg::Variable(variable) => number / CONSTANTS.pow(variable as u32) % CONSTANTS,
                    Arg::Constant(constant) => constant,
                };
                (*predicate, args.map(value))
            };
            if rule.positive.iter().all(|atom| model.contains(&ground(atom)))
                && !rule.negative.iter().any(|atom| assumed.contains(&ground(atom)))
            {
                model.insert(ground(&rule.head));
            }
        }
        if model.len() == size {
            return model;
        }
    }
}

/// Van Gelder's alternating fixpoint: what is true, and what is not false.
fn well_founded_model(rules: &[Rule]) -> (Model, Model) {
    let mut certain = Model::new();
    loop {
        let possible = least_model(rules, &certain);
        let next = least_model(rules, &possible);
        if next == certain {
            return (certain, possible);
        }
        certain = next;
    }
}

fn pairs(model: &Model, wanted: usize) -> impl Iterator<Item = [usize; 2]> + Clone {
    model.iter().filter(move |(predicate, _)| *predicate == wanted).map(|&(_, pair)| pair)
}

fn answer_set(session: &mut Session, goal: &str) -> BTreeSet<String> {
    answers(session, goal).into_iter().collect()
}

/// Goals in every mode, some of which meet a table that an earlier goal has left unfinished.
fn questions(model: &Model) -> Vec<(String, BTreeSet<String>)> {
    let mut questions = Vec::new();
    for (number, name) in PREDICATES[..FACTS].iter().enumerate() {
        let pairs = pairs(model, number);
        let all: BTreeSet<String> = pairs.clone().map(|[x, y]| format!("X = {x}, Y = {y}")).collect();
        let joined = pairs.clone().flat_map(|[x, z]| {
            self::pairs(model, 0)
                .filter(move |pair| pair[0] == z)
                .map(move |[_, y]| format!("X = {x}, Y = {y}"))
        });
        questions.extend([
            (
                format!("{name}(1, Y)"),
                pairs.clone().filter(|pair| pair[0] == 1).map(|[_, y]| format!("Y = {y}")).collect(),
            ),
            (format!("{name}(X, _Z), p(_Z, Y)"), joined.collect()),
            (format!("once({name}(_, _)), once(q(_, _)), {name}(X, Y)"), all.clone()),
            (
                format!("{name}(X, X)"),
                pairs.clone().filter(|[x, y]| x == y).map(|[x, _]| format!("X = {x}")).collect(),
            ),
            (format!("between(0, 4, X), between(0, 4, Y), \\+ \\+ {name}(X, Y)"), all.clone()),
            (format!("{name}(X, Y)"), all),
        ]);
    }
    questions
}

/// Ways to write a closure, each of which takes another path through the batches, joins and views.
const CLOSURES: [&str; 5] = [
    "p(X, Y) :- p(X, Z), e(Z, Y).  p(X, Y) :- e(X, Y).",
    "p(X, Y) :- e(X, Y).  p(X, Y) :- e(X, Z), p(Z, Y).",
    "p(X, Y) :- e(X, Y).  p(X, Y) :- p(X, Z), p(Z, Y).",
    "p(X, Y) :- p(Z, Y), e(X, Z).  p(X, Y) :- e(X, Y).",
    "p(X, Y) :- q(X, k, Y).  q(X, K, Y) :- q(X, K, Z), f(Z, K, Y).  q(X, k, Y) :- e(X, Y).",
];

/// Tracing a dense closure takes long in a debug build.
const EDGES: Range<usize> = if cfg!(debug_assertions) { 35..45 } else { 40..70 };

/// Names that lie close together, far apart, or are of several kinds.
fn node(style: usize, number: usize) -> String {
    match if style == 5 { number % 5 } else { style } {
        0 => (number as i64 - 20).to_string(),
        1 => format!("n{number}"),
        2 => format!("f({number})"),
        3 => (number * number * 1_000_003 + 50).to_string(),
        _ => format!("{number}.5"),
    }
}

proptest! { #![proptest_config(seeded(programs_to_vary(5, 100)))]

    #[test]
    fn a_large_closure_has_the_pairs_that_a_search_finds(edges in prop::collection::vec([0..40_usize, 0..40], EDGES), style in 0..6_usize, rules in prop::sample::select(&CLOSURES[..])) {
        let mut pairs = BTreeSet::from_iter(edges.iter().copied());
        let mut pending = edges.clone();
        while let Some([from, via]) = pending.pop() {
            pending.extend(edges.iter().filter(|edge| edge[0] == via).map(|edge| [from, edge[1]]).filter(|&pair| pairs.insert(pair)));
        }
        let facts = |middle: &str, name: &str| String::from_iter(edges.iter().map(|&[x, y]| format!("{name}({}, {middle}{}).\n", node(style, x), node(style, y))));
        let text = format!("{rules}\n{}{}f(0, other, 0).", facts("", "e"), facts("k, ", "f"));
        let ([first, last], line) = (edges[0], |&[x, y]: &[usize; 2]| format!("X = {}, Y = {}", node(style, x), node(style, y)));
        for (variation, mut program) in varied_sessions(&text) {
            for (goal, wanted) in [("X = _".into(), [None, None]), (format!("X = {}", node(style, first)), [Some(first), None]), (format!("X = _, Y = {}", node(style, last)), [None, Some(last)])] {
                let expected = BTreeSet::from_iter(pairs.iter().filter(|pair| pair.iter().zip(wanted).all(|(&end, wanted)| wanted.is_none_or(|wanted| wanted == end))).map(line));
                let count = format!("{goal}, aggregate_all(count, p(X, Y), {})", expected.len());
                prop_assert!(program.holds(&count).unwrap(), "{:?}: {}", variation, count);
                prop_assert_eq!(answer_set(&mut program, &format!("{goal}, p(X, Y)")), expected, "{:?}", variation);
            }
        }
    }

    #[test]
    fn every_strategy_finds_the_least_model(rules in programs(0)) {
        let questions = questions(&least_model(&rules, &Model::new()));
        for (variation, mut program) in varied_sessions(&text(&rules)) {
            for strategy in [Method::Auto, Method::TopDown, Method::Earley, Method::BottomUp, Method::Alexander] {
                program.set_strategy(strategy);
                for (goal, expected) in &questions {
                    prop_assert_eq!(&answer_set(&mut program, goal), expected, "{:?}, {:?}: {} in\n{}", variation, strategy, goal, text(&rules));
                }
            }
        }
    }

    #[test]
    fn negation_finds_the_well_founded_model(rules in programs(2), is_declared: bool) {
        let (certain, possible) = well_founded_model(&rules);
        let declaration = if is_declared { ":- table p/2, q/2, r/2.\n" } else { "" };
        for (variation, mut program) in varied_sessions(&format!("{declaration}{}", text(&rules))) {
            for strategy in [Method::Auto, Method::TopDown, Method::Earley] {
                program.set_strategy(strategy);
                for (number, name) in PREDICATES[..FACTS].iter().enumerate() {
                    let line = |pair @ [x, y]: [usize; 2]| format!("X = {x}, Y = {y}{}", if certain.contains(&(number, pair)) { "" } else { ", undefined" });
                    let expected: BTreeSet<String> = pairs(&possible, number).map(line).collect();
                    for goal in [format!("{name}(X, Y)"), format!("between(0, 4, X), between(0, 4, Y), {name}(X, Y)")] {
                        prop_assert_eq!(&answer_set(&mut program, &goal), &expected, "{:?}, {:?}: {} in\n{}{}", variation, strategy, goal, declaration, text(&rules));
                    }
                }
            }
        }
    }

    #[test]
    fn a_run_that_was_stopped_at_any_step_leaves_no_trace(rules in programs(1), steps in prop::collection::vec(1..400_u64, 6)) {
        let expected = answer_set(&mut session(&text(&rules)), "p(X, Y)");
        for (variation, mut program) in varied_sessions(&text(&rules)) {
            for (steps, goal) in steps.iter().copied().zip(["p(X, Y)", "q(X, _), p(_, X)", "r(1, X)"].into_iter().cycle()) {
                program.set_step_limit(Some(steps));
                let result = try_answers(&mut program, goal);
                prop_assert!(matches!(result, Ok(_) | Err(Error::Stopped(StopReason::Steps, _))), "{:?}: {:?}", variation, result);
            }
            program.set_step_limit(None);
            prop_assert_eq!(&answer_set(&mut program, "p(X, Y)"), &expected, "{:?} in\n{}", variation, text(&rules));
        }
    }

    #[test]
    fn a_run_that_threw_at_any_fact_leaves_no_trace(rules in programs(0), fuse in 1..60) {
        // The fuse is no clause, so mending it drops no table.
        let guarded = text(&rules).replace(" :- ", " :- burn, ");
        let burn = "burn :- flag(fuse, N, N - 1), ( N =:= 1 -> throw(blown) ; true ).";
        let expected = answer_set(&mut session(&text(&rules)), "p(X, Y)");
        let goal = format!("flag(fuse, _, {fuse}), catch(forall((q(_, _) ; p(_, _)), true), blown, true), flag(fuse, _, 0), p(X, Y)");
        for (variation, mut program) in varied_sessions(&format!(":- table p/2, q/2, r/2.\n{burn}\n{guarded}")) {
            prop_assert_eq!(&answer_set(&mut program, &goal), &expected, "{:?} in\n{}", variation, text(&rules));
            prop_assert_eq!(&answer_set(&mut program, "p(X, Y)"), &expected, "{:?} in\n{}", variation, text(&rules));
        }
    }
}
