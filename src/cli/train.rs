//! `nabla train`: the weights under which a corpus is likeliest.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::app::{App, Status};
use super::console::{Console, clean, json_text};
use super::parse::log_text;
use crate::session::{Diagnostic, Error, ParseOptions, Severity, Training};
use crate::syntax::{compose, read_file};

/// Training ends once an iteration gains less than this in log likelihood, for each sentence.
const CONVERGED: f64 = 1e-9;
const MOST_NAMED: usize = 3;

/// Learn the weights of a grammar's rules from sentences, and print the grammar with them
#[derive(Args)]
pub struct Arguments {
    /// A Prolog file with grammar rules, or one of NLTK's .cfg, .pcfg and .fcfg files
    grammar: PathBuf,

    /// A file with a sentence on each line
    corpus: PathBuf,

    /// Update the weights at most N times
    #[arg(long, value_name = "N", default_value = "20")]
    iterations: usize,

    /// Take each character for a terminal, instead of each word
    #[arg(long)]
    chars: bool,
}

pub fn run(app: &mut App, arguments: &Arguments) -> Result<Status, Error> {
    let name = arguments.corpus.display().to_string();
    let decoded =
        read_file(&arguments.corpus).map_err(|error| Diagnostic::error(format!("{name}: {error}")))?;
    if let Some(note) = &decoded.note {
        app.console.report(&Diagnostic::new(Severity::Note, format!("{name}: {note}")));
    }
    let text = compose(&decoded.text);
    let sentences = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()).collect();
    app.load(&arguments.grammar)?;
    if app.take_load_errors() {
        return Err(Diagnostic::error("a grammar that has errors cannot be trained").into());
    }
    let options = ParseOptions { start: app.options.start.clone(), chars: arguments.chars, holes: false };
    let (console, mut training) = (&app.console, app.session.training(&options)?);
    let mut corpus = Corpus { name, sentences, console };

    let mut last = f64::NEG_INFINITY;
    for iteration in 0..=arguments.iterations {
        let likelihood = corpus.observe(&mut training, iteration)?;
        console.tell(match console.is_json {
            true => json_text(&json!({ "iteration": iteration, "log_likelihood": likelihood })),
            false => format!("iteration {iteration}: log likelihood {}", log_text(likelihood)),
        });
        let gain = likelihood - std::mem::replace(&mut last, likelihood);
        if iteration == arguments.iterations || gain < CONVERGED * corpus.sentences.len() as f64 {
            break;
        }
        training.update();
    }
    if console.is_json {
        console.print_json(&json!({ "grammar": training.grammar(), "log_likelihood": last }));
    } else {
        training.grammar().lines().for_each(|line| console.print(clean(line)));
    }
    Ok(Status::Success)
}

struct Corpus<'a> {
    name: String,
    /// Each with the number of its line.
    sentences: Vec<(usize, &'a str)>,
    console: &'a Console,
}

impl Corpus<'_> {
    /// The log likelihood of the sentences. Those with no parse are left out from then on.
    fn observe(&mut self, training: &mut Training, iteration: usize) -> Result<f64, Error> {
        let (mut likelihood, mut parsed, mut rejected) = (0.0, Vec::new(), Vec::new());
        for (done, &(line, sentence)) in self.sentences.iter().enumerate() {
            if done.is_multiple_of(1 + self.sentences.len() / 256) {
                self.console.show_progress(&format!(
                    "iteration {iteration}: {done} of {} sentences",
                    self.sentences.len()
                ));
            }
            let place = || format!("{}:{line}: {sentence}", self.name);
            match training.observe(sentence) {
                Ok(f64::INFINITY) => {
                    return Err(Diagnostic::error("the sum of the weights diverges").note(place()).into());
                }
                Ok(f64::NEG_INFINITY) => rejected.push(place()),
                Ok(log) => {
                    likelihood += log;
                    parsed.push((line, sentence));
                }
                Err(Error::Fault(error)) => return Err(error.note(format!("in {}", place())).into()),
                Err(Error::Stopped(why, error)) => {
                    return Err(Error::Stopped(why, error.note(format!("in {}", place()))));
                }
                Err(error) => return Err(error),
            }
        }
        self.console.show_progress("");
        if parsed.is_empty() {
            return Err(Diagnostic::error(format!(
                "{}: there is no sentence in it that has a parse",
                self.name
            ))
            .into());
        } else if !rejected.is_empty() {
            let warning = format!(
                "left out for having no parse: {} of {} sentences",
                rejected.len(),
                self.sentences.len()
            );
            self.console.report(
                &rejected.into_iter().take(MOST_NAMED).fold(Diagnostic::warning(warning), Diagnostic::note),
            );
        }
        self.sentences = parsed;
        Ok(likelihood)
    }
}
