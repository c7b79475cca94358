//! The input of a parse, whose suffixes are its positions.

use std::ops::Range;

use crate::term::{Atom, Term, Terms};

/// Words as a frozen list.
pub struct Sentence {
    words: Vec<Term>,
    /// The input from each position on, ending with `[]`.
    suffixes: Vec<Term>,
    /// Whether integers are the codes of characters.
    pub has_codes: bool,
    /// What stands for one unknown word, and for any number of them.
    pub unknown_word: Term,
    pub unknown_words: Term,
    /// Whether it has the latter, and so no fixed length.
    pub is_elastic: bool,
}

impl Sentence {
    pub fn new(terms: &mut Terms, words: Vec<Term>, has_codes: bool) -> Sentence {
        let mut suffixes = vec![Term::NIL; words.len() + 1];
        for (position, &word) in words.iter().enumerate().rev() {
            suffixes[position] = terms.compound(Atom::CONS, &[word, suffixes[position + 1]]);
        }
        let [unknown_word, unknown_words] = Sentence::holes(terms);
        Sentence {
            is_elastic: words.contains(&unknown_words),
            words,
            suffixes,
            has_codes,
            unknown_word,
            unknown_words,
        }
    }

    /// The atoms that the engine reads as one unknown word, and as any number.
    pub fn holes(terms: &mut Terms) -> [Term; 2] {
        ["$word", "$words"].map(|name| terms.atom(name).into())
    }

    pub fn words(&self) -> &[Term] {
        &self.words
    }

    pub fn list(&self) -> Term {
        self.suffixes[0]
    }

    /// How many words lie before `rest`, if it is a suffix of the input.
    pub fn position(&self, rest: Term) -> Option<usize> {
        // Sizes fall along the list, by two at each word unless the word is a compound.
        let guess = self.words.len().checked_sub(rest.size() as usize / 2);
        guess.filter(|&position| self.suffixes[position] == rest).or_else(|| {
            let position = self.suffixes.partition_point(|suffix| suffix.size() > rest.size());
            (self.suffixes.get(position) == Some(&rest)).then_some(position)
        })
    }

    /// The words between a goal's last two arguments, if those are positions.
    pub fn span(&self, terms: &Terms, goal: Term) -> Option<Range<usize>> {
        let &[before, after] = terms.args(goal).last_chunk()?;
        let span = self.position(before)?..self.position(after)?;
        (span.start <= span.end).then_some(span)
    }

    /// The place of the word that was read from the front of `input`. Reading from `*` stays in place.
    pub fn span_of_word(&self, input: Term) -> Option<Range<usize>> {
        let position = self.position(input)?;
        Some(position..position + usize::from(*self.words.get(position)? != self.unknown_words))
    }
}
