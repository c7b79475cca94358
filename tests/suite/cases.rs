//! The programs in `tests/cases`, each with its queries and their answers in comments.
//!
//! `%? GOAL` expects the `%= ANSWER` lines under it in any order, and `%! GOAL` in that order.
//! What the goal writes counts among those lines. Under a goal, `%says TEXT` expects that text in a note
//! or a load warning, and `%quiet` expects none. `%with --max-memory SIZE` holds for the whole file.

use std::fs;
use std::path::PathBuf;

use nabla::{Error, Session};

use crate::common::{Transcript, Variation, repository, session_and_warnings};

/// These have inputs large enough to take long in a debug build.
const LARGE: &[&str] = &[
    "ambiguous_recognition_is_polynomial",
    "deterministic_recursion_large_terms",
    "left_recursion_long_input",
    "long_chain_gives_default",
    "paper_vilares_dyck",
    "right_recursion_long_input",
];

/// These do when the thresholds are low, and garbage is collected at almost every step.
const LONG: &[&str] = &["near_answer_starves", "short_sentence_comes_late"];

#[derive(Default)]
struct Check<'a> {
    goal: &'a str,
    is_ordered: bool,
    expected: Vec<&'a str>,
    says: Vec<&'a str>,
    is_quiet: bool,
}

fn checks(program: &str) -> Vec<Check<'_>> {
    let mut checks: Vec<Check> = Vec::new();
    for (mark, text) in program.lines().map(|line| line.split_once(' ').unwrap_or((line, ""))) {
        match mark {
            "%?" | "%!" => checks.push(Check { goal: text, is_ordered: mark == "%!", ..Check::default() }),
            "%=" => checks.last_mut().unwrap().expected.push(text.trim()),
            "%says" => checks.last_mut().unwrap().says.push(text.trim()),
            "%quiet" => checks.last_mut().unwrap().is_quiet = true,
            _ => {}
        }
    }
    checks
}

fn memory_limit(program: &str) -> Option<usize> {
    let options = program.lines().find_map(|line| line.strip_prefix("%with "))?;
    let size = options.strip_prefix("--max-memory ").expect("`%with` knows only --max-memory").trim();
    let (number, unit) = size.split_at(size.len() - 1);
    let power = 1 + "KMG".find(unit).expect("a size ends in K, M or G");
    Some(number.parse::<usize>().unwrap() << (10 * power))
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

/// What a goal writes and its answers, as the command prints them.
fn lines(session: &mut Session, goal: &str) -> Result<Vec<String>, Error> {
    let (printed, mut has_answer) = (Transcript::of_output(session), false);
    for answer in session.query(goal)? {
        printed.add_line(&answer?.to_string());
        has_answer = true;
    }
    if !has_answer {
        printed.add_line("false");
    }
    Ok(printed.text().lines().map(String::from).collect())
}

impl Check<'_> {
    fn fault_in_answers(&self, session: &mut Session) -> Option<String> {
        let got = match lines(session, self.goal) {
            Ok(lines) => lines,
            Err(Error::Fault(_)) if self.expected == ["error"] => return None,
            Err(error) => vec![error.to_string()],
        };
        let mut ours: Vec<_> = got.iter().map(|line| squeeze(line)).collect();
        let mut theirs: Vec<_> = self.expected.iter().map(|line| squeeze(line)).collect();
        if !self.is_ordered {
            ours.sort();
            theirs.sort();
        }
        (ours != theirs).then(|| format!("expected {:?}\n  got      {got:?}", self.expected))
    }

    fn fault_in_messages(&self, messages: &str) -> Option<String> {
        if self.is_quiet && !messages.is_empty() {
            return Some(format!("expected no message\n  got      {messages:?}"));
        }
        let missing = self.says.iter().find(|&text| !messages.contains(text))?;
        Some(format!("expected a message with {missing:?}\n  got      {messages:?}"))
    }
}

fn programs_in(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(repository(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut paths = Vec::from_iter(entries.filter(|path| path.is_file()));
    paths.sort();
    paths
}

fn run_cases(is_wanted: impl Fn(&str) -> bool, variations: &[Variation]) {
    let mut paths = programs_in("tests/cases");
    paths.retain(|path| is_wanted(path.file_stem().unwrap().to_str().unwrap()));
    assert!(!paths.is_empty());
    let mut failures = Vec::new();
    for path in paths {
        let text = fs::read_to_string(&path).unwrap();
        let (mut loaded, warnings) = session_and_warnings(&text);
        if let Some(bytes) = memory_limit(&text) {
            loaded.set_memory_limit(Some(bytes));
        }
        let (program, checks) = (loaded.share(), checks(&text));
        assert!(!checks.is_empty(), "{} has no check", path.display());
        for check in checks {
            failures.extend(variations.iter().find_map(|&variation| {
                let mut session = variation.session(&program);
                let notes = Transcript::of_messages(&mut session);
                let mut fault = check.fault_in_answers(&mut session);
                // A low threshold may bring a note that the usual one does not.
                if variation == Variation::Default {
                    fault = fault.or_else(|| check.fault_in_messages(&(warnings.text() + &notes.text())));
                }
                Some(format!("{}, {variation:?}: {}\n  {}", path.display(), check.goal, fault?))
            }));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn small_cases_give_their_answers() {
    run_cases(|name| !LARGE.contains(&name), &[Variation::Default]);
}

#[test]
fn small_cases_give_their_answers_under_low_thresholds() {
    run_cases(|name| !LARGE.contains(&name) && !LONG.contains(&name), &[1, 2, 3].map(Variation::Thresholds));
}

/// These load their neighbours or write files, so the command runs them, in a folder of its own.
#[test]
#[cfg(feature = "cli")]
fn cases_with_files_give_their_answers() {
    for path in programs_in("tests/cases/with_files") {
        for check in checks(&fs::read_to_string(&path).unwrap()) {
            let run = crate::common::Scratch::with(&[]).nabla(&[path.to_str().unwrap(), "-q", check.goal]);
            assert_eq!(Vec::from_iter(run.stdout.lines()), check.expected, "{}: {run:?}", path.display());
            assert_eq!(check.fault_in_messages(&run.stderr), None, "{}", path.display());
        }
    }
}

#[test]
#[ignore = "slow in a debug build"]
fn large_cases_give_their_answers() {
    run_cases(|name| LARGE.contains(&name), &[Variation::Default]);
    run_cases(|name| LONG.contains(&name), &[1, 2, 3].map(Variation::Thresholds));
}
