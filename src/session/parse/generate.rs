//! The sentences of a language, shortest first: the lists of each length in turn are parsed.

use std::time::Instant;

use super::Parser;
use crate::automaton::Settings;
use crate::forest::{Legend, Sentence};
use crate::hash::Set;
use crate::runtime::StopReason;
use crate::search::Query;
use crate::session::Error;
use crate::term::{Atom, Term};

/// The sentences of a language, each once. After an error there are no more.
/// A word that the grammar leaves open is `?`.
pub struct Sentences<'p, 'a> {
    parser: &'p mut Parser<'a>,
    /// Of the sentences being found, or `None` when there are no more.
    length: Option<usize>,
    /// The search for that length, and the slot of its first word.
    search: Option<(Query, usize)>,
    /// Those given so far of that length, as frozen strings, which the memory limit sees.
    seen: Set<Term>,
    began: Instant,
}

impl<'a> Parser<'a> {
    /// The sentences of the start symbol, shortest first. They end if the language is finite.
    pub fn sentences(&mut self) -> Sentences<'_, 'a> {
        Sentences { parser: self, length: Some(0), search: None, seen: Set::default(), began: Instant::now() }
    }

    /// Whether some sentence may have more than `length` words: one that `? ... ? *` matches.
    fn has_longer(&mut self, length: usize) -> Result<bool, Error> {
        self.prepare(Settings { record: true, erase_trees: true, holes: true, ..Settings::default() });
        let [unknown_word, unknown_words] = Sentence::holes(&mut self.session.engine.runtime_mut().terms);
        let words = [vec![unknown_word; length + 1], vec![unknown_words]].concat();
        let list = self.sentence(words).list();
        let goal = self.question(list, Term::NIL)?.goal();
        match self.aside(|session| session.once(goal, Atom::USER, None)) {
            Ok(solution) => Ok(solution.is_some()),
            // What cannot be decided this way may still be found by going on.
            Err(Error::Fault(_) | Error::Stopped(StopReason::Steps, _)) => Ok(true),
            Err(error) => Err(error),
        }
    }
}

impl Sentences<'_, '_> {
    fn next_sentence(&mut self) -> Result<Option<String>, Error> {
        while let Some(length) = self.length {
            // The engine times each length by itself, and there may be no end of short searches.
            if self.parser.session.engine.limits.time.is_some_and(|limit| self.began.elapsed() > limit) {
                return Err(self.parser.session.stopped(StopReason::Time, None));
            }
            if let Some(sentence) = self.next_of_length(length)? {
                return Ok(Some(sentence));
            }
            self.finish();
            let goes_on = !std::mem::take(&mut self.seen).is_empty() || self.parser.has_longer(length)?;
            self.length = goes_on.then_some(length + 1);
        }
        Ok(None)
    }

    fn next_of_length(&mut self, length: usize) -> Result<Option<String>, Error> {
        let search = match self.search.take() {
            Some(search) => search,
            None => self.start(length)?,
        };
        let (query, first) = self.search.insert(search);
        let parser = &mut *self.parser;
        let blank = parser.sentence(Vec::new());
        while let Some(solution) = parser.session.advance(query, None)? {
            let runtime = parser.session.engine.runtime_mut();
            let legend = Legend { runtime, sentence: Some(&blank) };
            let words: Vec<String> =
                solution.values[*first..][..length].iter().map(|&word| legend.word(word)).collect();
            let sentence = words.join(if parser.options.chars { "" } else { " " });
            if self.seen.insert(runtime.terms.string(&sentence)) {
                return Ok(Some(sentence));
            }
        }
        Ok(None)
    }

    fn start(&mut self, length: usize) -> Result<(Query, usize), Error> {
        let parser = &mut *self.parser;
        // A recorded run leaves out tree arguments, whose values may be endless for one sentence.
        parser.prepare(Settings { record: true, erase_trees: true, ..parser.usual });
        let list = parser.session.engine.runtime_mut().terms.list(&vec![Term::slot(0); length], Term::NIL);
        let question = parser.question(list, Term::NIL)?;
        let engine = &mut parser.session.engine;
        let first = question.read.slots as usize - length;
        Ok((engine.start(question.goal(), Atom::USER), first))
    }

    fn finish(&mut self) {
        if let Some((query, _)) = self.search.take() {
            self.parser.session.engine.finish(query);
        }
    }
}

impl Iterator for Sentences<'_, '_> {
    type Item = Result<String, Error>;

    fn next(&mut self) -> Option<Result<String, Error>> {
        self.next_sentence().inspect_err(|_| self.length = None).transpose()
    }
}

impl Drop for Sentences<'_, '_> {
    fn drop(&mut self) {
        self.finish();
    }
}
