//! Each built-in against what SWI-Prolog makes of the same goal. The cases are in `tests/builtins`,
//! where `record.py` tells their form.

use std::collections::BTreeSet;
use std::fs::{read_dir, read_to_string};

use crate::common::{Scratch, repository};

/// The goals of a file of cases, each with its outcome.
fn cases(family: &str) -> Vec<(String, String)> {
    let text = read_to_string(repository(&format!("tests/builtins/{family}.txt"))).unwrap();
    let lines: Vec<&str> = text.lines().collect();
    let case = |pair: &[&str]| Some((pair[0].strip_prefix("?- ")?.into(), pair[1][3..].into()));
    lines.windows(2).filter_map(case).collect()
}

/// What a goal of `show.pl` prints for these cases.
fn show(goal: &str, cases: &[(String, String)]) -> String {
    let goals: String = cases.iter().map(|(goal, _)| format!("{goal}\n")).collect();
    let harness = repository("tests/builtins/show.pl");
    let run = Scratch::with(&[("goals.txt", &goals)]).nabla(&[
        harness.to_str().unwrap(),
        "--timeout",
        "60",
        "-q",
        goal,
    ]);
    assert_eq!(run.status, 0, "{run:?}");
    run.stdout
}

fn families() -> BTreeSet<String> {
    let names = read_dir(repository("tests/builtins")).unwrap().map(|entry| entry.unwrap().file_name());
    names.filter_map(|name| Some(name.to_str()?.strip_suffix(".txt")?.to_owned())).collect()
}

#[test]
fn every_case_has_its_recorded_outcome() {
    let mut differences = Vec::new();
    for family in families() {
        let cases = cases(&family);
        let output = show("show_all", &cases);
        assert_eq!(output.lines().count(), cases.len() + 1, "{family}: {output}");
        let wrong = cases.iter().zip(output.lines()).filter(|((_, expected), found)| expected != found);
        differences
            .extend(wrong.map(|((goal, expected), found)| format!("?- {goal}\n=  {expected}\n≠  {found}\n")));
    }
    assert!(differences.is_empty(), "\n{}", differences.join("\n"));
}

#[test]
fn every_documented_predicate_has_a_case() {
    let all: Vec<_> = families().iter().flat_map(|family| cases(family)).collect();
    let output = show("show_mentions", &all);
    let mentioned: BTreeSet<&str> = output.lines().collect();

    let page = read_to_string(repository("docs/builtins.md")).unwrap();
    let heads = page.lines().filter_map(|line| Some(line.strip_prefix("| `")?.split_once("` |")?.0));
    let indicators = Vec::from_iter(heads.map(|head| {
        let head = head.trim_end_matches("//").replace("\\|", "|");
        let (name, modes) = head.split_once('(').unwrap_or((&head, ""));
        format!("{name}/{}", modes.split_terminator(',').count())
    }));
    assert!(indicators.len() > 400, "the page has changed its form");
    let untested =
        Vec::from_iter(indicators.iter().filter(|indicator| !mentioned.contains(indicator.as_str())));
    assert!(untested.is_empty(), "no case calls {untested:?}");
}

#[test]
fn halt_ends_the_run_with_its_status_and_its_files_written() {
    let scratch = Scratch::with(&[]);
    let run = scratch.nabla(&["-q", "open('kept.txt', write, _S), write(_S, kept), write(bye), halt(7)"]);
    assert_eq!((run.status, run.stdout.trim_end()), (7, "bye"));
    assert_eq!(read_to_string(scratch.path("kept.txt")).unwrap(), "kept");
}

#[test]
fn terms_and_lines_are_read_from_standard_input() {
    let goal = "read(A), read(B), get_char(_), read_line_to_string(user_input, C), read(D)";
    let run = Scratch::with(&[]).pipe(&["-q", goal], "f(1,\n 2). 'é'.\nthe rest\n");
    assert_eq!(run.stdout, "A = f(1,2), B = é, C = \"the rest\", D = end_of_file\n");
}

#[test]
fn a_file_that_a_program_reads_is_decoded_and_keeps_its_line_ends() {
    let scratch = Scratch::with(&[]);
    scratch.write("latin.txt", b"caf\xe9\r\n");
    assert_eq!(
        scratch.nabla(&["-q", "read_file_to_string('latin.txt', S, [])"]).stdout,
        "S = \"café\\r\\n\"\n"
    );
}

#[test]
fn random_numbers_repeat_from_run_to_run() {
    let draw = || Scratch::with(&[]).nabla(&["-q", "random(X), Y is random(10 ** 30)"]).stdout;
    assert!(draw().starts_with("X = 0."));
    assert_eq!(draw(), draw());
}
