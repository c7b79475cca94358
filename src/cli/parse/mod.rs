//! `nabla parse`, and the prompt's `:parse` and `:forest`.

mod corpus;
mod input;
mod json;
pub mod suite;
mod view;

use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;

use super::app::{App, Status};
use super::console::Console;
use crate::session::{Error, ParseOptions, Parser};
use input::Line;
pub use json::with_tree;
use view::{Show, View};
pub use view::{log_text, print_tree};

/// How many trees the prompt shows, unless `--limit` says otherwise.
const TREES_AT_THE_PROMPT: usize = 10;

/// Parse sentences, and show their trees, their count, the best of them or their forest
#[derive(Args)]
pub struct Arguments {
    /// A Prolog file with grammar rules, or one of NLTK's .cfg, .pcfg and .fcfg files
    grammar: PathBuf,

    /// Words between spaces, quoted as one argument [default: each line of standard input]
    #[arg(value_name = "SENTENCE", allow_negative_numbers = true)]
    sentences: Vec<String>,

    /// Take the whole of a file for a sentence; may be repeated
    #[arg(long = "file", value_name = "PATH", conflicts_with = "sentences")]
    files: Vec<PathBuf>,

    /// What to show of each sentence
    #[arg(long, value_name = "WHAT", default_value = "trees")]
    show: Show,

    #[command(flatten)]
    reading: Reading,
}

/// The options that `parse` and `test` share.
#[derive(Args)]
struct Reading {
    /// Take each character for a terminal, instead of each word
    #[arg(long)]
    chars: bool,

    /// Take ? for one unknown word, and * for any number of them
    #[arg(long)]
    holes: bool,

    /// Parse N sentences at a time [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl Reading {
    fn options(&self, app: &App) -> ParseOptions {
        ParseOptions { start: app.options.start.clone(), chars: self.chars, holes: self.holes }
    }

    fn jobs(&self) -> usize {
        self.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
    }
}

pub fn run(app: &mut App, arguments: &Arguments) -> Result<Status, Error> {
    let Arguments { grammar, sentences, files, show, reading } = arguments;
    app.load(grammar)?;
    let options = reading.options(app);
    let view = View::new(&app.options, *show, &options);
    let work = |parser: &mut Parser, console: &Console, line: &Line| view.show(parser, console, line);
    let tally = if !files.is_empty() {
        corpus::run(app, &options, reading.jobs().min(files.len()), input::files(files), work)?
    } else if sentences.is_empty() {
        let jobs = if std::io::stdin().is_terminal() { 1 } else { reading.jobs() };
        corpus::run(app, &options, jobs, input::standard_input(), work)?
    } else {
        corpus::run(app, &options, reading.jobs().min(sentences.len()), input::arguments(sentences), work)?
    };
    Ok(tally.worst())
}

pub fn trees_at_the_prompt(app: &mut App, sentence: &str) -> Result<Status, Error> {
    at_the_prompt(app, Show::Trees, sentence)
}

pub fn forest_at_the_prompt(app: &mut App, sentence: &str) -> Result<Status, Error> {
    at_the_prompt(app, Show::Forest, sentence)
}

/// The prompt has no options, so the grammar says whether it reads characters, and whether `?` and `*` are its own.
fn at_the_prompt(app: &mut App, show: Show, text: &str) -> Result<Status, Error> {
    let options = ParseOptions { start: app.options.start.clone(), ..ParseOptions::default() };
    let mut parser = app.session.parser(&options)?;
    let options = parser.guess_options(text).clone();
    let mut view = View::new(&app.options, show, &options);
    view.limit.get_or_insert(TREES_AT_THE_PROMPT);
    view.show(&mut parser, &app.console, &Line::new("sentence".into(), text.into()))
}
