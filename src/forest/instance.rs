//! The values that one proof gives the variables of its goal.
//!
//! A forest leaves out the arguments that only carry a result upwards, such as the path of a hidden Markov model,
//! or it would have a node for each proof. They come back by unifying each clause of the proof with the goals
//! that it proved and called. Nothing is run again, so the proof must have been recorded with `whole_proofs`.

use super::unfold::Step;
use crate::automaton::goal_term;
use crate::chart::{Label, NodeId};
use crate::hash::Map;
use crate::index::IdVec;
use crate::program::{ClauseId, Goal, Lowering};
use crate::runtime::Runtime;
use crate::term::{Atom, Frozen, Term, Terms};

/// A goal that was proved, in a proof that lists them in preorder.
pub struct Lemma {
    goal: Term,
    depth: u32,
    clause: Option<ClauseId>,
}

pub fn lemmas(labels: &IdVec<NodeId, Label>, steps: &[Step]) -> Vec<Lemma> {
    let lemma = |&Step { node, depth, clause }: &Step| match labels[node] {
        Label::Goal(goal) => Some(Lemma { goal, depth, clause }),
        _ => None,
    };
    steps.iter().filter_map(lemma).collect()
}

/// `template` as a proof of `goal` binds it. They share their slots. An argument of a lemma that is `blank` says nothing.
pub fn instance(
    runtime: &mut Runtime,
    goal: Frozen,
    template: Term,
    proof: &[Lemma],
    blank: Option<Term>,
) -> Term {
    let Runtime { terms, program, .. } = runtime;
    // The lemmas that each rests on, and last those of the goal itself.
    let (mut children, mut above) = (vec![Vec::new(); proof.len() + 1], vec![proof.len()]);
    for (place, lemma) in proof.iter().enumerate() {
        above.truncate(lemma.depth as usize + 1);
        children[above[above.len() - 1]].push(place);
        above.push(place);
    }
    let mut rules = Map::default();
    for clause in proof.iter().filter_map(|lemma| lemma.clause) {
        rules
            .entry(Some(clause))
            .or_insert_with(|| (program.clause(clause).head, Lowering::clause(terms, program, clause)));
    }
    let mut lowering = Lowering { terms, program, slots: goal.slots };
    rules.insert(
        None,
        (goal.term, (lowering.body(goal.term, Atom::USER).unwrap_or_default(), lowering.slots)),
    );

    terms.tentatively(|terms| {
        let mut live = Vec::from_iter(proof.iter().map(|lemma| thaw(terms, lemma.goal, blank)));
        let mut variables = Vec::new();
        live.push(terms.thaw_with(goal.term, &mut variables));
        let instance = terms.thaw_with(template, &mut variables);
        let clauses = proof.iter().enumerate().filter(|(_, lemma)| lemma.clause.is_some());
        for (place, clause) in
            clauses.map(|(place, lemma)| (place, lemma.clause)).chain([(proof.len(), None)]).rev()
        {
            let (head, (body, slots)) = &rules[&clause];
            let mut values = Vec::from_iter((0..*slots).map(|_| terms.new_var()));
            let called = Vec::from_iter(children[place].iter().map(|&child| live[child]));
            if unify(terms, &mut values, (*head, Side::Live(live[place]))) {
                for equation in equations(terms, &mut values, vec![body], &called).unwrap_or_default() {
                    unify(terms, &mut values, equation);
                }
            }
        }
        terms.freeze(instance).map_or(template, |instance| instance.term)
    })
}

fn thaw(terms: &mut Terms, goal: Term, blank: Option<Term>) -> Term {
    let goal = terms.thaw(goal);
    let Some((functor, args)) = terms.parts(goal).filter(|_| blank.is_some()) else { return goal };
    let mut args = args.to_vec();
    args.iter_mut().filter(|arg| Some(**arg) == blank).for_each(|arg| *arg = terms.new_var());
    terms.new_compound(functor.name(), &args)
}

/// What a term of a clause is unified with: another, or a lemma.
#[derive(Clone, Copy)]
enum Side {
    Written(Term),
    Live(Term),
}

fn unify(terms: &mut Terms, values: &mut Vec<Term>, (written, other): (Term, Side)) -> bool {
    let other = match other {
        Side::Written(other) => terms.thaw_with(other, values),
        Side::Live(lemma) => lemma,
    };
    let written = terms.thaw_with(written, values);
    terms.unify(written, other)
}

/// The unifications along the first way through the `pending` goals, the last list first, that makes just these calls.
fn equations(
    terms: &mut Terms,
    values: &mut Vec<Term>,
    mut pending: Vec<&[Goal]>,
    mut called: &[Term],
) -> Option<Vec<(Term, Side)>> {
    terms.tentatively(|terms| {
        let mut found = Vec::new();
        while let Some(goals) = pending.pop() {
            let Some((goal, rest)) = goals.split_first() else { continue };
            pending.push(rest);
            let equation = match goal {
                Goal::Cut => continue,
                Goal::Fail => return None,
                Goal::Unify(left, right) => (*left, Side::Written(*right)),
                Goal::Choice(branches) => {
                    let rest = branches.iter().find_map(|branch| {
                        let own = [&branch.body[..], branch.condition.as_deref().unwrap_or_default()];
                        equations(terms, values, [&pending[..], &own].concat(), called)
                    });
                    return Some([found, rest?].concat());
                }
                goal => (goal_term(terms, goal), Side::Live(*called.split_off_first()?)),
            };
            unify(terms, values, equation).then_some(())?;
            found.push(equation);
        }
        called.is_empty().then_some(found)
    })
}
