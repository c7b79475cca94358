//! Why a sentence has no parse: how far the grammar got, and what could have come next.
//!
//! The run that failed skipped the rules that the next word ruled out. So it is run again with
//! every rule tried, and the answer is read from all that was derived, useful or not.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use super::{ParseOptions, Parser};
use crate::automaton::Settings;
use crate::chart::Label;
use crate::forest::{Legend, Sentence};
use crate::index::Id;
use crate::runtime::StopReason;
use crate::session::{Diagnostic, Error, Location, Session, Severity};
use crate::syntax::{Source, SourceId, Span};
use crate::term::{Atom, Shape, Term};

/// A run that only serves an explanation is given up after this many steps.
const STEPS_ASIDE: u64 = 10_000_000;
/// A list that ends in a variable is not shared between items, so its cost is quadratic.
const LONGEST_PREFIX: usize = 2000;
/// How many words a rule may have read before a condition on them failed.
const LONGEST_RETREAT: usize = 4;
/// Each probe is a parse of its own.
const MOST_PROBES: usize = 200;
const MOST_LISTED: usize = 12;

/// What can follow some words.
#[derive(Default)]
struct Sequel {
    words: BTreeSet<String>,
    /// Whether a rule reads a variable there, whose values are not known.
    is_open: bool,
    may_end: bool,
}

impl Parser<'_> {
    /// Says why a sentence has no parse. It points at the first word that no parse gets past,
    /// and names the words that could have come there and those that the grammar lacks.
    /// The sentence is called `name` in its location.
    pub fn explain(&mut self, name: &str, text: &str) -> Result<Diagnostic, Error> {
        // Side effects must not happen twice.
        let may_rerun = !self.has_effects()?;
        let (sentence, places) = self.read(text);
        let obstacle = match may_rerun.then(|| self.obstacle(&sentence)) {
            Some(Err(error @ Error::Stopped(StopReason::Interrupted, _))) => return Err(error),
            outcome => outcome.and_then(Result::ok),
        };
        let position = obstacle.as_ref().map(|&(position, _)| position);
        let (message, place) = match position.map(|position| places.get(position)) {
            Some(Some(place)) => {
                (format!("no parse gets past {}", quoted(&text[place.clone()])), place.clone())
            }
            Some(None) => ("no parse: the sentence ends too soon".into(), text.len()..text.len()),
            None => ("no parse".into(), 0..text.len()),
        };
        let source = Arc::new(Source::new(name, text.to_owned()));
        let mut diagnostic =
            Diagnostic::error(message).at(Location::new(&source, Span::new(SourceId::new(0), place)));
        diagnostic.notes.extend(obstacle.and_then(|(_, sequel)| sequel.describe()));
        if !self.options.chars && self.lexicon.is_for_text() {
            return Ok(diagnostic.help("this grammar reads characters, for which there is `--chars`"));
        }
        let strangers = self.strangers(&sentence, text, &places, position.unwrap_or(0));
        if !strangers.is_empty() {
            diagnostic.notes.push(format!("the grammar does not have {}", choice_of(strangers, Vec::new())));
        }
        Ok(diagnostic)
    }

    /// The words from `first` on that the program never mentions. A test may take any number, and
    /// the library any character, so those do not count.
    fn strangers(
        &self,
        sentence: &Sentence,
        text: &str,
        places: &[Range<usize>],
        first: usize,
    ) -> Vec<String> {
        let mut seen = BTreeSet::new();
        let words = sentence
            .words()
            .iter()
            .zip(places)
            .skip(first)
            .map(|(&word, place)| (word, &text[place.clone()]));
        let is_stranger = |&(word, text): &(Term, &str)| {
            word.as_atom().is_some()
                && ![sentence.unknown_word, sentence.unknown_words].contains(&word)
                && !self.is_mentioned(word, text)
        };
        words
            .filter(is_stranger)
            .filter(|&(_, text)| seen.insert(text))
            .map(|(_, text)| quoted(text))
            .collect()
    }

    /// The position of the first word that no parse gets past, and what could stand there.
    fn obstacle(&mut self, sentence: &Sentence) -> Result<(usize, Sequel), Error> {
        let settings = Settings {
            record: true,
            erase_trees: true,
            exhaustive: true,
            holes: self.options.holes,
            ..Settings::default()
        };
        self.session.configure(|current| *current = settings);
        let question = self.question(sentence.list(), Term::NIL)?;
        self.aside(|session| session.solve(&question, drop))?;
        let engine = &self.session.engine;
        let ends = engine.derivations().labels().iter().filter_map(|&label| match label {
            Label::Goal(goal) => sentence.span(&engine.runtime().terms, goal).filter(|span| !span.is_empty()),
            Label::Word { input, .. } => sentence.span_of_word(input),
            _ => None,
        });
        let furthest = ends.map(|span| span.end).max().unwrap_or(0);
        match (furthest <= LONGEST_PREFIX).then(|| self.obstacle_near(sentence, furthest)) {
            None | Some(Err(Error::Stopped(StopReason::Steps, _))) => Ok((furthest, Sequel::default())),
            Some(result) => result,
        }
    }

    /// The furthest word that was read is only an estimate: the library reads words and leaves no
    /// trace, while `[W], {noun(W)}` reads any word. One has been got past if something can follow it.
    fn obstacle_near(&mut self, sentence: &Sentence, furthest: usize) -> Result<(usize, Sequel), Error> {
        let words = sentence.words();
        let mut found = None;
        for position in (furthest..=words.len()).take(MOST_PROBES) {
            let Some(sequel) = self.sequel(&words[..position])? else { break };
            found = Some((position, sequel));
        }
        for position in (0..furthest).rev().take(LONGEST_RETREAT) {
            if found.is_none() {
                found = self.sequel(&words[..position])?.map(|sequel| (position, sequel));
            }
        }
        let (position, mut sequel) = found.unwrap_or((furthest, Sequel::default()));
        if sentence.has_codes && position < MOST_PROBES {
            self.try_characters(&words[..position], &mut sequel)?;
        }
        Ok((position, sequel))
    }

    /// A grammar for text mostly tests a code instead of naming it, so each of ASCII's is tried.
    fn try_characters(&mut self, prefix: &[Term], sequel: &mut Sequel) -> Result<(), Error> {
        for letter in ' '..='~' {
            if self.sequel(&[prefix, &[Term::count(letter as usize)]].concat())?.is_some() {
                sequel.words.insert(letter.into());
                sequel.is_open = false;
            }
        }
        Ok(())
    }

    /// What can follow some words, if anything can.
    fn sequel(&mut self, prefix: &[Term]) -> Result<Option<Sequel>, Error> {
        match self.probe(prefix) {
            Ok(sequel) => Ok(sequel.describe().map(|_| sequel)),
            // A rule got as far as the variable and could not use it.
            Err(Error::Fault(_)) => Ok(Some(Sequel::default())),
            Err(error) => Err(error),
        }
    }

    /// Parses the words and a variable after them, and sees what the variable became.
    fn probe(&mut self, prefix: &[Term]) -> Result<Sequel, Error> {
        let input =
            self.session.engine.runtime_mut().terms.list(&[prefix, &[Term::slot(0)]].concat(), Term::NIL);
        let question = self.question(input, Term::slot(0))?;
        let mut rests = Vec::new();
        self.aside(|session| {
            session.solve(&question, |solution| rests.extend(solution.values.last().copied()))
        })?;

        let blank = self.sentence(Vec::new());
        let engine = &self.session.engine;
        let (terms, legend) =
            (&engine.runtime().terms, Legend { runtime: engine.runtime(), sentence: Some(&blank) });
        let is_last_cell = |list| terms.cons(list).is_some_and(|(_, rest)| rest == Term::NIL);
        let (mut read, mut completed) = (Vec::new(), Vec::new());
        for &label in engine.derivations().labels().iter() {
            match label {
                Label::Word { word, input } if is_last_cell(input) => read.push(word),
                Label::Goal(goal) => {
                    if let Some(&[before, Term::NIL]) = terms.args(goal).last_chunk() {
                        completed.extend(terms.items(before).ok().and_then(|words| words.last().copied()));
                    }
                }
                _ => {}
            }
        }
        let texts = |words: &[Term]| -> BTreeSet<String> {
            words.iter().filter(|word| word.as_slot().is_none()).map(|&word| legend.word(word)).collect()
        };
        let (named, looked_up) = (texts(&read), texts(&completed));
        let has_variable = |words: &[Term]| words.iter().any(|word| word.as_slot().is_some());
        Ok(Sequel {
            is_open: has_variable(&completed) || (has_variable(&read) && looked_up.is_subset(&named)),
            words: &named | &looked_up,
            may_end: rests.into_iter().any(is_last_cell),
        })
    }

    /// Runs a query that nobody asked for, under a limit that is the same in every run.
    pub(super) fn aside<T>(&mut self, work: impl FnOnce(&mut Session) -> T) -> T {
        let usual = self.session.engine.limits.steps.replace(STEPS_ASIDE);
        let result = work(self.session);
        self.session.engine.limits.steps = usual;
        result
    }
}

impl Sequel {
    fn describe(&self) -> Option<String> {
        let others = [
            (self.is_open, "a word that meets a rule's condition"),
            (self.may_end, "the end of the sentence"),
        ];
        let others: Vec<String> =
            others.into_iter().filter(|&(holds, _)| holds).map(|(_, text)| text.into()).collect();
        let words: Vec<String> = self.words.iter().map(|word| quoted(word)).collect();
        (words.len() + others.len() > 0).then(|| format!("expected {}", choice_of(words, others)))
    }
}

impl Session {
    /// For a goal `phrase(Nonterminal, Words)` that has failed, a note on how far it got.
    pub(crate) fn explain_phrase(&mut self, goal: &str) -> Option<Diagnostic> {
        let goal = self.read_question(goal).ok()?.read.term;
        let terms = &self.engine.runtime().terms;
        let [start, list] = terms.unpack(goal, Atom::PHRASE)?;
        let spelling = |word| match terms.shape(word) {
            Shape::Atom(name) => {
                Some(terms.name(name).to_owned()).filter(|name| name.split_whitespace().eq([name]))
            }
            Shape::Int(value) => Some(value.to_string()),
            _ => None,
        };
        let words: Vec<String> = terms.items(list).ok()?.into_iter().map(spelling).collect::<Option<_>>()?;
        let options = ParseOptions { start: Some(self.writer().text(start)), ..ParseOptions::default() };
        let mut parser = self.parser(&options).ok().filter(|parser| !parser.lexicon.is_for_text())?;
        let diagnostic = parser.explain("words", &words.join(" ")).ok()?;
        (!diagnostic.notes.is_empty()).then_some(Diagnostic { severity: Severity::Note, ..diagnostic })
    }
}

fn quoted(word: &str) -> String {
    format!("`{}`", word.replace('\n', "\\n").replace('\t', "\\t"))
}

/// `a, b or c`, with only the first few of `words`.
fn choice_of(mut words: Vec<String>, others: Vec<String>) -> String {
    if words.len() > MOST_LISTED + 1 {
        let rest = words.split_off(MOST_LISTED).len();
        words.push(format!("one of {rest} other words"));
    }
    words.extend(others);
    match words.split_last() {
        Some((last, earlier @ [_, ..])) => format!("{} or {last}", earlier.join(", ")),
        _ => words.concat(),
    }
}
