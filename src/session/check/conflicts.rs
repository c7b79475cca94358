//! Where one word of look-ahead does not tell an LALR(1) parser what to do.

use super::Checker;
use crate::automaton::lalr::table::{Action, Conflict, Table};
use crate::hash::Set;
use crate::program::grammar::{Backbone, CategoryId, ProductionId, Symbol, WordId};
use crate::session::{Diagnostic, Severity};
use crate::term::Functor;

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
        for conflict in &conflicts {
            self.add("conflict", self.describe(table.backbone(), conflict));
        }
        Ok((table.state_count(), conflicts.len()))
    }

    fn describe(&self, backbone: &Backbone, conflict: &Conflict) -> Diagnostic {
        let mut words: Vec<_> =
            conflict.words.iter().take(WORDS_SHOWN).map(|&word| self.next_word(backbone, word)).collect();
        words.extend(
            (conflict.words.len() > WORDS_SHOWN)
                .then(|| format!("{} more", conflict.words.len() - WORDS_SHOWN)),
        );
        let reduce = |production| {
            format!("reduce {}", self.dotted(backbone, production, backbone.symbols(production).len()))
        };
        let (kind, rival) = match conflict.rival {
            Action::Shift((production, dot)) => {
                ("shift", format!("shift  {}", self.dotted(backbone, production, dot)))
            }
            Action::Reduce(production) => ("reduce", reduce(production)),
        };
        Diagnostic::new(Severity::Note, format!("{kind}/reduce conflict before {}", words.join(", ")))
            .at(self.at_clause(backbone.productions[conflict.reduction].clause))
            .note(rival)
            .note(reduce(conflict.reduction))
    }

    fn dotted(&self, backbone: &Backbone, production: ProductionId, dot: usize) -> String {
        let symbol = |&symbol: &Symbol| match symbol {
            Symbol::Word(word) => format!("[{}]", self.word(backbone, word)),
            Symbol::Category(category) => self.category(backbone, category),
            _ => "[_]".into(),
        };
        let mut symbols: Vec<_> = backbone.symbols(production).iter().map(symbol).collect();
        symbols.insert(dot, "•".into());
        format!(
            "{} --> {}",
            self.category(backbone, backbone.productions[production].category),
            symbols.join(" ")
        )
    }

    fn category(&self, backbone: &Backbone, category: CategoryId) -> String {
        let category = &backbone.categories[category];
        let name = self.runtime().program[category.pred].functor.name();
        if category.is_disjunction { "(… ; …)".into() } else { self.session.writer().text(name.into()) }
    }

    fn next_word(&self, backbone: &Backbone, word: WordId) -> String {
        match word {
            WordId::END => "the end".into(),
            WordId::OTHER => "any other word".into(),
            _ => format!("[{}]", self.word(backbone, word)),
        }
    }

    fn word(&self, backbone: &Backbone, word: WordId) -> String {
        let key = backbone.words[word];
        let letter = key.as_small().and_then(|code| u8::try_from(code).ok()).filter(u8::is_ascii_graphic);
        match (Functor::of_key(key), letter) {
            (Some(functor), _) => format!("{}(…)", self.session.writer().text(functor.name().into())),
            (_, Some(letter)) => format!("0'{}", char::from(letter)),
            _ => self.session.writer().text(key),
        }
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
