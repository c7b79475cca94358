//! From a sentence to its forest.

mod chart;
mod failure;
mod files;
mod generate;
mod guess;
mod lexicon;
mod rejection;
mod sample;
mod start;
mod suite;
mod training;
mod weights;
mod words;

pub use chart::{Chart, ChartItem};
pub use files::TextFile;
pub use generate::Sentences;
pub use rejection::{Clash, Expected, Rejection};
pub use sample::Samples;
pub use suite::{Expectation, read_suite};
pub use training::Training;

use super::query::Question;
use super::{Answers, Error, Session};
use crate::automaton::Settings;
use crate::chart::NodeId;
use crate::forest::{Forest, Sentence};
use crate::search::Solution;
use crate::term::{Atom, Term};
use lexicon::Lexicon;
pub(super) use start::Start;
pub(crate) use words::places;

/// A sentence, and the premises of each of its solutions.
type Derived = (Sentence, Vec<Vec<NodeId>>);

/// How sentences are read, and what they are parsed as.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ParseOptions {
    /// The start symbol, such as `np`, `np//1` or `np(plural)`, or `_` for any nonterminal.
    /// The default is the head of the first grammar rule.
    pub start: Option<String>,
    /// Whether the terminals are characters, and not words between spaces.
    pub chars: bool,
    /// Whether `?` stands for one unknown word, and `*` for any number of them.
    pub holes: bool,
}

/// A session at work on sentences.
///
/// ```
/// let mut session = nabla::Session::new();
/// session.load_text("sums", "e --> e, [+], e.  e --> [n].")?;
/// let mut parser = session.parser(&nabla::ParseOptions::default())?;
/// let forest = parser.parse("n + n + n + n")?;
/// assert_eq!(forest.count(), 5.into());
/// for tree in forest.trees().take(2) {
///     println!("{tree}");
/// }
/// # Ok::<(), nabla::Error>(())
/// ```
pub struct Parser<'a> {
    pub(crate) session: &'a mut Session,
    options: ParseOptions,
    start: Start,
    lexicon: Lexicon,
    /// The session's own settings, which it gets back at the end.
    usual: Settings,
    /// The memory that atoms took before the first sentence.
    atom_bytes: usize,
    reads_files: bool,
    given: Option<words::Given>,
}

impl Session {
    /// Gets ready to parse with the grammar that is loaded.
    pub fn parser(&mut self, options: &ParseOptions) -> Result<Parser<'_>, Error> {
        self.prepare();
        let start = Start::find(self, options.start.as_deref())?;
        Ok(self.parser_from(start, options))
    }

    fn parser_from(&mut self, start: Start, options: &ParseOptions) -> Parser<'_> {
        let (lexicon, usual) = (Lexicon::of(self.engine.runtime()), self.engine.settings());
        let atom_bytes = self.engine.runtime().terms.atom_bytes();
        Parser {
            session: self,
            atom_bytes,
            options: options.clone(),
            start,
            lexicon,
            usual,
            reads_files: false,
            given: None,
        }
    }
}

impl Parser<'_> {
    /// All the parses of a sentence. The session's limits apply to each sentence anew.
    pub fn parse(&mut self, sentence: &str) -> Result<Forest<'_>, Error> {
        let (sentence, solutions) = match self.retrace(sentence)? {
            Some(found) => found,
            None => self.derive(sentence, false)?,
        };
        let engine = &self.session.engine;
        Ok(Forest::new(engine.runtime(), engine.derivations(), solutions, sentence))
    }

    /// Finds all the derivations of a sentence.
    fn derive(&mut self, sentence: &str, only_counts: bool) -> Result<Derived, Error> {
        self.prepare(self.recording(only_counts));
        let sentence = self.read(sentence);
        let question = self.question(sentence.list(), Term::NIL)?;
        let mut solutions = Vec::new();
        self.session.solve(&question, |solution| solutions.push(solution.premises))?;
        Ok((sentence, solutions))
    }

    fn recording(&self, only_counts: bool) -> Settings {
        Settings {
            record: true,
            is_exhausted: true,
            only_counts,
            is_file: self.reads_files,
            erase_trees: true,
            holes: self.options.holes,
            ..self.usual
        }
    }

    /// The values that the sentence gives the arguments of the start symbol, as `phrase/2` finds them.
    pub fn answers(&mut self, sentence: &str) -> Result<Answers<'_>, Error> {
        self.prepare(Settings { holes: self.options.holes, ..self.usual });
        let sentence = self.read(sentence);
        let question = self.question(sentence.list(), Term::NIL)?;
        Ok(self.session.ask(question))
    }

    /// Whether parsing can reach a side effect, so that it matters how often and in what order it is done.
    pub fn has_effects(&mut self) -> Result<bool, Error> {
        self.prepare(self.recording(self.session.engine.settings().only_counts));
        self.reaches_effect()
    }

    /// Whether the new words of many sentences have piled up. Atoms are never freed, so a long job should
    /// then go on with another session from a [`SharedProgram`](crate::SharedProgram).
    pub fn is_cluttered(&self) -> bool {
        self.session.engine.runtime().terms.atom_bytes() > self.atom_bytes + (16 << 20)
    }

    fn reaches_effect(&mut self) -> Result<bool, Error> {
        let question = self.question(Term::NIL, Term::NIL)?;
        let engine = &mut self.session.engine;
        let query = engine.start(question.goal(), Atom::USER);
        let has_effects = engine.has_effects(&query);
        engine.finish(query);
        Ok(has_effects)
    }

    fn prepare(&mut self, settings: Settings) {
        self.session.prepare();
        let traces_text = self.options.chars && self.lexicon.has_codes();
        self.session.configure(|current| *current = Settings { traces_text, ..settings });
    }

    fn question(&mut self, before: Term, after: Term) -> Result<Question, Error> {
        self.start.question(self.session, before, after)
    }

    fn sentence(&mut self, words: Vec<Term>) -> Sentence {
        let has_codes = self.options.chars && self.lexicon.has_codes();
        let terms = &mut self.session.engine.runtime_mut().terms;
        let list = terms.list(&words, Term::NIL);
        Sentence::new(terms, list, has_codes)
    }
}

#[cfg(feature = "cli")]
impl Parser<'_> {
    pub(crate) fn options(&self) -> &ParseOptions {
        &self.options
    }

    pub(crate) fn start_symbol(&self) -> String {
        self.options
            .start
            .clone()
            .or(self.session.start_symbol().map(|pred| self.session.indicator(pred)))
            .unwrap_or_default()
    }
}

impl Drop for Parser<'_> {
    fn drop(&mut self) {
        self.session.configure(|settings| *settings = self.usual);
    }
}

impl Session {
    /// Runs a query to its end.
    fn solve(&mut self, question: &Question, mut take: impl FnMut(Solution)) -> Result<(), Error> {
        let mut query = self.engine.start(question.goal(), Atom::USER);
        self.engine.name_variables(question.names);
        let mut solutions = std::iter::from_fn(|| self.advance(&mut query, None).transpose());
        let result = solutions.try_for_each(|solution| solution.map(&mut take));
        self.engine.finish(query);
        result
    }
}
