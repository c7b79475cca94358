//! Shell completions and the manual page, both made from the definition of the command line.

use clap::CommandFactory;
use clap_complete::Shell;

use super::Arguments;
use super::app::{App, Status};
use super::console::Stream;
use crate::session::{Diagnostic, Error};

/// Print the script that teaches a shell to complete nabla's arguments
#[derive(clap::Args)]
pub struct Completions {
    shell: Shell,
}

pub fn completions(app: &App, arguments: &Completions) -> Result<Status, Error> {
    clap_complete::generate(
        arguments.shell,
        &mut Arguments::command(),
        "nabla",
        &mut app.console.raw(Stream::Out),
    );
    Ok(Status::Success)
}

pub fn page(app: &App) -> Result<Status, Error> {
    let written = clap_mangen::Man::new(Arguments::command()).render(&mut app.console.raw(Stream::Out));
    written.map_err(|error| Diagnostic::error(format!("cannot write the manual page: {error}")))?;
    Ok(Status::Success)
}
