//! Shortcuts: for a small static procedure, where each kind of call goes, worked out beforehand.
//! Naive reverse earned them.

use super::{Candidate, Candidates, Entry};
use crate::automaton::ProcId;
use crate::engine::Engine;
use crate::engine::code::Pc;
use crate::term::{Term, Terms};

pub const MOST_KEYS: usize = 3;

/// The code of the first clause to try, and the clauses after it.
#[derive(Clone, Copy)]
pub struct Target {
    pub code: Pc,
    pub others: Candidates,
}

pub struct Shortcut {
    /// The parameter that tells the clauses apart, if any does.
    param: Option<usize>,
    keyed: [(Term, Target); MOST_KEYS],
    otherwise: Target,
}

impl Shortcut {
    #[inline(always)]
    pub fn target(&self, terms: &Terms, args: &[Term]) -> Option<Target> {
        let Some(param) = self.param else { return Some(self.otherwise) };
        let key = terms.key(terms.deref(args[param]))?;
        Some(self.keyed.iter().find(|(other, _)| *other == key).map_or(self.otherwise, |&(_, target)| target))
    }
}

impl Engine {
    /// Called once a procedure has proved to be in demand.
    #[cold]
    pub(super) fn make_shortcut(&mut self, procedure: ProcId) -> Option<Shortcut> {
        let (param, keyed, otherwise) = self.few_cases(procedure)?;
        let backtracks = match self.links.entry(procedure) {
            Entry::Clauses => true,
            Entry::Table(directory) => {
                param.is_some_and(|param| self.tables.policy_of(directory).unless_bound.contains(&param))
            }
            Entry::Unlinked | Entry::Undefined(_) => false,
        };
        let otherwise = backtracks.then(|| self.target(otherwise))??;
        let mut shortcut = Shortcut { param, keyed: [(Term::UNSET, otherwise); MOST_KEYS], otherwise };
        for (place, (key, candidates)) in keyed.into_iter().enumerate() {
            shortcut.keyed[place] = (key, self.target(candidates)?);
        }
        Some(shortcut)
    }

    fn target(&mut self, candidates: Candidates) -> Option<Target> {
        let Some((first, others)) = candidates.split_first() else {
            return Some(Target { code: Pc::FAIL, others: candidates });
        };
        let Candidate::Rule(rule) = self.links.candidate(first) else { return None };
        Some(Target { code: self.links.code(rule).unwrap_or_else(|| self.compile(rule)), others })
    }
}
