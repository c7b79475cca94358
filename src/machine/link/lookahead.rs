//! Choosing the rules of a nonterminal by the next word.

use hashbrown::HashTable;

use super::index::Bucket;
use super::{Candidates, Linker, Packed};
use crate::automaton::{Clauses, DecisionId, ProcId};
use crate::hash::{Map, hash_all};
use crate::index::IdVec;
use crate::program::grammar::Predictor;
use crate::program::{ClauseId, Next, PredId, WordId};
use crate::term::{Term, Terms};

/// The rules that have been chosen so far.
#[derive(Default)]
pub struct ByWord {
    /// By the place in the pool of the rules that they were chosen from, which is a new one each time
    /// that a procedure is linked.
    chosen: IdVec<WordId, Map<u32, Candidates>>,
    /// Each choice by its hash. Most words of ATIS choose as another did, and share its place in the pool.
    distinct: HashTable<Candidates>,
}

impl ByWord {
    fn intern(&mut self, pool: &mut Vec<Packed>, rules: Vec<Packed>) -> Candidates {
        let hash = hash_all(&rules);
        if let Some(&known) = self.distinct.find(hash, |known| pool[known.range()] == rules) {
            return known;
        }
        let new = Bucket::new(pool, rules).live;
        self.distinct.insert_unique(hash, new, |other| hash_all(&pool[other.range()]));
        new
    }
}

impl Linker {
    #[inline(always)]
    pub fn predictor(&self, decision: DecisionId) -> &Predictor {
        &self.automaton.decisions[decision]
    }

    #[cold]
    pub fn learn(&mut self, decision: DecisionId, step: (usize, Next)) {
        self.automaton.decisions[decision].learn(step);
    }

    /// The rules of a nonterminal that can begin with the next word, if it is known.
    #[inline]
    pub(super) fn select_by_word(
        &mut self,
        terms: &Terms,
        procedure: ProcId,
        args: &[Term],
    ) -> Option<Candidates> {
        let word = self.word_ahead(terms, procedure, args)?;
        let Linker { routines, pool, rules, by_word, automaton, .. } = self;
        let all = routines[procedure].selector.all.live;
        let place = all.split_first()?.0 as u32;
        if let Some(&known) = by_word.chosen.entry(word).get(&place) {
            return Some(known);
        }
        let admits = |clause: ClauseId| automaton.admits(procedure, clause, word);
        let mut admitted = pool[all.range()].to_vec();
        admitted.retain(|candidate| candidate.unpack().clause(rules).is_none_or(admits));
        let found = if admitted.len() == all.len() { all } else { by_word.intern(pool, admitted) };
        by_word.chosen[word].insert(place, found);
        Some(found)
    }

    #[inline(always)]
    fn word_ahead(&self, terms: &Terms, procedure: ProcId, args: &[Term]) -> Option<WordId> {
        let input = args[self.routines[procedure].selector.input()?];
        Next::of(terms, input).map(|(next, _)| self.automaton.grammar.word(next))
    }

    /// False if the next word rules out a call.
    #[inline]
    pub fn may_begin(&self, terms: &Terms, procedure: ProcId, args: &[Term]) -> bool {
        let clauses = self.routines[procedure].selector.clauses.as_ref();
        let admits = |(word, clauses): (WordId, &Clauses)| {
            self.automaton.grammar.begins(clauses.pred, word, clauses.followed)
        };
        self.word_ahead(terms, procedure, args).zip(clauses).is_none_or(admits)
    }

    pub fn may_follow(&self, terms: &Terms, pred: PredId, rest: Term) -> bool {
        let grammar = &self.automaton.grammar;
        Next::of(terms, rest).is_none_or(|(next, _)| grammar.follows(pred, grammar.word(next)))
    }
}
