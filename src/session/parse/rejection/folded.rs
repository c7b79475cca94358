//! The obstacle in a sentence of a context-free grammar, which needs no probes: its folded chart says how far
//! the rules got, and what they wait for there.

use std::collections::BTreeSet;

use super::{Expected, LONGEST_RETREAT, Obstacle, Parser, Stop};
use crate::automaton::dense::Symbol;
use crate::forest::{Legend, Sentence};
use crate::search::Foldable;
use crate::semiring::Tally;
use crate::session::Error;

impl Parser<'_> {
    /// Gives none if the sentence has a parse.
    pub(super) fn folded_obstacle(
        &mut self,
        sentence: &Sentence,
        goal: &Foldable,
    ) -> Result<Option<Obstacle>, Error> {
        let chart = self.fold::<Tally>(goal)?;
        if chart.end() == goal.length() && chart.phrase(goal.start, 0, chart.end()).is_some() {
            return Ok(None);
        }
        for position in (0..=chart.end()).rev().take(LONGEST_RETREAT) {
            let prospect = self.session.engine.prospect(goal, position);
            let (symbols, may_end) = prospect.map_err(|reason| self.session.stopped(reason, None))?;
            let runtime = self.session.engine.runtime();
            let (legend, mut words, mut stops) =
                (Legend { runtime, sentence: Some(sentence) }, BTreeSet::new(), Vec::new());
            for &symbol in &symbols {
                match goal.dense.symbols[symbol] {
                    Symbol::Word(word) => drop(words.insert(legend.word(word))),
                    Symbol::Category(pred) => {
                        let first = runtime.program.clauses(pred).next();
                        stops.extend(
                            first
                                .filter(|&rule| self.session.stands_for_no_production(rule))
                                .map(Stop::Undefined),
                        );
                    }
                }
            }
            let mut expected = Vec::from_iter(words.into_iter().map(Expected::Word));
            expected.extend(may_end.then_some(Expected::End));
            if !(expected.is_empty() && stops.is_empty()) {
                return Ok(Some(Obstacle { position, expected, stops, ..Obstacle::default() }));
            }
        }
        Ok(Some(Obstacle::default()))
    }
}
