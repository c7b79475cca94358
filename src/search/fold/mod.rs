//! A parse whose values are folded into the chart, for when no forest is asked for.
//!
//! A value can be used only once it is final, so the agenda has a fixed order: the places from left to right,
//! and at each the shortest phrases first. Every table that ends before a place is then complete, and an
//! answer passes all its consumers through their transition at once. `gum.pcfg` earned this.

mod rows;
mod sweep;

use std::ops::Range;
use std::sync::Arc;

use super::{Engine, Outcome};
use crate::automaton::dense::{Dense, RuleId, Symbol, SymbolId};
use crate::chart::Folded;
use crate::index::IdVec;
use crate::program::{Next, WordId};
use crate::runtime::StopReason;
use crate::semiring::{Semiring, Tally};
use crate::term::{Atom, Frozen, Term};
use sweep::Sweep;

/// A sweep runs within a query, for its counters and its limits, but needs no plan and no code.
const NO_GOAL: Frozen = Frozen { term: Term::TRUE, slots: 0 };

/// A goal that can be solved in this way: one nonterminal of a context-free grammar, and a whole sentence.
pub struct Foldable {
    pub dense: Arc<Dense>,
    pub start: SymbolId,
    words: Vec<Term>,
}

impl Foldable {
    pub fn length(&self) -> usize {
        self.words.len()
    }

    /// The value of the whole sentence in its chart.
    pub fn value<S: Semiring>(&self, chart: &Folded<S>) -> S {
        let value = (chart.end() == self.length()).then(|| chart.phrase(self.start, 0, chart.end()));
        value.flatten().cloned().unwrap_or(S::ZERO)
    }
}

impl Engine {
    /// No query may be running.
    pub fn foldable(&mut self, goal: Frozen) -> Option<Foldable> {
        self.prepare();
        let (terms, program) = (&self.runtime().terms, &self.runtime().program);
        let &[input, Term::NIL] = terms.args(goal.term) else { return None };
        let pred = program.find(Atom::USER, terms.functor(goal.term)?)?;
        // A profile is of the machine's steps.
        let dense =
            self.machine.builder().dense(pred).filter(|_| self.profile.is_none() && !input.is_open())?;
        let words = self.runtime().terms.items(input).ok()?;
        Some(Foldable { start: dense.id(Symbol::Category(pred))?, dense, words })
    }

    /// Fills the chart of a sentence, as far as any rule gets.
    pub fn fold<S: Semiring>(
        &mut self,
        sentence: &Foldable,
        log_weights: &IdVec<RuleId, f64>,
    ) -> Result<Folded<S>, StopReason> {
        let query = self.start(NO_GOAL, Atom::USER);
        let mut sweep = Sweep::new(&sentence.dense, log_weights, sentence.length());
        let result = self.sweep(sentence, 0..sentence.length() + 1, &mut sweep);
        self.finish(query);
        result.map(|()| sweep.into_chart())
    }

    /// The symbols that could come after the first so many words of a sentence, and whether it could end there.
    pub fn prospect(
        &mut self,
        sentence: &Foldable,
        length: usize,
    ) -> Result<(Vec<SymbolId>, bool), StopReason> {
        let query = self.start(NO_GOAL, Atom::USER);
        let mut sweep = Sweep::<Tally>::new(&sentence.dense, &sentence.dense.log_weights, length);
        let result = self.sweep(sentence, 0..length, &mut sweep);
        let symbols = result
            .map(|()| sweep.advance_to_anything(&self.machine.builder().automaton.grammar, sentence.start));
        self.finish(query);
        Ok((symbols?, sweep.into_chart().phrase(sentence.start, 0, length).is_some()))
    }

    fn sweep<S: Semiring>(
        &mut self,
        sentence: &Foldable,
        places: Range<usize>,
        sweep: &mut Sweep<'_, S>,
    ) -> Result<(), StopReason> {
        for place in places {
            let builder = self.machine.builder();
            let grammar = &builder.automaton.grammar;
            let next = sentence.words.get(place).map(|&word| {
                let key = builder.terms.key(word).map_or(WordId::OTHER, |key| grammar.word(Next::Word(key)));
                (key, sentence.dense.id(Symbol::Word(word)))
            });
            let steps = sweep.advance(grammar, next.unwrap_or((WordId::END, None)), sentence.start);
            self.machine.meter_mut().spend(steps);
            sweep.report(&mut self.stats);
            self.recorder.set_folded_bytes(sweep.bytes());
            if let Err(Outcome::Stopped { reason, .. }) = self.check_limits() {
                return Err(reason);
            }
            if sweep.is_stuck() {
                break;
            }
        }
        Ok(())
    }
}
