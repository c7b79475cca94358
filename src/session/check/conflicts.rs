//! Where one word of look-ahead does not tell an LALR(1) parser what to do.

use super::Checker;
use crate::automaton::lalr::table::{Action, Conflict, Table};
use crate::automaton::{Instance, Written};
use crate::hash::{Map, Set};
use crate::program::ClauseId;
use crate::program::grammar::{Backbone, CategoryId, ProductionId, Symbol, WordId};
use crate::runtime::Runtime;
use crate::session::{Diagnostic, Severity};

/// How many dotted productions, over all states, a table is worth.
const EFFORT: usize = 2_000_000;
const WORDS_SHOWN: usize = 5;

impl Checker<'_> {
    /// Returns the numbers of states and conflicts, or why there is no table.
    pub(super) fn find_conflicts(
        &mut self,
        backbone: &Backbone,
        starts: &[CategoryId],
    ) -> Result<(usize, usize), String> {
        if let Some(production) = first_unknown(backbone, starts) {
            let pred = backbone.categories[backbone.productions[production].category].pred;
            return Err(format!("a rule of {} has a part with no context-free backbone", self.name(pred)));
        }
        let table = Table::new(backbone, starts, EFFORT);
        if !table.is_exact() {
            return Err("there are too many states to build them all".into());
        }
        let conflicts = table.conflicts();
        let mut readers = Map::default();
        for production in backbone.productions.ids().rev() {
            let word = |symbol: &Symbol| if let Symbol::Word(word) = *symbol { Some(word) } else { None };
            let words = backbone.symbols(production).iter().filter_map(word);
            readers.extend(words.map(|word| (word, backbone.productions[production].clause)));
        }
        for conflict in &conflicts {
            let diagnostic = self.describe(table.backbone(), &readers, conflict);
            self.add("conflict", diagnostic);
        }
        Ok((table.state_count(), conflicts.len()))
    }

    /// `readers` has a rule for each word.
    fn describe(
        &mut self,
        backbone: &Backbone,
        readers: &Map<WordId, ClauseId>,
        conflict: &Conflict,
    ) -> Diagnostic {
        let shown = conflict.words.iter().take(WORDS_SHOWN);
        let mut words = Vec::from_iter(shown.map(|word| self.next_word(backbone, *word, readers.get(word))));
        words.extend(
            (conflict.words.len() > WORDS_SHOWN)
                .then(|| format!("{} more", conflict.words.len() - WORDS_SHOWN)),
        );
        let (kind, rival) = match conflict.rival {
            Action::Shift((production, dot)) => ("shift", self.dotted(backbone, production, dot)),
            Action::Reduce(production) => ("reduce", self.dotted(backbone, production, usize::MAX)),
        };
        let reduction = self.dotted(backbone, conflict.reduction, usize::MAX);
        Diagnostic::new(Severity::Note, format!("{kind}/reduce conflict before {}", words.join(", ")))
            .at(self.at_clause(backbone.productions[conflict.reduction].clause))
            .note(format!("{kind:<6} {rival}"))
            .note(format!("reduce {reduction}"))
    }

    /// The rule of a production, with a dot after so many of its symbols, or after all.
    fn dotted(&mut self, backbone: &Backbone, production: ProductionId, dot: usize) -> String {
        let clause = backbone.productions[production].clause;
        let number = backbone.productions_of_rule(clause).filter(|&other| other < production).count();
        self.quote(clause, |written, Runtime { terms, program, syntax, .. }, instance| {
            let dots = written.productions.get(number).map_or(&[][..], Vec::as_slice);
            let at = dots.get(dot).or(dots.last()).copied().unwrap_or(written.end());
            let [before, after] = written.text(terms, program, &syntax.ops, instance, at);
            format!("{before} • {after}").trim_end().into()
        })
    }

    fn next_word(&mut self, backbone: &Backbone, word: WordId, reader: Option<&ClauseId>) -> String {
        let Some(&reader) = reader else {
            return if word == WordId::END { "the end" } else { "any other word" }.into();
        };
        self.quote(reader, |written, Runtime { terms, program, syntax, .. }, instance| {
            let piece = written.piece_of(terms, backbone.words[word]).unwrap_or_default();
            written.part(terms, program, &syntax.ops, instance, piece)
        })
    }

    fn quote(
        &mut self,
        clause: ClauseId,
        text: impl FnOnce(&Written, &mut Runtime, &Instance) -> String,
    ) -> String {
        let (written, runtime) =
            (self.session.engine.builder().written(clause), self.session.engine.runtime_mut());
        let (values, names) = (Instance::free(written.slots), runtime.program.variable_names(clause));
        text(&written, runtime, &Instance { values: &values, names, is_text: false })
    }
}

/// A production with an unknown part that the start symbols reach.
fn first_unknown(backbone: &Backbone, starts: &[CategoryId]) -> Option<ProductionId> {
    let mut by_category: Vec<_> =
        backbone.productions.ids().map(|id| (backbone.productions[id].category, id)).collect();
    by_category.sort_unstable();
    let (mut pending, mut seen) = (starts.to_vec(), Set::from_iter(starts.iter().copied()));
    while let Some(category) = pending.pop() {
        let start = by_category.partition_point(|&(other, _)| other < category);
        for &(_, production) in by_category[start..].iter().take_while(|&&(other, _)| other == category) {
            for &symbol in backbone.symbols(production) {
                match symbol {
                    Symbol::Unknown => return Some(production),
                    Symbol::Category(inner) if seen.insert(inner) => pending.push(inner),
                    _ => {}
                }
            }
        }
    }
    None
}
