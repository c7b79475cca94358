//! Why a sentence has no parse: how far the grammar got, what could have come next, and what clashed.
//!
//! The words are parsed again by rules that carry probes (`machine/probes.rs`), with look-ahead and with no
//! forest: up to the error to find it, and then cut off there to hear what the rules ask for.

mod characters;
mod clashes;
mod expected;
mod folded;
mod message;

pub use clashes::Clash;
pub use expected::Expected;

use super::Parser;
use crate::automaton::{Probe, Probing, Settings};
use crate::forest::Sentence;
use crate::machine::Report;
use crate::program::ClauseId;
use crate::runtime::StopReason;
use crate::session::{Diagnostic, Error, Location, Session, Severity};
use crate::term::Term;

/// A run that only serves an explanation is given up after this many steps, and these for each word.
const STEPS_ASIDE: u64 = 10_000_000;
const STEPS_PER_WORD: u64 = 10_000;
/// How many words a rule may have read before a test or a negation on them failed.
const LONGEST_RETREAT: usize = 16;
const LONGEST_ADVANCE: usize = 16;

/// Why a sentence has no parse.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rejection {
    /// How many words come before the first that no parse gets past. It is not known if the grammar can
    /// reach a side effect, since the sentence must then not be parsed again.
    pub position: Option<usize>,
    /// The text of that word, or the end of a sentence that ends too soon.
    pub location: Location,
    /// What could have stood there.
    pub expected: Vec<Expected>,
    /// The phrases that stand there, but with other features than a rule wants.
    pub clashes: Vec<Clash>,
    /// The words from there on that the grammar does not have.
    pub unknown_words: Vec<String>,
    /// All this, and what else stopped a rule there, as a message.
    pub diagnostic: Diagnostic,
}

/// The place that no parse gets past.
#[derive(Default)]
struct Obstacle {
    position: usize,
    /// Whether any rule asks for something there, and whether for the word that stands there.
    is_reached: bool,
    is_passable: bool,
    expected: Vec<Expected>,
    clashes: Vec<Clash>,
    stops: Vec<Stop>,
}

/// What ended a rule at the obstacle, other than a word.
enum Stop {
    /// A goal in braces, with its values.
    Test(ClauseId, String),
    Negation(ClauseId),
    /// The rule that stands for a category of an NLTK grammar with no production.
    Undefined(ClauseId),
}

/// What the rules said at a frontier.
struct Survey {
    reports: Vec<Report>,
    /// The frontiers at which the sentence could end.
    ends: Vec<Term>,
}

impl Parser<'_> {
    /// Says why a sentence has no parse, as [`Rejection::diagnostic`] does.
    /// The sentence is called `name` in its location.
    pub fn explain(&mut self, name: &str, text: &str) -> Result<Diagnostic, Error> {
        let has_parse = || Diagnostic::new(Severity::Note, "the sentence has a parse");
        Ok(self.rejection(name, text)?.map_or_else(has_parse, |rejection| rejection.diagnostic))
    }

    /// Why a sentence has no parse, unless it turns out to have one. It is called `name` in its location.
    ///
    /// ```
    /// use nabla::Expected;
    ///
    /// let mut session = nabla::Session::new();
    /// session.load_text("sums", "e --> e, [+], [n].  e --> [n].")?;
    /// let rejection = session.parser(&Default::default())?.rejection("input", "n + + n")?.unwrap();
    /// assert_eq!((rejection.position, rejection.location.column()), (Some(2), 5));
    /// assert_eq!(rejection.expected, [Expected::Word("n".into())]);
    /// # Ok::<(), nabla::Error>(())
    /// ```
    pub fn rejection(&mut self, name: &str, text: &str) -> Result<Option<Rejection>, Error> {
        // Classes of characters are told by running goals.
        let is_text = self.options.chars || self.wants_characters();
        let (sentence, obstacle) = match (!is_text).then(|| self.foldable(text, false)).transpose()? {
            Some((sentence, Some(goal))) => {
                let obstacle = self.folded_obstacle(&sentence, &goal);
                (sentence, Some(obstacle))
            }
            _ => {
                let holes = self.options.holes;
                self.prepare(Settings { probes: true, erase_trees: true, holes, ..Settings::default() });
                let may_rerun = !self.reaches_effect()? && !self.session.engine.runtime().terms.mutable;
                let sentence = self.read(text);
                let obstacle = may_rerun.then(|| self.obstacle(&sentence));
                (sentence, obstacle)
            }
        };
        let obstacle = match obstacle {
            Some(Ok(None)) => return Ok(None),
            Some(Err(error @ Error::Stopped(StopReason::Interrupted, _))) => return Err(error),
            outcome => outcome.and_then(Result::ok).flatten(),
        };
        let position = obstacle.as_ref().map(|obstacle| obstacle.position);
        let place = match position {
            Some(position) => self.places(text).nth(position).unwrap_or(text.len()..text.len()),
            None => 0..text.len(),
        };
        let location = Location::in_text(name, text, place);
        let first = position.unwrap_or(0);
        let unknown_words = self.strangers(&sentence, first, text);
        let diagnostic = self.message(obstacle.as_ref(), &location, &unknown_words);
        let Obstacle { expected, clashes, .. } = obstacle.unwrap_or_default();
        Ok(Some(Rejection { position, location, expected, clashes, unknown_words, diagnostic }))
    }

    /// Whether the grammar is for characters, and is being given words.
    pub(crate) fn wants_characters(&self) -> bool {
        !self.options.chars && self.lexicon.is_for_text()
    }

    /// The words from `first` on that the program never mentions. A test may take any number or character, so those do not count.
    fn strangers(&self, sentence: &Sentence, first: usize, text: &str) -> Vec<String> {
        if self.wants_characters() || (self.options.chars && self.lexicon.has_codes()) {
            return Vec::new();
        }
        let mut seen = crate::hash::Set::default();
        let is_stranger = |&(word, text): &(Term, &str)| {
            let is_hole = self.options.holes && matches!(text, "?" | "*");
            word.as_atom().is_some() && !is_hole && seen.insert(word) && !self.is_mentioned(word, text)
        };
        let words = sentence.words(&self.session.engine.runtime().terms, first..sentence.length());
        let words = words.zip(self.places(text).skip(first).map(|place| &text[place]));
        words.filter(is_stranger).map(|(_, text)| text.into()).collect()
    }

    /// Gives none if the sentence has a parse.
    fn obstacle(&mut self, sentence: &Sentence) -> Result<Option<Obstacle>, Error> {
        let input = sentence.list();
        self.limit_probes(sentence, Probing::Reading);
        self.session.engine.probes().begin(input);
        match self.remainders(input, sentence.length()) {
            Ok(remainders) if remainders.contains(&Term::NIL) => return Ok(None),
            Err(Error::Fault(_)) if self.wants_characters() => {}
            outcome => drop(outcome?),
        }
        // Each word adds two to the size of a list.
        let furthest = sentence.length() - self.session.engine.probes().unread().size() as usize / 2;
        self.limit_probes(sentence, Probing::Frontiers);
        let mut obstacle = self.obstacle_at(sentence, furthest)?;
        // A table that read a word for a negation does not report it when a rule reads it in earnest.
        while obstacle.is_passable && obstacle.position < furthest + LONGEST_ADVANCE {
            let next = self.obstacle_at(sentence, obstacle.position + 1)?;
            if !next.is_reached {
                obstacle.stops = next.stops;
                break;
            }
            obstacle = next;
        }
        // A rule may read a word that its caller's test then refuses. Then nothing is asked for after it.
        for position in (0..furthest).rev().take(if obstacle.is_reached { 0 } else { LONGEST_RETREAT }) {
            let mut earlier = self.obstacle_at(sentence, position)?;
            if earlier.is_reached {
                earlier.stops.append(&mut obstacle.stops);
                return Ok(Some(earlier));
            }
        }
        Ok(Some(obstacle))
    }

    /// A short sentence keeps all the probes, since compiling the rules again would cost more than they do.
    fn limit_probes(&mut self, sentence: &Sentence, probing: Probing) {
        if sentence.length() >= self.session.engine.runtime().tuning.long_rejection {
            self.session.configure(|settings| settings.probing = probing);
        }
    }

    fn obstacle_at(&mut self, sentence: &Sentence, position: usize) -> Result<Obstacle, Error> {
        let survey = self.survey(sentence, position)?;
        let mut stops = self.failed_tests(&survey.reports)?;
        let is_undefined = |stop: &Stop| matches!(stop, Stop::Undefined(_));
        let asks = |report: &Report| report.probe != Probe::Test && report.distance == 0;
        if survey.ends.is_empty() && !survey.reports.iter().any(asks) && !stops.iter().any(is_undefined) {
            return Ok(Obstacle { position, stops, ..Obstacle::default() });
        }
        let found = self.session.engine.runtime().terms.cons(sentence.suffix(position)).map(|(word, _)| word);
        let (expected, is_wanted) = self.expected(&survey, found)?;
        // Where a word is wanted, a test that fails is only one alternative of many.
        stops.retain(|stop| expected.is_empty() || is_undefined(stop));
        let negation = self.broken_negation(&survey, sentence.suffix(position))?;
        let is_passable = is_wanted && negation.is_none();
        stops.extend(negation);
        let clashes = self.clashes(&survey.reports, sentence, position)?;
        Ok(Obstacle { position, is_reached: true, is_passable, expected, clashes, stops })
    }

    /// Parses the first words of a sentence with a frontier after them.
    fn survey(&mut self, sentence: &Sentence, length: usize) -> Result<Survey, Error> {
        let engine = &mut self.session.engine;
        engine.probes().begin(Term::NIL);
        let frontier = engine.probes().new_frontier(false);
        let input = sentence.copy(&mut engine.runtime_mut().terms, 0..length, frontier);
        let mut ends = self.remainders(input, length)?;
        let probes = self.session.engine.probes();
        ends.retain(|&end| probes.negations(end).is_some());
        Ok(Survey { reports: probes.take_reports(), ends })
    }

    /// What is left of an input of so many words after each phrase of the start symbol, if that is no word.
    fn remainders(&mut self, input: Term, length: usize) -> Result<Vec<Term>, Error> {
        let (question, mut remainders) = (self.question(input, Term::slot(0))?, Vec::new());
        self.within(STEPS_ASIDE + STEPS_PER_WORD * length as u64, |session| {
            session.solve(&question, |solution| {
                let end = solution.values.last().copied();
                remainders.extend(end.filter(|end| !end.is_compound() && !remainders.contains(end)));
            })
        })?;
        Ok(remainders)
    }

    /// Runs a query that nobody asked for, under a limit that is the same in every run.
    pub(super) fn aside<T>(&mut self, work: impl FnOnce(&mut Session) -> T) -> T {
        self.within(STEPS_ASIDE, work)
    }

    fn within<T>(&mut self, steps: u64, work: impl FnOnce(&mut Session) -> T) -> T {
        let usual = self.session.engine.limits.steps.replace(steps);
        let result = work(self.session);
        self.session.engine.limits.steps = usual;
        result
    }
}
