//! `nabla transform`: a grammar as another program.

use std::path::PathBuf;

use serde_json::json;

use super::app::{App, Status};
use crate::session::Error;
use crate::transform::Transformation;

/// Print an equivalent program, as Prolog text
#[derive(clap::Args)]
pub struct Arguments {
    /// The grammar
    file: PathBuf,

    /// The form to give it
    #[arg(long, value_name = "NAME")]
    to: Transformation,
}

pub fn run(app: &mut App, arguments: &Arguments) -> Result<Status, Error> {
    let text = app.session.transform(&arguments.file, arguments.to)?;
    if app.console.is_json {
        app.console.print_json(&json!({ "program": text }));
    } else {
        text.lines().for_each(|line| app.console.print(line));
    }
    Ok(Status::Success)
}
