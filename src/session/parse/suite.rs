//! Regression suites: lines of `COUNT : sentence`, with comments after `#` or `%`.

use std::sync::Arc;

use crate::forest::Count;
use crate::index::Id;
use crate::session::{Diagnostic, Location};
use crate::syntax::{Source, SourceId, Span};

/// A line of a suite.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Expectation {
    /// Its number, from 1.
    pub line: usize,
    /// How many parses the sentence should have.
    pub count: Count,
    /// What follows the colon and the one space after it.
    pub sentence: String,
}

/// Reads the suite in a file called `name`. A line that is ill-formed does not spoil the others.
pub fn read_suite(name: &str, text: &str) -> Vec<Result<Expectation, Diagnostic>> {
    let source = Arc::new(Source::new(name, text.to_owned()));
    let (mut entries, mut end) = (Vec::new(), 0);
    for (index, whole) in text.split_inclusive('\n').enumerate() {
        end += whole.len();
        let (start, line) =
            (end - whole.trim_start().len(), whole.trim_start().trim_end_matches(['\r', '\n']));
        if line.is_empty() || line.starts_with(['#', '%']) {
            continue;
        }
        let mistake = |message: &str, length: usize| {
            let location = Location::new(&source, Span::new(SourceId::new(0), start..start + length));
            Diagnostic::error(message)
                .at(location)
                .help("a line is like `2 : they can fish`, and a comment begins with `#`")
        };
        entries.push(match line.split_once(':').map(|(count, rest)| (count.trim_end(), rest)) {
            None => Err(mistake("expected a count and a colon before the sentence", line.len())),
            Some((count, rest)) => match count.parse() {
                Ok(count) => Ok(Expectation {
                    line: index + 1,
                    count,
                    sentence: rest.strip_prefix(' ').unwrap_or(rest).into(),
                }),
                Err(_) => Err(mistake("expected a whole number or `inf`", count.len())),
            },
        });
    }
    entries
}
