//! `nabla compile` and `:automaton`: the transitions, laid out as in Lang's figure 10.

use std::path::PathBuf;

use serde_json::json;

use super::app::{App, Status};
use super::console::{Style, clean};
use crate::automaton::Move;
use crate::session::Error;

/// Print the transitions of the automaton
#[derive(clap::Args)]
pub struct Arguments {
    /// The program or grammar
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    /// Include the transitions of this query
    #[arg(short, long, value_name = "GOAL", allow_hyphen_values = true)]
    query: Option<String>,
}

pub fn run(app: &mut App, arguments: &Arguments) -> Result<Status, Error> {
    app.load_all(&arguments.files)?;
    print_transitions(app, arguments.query.as_deref())
}

pub fn print_transitions(app: &mut App, goal: Option<&str>) -> Result<Status, Error> {
    let App { session, console, .. } = app;
    session.prepare();
    let question = goal.map(|goal| session.read_question(goal)).transpose()?;
    let transitions =
        session.engine.transitions(question.as_ref().map(|question| (question.goal(), question.names)));
    let origin = question.as_ref().map(|question| &question.location);
    let transitions = transitions.map_err(|ball| session.uncaught(ball, None, origin))?;
    for kind in [Move::Init, Move::Push, Move::Horizontal, Move::Pop] {
        for (count, transition) in transitions.iter().filter(|transition| transition.kind == kind).enumerate()
        {
            if console.is_json {
                console.print_json(
                    &json!({ "kind": kind.to_string(), "from": transition.from, "to": transition.to, "guard": transition.guard, "tabled": transition.is_tabled }),
                );
                continue;
            }
            if count == 0 {
                console.print(console.out.paint(&kind.to_string(), Style::Heading));
            }
            console.print(format!("  {}", clean(&transition.to_string())));
        }
    }
    Ok(Status::Success)
}
