//! The command line and the prompt: the only code that knows of a terminal.
//!
//! Each subcommand is a file with its arguments and a `run` function, listed in `Command`.

mod answers;
mod app;
mod check;
mod compare;
mod compile;
mod console;
mod diagnostics;
mod generate;
mod items;
mod manual;
mod options;
mod parse;
mod profile;
mod prompt;
mod random;
mod rows;
mod stdin;
mod table;
mod trace;
mod train;
mod transform;
mod unit_tests;
mod why;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::session::suggest::nearest;
use crate::session::{Diagnostic, Error};
use app::{App, Status};
use options::Options;

const EXAMPLES: &str = "\
Examples:
  nabla grammar.pl                                 the ?- prompt, with the file loaded
  nabla graph.pl -q 'path(a, X)'                   every answer, one a line
  nabla lang.pl -q 'q(X)' --trace                  the same, showing each item
  nabla parse english.pl 'the cat sleeps'          the parse trees of a sentence
  nabla check grammar.pl                           what is wrong or risky in a file
  nabla compare graph.pl -q 'path(a, X)'           the strategies side by side

Exit status:
  0  success
  1  no answer, a sentence without a parse, or a failed test or check
  2  an error
  3  the time or memory limit";

/// Runs Prolog programs and grammars by dynamic programming, so that left recursion, cycles and
/// ambiguity end with every answer.
#[derive(Parser)]
#[command(name = "nabla", version, after_help = EXAMPLES)]
struct Arguments {
    /// Programs or grammars to load
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Print the answers of GOAL and exit, instead of showing the prompt
    #[arg(short, long, value_name = "GOAL", allow_hyphen_values = true)]
    query: Option<String>,

    /// Show a proof of each answer, with source lines
    #[arg(long, requires = "query")]
    why: bool,

    /// Rank the predicates by steps and by memory, on standard error
    #[arg(long)]
    profile: bool,

    /// How many threads a Datalog query may use [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,

    #[command(flatten)]
    options: Options,

    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    Parse(parse::Arguments),
    Test(parse::suite::Arguments),
    Generate(generate::Arguments),
    Train(train::Arguments),
    Check(check::Arguments),
    Compile(compile::Arguments),
    Transform(transform::Arguments),
    Compare(compare::Arguments),
    Completions(manual::Completions),
    /// Print the manual page, in roff
    Man,
}

fn dispatch(app: &mut App, command: Command) -> Result<Status, Error> {
    match command {
        Command::Parse(arguments) => parse::run(app, &arguments),
        Command::Test(arguments) => parse::suite::run(app, &arguments),
        Command::Generate(arguments) => generate::run(app, &arguments),
        Command::Train(arguments) => train::run(app, &arguments),
        Command::Check(arguments) => check::run(app, &arguments),
        Command::Compile(arguments) => compile::run(app, &arguments),
        Command::Transform(arguments) => transform::run(app, &arguments),
        Command::Compare(arguments) => compare::run(app, &arguments),
        Command::Completions(arguments) => manual::completions(app, &arguments),
        Command::Man => manual::page(app),
    }
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    run(std::env::args_os()).into()
}

/// Runs a command line, whose first word is the program's name, and returns the exit status. It takes over
/// the standard streams and may exit, so the process should have nothing else to do.
pub fn run(words: impl IntoIterator<Item = OsString>) -> u8 {
    let Arguments { files, query, why, profile, jobs, options, command } = Arguments::parse_from(words);
    let mut app = App::new(options);
    app.session.set_jobs(jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from));
    if profile {
        app.session.engine.start_profile();
    }
    let result = match command {
        Some(_) if !files.is_empty() || query.is_some() => {
            Err(Diagnostic::error("a file or a goal stands before the command").into())
        }
        _ if app.options.format == options::Format::Csv && (query.is_none() || why) => {
            Err(Diagnostic::error("`--format csv` is only for the answers of `-q GOAL`").into())
        }
        Some(command) => dispatch(&mut app, command),
        None => load_and_ask(&mut app, &files, query, why),
    };
    profile::report(&mut app);
    app.exit(result)
}

/// A misspelt command is taken for the name of a file.
fn mistyped_command(first: &Path) -> Option<Diagnostic> {
    let word = first.to_str().filter(|word| word.chars().all(|c| c.is_ascii_lowercase()))?;
    let definition = Arguments::command();
    let meant =
        nearest(word, definition.get_subcommands().map(|command| (command.get_name(), command.get_name())))?;
    Some(
        Diagnostic::error(format!("there is no file or command {word}"))
            .help(format!("did you mean `nabla {meant}`?")),
    )
}

fn load_and_ask(app: &mut App, files: &[PathBuf], query: Option<String>, why: bool) -> Result<Status, Error> {
    if let Some(first) = files.first().filter(|first| app.session.find_file(first).is_err()) {
        mistyped_command(first).map_or(Ok(()), Err)?;
    }
    app.load_all(files)?;
    match (query, app.session.main_goal().map(String::from)) {
        (Some(goal), _) if why => why::run(app, &goal),
        (Some(goal), _) => answers::print_all(app, &goal),
        (None, Some(main)) => Ok(Status::of(app.session.holds(&main)?)),
        (None, None) => prompt::run(app),
    }
}
