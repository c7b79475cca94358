//! The commands of the prompt. Those that the command line has too call its code.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use serde_json::json;

use super::command::{Argument, Command, Handler, bare};
use super::{help, items, pager};
use crate::automaton::{ItemNotation, Search, Strategy};
use crate::cli::app::{App, Status, Subject};
use crate::cli::console::{Style, clean};
use crate::cli::options::name_of;
use crate::cli::{check, compare, compile, parse, profile, why};
use crate::session::suggest::nearest;
use crate::session::{Diagnostic, Error, ListedRule, ParseOptions, Session};
use crate::syntax::clause_end;

const fn command(
    name: &'static str,
    usage: &'static str,
    summary: &'static str,
    argument: Argument,
    run: Handler,
) -> Command {
    Command { name, usage, summary, argument, run }
}

#[rustfmt::skip]
pub const COMMANDS: &[Command] = {
    use Argument::*;
    &[
        command("load", "FILE...", "load files; loading one again replaces its clauses", Files, load),
        command("reload", "", "load every file again", Text, reload),
        command("add", "CLAUSE", "add a fact or a rule", Goal, add),
        command("listing", "[PREDICATE]", "the numbered rules of a predicate, or of all", Goal, listing),
        command("parse", "SENTENCE", "the parse trees of some words", Text, parse::trees_at_the_prompt),
        command("forest", "SENTENCE", "their shared forest, as a grammar", Text, parse::forest_at_the_prompt),
        command("chart", "[SENTENCE]", "their items by position, or those of the last", Text, parse::chart_at_the_prompt),
        command("start", "[NONTERMINAL]", "the start symbol of those three", Goal, start),
        command("why", "[GOAL]", "prove a goal or the last query, or say where it fails", Goal, why::at_the_prompt),
        command("check", "", "what is wrong or risky, and what is tabled", Text, |app, _| check::print_report(app)),
        command("trace", "[on|off|PREDICATE...]", "show items as they are made", WordOrPredicate(switches), trace),
        command("step", "[GOAL|SENTENCE]", "go through a run, or the last, item by item", Goal, items::step),
        command("notation", "[rules|atoms]", "how items are shown", Word(names::<ItemNotation>), notation),
        command("items", "[call|position]", "the last query's items, in groups", Word(groupings), items::show),
        command("stats", "[on|off]", "the last query's counters, or those of each", Word(switches), stats),
        command("profile", "[GOAL]", "where a goal, or the last, spends steps and memory", Goal, profile),
        command("automaton", "[GOAL]", "the transitions of the automaton", Goal, automaton),
        command("strategy", "[NAME]", "how the automaton is built", Word(names::<Strategy>), strategy),
        command("search", "[NAME]", "how the automaton is run", Word(names::<Search>), search),
        command("compare", "[GOAL]", "a goal, or the last, under each strategy", Goal, compare),
        command("help", "[TOPIC|PREDICATE]", "this list, or help on one thing", WordOrPredicate(topics), help),
        command("quit", "", "leave, as do halt. and Ctrl-D", Text, |_, _| Err(Error::Halted(0))),
    ]
};

/// The command with this name, or the only one whose name begins so.
pub fn find(name: &str) -> Result<&'static Command, Diagnostic> {
    let name = if matches!(name, "" | "?") { "help" } else { name };
    // These have their meaning though another command begins so too.
    let short = [("p", "parse"), ("ch", "check"), ("sta", "stats")];
    let name = short.into_iter().find(|&(short, _)| short == name).map_or(name, |(_, name)| name);
    let begun: Vec<_> = COMMANDS.iter().filter(|command| command.name.starts_with(name)).collect();
    let error = Diagnostic::error(format!("there is no command :{name}"));
    match begun[..] {
        [command] => Ok(command),
        [] => Err(match nearest(name, COMMANDS.iter().map(|command| (command.name, command.name))) {
            Some(name) => error.help(format!("did you mean :{name}?")),
            None => error.help(":help lists them"),
        }),
        _ => begun.iter().copied().find(|command| command.name == name).ok_or_else(|| {
            let names = Vec::from_iter(begun.iter().map(|command| command.name));
            error.help(format!("did you mean :{}?", names.join(" or :")))
        }),
    }
}

fn switches() -> Vec<String> {
    vec!["on".into(), "off".into()]
}

fn groupings() -> Vec<String> {
    vec!["call".into(), "position".into()]
}

fn names<T: ValueEnum>() -> Vec<String> {
    T::value_variants().iter().map(name_of).collect()
}

fn topics() -> Vec<String> {
    help::topics(COMMANDS)
}

fn help(app: &mut App, subject: &str) -> Result<Status, Error> {
    help::show(app, subject, COMMANDS)
}

fn load(app: &mut App, argument: &str) -> Result<Status, Error> {
    let whole = bare(argument).trim_matches(['\'', '"']).replace("\\ ", " ");
    if whole.is_empty() {
        return Err(Diagnostic::error(":load needs the name of a file").into());
    }
    let names =
        if Path::new(&whole).is_file() { vec![&whole[..]] } else { whole.split_whitespace().collect() };
    let path = |name: &str| match (name.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => name.into(),
    };
    load_and_say(app, &Vec::from_iter(names.into_iter().map(path)), |session, path| session.load_file(path))
}

fn reload(app: &mut App, _: &str) -> Result<Status, Error> {
    let files = app.session.loaded_files();
    if files.is_empty() {
        return Err(Diagnostic::error("no file has been loaded").help("`:load FILE` loads one").into());
    }
    load_and_say(app, &files, Session::reload_file)
}

fn load_and_say(
    app: &mut App,
    paths: &[PathBuf],
    load: fn(&mut Session, &Path) -> Result<(), Error>,
) -> Result<Status, Error> {
    for path in paths {
        let remark = match load(&mut app.session, path) {
            Ok(()) => "",
            Err(Error::Load(_)) => ", but for the clauses with errors",
            Err(error) => return Err(error),
        };
        if app.is_interactive {
            app.say(&format!("Loaded {}{remark}.", path.display()));
        }
    }
    Ok(Status::Success)
}

pub fn add(app: &mut App, clause: &str) -> Result<Status, Error> {
    if clause.is_empty() {
        return Err(Diagnostic::error(":add needs a clause").into());
    }
    let stop = if clause_end(clause).is_some() { "" } else { " ." };
    if let Some(pred) = app.session.add_clauses(&format!("{}{stop}", clause.trim_end()))? {
        let count = app.session.engine.runtime().program[pred].clause_count();
        app.say(&format!("Added clause {count} of {}.", app.session.indicator(pred)));
    }
    Ok(Status::Success)
}

fn listing(app: &mut App, argument: &str) -> Result<Status, Error> {
    let rules = app.session.listing(Some(bare(argument)).filter(|name| !name.is_empty()))?;
    let console = &app.console;
    for ListedRule { number, predicate, text, location } in &rules {
        if console.is_json {
            let (file, line) = location.as_ref().map(|at| (at.file(), at.line())).unzip();
            let rule = json!({ "rule_number": number, "predicate": predicate, "rule": text, "file": file, "line": line });
            console.print_json(&rule);
        } else {
            let number = console.out.paint(&format!("{number:>4}"), Style::Literal);
            console.print(format!("{number}  {}", clean(&Vec::from_iter(text.lines()).join("\n      "))));
        }
    }
    Ok(Status::Success)
}

fn start(app: &mut App, argument: &str) -> Result<Status, Error> {
    let start =
        Some(bare(argument).to_owned()).filter(|start| !start.is_empty()).or(app.options.start.clone());
    let name =
        app.session.parser(&ParseOptions { start: start.clone(), ..ParseOptions::default() })?.start_symbol();
    app.options.start = start;
    app.say(&format!("The start symbol is {name}."));
    Ok(Status::Success)
}

fn notation(app: &mut App, name: &str) -> Result<Status, Error> {
    let choice = choose(app, "notation", bare(name), app.notation())?;
    if !bare(name).is_empty() {
        app.options.notation = Some(choice);
        app.apply_notation();
    }
    Ok(Status::Success)
}

fn trace(app: &mut App, argument: &str) -> Result<Status, Error> {
    let mut followed = Vec::new();
    app.options.trace = match bare(argument) {
        "" => !app.session.engine.settings().trace,
        "on" => true,
        "off" => false,
        names => {
            for name in names.split([' ', ',']).filter(|name| !name.is_empty()) {
                let runtime = app.session.engine.runtime();
                let functors =
                    app.session.predicates_named(name)?.into_iter().map(|pred| runtime.program[pred].functor);
                followed.extend(functors.map(|f| format!("{}/{}", runtime.terms.name(f.name()), f.arity())));
            }
            true
        }
    };
    app.session.set_trace(app.options.trace);
    app.say(&match (app.options.trace, followed.is_empty()) {
        (false, _) => "The trace is off.".into(),
        (true, true) => "The trace is on.".into(),
        (true, false) => format!("The trace is on, for {}.", followed.join(", ")),
    });
    app.tracer.state().followed = followed;
    Ok(Status::Success)
}

fn stats(app: &mut App, argument: &str) -> Result<Status, Error> {
    match (bare(argument), &app.last_query) {
        ("", Some(last)) => app.console.report_stats(&last.stats, &last.uses, last.time),
        ("", None) => return Err(Diagnostic::error("no query has been asked yet").into()),
        (switch @ ("on" | "off"), _) => {
            app.options.stats = switch == "on";
            app.session.set_audit(app.options.stats);
            app.say(&format!("The counters are {switch}."));
        }
        _ => return Err(Diagnostic::error(":stats takes `on`, `off` or nothing").into()),
    }
    Ok(Status::Success)
}

fn profile(app: &mut App, goal: &str) -> Result<Status, Error> {
    let subject = app.subject(goal)?;
    app.session.engine.start_profile();
    let result = match subject {
        Subject::Goal(goal) => pager::ask(app, &goal),
        Subject::Sentence(text) => parse::trees_at_the_prompt(app, &text),
    };
    profile::report(app);
    result
}

fn automaton(app: &mut App, goal: &str) -> Result<Status, Error> {
    compile::print_transitions(app, Some(goal).filter(|goal| !goal.is_empty()))
}

fn compare(app: &mut App, goal: &str) -> Result<Status, Error> {
    let subject = app.subject(goal)?;
    compare::compare(app, &subject)
}

fn strategy(app: &mut App, name: &str) -> Result<Status, Error> {
    app.options.strategy = choose(app, "strategy", bare(name), app.options.strategy)?;
    app.session.set_strategy(app.options.strategy);
    app.apply_notation();
    Ok(Status::Success)
}

fn search(app: &mut App, name: &str) -> Result<Status, Error> {
    app.options.search = choose(app, "search", bare(name), app.options.search)?;
    app.session.set_search(app.options.search);
    Ok(Status::Success)
}

/// The value called `name`. With no name, lists the choices and keeps the current one.
fn choose<T: ValueEnum>(app: &App, setting: &str, name: &str, current: T) -> Result<T, Diagnostic> {
    if name.is_empty() {
        help::list_values(app, &current);
        return Ok(current);
    }
    let choice = T::from_str(&name.replace('_', "-"), true).map_err(|_| {
        let names = names::<T>();
        Diagnostic::error(format!("there is no {setting} {name}")).help(
            match nearest(name, names.iter().map(|name| (&name[..], name))) {
                Some(name) => format!("did you mean {name}?"),
                None => format!("the choices are {}", names.join(", ")),
            },
        )
    })?;
    app.say(&format!("The {setting} is {}.", name_of(&choice)));
    Ok(choice)
}

impl App {
    /// What a command is about: the last query, unless it is given a goal, or words that are no goal.
    pub fn subject(&mut self, argument: &str) -> Result<Subject, Diagnostic> {
        if argument.is_empty() {
            let none = || Diagnostic::error("no query has been asked yet").help("give this command a goal");
            return self.last_query.as_ref().map(|last| last.subject.clone()).ok_or_else(none);
        }
        let is_sentence = self.session.is_sentence(argument);
        Ok(if is_sentence { Subject::Sentence(argument.into()) } else { Subject::Goal(argument.into()) })
    }
}
