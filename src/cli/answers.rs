//! `nabla FILE... -q GOAL`: the answers, one a line.

use std::time::Instant;

use serde_json::json;

use super::app::{App, Status};
use super::console::{Console, Style};
use super::options::Format;
use super::rows::{json_values, print_csv};
use crate::search::Solution;
use crate::session::{Answers, Error};

pub fn print_all(app: &mut App, goal: &str) -> Result<Status, Error> {
    let began = Instant::now();
    let answers = app.session.query(goal)?;
    let answers = if app.options.stats { answers.exhaustive() } else { answers };
    let print =
        if app.options.format == Format::Csv && answers.has_variables() { print_csv } else { print_up_to };
    app.tracer.start_clock();
    let result = print(&app.console, answers, app.options.limit.unwrap_or(usize::MAX));
    app.tracer.stop_clock();
    if app.options.stats {
        app.report_stats(began.elapsed());
    }
    if matches!(result, Ok(Status::Failure)) {
        app.session.explain_file(goal).inspect(|note| app.console.report(note));
    }
    result
}

fn print_up_to(console: &Console, mut answers: Answers, limit: usize) -> Result<Status, Error> {
    let mut line = String::new();
    for count in 0..limit {
        match answers.next_solution()? {
            Some(solution) => print_answer(console, &answers, &solution, &mut line)?,
            None if count > 0 => break,
            None => {
                print_false(console);
                return Ok(Status::Failure);
            }
        }
    }
    Ok(Status::Success)
}

/// Prints one answer. `line` is only a buffer, kept so that each answer need not allocate its own.
pub fn print_answer(
    console: &Console,
    answers: &Answers,
    solution: &Solution,
    line: &mut String,
) -> Result<(), Error> {
    if console.is_json {
        console.print_json(&answer_json(answers, solution)?);
        return Ok(());
    }
    line.clear();
    answers.write_line(solution, line)?;
    if console.out.is_coloured {
        let paint =
            |(name, value): (String, _)| format!("{} = {value}", console.out.paint(&name, Style::Variable));
        let mut parts: Vec<_> = answers.binding_texts(solution)?.into_iter().map(paint).collect();
        parts.extend(answers.goal_texts(solution)?);
        parts.extend(solution.undefined.then(|| console.out.paint("undefined", Style::Literal)));
        console.print(if parts.is_empty() { console.out.paint(line, Style::Good) } else { parts.join(", ") });
    } else {
        console.print(line);
    }
    Ok(())
}

pub fn answer_json(answers: &Answers, solution: &Solution) -> Result<serde_json::Value, Error> {
    let mut line = String::new();
    answers.write_line(solution, &mut line)?;
    let bindings = answers.binding_texts(solution)?.into_iter().map(|(name, value)| (name, value.into()));
    let bindings = serde_json::Map::from_iter(bindings);
    let mut object = json!({ "answer": line, "bindings": bindings, "undefined": solution.undefined });
    object["values"] = json_values(answers, solution)?;
    if let goals @ [_, ..] = &answers.goal_texts(solution)?[..] {
        object["waiting"] = json!(goals);
    }
    Ok(object)
}

pub fn print_true(console: &Console) {
    match console.is_json {
        true => {
            console.print_json(&json!({ "answer": "true", "bindings": {}, "undefined": false, "values": {} }))
        }
        false => console.print(console.out.paint("true", Style::Good)),
    }
}

/// In JSON, no answer is no line.
pub fn print_false(console: &Console) {
    if !console.is_json {
        console.print(console.out.paint("false", Style::Bad));
    }
}
