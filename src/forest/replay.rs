//! Unifying a clause of a proof with the goal that it proved and the goals that it called. Nothing is run again.

use super::unfold::Step;
use crate::automaton::goal_term;
use crate::chart::{Label, NodeId};
use crate::index::IdVec;
use crate::program::{ClauseId, Goal, Lowering, Program};
use crate::term::{Term, Terms};

/// A goal that was proved, in a proof that lists them in preorder.
pub struct Lemma {
    pub(super) goal: Term,
    pub(super) clause: Option<ClauseId>,
    /// Its place among the steps of the proof.
    pub(super) step: usize,
    depth: u32,
}

pub fn lemmas(labels: &IdVec<NodeId, Label>, steps: &[Step]) -> Vec<Lemma> {
    let lemma = |(step, &Step { node, depth, clause }): (usize, &Step)| match labels[node] {
        Label::Goal(goal) => Some(Lemma { goal, clause, step, depth }),
        _ => None,
    };
    steps.iter().enumerate().filter_map(lemma).collect()
}

/// For each lemma, those that it rests on. Last come those of the whole proof.
pub(super) fn premises(proof: &[Lemma]) -> Vec<Vec<usize>> {
    let (mut premises, mut above) = (vec![Vec::new(); proof.len() + 1], vec![proof.len()]);
    for (place, lemma) in proof.iter().enumerate() {
        above.truncate(lemma.depth as usize + 1);
        premises[above[above.len() - 1]].push(place);
        above.push(place);
    }
    premises
}

/// Which goals of a clause have a lemma.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Record {
    Whole,
    /// Only the phrases.
    Phrases,
    /// Likewise, and an equation may fail, since a hole matches no terminal.
    Holes,
}

pub(super) struct Rule {
    pub head: Term,
    pub body: Vec<Goal>,
    pub slots: u32,
}

impl Rule {
    pub fn of(terms: &mut Terms, program: &mut Program, clause: ClauseId) -> Rule {
        let (body, slots) = Lowering::clause(terms, program, clause);
        Rule { head: program.clause(clause).head, body, slots }
    }

    /// Binds a live `goal` and those that were `called` for it. Returns whether some way through the body fits them.
    pub fn replay(&self, terms: &mut Terms, goal: Term, called: &[Term], record: Record) -> bool {
        let mut replay = Replay { values: (0..self.slots).map(|_| terms.new_var()).collect(), record };
        let fits = replay.unify(terms, (self.head, Side::Live(goal)));
        let equations = fits.then(|| replay.equations(terms, vec![&self.body], called)).flatten();
        equations.is_some_and(|equations| equations.into_iter().all(|equation| replay.unify(terms, equation)))
    }
}

/// What a term of a clause is unified with: another, or a lemma.
#[derive(Clone, Copy)]
enum Side {
    Written(Term),
    Live(Term),
}

struct Replay {
    /// Of the clause's slots.
    values: Vec<Term>,
    record: Record,
}

impl Replay {
    fn unify(&mut self, terms: &mut Terms, (written, other): (Term, Side)) -> bool {
        let other = match other {
            Side::Written(other) => terms.thaw_with(other, &mut self.values),
            Side::Live(lemma) => lemma,
        };
        let written = terms.thaw_with(written, &mut self.values);
        terms.unify(written, other)
    }

    /// The unifications along the first way through the `pending` goals, the last list first, that makes just these calls.
    fn equations(
        &mut self,
        terms: &mut Terms,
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
                    &Goal::Unify(left, right) => {
                        let equation = (left, Side::Written(right));
                        if self.record == Record::Holes
                            && !terms.tentatively(|terms| self.unify(terms, equation))
                        {
                            continue;
                        }
                        equation
                    }
                    Goal::Choice(branches) => {
                        let rest = branches.iter().find_map(|branch| {
                            let own = [&branch.body[..], branch.condition.as_deref().unwrap_or_default()];
                            self.equations(terms, [&pending[..], &own].concat(), called)
                        });
                        return Some([found, rest?].concat());
                    }
                    goal => {
                        let goal = goal_term(terms, goal);
                        let is_next =
                            called.first().is_some_and(|&next| terms.functor(next) == terms.functor(goal));
                        if self.record != Record::Whole && !is_next {
                            continue;
                        }
                        (goal, Side::Live(*called.split_off_first()?))
                    }
                };
                self.unify(terms, equation).then_some(())?;
                found.push(equation);
            }
            called.is_empty().then_some(found)
        })
    }
}
