//! The input of a parse, whose suffixes are its positions.

use std::ops::Range;
use std::sync::{Mutex, OnceLock};

use super::features::Workspace;
use crate::term::{Spine, Term, Terms};

/// Words as a frozen list. It may be a whole file, so nothing else is kept for each word.
pub struct Sentence {
    spine: Spine,
    /// Whether integers are the codes of characters.
    pub has_codes: bool,
    /// What stands for one unknown word, and for any number of them.
    pub unknown_word: Term,
    pub unknown_words: Term,
    /// Made when a tree first needs terms that its forest does not have.
    pub(super) workspace: OnceLock<Mutex<Workspace>>,
    /// The positions of the latter.
    gaps: Vec<usize>,
}

impl Sentence {
    pub fn new(terms: &mut Terms, list: Term, has_codes: bool) -> Sentence {
        let [unknown_word, unknown_words] = Sentence::holes(terms);
        let gaps = items(terms, list).enumerate().filter(|&(_, word)| word == unknown_words);
        let gaps = gaps.map(|(position, _)| position).collect();
        Sentence {
            workspace: OnceLock::new(),
            spine: Spine::of(terms, list),
            has_codes,
            unknown_word,
            unknown_words,
            gaps,
        }
    }

    /// The atoms that the engine reads as one unknown word, and as any number.
    pub fn holes(terms: &mut Terms) -> [Term; 2] {
        ["$word", "$words"].map(|name| terms.atom(name).into())
    }

    /// The number of its words.
    pub fn length(&self) -> usize {
        self.spine.length()
    }

    /// Whether it has a hole for any number of words, and so no fixed length.
    pub fn is_elastic(&self) -> bool {
        !self.gaps.is_empty()
    }

    pub fn words<'a>(&self, terms: &'a Terms, span: Range<usize>) -> impl Iterator<Item = Term> + use<'a> {
        items(terms, self.suffix(span.start)).take(span.len())
    }

    /// Some of its words as a frozen list that ends in `tail`.
    pub fn copy(&self, terms: &mut Terms, span: Range<usize>, tail: Term) -> Term {
        span.rfold(tail, |tail, position| match terms.cons(self.suffix(position)) {
            Some((word, _)) => terms.list(&[word], tail),
            None => tail,
        })
    }

    pub fn list(&self) -> Term {
        self.suffix(0)
    }

    /// The input from a position on.
    pub fn suffix(&self, position: usize) -> Term {
        self.spine.suffix(position)
    }

    /// How many words lie before `rest`, if it is a suffix of the input.
    pub fn position(&self, rest: Term) -> Option<usize> {
        self.spine.position(rest)
    }

    /// The words between a goal's last two arguments, if those are positions.
    pub fn span(&self, terms: &Terms, goal: Term) -> Option<Range<usize>> {
        let &[before, after] = terms.args(goal).last_chunk()?;
        let span = self.position(before)?..self.position(after)?;
        (span.start <= span.end).then_some(span)
    }

    /// The place of the word that was read from the front of `input`. Reading from `*` stays in place.
    pub fn span_of_word(&self, input: Term) -> Option<Range<usize>> {
        let position = self.position(input).filter(|&position| position < self.length())?;
        Some(position..position + usize::from(self.gaps.binary_search(&position).is_err()))
    }
}

fn items(terms: &Terms, list: Term) -> impl Iterator<Item = Term> {
    std::iter::successors(terms.cons(list), |&(_, rest)| terms.cons(rest)).map(|(word, _)| word)
}
