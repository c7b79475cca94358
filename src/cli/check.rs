//! `nabla check` and `:check`: the findings, the plan, and a summary of the grammar.

use std::path::PathBuf;

use serde_json::json;

use super::app::{App, Status};
use super::console::{Console, Style, clean};
use super::diagnostics::{render, to_json};
use super::table::{Align, columns};
use crate::session::{Error, GrammarSummary, Planned, Report, Severity};

/// How many findings of each kind are shown, unless `--limit` says otherwise.
const FINDINGS_SHOWN: usize = 10;

/// Say what is wrong or risky in a program, and how each predicate will run
#[derive(clap::Args)]
pub struct Arguments {
    /// The program or grammar
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
}

pub fn run(app: &mut App, arguments: &Arguments) -> Result<Status, Error> {
    app.load_all(&arguments.files)?;
    print_report(app)
}

pub fn print_report(app: &mut App) -> Result<Status, Error> {
    let report = app.session.check(app.options.start.as_deref())?;
    if app.console.is_json {
        print_json(&app.console, &report);
    } else {
        print_plan(&app.console, &report.plan);
        print_findings(&app.console, &report, app.options.limit.unwrap_or(FINDINGS_SHOWN));
        report.grammar.iter().for_each(|grammar| print_grammar(&app.console, grammar));
        print_totals(&app.console, &report);
    }
    Ok(Status::of(report.passes()))
}

fn print_plan(console: &Console, plan: &[Planned]) {
    if plan.is_empty() {
        return;
    }
    let row = |planned: &Planned| {
        [clean(&planned.predicate).into_owned(), how(planned), clean(&planned.reason).into_owned()]
    };
    let rows: Vec<_> =
        [["predicate", "runs", "why"].map(String::from)].into_iter().chain(plan.iter().map(row)).collect();
    for (number, line) in columns(&rows, [Align::Left; 3]).iter().enumerate() {
        console.print(console.out.paint(line, if number == 0 { Style::Heading } else { Style::Plain }));
    }
    console.print("");
}

fn how(planned: &Planned) -> String {
    let numbers = planned.unless_bound.iter().filter(|&&arg| Some(arg) != planned.input);
    let numbers: Vec<_> = numbers.map(usize::to_string).collect();
    let mut bound =
        Vec::from_iter((!numbers.is_empty()).then(|| format!("argument {}", alternatives(&numbers))));
    bound.extend((numbers.len() < planned.unless_bound.len()).then(|| "the input".into()));
    match (planned.is_tabled, bound.is_empty()) {
        (false, _) => "backtracking".into(),
        (true, true) => "tabled".into(),
        (true, false) => format!("tabled unless {} is bound", bound.join(" or ")),
    }
}

fn alternatives(numbers: &[String]) -> String {
    match numbers {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => numbers.concat(),
    }
}

fn print_findings(console: &Console, report: &Report, limit: usize) {
    for findings in report.findings.chunk_by(|first, second| first.kind == second.kind) {
        for finding in findings.iter().take(limit) {
            console.print(render(&finding.diagnostic, console.out) + "\n");
        }
        if findings.len() > limit {
            let rest = format!(
                "... and {} more of the kind `{}`; `--limit` shows more",
                findings.len() - limit,
                findings[0].kind
            );
            console.print(console.out.paint(&rest, Style::Faint) + "\n");
        }
    }
}

fn print_grammar(console: &Console, grammar: &GrammarSummary) {
    let start = grammar.start.as_ref().map_or(String::new(), |start| format!(", from {}", clean(start)));
    let size = format!(
        "{} and {}{start}",
        counted(grammar.nonterminals, "nonterminal"),
        counted(grammar.rules, "rule")
    );
    let lalr = match &grammar.lalr {
        Ok((states, 0)) => format!("yes, with {}", counted(*states, "state")),
        Ok((states, conflicts)) => {
            format!("no, {} in {}", counted(*conflicts, "conflict"), counted(*states, "state"))
        }
        Err(reason) => format!("not known: {}", clean(reason)),
    };
    let offline = if grammar.is_offline_parsable { "yes" } else { "no, its backbone has a cycle" };
    for (name, value) in [("grammar", &size[..]), ("offline-parsable", offline), ("LALR(1)", &lalr)] {
        console.print(format!("{}  {value}", console.out.paint(&format!("{name:<16}"), Style::Heading)));
    }
    console.print("");
}

fn print_totals(console: &Console, report: &Report) {
    let total = |severity: Severity| {
        let count = report.findings.iter().filter(|finding| finding.diagnostic.severity == severity).count();
        counted(count, &severity.to_string())
    };
    let totals = [Severity::Error, Severity::Warning, Severity::Note].map(total).join(", ");
    console.print(console.out.paint(&totals, if report.passes() { Style::Good } else { Style::Bad }));
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn print_json(console: &Console, report: &Report) {
    for Planned { predicate, is_tabled, unless_bound, reason, .. } in &report.plan {
        console.print_json(&json!({ "predicate": predicate, "tabled": is_tabled, "unless_bound": unless_bound, "reason": reason }));
    }
    for finding in &report.findings {
        let mut object = json!({ "finding": finding.kind });
        if let (Some(object), serde_json::Value::Object(fields)) =
            (object.as_object_mut(), to_json(&finding.diagnostic))
        {
            object.extend(fields);
        }
        console.print_json(&object);
    }
    if let Some(GrammarSummary { start, nonterminals, rules, is_offline_parsable, lalr }) = &report.grammar {
        let (states, conflicts) = lalr.as_ref().ok().copied().unzip();
        console.print_json(&json!({
            "start": start,
            "nonterminals": nonterminals,
            "rules": rules,
            "offline_parsable": is_offline_parsable,
            "lalr_states": states,
            "lalr_conflicts": conflicts,
        }));
    }
}
