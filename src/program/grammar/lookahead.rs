//! The FIRST and FOLLOW sets of the backbone.
//!
//! A step that must not be skipped counts as beginning with every word, and with the end of the input
//! too. Nothing else begins with that, so it marks the phrases of which look-ahead can say nothing.

use std::ops::Index;

use fixedbitset::FixedBitSet;

use super::guard::Passage;
use super::{Backbone, CategoryId, Site, Symbol, WordId};
use crate::hash::Map;
use crate::index::{Id, IdVec};
use crate::program::digraph;

#[derive(Default)]
pub struct Lookahead {
    /// Whether a category can be empty without passing a step that must not be skipped.
    nullable: IdVec<CategoryId, bool>,
    /// The words before which it can, where a guard rules some out.
    empty_before: Map<CategoryId, FixedBitSet>,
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

impl Index<CategoryId> for Sets {
    type Output = FixedBitSet;

    #[inline(always)]
    fn index(&self, category: CategoryId) -> &FixedBitSet {
        &self.distinct[self.places[category.index()] as usize]
    }
}

/// The words that have got past the guards so far: all, if there has been none.
type Open = Option<FixedBitSet>;

fn narrow(open: &mut Open, words: &FixedBitSet) {
    match open {
        Some(open) => open.intersect_with(words),
        None => *open = Some(words.clone()),
    }
}

fn add(set: &mut FixedBitSet, words: &FixedBitSet, open: &Open) {
    match open {
        Some(open) => set.union_with(&(words & open)),
        None => set.union_with(words),
    }
}

/// The set of each category includes some words, and the sets of others as far as guards let it.
struct Inclusions {
    sets: Vec<FixedBitSet>,
    whole: Vec<(usize, usize)>,
    guarded: Vec<(usize, usize, FixedBitSet)>,
}

impl Inclusions {
    fn new(backbone: &Backbone) -> Inclusions {
        let sets = vec![FixedBitSet::with_capacity(backbone.words.len()); backbone.categories.len()];
        Inclusions { sets, whole: Vec::new(), guarded: Vec::new() }
    }

    fn include(&mut self, ours: CategoryId, theirs: CategoryId, open: &Open) {
        match open {
            Some(open) => self.guarded.push((ours.index(), theirs.index(), open.clone())),
            None => self.whole.push((ours.index(), theirs.index())),
        }
    }

    fn solve(mut self) -> Sets {
        while !self.guarded.is_empty() {
            digraph::propagate(&mut self.sets, self.whole.clone());
            let mut has_grown = false;
            for (ours, theirs, open) in &self.guarded {
                let words = &self.sets[*theirs] & open;
                has_grown |= !words.is_subset(&self.sets[*ours]);
                self.sets[*ours].union_with(&words);
            }
            if !has_grown {
                return self.sets.into();
            }
        }
        digraph::propagate(&mut self.sets, self.whole);
        self.sets.into()
    }
}

impl Lookahead {
    pub fn new(backbone: &Backbone) -> Lookahead {
        let mut lookahead =
            Lookahead { nullable: backbone.derivable(Symbol::is_empty), ..Lookahead::default() };
        lookahead.find_empty_before(backbone);

        let mut first = Inclusions::new(backbone);
        for production in backbone.productions.ids() {
            let ours = backbone.productions[production].category;
            lookahead.each_opening(backbone, backbone.symbols(production), |symbol, open| match symbol {
                Symbol::Category(theirs) => first.include(ours, theirs, open),
                // Seen from outside its rule, a cut only takes phrases away.
                Symbol::Cut => {}
                _ => lookahead.add_first(backbone, symbol, open, &mut first.sets[ours.index()]),
            });
        }
        lookahead.first = first.solve();

        let mut follow = Inclusions::new(backbone);
        follow.sets.iter_mut().for_each(|words| words.insert(WordId::END.index()));
        for production in backbone.productions.ids() {
            let symbols = backbone.symbols(production);
            for (position, &symbol) in symbols.iter().enumerate() {
                let (Symbol::Category(callee), rest) = (symbol, &symbols[position + 1..]) else { continue };
                if let Some(open) = lookahead.add_sequel(backbone, rest, &mut follow.sets[callee.index()]) {
                    follow.include(callee, backbone.productions[production].category, &open);
                }
            }
        }
        // The same code runs for a call with constant arguments as for any other.
        for category in backbone.categories.ids().filter(|&id| !backbone.categories[id].is_disjunction) {
            let general = backbone.category(backbone.categories[category].pred);
            general
                .filter(|&general| general != category)
                .inspect(|&general| follow.include(general, category, &None));
        }
        Lookahead { follow: follow.solve(), ..lookahead }
    }

    fn find_empty_before(&mut self, backbone: &Backbone) {
        let unguarded = backbone.derivable(|symbol| matches!(symbol, Symbol::Cut | Symbol::Risk));
        let guarded = backbone.categories.ids().filter(|&id| self.nullable[id] && !unguarded[id]);
        self.empty_before =
            guarded.map(|id| (id, FixedBitSet::with_capacity(backbone.words.len()))).collect();
        let mut has_grown = !self.empty_before.is_empty();
        while std::mem::take(&mut has_grown) {
            for production in backbone.productions.ids() {
                let open = self.each_opening(backbone, backbone.symbols(production), |_, _| {});
                let words = self.empty_before.get_mut(&backbone.productions[production].category);
                if let (Some(Some(open)), Some(words)) = (open, words) {
                    has_grown |= !open.is_subset(words);
                    words.union_with(&open);
                }
            }
        }
    }

    /// Whether a sequence of symbols can begin with a word. `None` if only by being empty.
    #[inline]
    pub fn begins(&self, backbone: &Backbone, symbols: &[Symbol], word: WordId) -> Option<bool> {
        for &symbol in symbols {
            return Some(match symbol {
                Symbol::Word(_) | Symbol::AnyWord => symbol.matches(word),
                Symbol::Category(category) if self.first[category].contains(word.index()) => true,
                Symbol::Category(category) if self.is_empty_before(category, word) => continue,
                Symbol::Guard(guard) => match backbone.guards[guard].passage(word) {
                    Passage::Open => continue,
                    passage => passage == Passage::Doubtful,
                },
                Symbol::Risk => continue,
                Symbol::Category(_) | Symbol::Fail => false,
                Symbol::Barrier | Symbol::Cut | Symbol::Unknown => true,
            });
        }
        None
    }

    pub fn is_nullable(&self, category: CategoryId) -> bool {
        self.nullable[category]
    }

    #[inline]
    fn is_empty_before(&self, category: CategoryId, word: WordId) -> bool {
        self.nullable[category]
            && self.empty_before.get(&category).is_none_or(|words| words.contains(word.index()))
    }

    #[inline]
    pub fn follow(&self, category: CategoryId) -> &FixedBitSet {
        &self.follow[category]
    }

    /// The kind of a call that has `rest` after it.
    pub fn site(&self, backbone: &Backbone, rest: &[Symbol]) -> Site {
        if self.begins(backbone, rest, WordId::END) == Some(true) {
            Site::Open
        } else if rest.iter().all(|&symbol| self.may_be_empty(symbol)) {
            Site::Inherited
        } else {
            Site::Followed
        }
    }

    /// Adds the words that can follow a call of `category` that has `rest` after it.
    pub fn add_follow(
        &self,
        backbone: &Backbone,
        category: CategoryId,
        rest: &[Symbol],
        words: &mut FixedBitSet,
    ) {
        if let Some(open) = self.add_sequel(backbone, rest, words) {
            add(words, self.follow(category), &open);
        }
    }

    /// Adds those that begin `rest`, unless the site is open. Gives those before which it can be empty.
    fn add_sequel(&self, backbone: &Backbone, rest: &[Symbol], words: &mut FixedBitSet) -> Option<Open> {
        (self.site(backbone, rest) != Site::Open).then(|| {
            self.each_opening(backbone, rest, |symbol, open| self.add_first(backbone, symbol, open, words))
        })?
    }

    pub fn may_be_empty(&self, symbol: Symbol) -> bool {
        if let Symbol::Category(category) = symbol { self.nullable[category] } else { symbol.is_empty() }
    }

    /// Visits the symbols that the first word of a sequence can come from. Gives the words before which the
    /// sequence can be empty, if it can be.
    fn each_opening(
        &self,
        backbone: &Backbone,
        symbols: &[Symbol],
        mut visit: impl FnMut(Symbol, &Open),
    ) -> Option<Open> {
        let mut open = None;
        for &symbol in symbols {
            visit(symbol, &open);
            match symbol {
                _ if !self.may_be_empty(symbol) => return None,
                Symbol::Guard(guard) => narrow(&mut open, backbone.guards[guard].open()),
                Symbol::Category(category) => {
                    self.empty_before.get(&category).into_iter().for_each(|words| narrow(&mut open, words))
                }
                _ => {}
            }
        }
        Some(open)
    }

    fn add_first(&self, backbone: &Backbone, symbol: Symbol, open: &Open, words: &mut FixedBitSet) {
        match (symbol, open) {
            (Symbol::Category(category), _) => add(words, &self.first[category], open),
            (Symbol::Guard(guard), _) => add(words, backbone.guards[guard].doubtful(), open),
            (Symbol::Barrier | Symbol::Cut | Symbol::Unknown, Some(open)) => words.union_with(open),
            (Symbol::Barrier | Symbol::Cut | Symbol::Unknown, None) => words.insert_range(..),
            (_, Some(open)) => words.extend(open.ones().filter(|&word| symbol.matches(WordId::new(word)))),
            (_, None) => symbol.add_words(words),
        }
    }
}
