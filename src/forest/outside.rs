//! The outside pass over a folded chart, which goes back through the sweep that filled it.
//!
//! The *outside* of an item is the total weight of all that must be put around it to make a parse. A rule's
//! uses are the weight of the parses that end it somewhere, over the weight of all.

use super::expectation::Expectation;
use crate::automaton::dense::{Completion, Dense, RuleId, SymbolId};
use crate::chart::{Folded, Phrase};
use crate::index::{Id, IdVec};
use crate::search::Foldable;
use crate::semiring::{Semiring, Total};

struct Outside<'a> {
    dense: &'a Dense,
    chart: &'a Folded<Total>,
    log_weights: &'a IdVec<RuleId, f64>,
    /// All of these are divided by the sentence's total already. Each waiter has one, as far as it is known.
    waiters: Vec<Total>,
    /// Those that end at the current place, by origin: for each state as it goes on to wait, and for each category.
    states: Vec<Vec<Total>>,
    phrases: Vec<Vec<Total>>,
    uses: IdVec<RuleId, f64>,
}

pub fn folded_expectation(
    goal: &Foldable,
    chart: &Folded<Total>,
    log_weights: &IdVec<RuleId, f64>,
) -> Expectation {
    let (dense, Total(log_total)) = (&*goal.dense, goal.value(chart));
    if log_total.is_infinite() {
        return Expectation { log_total, uses: Vec::new() };
    }
    let by_origin = |width| vec![vec![Total::ZERO; width]; goal.length()];
    let mut outside = Outside {
        dense,
        chart,
        log_weights,
        waiters: vec![Total::ZERO; chart.waiters().len()],
        states: by_origin(dense.states.len()),
        phrases: by_origin(dense.category_count()),
        uses: vec![0.0; log_weights.len()].into(),
    };
    outside.phrases[0][goal.start.index()] = Total(-log_total);
    let chains = Vec::from_iter(dense.cycles.iter().map(|cycle| dense.chains(cycle, log_weights)));
    (1..=goal.length()).rev().for_each(|end| outside.retreat(end, &chains));
    Expectation { log_total, uses: dense.clauses.iter().copied().zip(outside.uses.iter().copied()).collect() }
}

impl Outside<'_> {
    /// Goes through the phrases that end at a place, the longest first.
    fn retreat(&mut self, end: usize, chains: &[Vec<Vec<Total>>]) {
        let (dense, chart) = (self.dense, self.chart);
        let waiting = chart.waiters_at(end).filter_map(|number| {
            let waiter = &chart.waiters()[number];
            Some((number, waiter.origin as usize, dense.states[waiter.to].previous?.index()))
        });
        waiting
            .clone()
            .for_each(|(number, origin, state)| self.states[origin][state].add(&self.waiters[number]));
        let cycle = |phrase: &Phrase<Total>| dense.cycle_of(phrase.symbol);
        let together = |a: &Phrase<Total>, b: &Phrase<Total>| {
            a.origin == b.origin && cycle(a).is_some() && cycle(a) == cycle(b)
        };
        for group in chart.phrases(end).chunk_by(together).rev() {
            let direct = Vec::from_iter(group.iter().map(|phrase| self.direct(phrase)));
            for (phrase, mut value) in group.iter().zip(direct.iter().copied()) {
                if let Some(number) = cycle(phrase) {
                    let member = |phrase: &Phrase<Total>| phrase.symbol.index() - dense.cycles[number].start;
                    let chains = &chains[number][member(phrase)];
                    group
                        .iter()
                        .zip(&direct)
                        .for_each(|(above, outside)| value.add(&chains[member(above)].times(outside)));
                }
                self.phrases[phrase.origin as usize]
                    .get_mut(phrase.symbol.index())
                    .into_iter()
                    .for_each(|own| *own = value);
            }
            group.iter().for_each(|phrase| {
                self.count(&dense.openings[phrase.symbol].units, phrase.origin, phrase.value)
            });
        }
        waiting.for_each(|(_, origin, state)| self.states[origin][state] = Total::ZERO);
        for phrase in
            chart.phrases(end).iter().filter(|phrase| phrase.symbol.index() < dense.category_count())
        {
            self.phrases[phrase.origin as usize][phrase.symbol.index()] = Total::ZERO;
        }
    }

    /// The outside of a phrase, but for the unit rules of its own cycle. Its waiters get their part.
    fn direct(&mut self, &Phrase { origin, symbol, value }: &Phrase<Total>) -> Total {
        let (dense, chart) = (self.dense, self.chart);
        let (openings, mut sum) = (&dense.openings[symbol], self.of_phrase(origin, symbol));
        let is_outer = |unit: &&Completion| {
            dense.cycle_of(symbol).is_none_or(|cycle| dense.cycle_of(unit.category) != Some(cycle))
        };
        openings.units.iter().filter(is_outer).for_each(|&unit| sum.add(&self.of_end(origin, unit)));
        openings.states.iter().for_each(|&(_, state)| sum.add(&self.states[origin as usize][state.index()]));
        for number in chart.table(symbol, origin as usize) {
            let waiter = &chart.waiters()[number];
            let (completions, mut outside) = (
                &dense.states[waiter.to].completions,
                self.states[waiter.origin as usize][waiter.to.index()],
            );
            completions.iter().for_each(|&end| outside.add(&self.of_end(waiter.origin, end)));
            if !outside.is_zero() {
                self.count(completions, waiter.origin, waiter.value.times(&value));
                self.waiters[number].add(&outside.times(&value));
                sum.add(&outside.times(&waiter.value));
            }
        }
        sum
    }

    fn of_phrase(&self, origin: u32, symbol: SymbolId) -> Total {
        self.phrases[origin as usize].get(symbol.index()).copied().unwrap_or(Total::ZERO)
    }

    /// The outside of a rule's whole body.
    fn of_end(&self, origin: u32, Completion { category, rule }: Completion) -> Total {
        self.of_phrase(origin, category).times(&Total(self.log_weights[rule]))
    }

    fn count(&mut self, completions: &[Completion], origin: u32, body: Total) {
        for &end in completions {
            let Total(log_uses) = self.of_end(origin, end).times(&body);
            self.uses[end.rule] += log_uses.exp();
        }
    }
}
