//! The programs in `tests/cases`, each with its queries and their answers in comments.
//!
//! `%? GOAL` expects the `%= ANSWER` lines under it in any order, and `%! GOAL` in that order.

use std::fs;
use std::path::PathBuf;

use crate::common::{repository, session, try_answers};

/// These have inputs large enough to take long in a debug build.
const LARGE: [&str; 5] = [
    "ambiguous_recognition_is_polynomial",
    "deterministic_recursion_large_terms",
    "left_recursion_long_input",
    "paper_vilares_dyck",
    "right_recursion_long_input",
];

struct Check<'a> {
    goal: &'a str,
    is_ordered: bool,
    expected: Vec<&'a str>,
}

fn checks(program: &str) -> Vec<Check<'_>> {
    let mut checks: Vec<Check> = Vec::new();
    for (mark, text) in program.lines().filter_map(|line| line.split_once(' ')) {
        match mark {
            "%?" | "%!" => checks.push(Check { goal: text, is_ordered: mark == "%!", expected: Vec::new() }),
            "%=" => checks.last_mut().unwrap().expected.push(text.trim()),
            _ => {}
        }
    }
    checks
}

/// Drops the spaces outside quotes, on which Prolog systems differ.
fn squeeze(answer: &str) -> String {
    let (mut quote, mut is_escaped) = (None, false);
    let keep = |&c: &char| {
        match quote {
            Some(_) if is_escaped => is_escaped = false,
            Some(_) if c == '\\' => is_escaped = true,
            Some(open) if c == open => quote = None,
            None if c == '\'' || c == '"' => quote = Some(c),
            _ => {}
        }
        quote.is_some() || c != ' '
    };
    answer.chars().filter(keep).collect()
}

fn run_cases(large: bool) {
    let mut paths: Vec<PathBuf> =
        fs::read_dir(repository("tests/cases")).unwrap().map(|e| e.unwrap().path()).collect();
    paths.retain(|path| LARGE.iter().any(|name| path.file_stem().unwrap() == *name) == large);
    paths.sort();
    assert!(!paths.is_empty());
    let mut failures = Vec::new();
    for path in paths {
        let text = fs::read_to_string(&path).unwrap();
        let program = session(&text).share();
        let checks = checks(&text);
        assert!(!checks.is_empty(), "{} has no check", path.display());
        for Check { goal, is_ordered, expected } in checks {
            let got = match try_answers(&mut program.session(), goal) {
                Ok(lines) if lines.is_empty() => vec!["false".into()],
                Ok(lines) => lines,
                Err(nabla::Error::Fault(_)) if expected == ["error"] => continue,
                Err(error) => vec![error.to_string()],
            };
            let mut ours: Vec<_> = got.iter().map(|line| squeeze(line)).collect();
            let mut theirs: Vec<_> = expected.iter().map(|line| squeeze(line)).collect();
            if !is_ordered {
                ours.sort();
                theirs.sort();
            }
            if ours != theirs {
                failures
                    .push(format!("{}: {goal}\n  expected {expected:?}\n  got      {got:?}", path.display()));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn small_cases_give_their_answers() {
    run_cases(false);
}

#[test]
#[ignore = "slow in a debug build"]
fn large_cases_give_their_answers() {
    run_cases(true);
}
