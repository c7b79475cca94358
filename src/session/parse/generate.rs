//! The sentences of a language, shortest first: the lists of each length in turn are parsed.

use web_time::Instant;

use super::Parser;
use crate::automaton::{Probe, Settings};
use crate::forest::{Legend, Sentence};
use crate::hash::Set;
use crate::runtime::StopReason;
use crate::search::Query;
use crate::session::{Diagnostic, Error, Location, Severity};
use crate::term::{Atom, Term};

/// The sentences of a language, each once. After an error there are no more.
/// A word that the grammar leaves open is `?`.
pub struct Sentences<'p, 'a> {
    parser: &'p mut Parser<'a>,
    /// Of the sentences being found, or `None` when there are no more.
    length: Option<usize>,
    /// The search for that length, and the slot of its first word.
    search: Option<(Query, usize)>,
    /// Those found so far of that length, as frozen strings, which the memory limit sees, and whether any was given.
    seen: Set<Term>,
    has_given: bool,
    began: Instant,
    /// Whether a negation has been passed over, so that each sentence must be parsed to be sure of it.
    is_unsure: bool,
    /// The rules that could not judge a word, and how many of them the caller knows of.
    testers: Vec<Location>,
    told: usize,
}

impl<'a> Parser<'a> {
    /// The sentences of the start symbol, shortest first. They end if the language is finite.
    pub fn sentences(&mut self) -> Sentences<'_, 'a> {
        Sentences {
            parser: self,
            length: Some(0),
            search: None,
            seen: Set::default(),
            has_given: false,
            began: Instant::now(),
            is_unsure: false,
            testers: Vec::new(),
            told: 0,
        }
    }

    /// Whether some sentence may have more than `length` words: one that `? ... ? *` matches.
    fn has_longer(&mut self, length: usize) -> Result<bool, Error> {
        self.prepare(Settings {
            record: true,
            erase_trees: true,
            holes: true,
            generates: true,
            ..Settings::default()
        });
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
    /// A note for each rule, met since the last call, that tests a word and so cannot supply one.
    pub fn take_notes(&mut self) -> Vec<Diagnostic> {
        let note = |rule: &Location| {
            Diagnostic::new(Severity::Note, "this rule only tests its word, so its sentences are left out")
                .at(rule.clone())
                .help("a goal that lists the words, such as between/3 or member/2, would supply them")
        };
        self.testers[std::mem::replace(&mut self.told, self.testers.len())..].iter().map(note).collect()
    }

    fn hear_reports(&mut self) {
        for report in self.parser.session.engine.probes().take_reports() {
            self.is_unsure |= report.probe == Probe::Postponed;
            let rule = self.parser.locate_rule(report.clause).filter(|_| report.probe == Probe::Tested);
            let is_new =
                |rule: &Location| self.testers.iter().all(|known| known.to_string() != rule.to_string());
            self.testers.extend(rule.filter(is_new));
        }
    }

    /// Whether some words are a sentence. One that is left open is taken for a word that no rule names.
    fn is_sentence(&mut self, words: &[Term]) -> Result<bool, Error> {
        let terms = &mut self.parser.session.engine.runtime_mut().terms;
        let (list, [unknown, _]) = (terms.list(words, Term::NIL), Sentence::holes(terms));
        let list = terms.substitute(list, |_| unknown);
        let goal = self.parser.question(list, Term::NIL)?.goal();
        Ok(self.parser.session.once(goal, Atom::USER, None)?.is_some())
    }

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
            self.seen.clear();
            let goes_on = std::mem::take(&mut self.has_given) || self.parser.has_longer(length)?;
            self.length = goes_on.then_some(length + 1);
        }
        Ok(None)
    }

    fn next_of_length(&mut self, length: usize) -> Result<Option<String>, Error> {
        let blank = self.parser.sentence(Vec::new());
        loop {
            let search = match self.search.take() {
                Some(search) => search,
                None => self.start(length)?,
            };
            let &mut (ref mut query, first) = self.search.insert(search);
            let solution = self.parser.session.advance(query, None);
            self.hear_reports();
            let Some(solution) = solution? else { return Ok(None) };
            let (words, runtime) =
                (&solution.values[first..][..length], self.parser.session.engine.runtime_mut());
            let legend = Legend { runtime, sentence: Some(&blank) };
            let texts: Vec<String> = words.iter().map(|&word| legend.word(word)).collect();
            let sentence = texts.join(if self.parser.options.chars { "" } else { " " });
            if self.seen.insert(runtime.terms.string(&sentence))
                && (!self.is_unsure || self.is_sentence(words)?)
            {
                self.has_given = true;
                return Ok(Some(sentence));
            }
        }
    }

    fn start(&mut self, length: usize) -> Result<(Query, usize), Error> {
        let parser = &mut *self.parser;
        // A recorded run leaves out tree arguments, whose values may be endless for one sentence.
        parser.prepare(Settings { record: true, erase_trees: true, generates: true, ..parser.usual });
        parser.session.engine.probes().begin(Term::NIL);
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
