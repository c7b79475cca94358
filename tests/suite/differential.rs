//! Random programs that end in plain Prolog, run by SWI-Prolog and by nabla under every variation.
//!
//! They must give the same answers, first occurrences in the same order, and write the same text.
//! Only a note excuses a difference: that a repeated answer was lost to a table, or that a commit
//! kept an answer that came out of Prolog's order.

mod layers;
mod patterns;

use std::process::Command;

use nabla::Session;

use crate::common::{Dice, Scratch, Transcript, Variation, check_seeds, programs_to_vary, seeded};
use crate::common::{try_answers, varied_sessions};
use layers::Extra;

const LOST_REPEAT: &str = ":- untable";
const OUT_OF_ORDER: &str = "out of Prolog's order";

struct Case {
    /// One clause a line.
    program: String,
    /// Goals whose one shown variable is `S`, which they leave ground.
    queries: Vec<String>,
}

/// Prints a line for each query: its inferences, what it wrote and its distinct answers, or `skipped`
/// if it is too much work. Each program is loaded into a module of its own.
const REFERENCE: &str = r#"
    :- set_prolog_flag(occurs_check, true).
    run(File, Most, Queries) :-
        load_files(File:File, []),
        forall(member(Query, Queries), report(File, Most, Query)).
    report(Module, Most, Query) :-
        term_string(Goal, Query, [variable_names(Names)]),
        memberchk('S' = S, Names),
        statistics(inferences, Before),
        with_output_to(string(Output), call_with_inference_limit(findall(S, Module:Goal, All), Most, Result)),
        statistics(inferences, After),
        (   Result == inference_limit_exceeded -> write(skipped)
        ;   Inferences is After - Before,
            format("~d ~w", [Inferences, Output]),
            list_to_set(All, Answers),
            forall(member(A, Answers), format(" S = ~q", [A]))
        ),
        nl.
"#;

fn reference(cases: &[Case], most_inferences: u64) -> Vec<String> {
    let (scratch, mut script) = (Scratch::with(&[]), String::from(REFERENCE));
    for (number, Case { program, queries }) in cases.iter().enumerate() {
        // SWI-Prolog 9.0.4 can unshare a variable that a last call repeats, so no call is last.
        let pad = |line: &str| if line.contains(" :- ") { line.replace('.', ", true.") } else { line.into() };
        scratch.write(&format!("case{number}.pl"), Vec::from_iter(program.lines().map(pad)).join("\n"));
        script += &format!(":- run(case{number}, {most_inferences}, {queries:?}).\n");
    }
    scratch.write("all.pl", script);
    let arguments = ["-q", "-g", "consult(all)", "-t", "halt"];
    let output = Command::new("swipl").args(arguments).current_dir(scratch.path("")).output().unwrap();
    let lines = Vec::from_iter(String::from_utf8(output.stdout).unwrap().lines().map(String::from));
    let queries: usize = cases.iter().map(|case| case.queries.len()).sum();
    let messages = String::from_utf8_lossy(&output.stderr);
    assert_eq!(lines.len(), queries, "{:?}", messages.lines().find(|line| line.starts_with("ERROR")));
    lines
}

/// What a query wrote and its answers, in the form of the reference.
fn line(session: &mut Session, query: &str, inferences: u64) -> String {
    // What Prolog answers in n steps must arrive in O(n).
    session.set_step_limit(Some(200_000 + 50 * inferences));
    let output = Transcript::of_output(session);
    let answers = try_answers(session, query).unwrap_or_else(|error| vec![error.to_string()]);
    output.text() + &String::from_iter(answers.iter().map(|answer| format!(" {answer}")))
}

/// How the queries went under the default variation.
#[derive(Debug, Default)]
struct Tally {
    agreed_on_answers: usize,
    out_of_order: usize,
}

fn check(case: &Case, expected: &[String], tally: &mut Tally) -> Result<(), String> {
    for (variation, mut session) in varied_sessions(&case.program) {
        // One session runs all the queries, so the later ones meet the tables of the earlier.
        // A note is given only once, so it excuses them too.
        let (notes, is_default) = (Transcript::of_messages(&mut session), variation == Variation::Default);
        for (query, expected) in case.queries.iter().zip(expected) {
            let Some((inferences, expected)) = expected.split_once(' ') else { continue };
            let (found, notes) = (line(&mut session, query, inferences.parse().unwrap()), notes.text());
            if found == expected {
                tally.agreed_on_answers += usize::from(is_default && found.contains("S = "));
            } else if notes.contains(OUT_OF_ORDER) {
                tally.out_of_order += usize::from(is_default);
            } else if !notes.contains(LOST_REPEAT) {
                let program = &case.program;
                return Err(format!(
                    "% {variation:?}\n{program}?- {query}.\nswipl: {expected}\nnabla: {found}"
                ));
            }
        }
    }
    Ok(())
}

fn compare(programs: u32, most_inferences: u64, generate: impl Fn(Dice) -> Case) {
    let cases = Vec::from_iter((0..seeded(programs).cases).map(Dice::new).map(generate));
    let expected = reference(&cases, most_inferences);
    let (mut remaining, mut lines, mut tally) = (cases.iter(), &expected[..], Tally::default());
    check_seeds(programs, |_| {
        let case = remaining.next().unwrap();
        check(case, lines.split_off(..case.queries.len()).unwrap(), &mut tally)
    });
    let queries = expected.len();
    assert!(tally.agreed_on_answers > queries / 3, "too few of {queries} queries test anything: {tally:?}");
    assert!(tally.out_of_order <= queries / 20, "too many of {queries} queries are excused: {tally:?}");
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn random_programs_run_as_in_swi_prolog() {
    compare(programs_to_vary(60, 1000), 20_000, |dice| layers::case(dice, Extra::Nothing));
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn random_programs_with_exceptions_run_as_in_swi_prolog() {
    compare(programs_to_vary(40, 500), 20_000, |dice| layers::case(dice, Extra::Exceptions));
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn random_programs_with_updates_run_as_in_swi_prolog() {
    compare(programs_to_vary(40, 500), 20_000, |dice| layers::case(dice, Extra::Updates));
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn a_commit_takes_a_default_only_when_swi_prolog_does() {
    compare(programs_to_vary(30, 200), 3_000_000, patterns::default_under_commit);
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn a_cut_ends_an_infinite_generator_as_in_swi_prolog() {
    compare(programs_to_vary(30, 200), 200_000, patterns::infinite_generator);
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn a_walk_sees_updates_between_its_answers_as_in_swi_prolog() {
    compare(programs_to_vary(40, 500), 20_000, patterns::walk_with_updates);
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn variables_keep_their_order_inside_recursion_as_in_swi_prolog() {
    compare(programs_to_vary(30, 300), 20_000, patterns::ordered_variables);
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn random_programs_with_dif_run_as_in_swi_prolog() {
    compare(programs_to_vary(40, 500), 20_000, |dice| layers::case(dice, Extra::Waiting(false)));
}

#[test]
#[ignore = "needs SWI-Prolog"]
fn random_programs_with_frozen_goals_run_as_in_swi_prolog() {
    compare(programs_to_vary(40, 500), 20_000, |dice| layers::case(dice, Extra::Waiting(true)));
}
