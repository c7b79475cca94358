//! `nabla generate --random`: sentences drawn by weight.

use serde_json::json;

use super::app::Status;
use super::console::{Console, clean};
use crate::session::{Diagnostic, Error, Parser, Severity};

pub fn run(parser: &mut Parser, console: &Console, count: usize, seed: u64) -> Result<Status, Error> {
    let samples = parser.samples(seed)?;
    if samples.is_rescaled() {
        let message =
            "the sum of the weights of all sentences diverges, so each nonterminal's are scaled down";
        console.report(&Diagnostic::new(Severity::Note, message));
    }
    let mut drawn = 0;
    for sentence in samples.take(count) {
        if console.is_json {
            console.print_json(&json!({ "sentence": sentence? }));
        } else {
            console.print(clean(&sentence?));
        }
        drawn += 1;
    }
    if drawn < count {
        let help = "a rule that only tests its word, as with number/1, gives none";
        console.report(
            &Diagnostic::new(Severity::Note, "no sentence that weighs more than 0 was found").help(help),
        );
    }
    Ok(Status::of(drawn == count))
}
