//! The arguments that one goal gives to the predicates that it reaches.
//!
//! From its clauses alone, both lists of `tags([W|Ws], [T|Ts]) :- tag(W, T), tags(Ws, Ts)` look like trees, and a call
//! that binds either could do without neither. A plan that serves one goal can tell the input from the result.

use super::Plan;
use super::positions::{Positions, has, set_of};
use crate::hash::{Map, Set};
use crate::program::{Goal, Lowering, PredId, Program};
use crate::term::{Term, Terms};

/// For each call of a body, the arguments that may be bound when it is made.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Calls(Vec<(PredId, Positions)>);

pub(super) struct Given {
    goal: Calls,
    pub args: Map<PredId, Positions>,
}

impl Calls {
    /// `inputs` are the terms that the caller of the body may have bound.
    pub fn of(terms: &Terms, program: &Program, inputs: &[Term], body: &[Goal]) -> Calls {
        let mut bound = Set::from_iter(inputs.iter().flat_map(|&input| terms.variables(input)));
        // Those that are only known to be compounds of what may be free, as after `Tags = [T|Ts]`.
        let (mut built, mut calls) = (Set::default(), Vec::new());
        Goal::walk(body, &mut |goal| match *goal {
            Goal::Unify(left, right) if bound.contains(&left) || bound.contains(&right) => {
                bound.extend([left, right].into_iter().flat_map(|side| terms.variables(side)))
            }
            Goal::Unify(left, right) if left.is_compound() || right.is_compound() => {
                built.extend([left, right])
            }
            Goal::Call { pred, goal } => {
                let is_given =
                    |arg: &Term| arg.as_slot().is_none() || bound.contains(arg) || built.contains(arg);
                calls.extend(
                    (!program[pred].is_library())
                        .then(|| (pred, set_of(terms.args(goal).iter().map(is_given)))),
                );
                bound.extend(terms.variables(goal));
            }
            _ => {}
        });
        Calls(calls)
    }
}

impl Plan {
    /// Whether it was made for a goal with these calls.
    pub fn serves(&self, goal: &Calls) -> bool {
        self.given.as_ref().is_some_and(|given| given.goal == *goal)
    }

    /// A plan for the proofs of one goal, in which every predicate will have a table.
    pub fn for_proofs(terms: &mut Terms, program: &mut Program, goal: Calls) -> Plan {
        let (mut args, mut pending) = (Map::<PredId, Positions>::default(), goal.0.clone());
        while let Some((pred, more)) = pending.pop() {
            let given = args.get(&pred).map_or(more, |known| known | more);
            if args.insert(pred, given) == Some(given) {
                continue;
            }
            for clause in program.rules(pred) {
                let body = Lowering::clause(terms, program, clause).0;
                let head = terms.args(program.clause(clause).head).iter().enumerate();
                let inputs =
                    Vec::from_iter(head.filter(|&(place, _)| has(given, place)).map(|(_, &arg)| arg));
                pending.extend(Calls::of(terms, program, &inputs, &body).0);
            }
        }
        Plan { given: Some(Given { goal, args }), ..Plan::default() }
    }
}
