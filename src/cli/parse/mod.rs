//! `nabla parse`, and the prompt's `:parse`, `:forest` and `:chart`.

mod chart;
mod corpus;
mod input;
mod json;
pub mod suite;
mod view;

use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::app::{App, LastQuery, Status, Subject};
use super::console::Console;
use crate::session::{Diagnostic, Error, ParseOptions, Parser, Session};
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
    // Only the first sentence gets an image.
    let jobs = if show.is_image() && !app.console.is_json { 1 } else { reading.jobs() };
    let options = reading.options(app);
    let view = View::new(&app.options, *show, &options);
    let work = |parser: &mut Parser, console: &Console, line: &Line| view.show(parser, console, line);
    let tally = if !files.is_empty() {
        corpus::run(app, &options, jobs.min(files.len()), input::files(files), work)?
    } else if sentences.is_empty() {
        let jobs = if std::io::stdin().is_terminal() { 1 } else { jobs };
        corpus::run(app, &options, jobs, input::standard_input(), work)?
    } else {
        corpus::run(app, &options, jobs.min(sentences.len()), input::arguments(sentences), work)?
    };
    Ok(tally.worst())
}

pub fn trees_at_the_prompt(app: &mut App, sentence: &str) -> Result<Status, Error> {
    at_the_prompt(app, Show::Trees, false, sentence)
}

/// The trees, with the line of each rule.
pub fn proofs_at_the_prompt(app: &mut App, sentence: &str) -> Result<Status, Error> {
    at_the_prompt(app, Show::Trees, true, sentence)
}

pub fn forest_at_the_prompt(app: &mut App, sentence: &str) -> Result<Status, Error> {
    at_the_prompt(app, Show::Forest, false, sentence)
}

pub fn chart_at_the_prompt(app: &mut App, sentence: &str) -> Result<Status, Error> {
    match app.last_query.as_ref().map(|last| last.subject.clone()) {
        _ if !sentence.is_empty() => at_the_prompt(app, Show::Chart, false, sentence),
        Some(Subject::Sentence(last)) => at_the_prompt(app, Show::Chart, false, &last),
        Some(Subject::Goal(goal)) if let Some((start, text)) = app.session.phrase_of(&goal) => {
            let (usual, last) = (app.options.start.replace(start), app.last_query.take());
            let result = at_the_prompt(app, Show::Chart, false, &text);
            (app.options.start, app.last_query, app.tracer.state().kept) = (usual, last, None);
            result
        }
        _ => Err(Diagnostic::error("the last query was not about a sentence")
            .help("give this command one, or see the items of any query with :items")
            .into()),
    }
}

/// The prompt has no options, so the grammar says whether it reads characters, and whether `?` and `*` are its own.
pub fn parser_for<'a>(
    session: &'a mut Session,
    start: Option<String>,
    text: &str,
) -> Result<Parser<'a>, Error> {
    let mut parser = session.parser(&ParseOptions { start, ..ParseOptions::default() })?;
    parser.guess_options(text);
    Ok(parser)
}

/// The sentence becomes the last query. Its counters are taken before a rejection is explained, which takes other runs.
fn at_the_prompt(app: &mut App, show: Show, cites_rules: bool, text: &str) -> Result<Status, Error> {
    app.tracer.state().kept = app.session.engine.settings().trace.then(Vec::new);
    let mut parser = parser_for(&mut app.session, app.options.start.clone(), text)?;
    let mut view = View::new(&app.options, show, parser.options());
    (view.cites_rules, view.explains) = (cites_rules, false);
    view.limit.get_or_insert(TREES_AT_THE_PROMPT);
    let (has_effects, began) = (parser.has_effects()?, Instant::now());
    let status = view.show(&mut parser, &app.console, &Line::new("sentence".into(), text.into()));
    let (stats, uses, time) = (parser.session.stats(), parser.session.engine.table_uses(), began.elapsed());
    let subject = Subject::Sentence(text.into());
    app.last_query = Some(LastQuery { subject, has_effects, cut_short_at: None, stats, uses, time });
    if matches!(status, Ok(Status::Failure)) {
        app.console.report(&parser.explain("sentence", text)?);
    }
    status
}
