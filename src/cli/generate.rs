//! `nabla generate`: the sentences of a language, shortest first.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::app::{App, Status};
use super::console::clean;
use crate::session::{Diagnostic, Error, ParseOptions, Severity};

/// List the sentences of a grammar, shortest first, or draw some at random
#[derive(Args)]
pub struct Arguments {
    /// A Prolog file with grammar rules, or one of NLTK's .cfg, .pcfg and .fcfg files
    grammar: PathBuf,

    /// Take the terminals for characters, and put no spaces between them
    #[arg(long)]
    chars: bool,

    /// Draw N sentences at random instead, each by the weight of its parses
    #[arg(long, value_name = "N")]
    random: Option<usize>,

    /// The same seed draws the same sentences
    #[arg(long, value_name = "S", default_value = "0", requires = "random")]
    seed: u64,
}

pub fn run(app: &mut App, arguments: &Arguments) -> Result<Status, Error> {
    app.load(&arguments.grammar)?;
    let options = ParseOptions { start: app.options.start.clone(), chars: arguments.chars, holes: false };
    let (console, limit) = (&app.console, app.options.limit.unwrap_or(usize::MAX));
    let mut is_empty = limit > 0;
    let mut parser = app.session.parser(&options)?;
    if let Some(count) = arguments.random {
        return super::random::run(&mut parser, console, count.min(limit), arguments.seed);
    }
    let mut sentences = parser.sentences();
    for _ in 0..limit {
        let sentence = sentences.next();
        sentences.take_notes().iter().for_each(|note| console.report(note));
        let Some(sentence) = sentence else { break };
        if console.is_json {
            console.print_json(&json!({ "sentence": sentence? }));
        } else {
            console.print(clean(&sentence?));
        }
        is_empty = false;
    }
    if is_empty {
        console.report(&Diagnostic::new(Severity::Note, "no sentence was found"));
    }
    Ok(Status::of(!is_empty))
}
