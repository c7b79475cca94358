//! A test on the next word, as the words that it lets pass.

use fixedbitset::FixedBitSet;

use super::WordId;
use crate::index::Id;

/// What a guard does with a word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Passage {
    Open,
    Closed,
    /// It must not be skipped.
    Doubtful,
}

#[derive(Clone)]
pub struct Guard {
    open: FixedBitSet,
    doubtful: FixedBitSet,
}

impl Guard {
    /// By the first words, in their order.
    pub(super) fn new(passages: impl Iterator<Item = Passage>) -> Guard {
        let passages = Vec::from_iter(passages);
        let set = |wanted| {
            let mut words = FixedBitSet::with_capacity(passages.len());
            words.extend((0..passages.len()).filter(|&word| passages[word] == wanted));
            words
        };
        Guard { open: set(Passage::Open), doubtful: set(Passage::Doubtful) }
    }

    pub fn open(&self) -> &FixedBitSet {
        &self.open
    }

    pub fn doubtful(&self) -> &FixedBitSet {
        &self.doubtful
    }

    pub fn passage(&self, word: WordId) -> Passage {
        match word.index() {
            word if self.open.contains(word) => Passage::Open,
            word if self.doubtful.contains(word) => Passage::Doubtful,
            _ => Passage::Closed,
        }
    }

    /// The words that it was not tried on fare as an unknown one.
    pub(super) fn extend_to(&mut self, count: usize) {
        for words in [&mut self.open, &mut self.doubtful] {
            let tried = words.len();
            words.grow(count);
            words.set_range(tried.., words.contains(WordId::OTHER.index()));
        }
    }
}
