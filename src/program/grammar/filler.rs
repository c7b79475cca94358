//! A *filler* is a nonterminal without a result that reads any number of things, as white space does.
//!
//! Specifications allow one on both sides of each token, so two of them meet, and share their text in every way.
//! Those parses all have the same answer. Whoever wants each answer once can let the first filler read all that it
//! can: it need only end before a word that something else may read.

use fixedbitset::FixedBitSet;

use super::prediction::Sequel;
use super::reading::Reading;
use super::{CategoryId, Lookahead, ProductionId, Rest, Symbol};
use crate::index::Id;
use crate::program::digraph;

pub struct Filler {
    /// The nonterminal, and the disjunctions that are a whole rule of it.
    categories: Vec<CategoryId>,
    /// The words before which it has to end.
    ends: FixedBitSet,
}

impl Filler {
    /// One that can meet itself in a phrase of `start`.
    pub(super) fn within(reading: &Reading, start: CategoryId) -> Option<Filler> {
        let (backbone, is_reached) = (&reading.backbone, reading.reached_from(start));
        let callers = Vec::from_iter(reading.calls().into_iter().map(|(caller, callee)| (callee, caller)));
        let reached = backbone.categories.ids().filter(|category| is_reached[category.index()]);
        reached.filter(|&category| backbone.categories[category].is_bare).find_map(|filler| {
            let things = repeated(reading, filler)?;
            let is_above = digraph::reached(backbone.categories.len(), callers.clone(), vec![filler.index()]);
            let is_caller = |symbol: &Symbol| matches!(symbol, Symbol::Category(id) if is_above[id.index()]);
            // A cut could tell in which order the ways of sharing are tried, and an unknown step where they part.
            let could_tell = |production: ProductionId| {
                let category = backbone.productions[production].category.index();
                let is_opaque =
                    |symbol: &Symbol| matches!(symbol, Symbol::Cut | Symbol::Barrier | Symbol::Unknown);
                is_reached[category]
                    && is_above[category]
                    && backbone.symbols(production).iter().any(is_opaque)
            };
            if things.iter().copied().flatten().any(is_caller) || backbone.productions.ids().any(could_tell) {
                return None;
            }
            let own = reading.alternatives_of(filler).map(|id| backbone.productions[id].category);
            let categories = Vec::from_iter(own.chain([filler]));
            let ends = ends_of(reading, filler, |category| {
                is_reached[category.index()] && !categories.contains(&category)
            });
            let begins = |word| things.iter().any(|thing| reading.begins(thing, Id::new(word)) == Some(true));
            let meets_itself = reading.lookahead.follow(filler).difference(&ends).any(begins);
            meets_itself.then_some(Filler { categories, ends })
        })
    }

    /// Keeps the way out of the filler to the words before which it has to end.
    pub fn narrow(&self, rest: &mut Rest) {
        if let Sequel::Of(category) | Sequel::Beyond(category) = rest.sequel
            && rest.symbols.is_empty()
            && self.categories.contains(&category)
        {
            rest.before = Some(self.ends.clone());
        }
    }
}

/// What a category repeats, if it has one empty alternative, and the others all begin or all end with itself.
fn repeated(reading: &Reading, category: CategoryId) -> Option<Vec<&[Symbol]>> {
    let alternatives = reading.alternatives_of(category).map(|id| reading.backbone.symbols(id));
    let (empty, others): (Vec<_>, Vec<_>) = alternatives.partition(|symbols| symbols.is_empty());
    let own = [Symbol::Category(category)];
    let things: Option<Vec<_>> = others.iter().map(|symbols| symbols.strip_suffix(&own)).collect();
    let things = things.or_else(|| others.iter().map(|symbols| symbols.strip_prefix(&own)).collect())?;
    let reads = |thing: &&[Symbol]| !thing.iter().all(|&symbol| reading.lookahead.may_be_empty(symbol));
    (empty.len() == 1 && things.iter().all(reads)).then_some(things)
}

/// The words that could follow a filler if it were always empty. To test a word is to read it, and a
/// category with a cut may test any before it is empty.
fn ends_of(reading: &Reading, filler: CategoryId, is_used: impl Fn(CategoryId) -> bool) -> FixedBitSet {
    let cuts = |category| {
        reading.productions(category).iter().any(|&id| reading.backbone.symbols(id).contains(&Symbol::Cut))
    };
    let emptied = reading.backbone.rewritten(|category, symbols| {
        if category == filler {
            symbols.clear();
        } else if !is_used(category) {
            *symbols = vec![(Symbol::Fail, 0)];
        } else if cuts(category) {
            symbols.push((Symbol::AnyWord, 0));
        }
        let is_test = |symbol: &(Symbol, u32)| matches!(symbol.0, Symbol::Guard(_));
        for place in (0..symbols.len()).rev() {
            if is_test(&symbols[place]) {
                symbols.insert(place + 1, (Symbol::AnyWord, 0));
            }
        }
    });
    Lookahead::new(&emptied).follow(filler).clone()
}
