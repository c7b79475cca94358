//! `--why` and `:why`: each answer with a proof, or else where the goal fails.

use super::answers::{answer_json, print_answer, print_false};
use super::app::{App, Status, Subject};
use super::console::Console;
use super::parse::{self, print_tree, with_tree};
use crate::automaton::Settings;
use crate::forest::Proofs;
use crate::session::{Answers, Error};

/// How many answers the prompt proves, unless `--limit` says otherwise.
const PROOFS_AT_THE_PROMPT: usize = 10;

pub fn run(app: &mut App, goal: &str) -> Result<Status, Error> {
    prove(app, goal, app.options.limit.unwrap_or(usize::MAX)).map(|count| Status::of(count != Some(0)))
}

pub fn at_the_prompt(app: &mut App, argument: &str) -> Result<Status, Error> {
    let goal = match app.subject(argument)? {
        Subject::Goal(goal) => goal,
        Subject::Sentence(text) => return parse::proofs_at_the_prompt(app, &text),
    };
    let limit = app.options.limit.unwrap_or(PROOFS_AT_THE_PROMPT);
    let count = prove(app, &goal, limit)?;
    if count.is_none() {
        app.say(&format!("Stopped at {limit} answers, and there may be more."));
    }
    Ok(Status::of(count != Some(0)))
}

/// Gives the number of answers, unless the limit was reached.
fn prove(app: &mut App, goal: &str, limit: usize) -> Result<Option<usize>, Error> {
    let (settings, began) =
        (Settings { record: true, ..app.session.engine.settings() }, std::time::Instant::now());
    let result = app
        .session
        .with_settings(settings, |session| print_proofs(&app.console, session.query(goal)?, limit));
    if app.options.stats {
        app.report_stats(began.elapsed());
    }
    if matches!(result, Ok(Some(0))) {
        app.session.why_not(goal)?.inspect(|why_not| app.console.report(&why_not.to_diagnostic()));
        app.session.explain_phrase(goal).inspect(|note| app.console.report(note));
    }
    result
}

fn print_proofs(console: &Console, mut answers: Answers, limit: usize) -> Result<Option<usize>, Error> {
    let (mut proofs, mut line) = (Proofs::default(), String::new());
    for count in 0..limit {
        let Some(solution) = answers.next_solution()? else {
            if count == 0 {
                print_false(console);
            }
            return Ok(Some(count));
        };
        let engine = &answers.session.engine;
        let proof = proofs.tree(engine.runtime(), engine.derivations(), &solution.premises);
        if console.is_json {
            console.print(with_tree(&answer_json(&answers, &solution)?, "proof", &proof));
        } else {
            if count > 0 {
                console.print("");
            }
            print_answer(console, &answers, &solution, &mut line)?;
            print_tree(console, &proof);
        }
    }
    Ok(None)
}
