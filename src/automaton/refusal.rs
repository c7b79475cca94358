//! Why a strategy or a search cannot run a program.

use super::Builder;
use super::outline::goal_term;
use crate::hash::Set;
use crate::program::{BodyError, ClauseId, Goal, Lowering, PredId, Purity};
use crate::term::{Atom, Term};

#[derive(Clone, Copy, Debug)]
pub enum Refusal {
    IllFormed(BodyError),
    Goal { by: &'static str, goal: Term, why: &'static str, clause: Option<ClauseId> },
}

/// A goal that stands in the way, and what is wrong with it.
pub type Obstacle = (Term, &'static str);

/// Refuses whatever depends on the order in which answers are found.
pub fn require_definite(builder: &mut Builder<'_>, pred: PredId, by: &'static str) -> Result<(), Refusal> {
    require(builder, pred, by, |builder, _, body| impurity(builder, body))
}

/// Looks for an obstacle in all the clauses that `pred` can reach, before any of them is run.
pub fn require(
    builder: &mut Builder<'_>,
    pred: PredId,
    by: &'static str,
    mut obstacle: impl FnMut(&mut Builder<'_>, ClauseId, &[Goal]) -> Option<Obstacle>,
) -> Result<(), Refusal> {
    let mut seen = Set::default();
    let mut pending = vec![pred];
    while let Some(pred) = pending.pop() {
        if builder.program[pred].is_library()
            || builder.automaton.admitted.contains(&(pred, by))
            || !seen.insert((pred, by))
        {
            continue;
        }
        let rules =
            builder.program.clauses(pred).filter(|&clause| builder.program.clause(clause).body != Term::TRUE);
        for clause in rules.collect::<Vec<_>>() {
            let body = Lowering::clause(builder.terms, builder.program, clause).0;
            if let Some((goal, why)) = obstacle(builder, clause, &body) {
                return Err(Refusal::Goal { by, goal, why, clause: Some(clause) });
            }
            Goal::walk(&body, &mut |goal| pending.extend(callee(goal)));
        }
    }
    builder.automaton.admitted.extend(seen);
    Ok(())
}

pub fn impurity(builder: &mut Builder<'_>, body: &[Goal]) -> Option<Obstacle> {
    let mut found = None;
    Goal::walk(body, &mut |goal| {
        let why = match goal {
            _ if found.is_some() => return,
            Goal::Cut => "is a cut",
            Goal::Meta { .. } => "calls a goal that is not known beforehand",
            Goal::Not(inner) if calls_clauses(builder, inner) => "is a negation",
            Goal::Choice(branches)
                if branches
                    .iter()
                    .flat_map(|branch| &branch.condition)
                    .any(|goals| calls_clauses(builder, goals)) =>
            {
                "commits to a first answer"
            }
            &Goal::Call { pred, .. } if builder.program[pred].is_library() => {
                if builder.reach(pred).purity == Purity::Effect {
                    "has a side effect"
                } else if !builder.program[pred].meta_args.is_empty() {
                    "calls other goals"
                } else {
                    return;
                }
            }
            _ => return,
        };
        found = Some((goal_term(builder.terms, goal), why));
    });
    found
}

/// A test on a variable that only the caller could have bound.
pub fn unbound_test(
    builder: &mut Builder<'_>,
    mut from_caller: Vec<Term>,
    body: &[Goal],
) -> Option<Obstacle> {
    let mut found = None;
    Goal::walk(body, &mut |goal| {
        let (mut tested, mut bound) = (Vec::new(), Vec::new());
        goal.each_term(|term| bound.extend(builder.terms.variables(term)));
        match *goal {
            Goal::Call { pred, goal }
                if builder.program[pred].builtin.is_some()
                    && builder.reach(pred).purity > Purity::Logical =>
            {
                let inputs = builder.terms.unpack(goal, Atom::IS).map_or(goal, |[_, expression]| expression);
                tested = builder.terms.variables(inputs);
            }
            Goal::Not(ref inner) => Goal::walk(inner, &mut |goal| {
                goal.each_term(|term| tested.extend(builder.terms.variables(term)))
            }),
            _ => {}
        }
        if found.is_none() && tested.iter().any(|var| from_caller.contains(var)) {
            found = Some((goal_term(builder.terms, goal), "tests a value that only its caller has"));
        }
        from_caller.retain(|var| !bound.contains(var));
    });
    found
}

fn calls_clauses(builder: &Builder<'_>, goals: &[Goal]) -> bool {
    let mut calls = false;
    Goal::walk(goals, &mut |goal| {
        calls |= callee(goal).is_some_and(|pred| !builder.program[pred].is_library())
    });
    calls
}

fn callee(goal: &Goal) -> Option<PredId> {
    match goal {
        Goal::Call { pred, .. } => Some(*pred),
        _ => None,
    }
}
