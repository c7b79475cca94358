//! What a query has cost, in all and for each predicate.

use super::ledger::Tally;
use super::{Engine, Stats, TableUse};
use crate::automaton::Builder;
use crate::program::{Reason, Tabled};

impl Engine {
    /// The counters of the running or the last query.
    pub fn stats(&self) -> Stats {
        let useful_and_useless = self.machine.settings().audit.then(|| self.recorder.usefulness());
        Stats { useful_and_useless, ..self.counters() }
    }

    /// What each predicate's tables did in that query, the most numerous first.
    pub fn table_uses(&mut self) -> Vec<TableUse> {
        let mut uses = Vec::new();
        for (pred, Tally { tables, hits, failures, given_up }) in self.ledger.tallies() {
            let Builder { automaton, terms, program } = self.machine.builder();
            let verdict = automaton.plan.of(terms, program, pred);
            let why = match self.ledger.evidence(verdict.component) {
                _ if tables + hits == 0 => "calls failed again and again".into(),
                _ if given_up > 0 => "look-ahead left a choice".into(),
                Some(evidence) => evidence.to_string(),
                None if verdict.reach.restarts && verdict.reason != Reason::LeftRecursive => {
                    "leads to a left recursion".into()
                }
                None if verdict.tabled == Tabled::No => "the strategy or a tree needs them".into(),
                None => verdict.reason.to_string(),
            };
            uses.push(TableUse {
                predicate: program.indicator(terms, pred),
                tables,
                hits: hits + failures,
                why,
            });
        }
        for &pred in self.joins.preds() {
            let predicate = self.runtime().program.indicator(self.machine.terms(), pred);
            uses.push(TableUse { predicate, tables: 1, hits: 0, why: "derived by joins".into() });
        }
        uses.sort_by_key(|used| std::cmp::Reverse(used.tables));
        uses
    }

    pub(super) fn counters(&self) -> Stats {
        // A trace also shows the items that the machine runs through without storing them.
        let items = if self.machine.settings().trace { self.tracer.kept() } else { self.stats.items };
        let (meter, memory) = (self.machine.meter(), self.stats.memory.max(self.memory()));
        Stats { items, steps: meter.steps(), unifications: meter.unifications(), memory, ..self.stats }
    }

    pub(super) fn memory(&self) -> usize {
        let tables = self.chart.bytes() + self.agenda.bytes() + self.beside.bytes() + self.failures.bytes();
        let facts = self.lookups.bytes() + self.joins.kept.bytes();
        self.machine.bytes() + tables + facts + self.recorder.bytes() + self.tracer.bytes()
    }
}
