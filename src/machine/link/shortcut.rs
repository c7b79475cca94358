//! Shortcuts: for a small static procedure, where each kind of call goes, worked out beforehand.
//! Naive reverse earned them.

use super::{Candidate, Candidates, Entry, Linker};
use crate::automaton::ProcId;
use crate::machine::code::Pc;
use crate::runtime::Runtime;
use crate::term::{Term, Terms};

const MOST_KEYS: usize = 3;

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

impl Linker {
    /// Called once a procedure has proved to be in demand.
    #[cold]
    pub(super) fn make_shortcut(&mut self, runtime: &mut Runtime, procedure: ProcId) -> Option<Shortcut> {
        let (param, keyed, otherwise) =
            self.few_cases(runtime, procedure).filter(|cases| cases.1.len() <= MOST_KEYS)?;
        let backtracks = match self.entry(procedure) {
            Entry::Clauses | Entry::Facts => true,
            Entry::Table { tabled, .. } => {
                param.is_some_and(|param| self.tabled[tabled].policy.unless_bound.contains(&param))
            }
            Entry::Unlinked | Entry::Undefined(_) => false,
        };
        let otherwise = backtracks.then(|| self.target(runtime, otherwise))??;
        let mut shortcut = Shortcut { param, keyed: [(Term::UNSET, otherwise); MOST_KEYS], otherwise };
        for (place, (key, candidates)) in keyed.into_iter().enumerate() {
            shortcut.keyed[place] = (key, self.target(runtime, candidates)?);
        }
        Some(shortcut)
    }

    fn target(&mut self, runtime: &mut Runtime, candidates: Candidates) -> Option<Target> {
        let Some((first, others)) = candidates.split_first() else {
            return Some(Target { code: Pc::FAIL, others: candidates });
        };
        let Candidate::Rule(rule) = self.candidate(first) else { return None };
        Some(Target { code: self.start_of(rule).unwrap_or_else(|| self.compile(runtime, rule)), others })
    }
}
