//! From the text of a sentence to the terms that a grammar reads.

use std::ops::Range;

use super::Parser;
use super::lexicon::Mention;
use crate::forest::Sentence;
use crate::syntax::parse_number;
use crate::term::Term;

impl Parser<'_> {
    /// A sentence, and the bytes of the text that each of its words came from.
    pub(super) fn read(&mut self, text: &str) -> (Sentence, Vec<Range<usize>>) {
        let [unknown_word, unknown_words] = Sentence::holes(&mut self.session.engine.runtime_mut().terms);
        let (mut words, mut places) = (Vec::new(), Vec::new());
        for place in split(text, self.options.chars) {
            words.push(match &text[place.clone()] {
                "?" if self.options.holes => unknown_word,
                // Two in a row would find each parse once for each way to share the words between them.
                "*" if self.options.holes && words.last() == Some(&unknown_words) => continue,
                "*" if self.options.holes => unknown_words,
                word => self.word(word),
            });
            places.push(place);
        }
        (self.sentence(words), places)
    }

    /// The number, atom or string that is spelt so, whichever the grammar is likeliest to mean.
    fn word(&mut self, text: &str) -> Term {
        let (terms, lexicon) = (&mut self.session.engine.runtime_mut().terms, &self.lexicon);
        if let Some(letter) = text.chars().next().filter(|_| self.options.chars && lexicon.has_codes()) {
            return Term::count(letter as usize);
        }
        let as_atom = terms.find_atom(text).map_or(Mention::None, |atom| lexicon.mention(atom.into()));
        let as_string = lexicon.mention_of_string(text);
        if let Some(number) = is_decimal(text).then(|| parse_number(terms, text)).flatten() {
            // A digit of a text is a character, unless the grammar reads it as a number.
            let least = if self.options.chars { Mention::Item } else { Mention::None };
            if lexicon.mention(number) >= as_atom.max(as_string).max(least) {
                return number;
            }
        }
        if as_string > as_atom { terms.string(text) } else { terms.atom(text).into() }
    }

    /// Whether the program has this word anywhere.
    pub(super) fn is_mentioned(&self, word: Term, text: &str) -> bool {
        self.lexicon.mention(word).max(self.lexicon.mention_of_string(text)) != Mention::None
    }
}

/// Prolog also reads `0'a`, `0b1` and `+1` as numbers, but in a sentence they are words.
fn is_decimal(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    digits.starts_with(|c: char| c.is_ascii_digit())
        && digits.chars().all(|c| c.is_ascii_digit() || ".eE+-".contains(c))
}

fn split(text: &str, by_characters: bool) -> Vec<Range<usize>> {
    if by_characters {
        return text.char_indices().map(|(at, letter)| at..at + letter.len_utf8()).collect();
    }
    let start_of = |word: &str| word.as_ptr().addr() - text.as_ptr().addr();
    text.split_whitespace().map(|word| start_of(word)..start_of(word) + word.len()).collect()
}
