//! Sets of characters, told by their classes and ranges.
//!
//! A grammar for text mostly tests a character instead of naming it. So its tests are tried on all of
//! ASCII and a few others, and a class is named if the characters that pass include all those of it.

use std::collections::BTreeSet;

use super::{Expected, Parser};
use crate::session::Error;
use crate::term::{Atom, Frozen, Term};

/// The classes that are worth naming, each before those within it, and what they are in words.
pub const CLASSES: [(&str, &str); 11] = [
    ("graph", "a visible character"),
    ("csym", "a letter, digit or underscore"),
    ("alnum", "a letter or digit"),
    ("csymf", "a letter or underscore"),
    ("alpha", "a letter"),
    ("lower", "a small letter"),
    ("upper", "a capital letter"),
    ("punct", "punctuation"),
    ("cntrl", "a control character"),
    ("digit", "a digit"),
    ("space", "white space"),
];

const BEYOND_ASCII: [char; 5] = ['É', 'é', 'λ', '€', '中'];
/// Fewer characters in a row than this are listed.
const SHORTEST_RANGE: usize = 4;
/// No more marks of punctuation than this are listed.
const MOST_MARKS: usize = 20;

fn samples() -> impl Iterator<Item = char> {
    ('\0'..='\x7f').chain(BEYOND_ASCII)
}

impl Parser<'_> {
    /// As the grammar has them, or none if it reads words.
    pub(super) fn sample_characters(&mut self) -> Vec<Term> {
        let (has_codes, terms) = (self.lexicon.has_codes(), &mut self.session.engine.runtime_mut().terms);
        let term = |letter: char| match has_codes {
            true => Term::count(letter as usize),
            false => terms.atom(letter.encode_utf8(&mut [0; 4])).into(),
        };
        if self.options.chars || self.lexicon.is_for_text() {
            samples().map(term).collect()
        } else {
            Vec::new()
        }
    }

    pub(super) fn describe_characters(&mut self, words: BTreeSet<String>) -> Result<Vec<Expected>, Error> {
        let (letters, others): (Vec<String>, Vec<String>) =
            words.into_iter().partition(|word| word.chars().count() == 1);
        let letters: BTreeSet<char> = letters.iter().flat_map(|letter| letter.chars()).collect();
        let missing: BTreeSet<char> = samples().filter(|letter| !letters.contains(letter)).collect();
        let mut expected = match 2 * missing.len() < letters.len() && missing.iter().all(char::is_ascii) {
            true => vec![Expected::AnyBut(self.classes_and_ranges(&missing)?)],
            false => self.classes_and_ranges(&letters)?,
        };
        expected.extend(others.into_iter().map(Expected::Word));
        Ok(expected)
    }

    fn classes_and_ranges(&mut self, letters: &BTreeSet<char>) -> Result<Vec<Expected>, Error> {
        let (mut left, mut classes) = (letters.clone(), Vec::new());
        for (class, _) in CLASSES.into_iter().filter(|_| letters.len() >= SHORTEST_RANGE) {
            let members = self.members(class)?;
            if members.is_subset(letters) && members.intersection(&left).count() >= SHORTEST_RANGE {
                left.retain(|letter| !members.contains(letter));
                classes.push(Expected::Class(class));
            }
        }
        // A range of punctuation is hard to read, but less so than most of it one by one.
        let has_much = left.iter().filter(|letter| letter.is_ascii_punctuation()).count() > MOST_MARKS;
        if has_much {
            (left, classes) = (letters.clone(), Vec::new());
        }
        let (left, mut expected) = (Vec::from_iter(left), Vec::new());
        let is_plain = |letter: char| has_much || letter.is_alphanumeric() || letter.is_control();
        for run in
            left.chunk_by(|&one, &next| one as u32 + 1 == next as u32 && is_plain(one) && is_plain(next))
        {
            match *run {
                [first, .., last] if run.len() >= SHORTEST_RANGE => {
                    expected.push(Expected::Range(first, last))
                }
                _ => expected.extend(run.iter().map(|&letter| Expected::Word(letter.into()))),
            }
        }
        expected.extend(classes);
        Ok(expected)
    }

    fn members(&mut self, class: &str) -> Result<BTreeSet<char>, Error> {
        let terms = &mut self.session.engine.runtime_mut().terms;
        let [code_type, class] = ["code_type", class].map(|name| terms.atom(name));
        let test = terms.compound(code_type, &[Term::slot(0), class.into()]);
        let goal = Frozen { term: terms.compound(Atom::COLON, &[Atom::SYSTEM.into(), test]), slots: 1 };
        let codes = Vec::from_iter(samples().map(|letter| Term::count(letter as usize)));
        let holds = self.holds_for(None, Term::slot(0), goal, &codes)?;
        Ok(samples().zip(holds).filter_map(|(letter, holds)| holds.then_some(letter)).collect())
    }
}
