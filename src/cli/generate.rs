//! `nabla generate`: the sentences of a language, shortest first.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::app::{App, Status};
use super::console::clean;
use crate::session::{Diagnostic, Error, ParseOptions, Severity};

/// List the sentences of a grammar, shortest first
#[derive(Args)]
pub struct Arguments {
    /// A Prolog file with grammar rules, or one of NLTK's .cfg and .fcfg files
    grammar: PathBuf,

    /// Take the terminals for characters, and put no spaces between them
    #[arg(long)]
    chars: bool,
}

pub fn run(app: &mut App, arguments: &Arguments) -> Result<Status, Error> {
    app.load(&arguments.grammar)?;
    let options = ParseOptions { start: app.options.start.clone(), chars: arguments.chars, holes: false };
    let (console, limit) = (&app.console, app.options.limit.unwrap_or(usize::MAX));
    let mut is_empty = limit > 0;
    for sentence in app.session.parser(&options)?.sentences().take(limit) {
        if console.is_json {
            console.print_json(&json!({ "sentence": sentence? }));
        } else {
            console.print(clean(&sentence?));
        }
        is_empty = false;
    }
    if is_empty {
        let help =
            "words are free variables here, so a rule that only tests its word, as with number/1, gives none";
        console.report(&Diagnostic::new(Severity::Note, "no sentence was found").help(help));
    }
    Ok(Status::of(!is_empty))
}
