//! `nabla test FILE.pl`: the units of tests in a program.

use std::path::Path;

use serde_json::json;

use super::app::{App, Status};
use super::console::{Style, clean};
use crate::session::{Diagnostic, Error, Value};

/// Whether a file given after the first is a program too, and no suite of sentences.
pub fn is_program(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "pl" || extension == "plt")
}

pub fn run(app: &mut App, files: &[&Path]) -> Result<Status, Error> {
    app.load_all(files)?;
    app.session.holds("system:load_test_files([])")?;
    let mut counts = [("passed", 0), ("failed", 0), ("skipped", 0)];
    for answer in app.session.query("system:test_verdict(all, Test, Place, Verdict-Why)")? {
        let answer = answer?;
        let [test, place, verdict, why] =
            ["Test", "Place", "Verdict", "Why"].map(|name| match answer.get(name) {
                Some(Value::String(text) | Value::Atom(text)) => text.as_str(),
                _ => "",
            });
        counts.iter_mut().filter(|(kind, _)| *kind == verdict).for_each(|(_, count)| *count += 1);
        if verdict == "passed" {
        } else if app.console.is_json {
            app.console.print_json(&json!({ "at": place, "test": test, "verdict": verdict, "why": why }));
        } else {
            let verdict =
                app.console.out.paint(verdict, if verdict == "failed" { Style::Bad } else { Style::Faint });
            app.console.print(format!("{}: {} {verdict}: {}", clean(place), clean(test), clean(why)));
        }
    }
    let [passed, failed, skipped] = counts.map(|(_, count)| count);
    if passed + failed + skipped == 0 {
        let help = "write tests between `:- begin_tests(Name).` and `:- end_tests(Name).`, or name a suite of sentences";
        return Err(Diagnostic::error(format!("{}: there is no test in it", files[0].display()))
            .help(help)
            .into());
    } else if app.console.is_json {
        app.console.print_json(&json!({ "passed": passed, "failed": failed, "skipped": skipped }));
    } else {
        let rest = if skipped > 0 { format!(", {skipped} skipped") } else { String::new() };
        let style = if failed == 0 { Style::Good } else { Style::Bad };
        app.console.print(app.console.out.paint(&format!("{passed} passed, {failed} failed{rest}"), style));
    }
    Ok(Status::of(failed == 0))
}
