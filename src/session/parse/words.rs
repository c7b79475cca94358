//! From the text of a sentence to the terms that a grammar reads.

use std::ops::Range;

use super::lexicon::Mention;
use super::{ParseOptions, Parser};
use crate::forest::{Legend, Sentence};
use crate::session::{Diagnostic, Error, Value};
use crate::syntax::parse_number;
use crate::term::Term;

/// A sentence that the caller has divided into words.
pub(super) struct Given {
    text: String,
    words: Vec<(Range<usize>, Value)>,
}

impl Parser<'_> {
    /// The words of a sentence, between which the positions of a span lie.
    pub fn words(&mut self, sentence: &str) -> Vec<String> {
        let sentence = self.read(sentence);
        let legend = Legend { runtime: self.session.engine.runtime(), sentence: Some(&sentence) };
        sentence.words(&legend.runtime.terms, 0..sentence.length()).map(|word| legend.word(word)).collect()
    }

    /// The text of a sentence that is already divided into words. Until the next call, this parser divides
    /// that text into just these, so a word may hold spaces or be any ground term. An atom is read as a typed word is.
    ///
    /// ```
    /// use nabla::Value;
    ///
    /// let mut session = nabla::Session::new();
    /// session.load_text("trips", "trip --> ['New York'], [days(_)].")?;
    /// let mut parser = session.parser(&Default::default())?;
    /// let sentence = parser.spell(&[Value::atom("New York"), Value::compound("days", [3.into()])])?;
    /// assert_eq!((&sentence[..], parser.count(&sentence)?), ("New York days(3)", 1.into()));
    /// # Ok::<(), nabla::Error>(())
    /// ```
    pub fn spell(&mut self, words: &[Value]) -> Result<String, Error> {
        if self.options.chars {
            return Err(Diagnostic::error("a sentence of characters is a text, and has no words").into());
        }
        let mut given = Given { text: String::new(), words: Vec::new() };
        for (word, number) in words.iter().zip(1..) {
            given.text += if number > 1 { " " } else { "" };
            let start = given.text.len();
            match word {
                Value::Atom(text) | Value::String(text) => given.text += text,
                _ if word.freeze(&mut self.session.engine.runtime_mut().terms).slots > 0 => {
                    return Err(Diagnostic::error(format!("word {number} has a variable in it")).into());
                }
                _ => given.text += &self.session.write(word),
            }
            let is_gap =
                |word: &Value| self.options.holes && matches!(word, Value::Atom(text) if text == "*");
            if !(is_gap(word) && given.words.last().is_some_and(|(_, last)| is_gap(last))) {
                given.words.push((start..given.text.len(), word.clone()));
            }
        }
        Ok(self.given.insert(given).text.clone())
    }

    /// The bytes of a text that each of its words comes from.
    pub(super) fn places<'s>(&'s self, text: &'s str) -> Box<dyn Iterator<Item = Range<usize>> + 's> {
        match self.given.as_ref().filter(|given| given.text == text) {
            Some(given) => Box::new(given.words.iter().map(|(place, _)| place.clone())),
            None => Box::new(places(text, &self.options)),
        }
    }

    pub(super) fn read(&mut self, text: &str) -> Sentence {
        if let Some(given) = self.given.take_if(|given| given.text == text) {
            let words = Vec::from_iter(given.words.iter().map(|(_, word)| match word {
                Value::Atom(text) => self.word_or_hole(text),
                word => word.freeze(&mut self.session.engine.runtime_mut().terms).term,
            }));
            self.given = Some(given);
            return self.sentence(words);
        }
        let terms = &mut self.session.engine.runtime_mut().terms;
        let has_codes = self.options.chars && self.lexicon.has_codes();
        if has_codes && !self.options.holes {
            let list = terms.codes(text, Term::NIL);
            return Sentence::new(terms, list, has_codes);
        }
        let list = places(text, &self.options).rfold(Term::NIL, |rest, place| {
            let word = self.word_or_hole(&text[place]);
            self.session.engine.runtime_mut().terms.list(&[word], rest)
        });
        Sentence::new(&mut self.session.engine.runtime_mut().terms, list, has_codes)
    }

    fn word_or_hole(&mut self, text: &str) -> Term {
        match ["?", "*"].iter().position(|&hole| self.options.holes && hole == text) {
            Some(kind) => Sentence::holes(&mut self.session.engine.runtime_mut().terms)[kind],
            None => self.word(text),
        }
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

/// The bytes of a text that each of its words comes from.
pub fn places<'a>(
    text: &'a str,
    options: &ParseOptions,
) -> impl DoubleEndedIterator<Item = Range<usize>> + use<'a> {
    let ParseOptions { chars, holes, .. } = *options;
    let (by_characters, by_words) = if chars { (text, "") } else { ("", text) };
    let start_of = |word: &str| word.as_ptr().addr() - text.as_ptr().addr();
    let characters = by_characters.char_indices().map(|(at, letter)| at..at + letter.len_utf8());
    let words = by_words.split_whitespace().map(move |word| start_of(word)..start_of(word) + word.len());
    // Two `*` in a row would find each parse once for each way to share the words between them.
    let follows_gap = move |before: &str| match chars {
        true => before.ends_with('*'),
        false => before.split_whitespace().next_back() == Some("*"),
    };
    characters
        .chain(words)
        .filter(move |place| !(holes && &text[place.clone()] == "*" && follows_gap(&text[..place.start])))
}
