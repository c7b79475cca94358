//! A file as another program with the same answers.

use std::path::Path;

use web_time::Instant;

use super::{Diagnostic, Error, Session};
use crate::term::Functor;
use crate::transform::{Refusal, Transformation, transform};

/// A longer cycle is shown by its first rules.
const MAX_STEPS_SHOWN: usize = 20;

impl Session {
    /// Loads a file, and gives the text of a program in which its grammar rules are transformed.
    ///
    /// Of its directives, only those that bear on reading it are run.
    pub fn transform(&mut self, path: impl AsRef<Path>, to: Transformation) -> Result<String, Error> {
        let began = Instant::now();
        let statements = self.transcribe(path.as_ref())?;
        let (limits, mut stop) = (self.engine.limits.clone(), None);
        let mut watch = |bytes| {
            stop = limits.passed(began, bytes);
            stop.is_none()
        };
        let text = transform(&statements, to, &mut self.engine.runtime_mut().terms, &mut watch);
        text.map_err(|refusal| match stop {
            Some(reason) => {
                let error = Diagnostic::error(format!(
                    "{} while transforming the grammar",
                    self.limit_reached(reason)
                ));
                let note =
                    "a rule multiplies with each alternative in it, and with each category that can be empty";
                Error::Stopped(reason, error.note(note))
            }
            None => self.refuse_transformation(refusal, path.as_ref()).into(),
        })
    }

    fn refuse_transformation(&mut self, refusal: Refusal, path: &Path) -> Diagnostic {
        let name = |nonterminal: Functor| {
            format!("{}//{}", self.quote(nonterminal.name().into()), nonterminal.arity())
        };
        match refusal {
            Refusal::NoGrammar => {
                Diagnostic::error(format!("{} has no grammar rules to transform", path.display()))
            }
            Refusal::Construct(what, span) => {
                Diagnostic::error(format!("a rule with {what} cannot be transformed"))
                    .at(self.locate(span))
                    .note("a rule may hold terminals, nonterminals, alternatives and goals in braces")
            }
            Refusal::Foreign(nonterminal, span) => Diagnostic::error(format!(
                "{} is not defined by the grammar rules of this file alone",
                name(nonterminal)
            ))
            .at(self.locate(span))
            .note("a transformation must see every rule of every nonterminal"),
            Refusal::Cycle(rules) => {
                let (first, span) = rules[0];
                let message =
                    format!("the grammar is not offline-parsable: {} can derive itself alone", name(first));
                let mut error = Diagnostic::error(message).at(self.locate(span));
                for (place, &(head, span)) in rules.iter().enumerate().take(MAX_STEPS_SHOWN) {
                    let (next, _) = rules[(place + 1) % rules.len()];
                    error = error.note(format!(
                        "{} derives {} by the rule at {}",
                        name(head),
                        name(next),
                        self.locate(span)
                    ));
                }
                if rules.len() > MAX_STEPS_SHOWN {
                    error =
                        error.note(format!("{} more rules close the cycle", rules.len() - MAX_STEPS_SHOWN));
                }
                error.help("make one of these rules read a word; or run the grammar as it is, with tabling")
            }
            Refusal::Precedence(error) => self.precedence_error(&error),
            Refusal::Stopped | Refusal::TooLong => {
                Diagnostic::error("a clause of the result is too large to write")
            }
        }
    }
}
