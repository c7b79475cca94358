//! A clause as a call tries it.

use super::{RuleId, Rules};
use crate::index::Id;
use crate::program::ClauseId;
use crate::term::{Stored, Term};

#[derive(Clone, Copy, Debug)]
pub enum Candidate {
    /// A ground fact, which needs no code.
    Fact(ClauseId, Stored),
    Rule(RuleId),
}

/// A candidate in one word, or room for one. Loading 600,000 facts earned this.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Packed {
    number: u32,
    head: Stored,
}

impl Packed {
    pub const VACANT: Packed = Packed { number: u32::MAX, head: Stored::NONE };

    pub fn fact(clause: ClauseId, head: Term) -> Packed {
        Packed { number: clause.index() as u32, head: Stored::of(head) }
    }

    pub fn rule(rule: RuleId) -> Packed {
        Packed { number: rule.index() as u32, head: Stored::NONE }
    }

    /// For `clause/2`, which runs nothing.
    pub fn listed(clause: ClauseId) -> Packed {
        Packed::fact(clause, Term::NIL)
    }

    #[inline(always)]
    pub fn unpack(self) -> Candidate {
        match self.head {
            Stored::NONE => Candidate::Rule(RuleId::new(self.number as usize)),
            head => Candidate::Fact(ClauseId::new(self.number as usize), head),
        }
    }

    /// The head, if this is known to be a fact.
    #[inline(always)]
    pub fn head(self) -> Stored {
        self.head
    }
}

impl Candidate {
    pub(super) fn clause(self, rules: &Rules) -> Option<ClauseId> {
        match self {
            Candidate::Fact(clause, _) => Some(clause),
            Candidate::Rule(rule) => rules[rule].source.map(|(_, clause)| clause),
        }
    }
}
