//! A seeded fuzz target for the reader of suites. `NABLA_FUZZ_SECONDS` makes it run that long.

use nabla::{Expectation, read_suite};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

const PIECES: &[&str] = &[
    "\n",
    "\n",
    "\n",
    "\r\n",
    "\r",
    " ",
    "\t",
    ":",
    " : ",
    "#",
    "%",
    "0",
    "12",
    "-",
    "+",
    "_",
    "inf",
    "word",
    "é",
    "\u{a0}",
    "\u{85}",
    "\u{2028}",
    "\u{feff}",
    "\0",
    "99999999999999999999999",
    "\n3 : ",
];

fn texts() -> impl Strategy<Value = String> {
    let piece = prop_oneof![9 => prop::sample::select(PIECES).prop_map(String::from), 1 => any::<char>().prop_map(String::from)];
    prop::collection::vec(piece, 0..40).prop_map(|pieces| pieces.concat())
}

/// Each line that is neither blank nor a comment is either read, and then reads back, or refused at its place.
fn check(text: &str) {
    let is_entry =
        |(line, _): &(&str, usize)| !line.trim().is_empty() && !line.trim().starts_with(['#', '%']);
    let numbers: Vec<usize> = text.split('\n').zip(1..).filter(is_entry).map(|(_, number)| number).collect();
    let entries = read_suite("fuzz", text);
    assert_eq!(entries.len(), numbers.len(), "{text:?}");
    for (entry, number) in entries.into_iter().zip(numbers) {
        match entry {
            Ok(Expectation { line, count, sentence, .. }) => {
                let again = read_suite("again", &format!("{count} : {sentence}")).remove(0).unwrap();
                assert_eq!((line, count, sentence), (number, again.count, again.sentence), "{text:?}");
            }
            Err(error) => {
                let place = error.location.unwrap();
                assert_eq!(place.line(), number, "{text:?}");
                assert!(!text[place.span()].contains('\n'), "{text:?}");
            }
        }
    }
}

#[test]
fn any_text_is_read_or_refused_line_by_line() {
    let (mut runner, texts) = (TestRunner::deterministic(), texts());
    for _ in crate::fuzz::rounds(2000) {
        check(&texts.new_tree(&mut runner).unwrap().current());
    }
}
