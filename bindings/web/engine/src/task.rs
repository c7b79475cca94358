//! What the page asks for.

use nabla::{Error, ItemNotation, ParseOptions, Parser, Search, Session, Strategy};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use crate::limits;

/// What the program's text is called in messages, but for its extension.
pub const PROGRAM: &str = "program";

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Task {
    Check(Source),
    Run(Question),
    /// The trees of a sentence that has been run, from the one that has `first` before it.
    Trees {
        question: Question,
        first: usize,
    },
}

#[derive(Deserialize)]
pub struct Source {
    program: String,
    /// The extension that its file would have.
    language: String,
    /// Empty for the head of the first grammar rule.
    start: String,
}

#[derive(Deserialize)]
pub struct Question {
    #[serde(flatten)]
    pub source: Source,
    pub query: String,
    reading: Reading,
    #[serde(deserialize_with = "strategy")]
    strategy: Strategy,
    #[serde(deserialize_with = "search")]
    search: Search,
    #[serde(deserialize_with = "notation")]
    pub notation: ItemNotation,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Reading {
    Auto,
    Goal,
    Sentence,
}

impl Source {
    pub fn start(&self) -> Option<&str> {
        Some(self.start.trim()).filter(|start| !start.is_empty())
    }

    /// As on the command line, the clauses without errors are loaded. The session's listener hears of the others.
    pub fn load(&self, session: &mut Session) -> Result<(), Error> {
        match session.load_text(&format!("{PROGRAM}.{}", self.language), &self.program) {
            Err(Error::Load(_)) => Ok(()),
            other => other,
        }
    }
}

impl Question {
    /// A session with the method and the limits, and no program yet.
    pub fn session(&self) -> Session {
        let mut session = Session::new();
        session.set_strategy(self.strategy);
        session.set_search(self.search);
        session.set_notation(self.notation);
        session.set_time_limit(Some(limits::TIME));
        session.set_memory_limit(Some(limits::MEMORY));
        session
    }

    pub fn is_sentence(&self, session: &mut Session) -> bool {
        match self.reading {
            Reading::Auto => session.is_sentence(&self.query),
            Reading::Goal => false,
            Reading::Sentence => true,
        }
    }

    pub fn parser<'a>(&self, session: &'a mut Session) -> Result<Parser<'a>, Error> {
        parser(session, self.source.start(), &self.query)
    }
}

/// A parser that reads `sentence` by words or by characters, whichever the grammar is for.
pub fn parser<'a>(
    session: &'a mut Session,
    start: Option<&str>,
    sentence: &str,
) -> Result<Parser<'a>, Error> {
    let mut options = ParseOptions::default();
    options.start = start.map(String::from);
    let mut parser = session.parser(&options)?;
    parser.guess_options(sentence);
    Ok(parser)
}

fn strategy<'de, D: Deserializer<'de>>(input: D) -> Result<Strategy, D::Error> {
    named(input, "strategy", Strategy::ALL.iter().map(|&strategy| (strategy.name(), strategy)))
}

fn search<'de, D: Deserializer<'de>>(input: D) -> Result<Search, D::Error> {
    named(input, "search", Search::ALL.iter().map(|&search| (search.name(), search)))
}

fn notation<'de, D: Deserializer<'de>>(input: D) -> Result<ItemNotation, D::Error> {
    named(input, "notation", [("rules", ItemNotation::Rules), ("atoms", ItemNotation::Atoms)].into_iter())
}

fn named<'de, D: Deserializer<'de>, T>(
    input: D,
    setting: &str,
    mut choices: impl Iterator<Item = (&'static str, T)>,
) -> Result<T, D::Error> {
    let wanted = String::deserialize(input)?;
    let found = choices.find(|(name, _)| *name == wanted).map(|(_, choice)| choice);
    found.ok_or_else(|| D::Error::custom(format!("there is no {setting} `{wanted}`")))
}
