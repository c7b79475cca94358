//! The FIRST and FOLLOW sets of the backbone.
//!
//! A step that must not be skipped counts as beginning with every word, and with the end of the input
//! too. Nothing else begins with that, so it marks the phrases of which look-ahead can say nothing.

use std::ops::Index;

use fixedbitset::FixedBitSet;

use super::{Backbone, CategoryId, Site, Symbol, WordId};
use crate::hash::Map;
use crate::index::{Id, IdVec};
use crate::program::digraph;

#[derive(Default)]
pub struct Lookahead {
    /// Whether a category can be empty without passing a step that must not be skipped.
    nullable: IdVec<CategoryId, bool>,
    first: Sets,
    follow: Sets,
}

/// A set of words for each category. Most of CommandTalk's are alike, and are kept once.
#[derive(Default)]
struct Sets {
    distinct: Vec<FixedBitSet>,
    places: Vec<u32>,
}

impl From<Vec<FixedBitSet>> for Sets {
    fn from(sets: Vec<FixedBitSet>) -> Sets {
        let mut known = Map::default();
        let place = |set| {
            let next = known.len() as u32;
            *known.entry(set).or_insert(next)
        };
        let places = sets.into_iter().map(place).collect();
        let mut distinct = vec![FixedBitSet::new(); known.len()];
        known.into_iter().for_each(|(set, place)| distinct[place as usize] = set);
        Sets { distinct, places }
    }
}

impl Index<usize> for Sets {
    type Output = FixedBitSet;

    #[inline(always)]
    fn index(&self, category: usize) -> &FixedBitSet {
        &self.distinct[self.places[category] as usize]
    }
}

impl Lookahead {
    pub fn new(backbone: &Backbone) -> Lookahead {
        let empty = || vec![FixedBitSet::with_capacity(backbone.words.len()); backbone.categories.len()];
        let mut lookahead = Lookahead { nullable: backbone.derivable(|_| false), ..Lookahead::default() };

        let (mut first, mut corners) = (empty(), Vec::new());
        for production in backbone.productions.ids() {
            let ours = backbone.productions[production].category.index();
            for &symbol in lookahead.opening(backbone.symbols(production)) {
                match symbol {
                    Symbol::Category(theirs) => corners.push((ours, theirs.index())),
                    _ => lookahead.add_first(symbol, &mut first[ours]),
                }
            }
        }
        digraph::propagate(&mut first, corners);
        lookahead.first = first.into();

        let (mut follow, mut heirs) = (empty(), Vec::new());
        follow.iter_mut().for_each(|words| words.insert(WordId::END.index()));
        for production in backbone.productions.ids() {
            let symbols = backbone.symbols(production);
            for (position, &symbol) in symbols.iter().enumerate() {
                let (Symbol::Category(callee), rest) = (symbol, &symbols[position + 1..]) else { continue };
                match lookahead.site(rest) {
                    Site::Open => continue,
                    Site::Followed => {}
                    Site::Inherited => {
                        heirs.push((callee.index(), backbone.productions[production].category.index()))
                    }
                }
                for &next in lookahead.opening(rest) {
                    lookahead.add_first(next, &mut follow[callee.index()]);
                }
            }
        }
        digraph::propagate(&mut follow, heirs);
        Lookahead { follow: follow.into(), ..lookahead }
    }

    /// Whether a sequence of symbols can begin with a word. `None` if only by being empty.
    #[inline]
    pub fn begins(&self, symbols: &[Symbol], word: WordId) -> Option<bool> {
        for &symbol in symbols {
            return Some(match symbol {
                Symbol::Word(_) | Symbol::AnyWord => symbol.matches(word),
                Symbol::Category(category) if self.first[category.index()].contains(word.index()) => true,
                Symbol::Category(category) if self.nullable[category] => continue,
                Symbol::Category(_) | Symbol::Fail => false,
                Symbol::Barrier | Symbol::Unknown => true,
            });
        }
        None
    }

    pub fn is_nullable(&self, category: CategoryId) -> bool {
        self.nullable[category]
    }

    #[inline]
    pub fn follow(&self, category: CategoryId) -> &FixedBitSet {
        &self.follow[category.index()]
    }

    /// The kind of a call that has `rest` after it.
    pub fn site(&self, rest: &[Symbol]) -> Site {
        match self.begins(rest, WordId::END) {
            Some(true) => Site::Open,
            Some(false) => Site::Followed,
            None => Site::Inherited,
        }
    }

    /// The symbols that the first word of a sequence can come from.
    fn opening<'a>(&self, symbols: &'a [Symbol]) -> &'a [Symbol] {
        let is_solid =
            |symbol: &Symbol| !matches!(*symbol, Symbol::Category(category) if self.nullable[category]);
        symbols.iter().position(is_solid).map_or(symbols, |last| &symbols[..=last])
    }

    fn add_first(&self, symbol: Symbol, words: &mut FixedBitSet) {
        match symbol {
            Symbol::Category(category) => words.union_with(&self.first[category.index()]),
            Symbol::Barrier | Symbol::Unknown => words.insert_range(..),
            _ => symbol.add_words(words),
        }
    }
}
