//! `nabla compare` and `:compare`: one goal under every strategy.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::ValueEnum;
use serde_json::json;

use super::app::{App, Status, Subject, time_text};
use super::console::Style;
use super::options::name_of;
use super::parse::parser_for;
use super::table::{Align, columns};
use crate::automaton::Strategy;
use crate::forest::Count;
use crate::hash::hash_one;
use crate::runtime::StopReason;
use crate::search::Stats;
use crate::session::{Error, Session, size_text};

/// Some strategies never end where others do, so there is always a limit.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(5);

/// Run a goal under each strategy, and show the counters side by side
///
/// Each strategy starts from the program as loaded, and has 5 seconds unless --timeout says otherwise.
#[derive(clap::Args)]
pub struct Arguments {
    /// The program or grammar
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    /// The goal to run
    #[arg(short, long, value_name = "GOAL", allow_hyphen_values = true)]
    query: String,
}

struct Trial {
    strategy: Strategy,
    /// Of a sentence, its parses.
    answers: Count,
    /// The same for the same lines in any order.
    digest: u64,
    stats: Stats,
    time: Duration,
    /// Whether every answer was found, or else what prevented it.
    ending: Result<bool, Error>,
}

pub fn run(app: &mut App, arguments: &Arguments) -> Result<Status, Error> {
    app.load_all(&arguments.files)?;
    compare(app, &Subject::Goal(arguments.query.clone()))
}

pub fn compare(app: &mut App, subject: &Subject) -> Result<Status, Error> {
    app.session.prepare();
    if let Subject::Goal(goal) = subject {
        app.session.read_question(goal)?;
    }
    let program = app.session.share();
    let mut trials = Vec::new();
    for &strategy in Strategy::value_variants() {
        app.console.show_progress(&format!("running {}", name_of(&strategy)));
        let mut session = program.session();
        session.engine.limits.interrupt.clone_from(&app.session.engine.limits.interrupt);
        session.set_time_limit(app.options.timeout.or(Some(DEFAULT_TIMEOUT)));
        session.set_trace(false);
        session.set_strategy(strategy);
        let trial = match subject {
            Subject::Goal(goal) => Trial::run(&mut session, goal, app.options.limit.unwrap_or(usize::MAX)),
            Subject::Sentence(text) => Trial::parse(&mut session, app.options.start.clone(), text),
        };
        if let Err(error @ Error::Stopped(StopReason::Interrupted, _)) = trial.ending {
            return Err(error);
        }
        trials.push(trial);
    }
    app.console.show_progress("");
    if app.console.is_json {
        trials.iter().for_each(|trial| app.console.print_json(&trial.to_json()));
    } else {
        print_table(app, &trials);
    }
    match trials.iter().find(|trial| trial.ending.is_ok()) {
        Some(trial) => Ok(Status::of(trial.answers > 0.into())),
        None => trials.swap_remove(0).ending.map(Status::of),
    }
}

impl Trial {
    fn run(session: &mut Session, goal: &str, limit: usize) -> Trial {
        let (began, mut answers, mut digest) = (Instant::now(), 0, 0);
        let ending = session.query(goal).and_then(|search| {
            let (mut search, mut line) = (search.exhaustive(), String::new());
            while answers < limit {
                let Some(solution) = search.next_solution()? else { return Ok(true) };
                line.clear();
                search.write_line(&solution, &mut line)?;
                (answers, digest) = (answers + 1, digest ^ hash_one(&line));
            }
            Ok(false)
        });
        let strategy = session.engine.settings().strategy;
        Trial {
            strategy,
            answers: (answers as u64).into(),
            digest,
            stats: session.stats(),
            time: began.elapsed(),
            ending,
        }
    }

    fn parse(session: &mut Session, start: Option<String>, text: &str) -> Trial {
        let (began, strategy) = (Instant::now(), session.engine.settings().strategy);
        let count = parser_for(session, start, text).and_then(|mut parser| parser.count(text));
        let answers = count.clone().unwrap_or(0.into());
        let digest = hash_one(answers.to_string());
        Trial {
            strategy,
            answers,
            digest,
            stats: session.stats(),
            time: began.elapsed(),
            ending: count.map(|_| true),
        }
    }

    fn outcome(&self) -> String {
        match &self.ending {
            Ok(true) => "complete".into(),
            Ok(false) => "answer limit".into(),
            Err(Error::Stopped(StopReason::Memory, _)) => "memory limit".into(),
            Err(Error::Stopped(..)) => "time limit".into(),
            Err(Error::Fault(diagnostic)) => diagnostic.message.clone(),
            Err(error) => error.to_string(),
        }
    }

    fn to_json(&self) -> serde_json::Value {
        let answers = self.answers.to_string();
        json!({
            "strategy": name_of(&self.strategy),
            "answers": answers.parse::<u64>().map_or(json!(answers), |count| json!(count)),
            "items": self.stats.items,
            "unifications": self.stats.unifications,
            "seconds": self.time.as_secs_f64(),
            "memory": self.stats.memory,
            "outcome": self.outcome(),
        })
    }
}

fn print_table(app: &App, trials: &[Trial]) {
    let is_complete = |trial: &&Trial| matches!(trial.ending, Ok(true));
    let reference = trials.iter().find(is_complete);
    let mut rows =
        vec![["strategy", "answers", "items", "unifications", "time", "memory", "outcome"].map(String::from)];
    for trial in trials {
        let figure =
            |text: String| if matches!(trial.ending, Err(Error::Fault(_))) { "-".into() } else { text };
        let differs = reference.filter(|reference| is_complete(&trial) && reference.digest != trial.digest);
        let remark =
            differs.map(|reference| format!(", with other answers than {}", name_of(&reference.strategy)));
        rows.push([
            name_of(&trial.strategy),
            figure(trial.answers.to_string()),
            figure(trial.stats.items.to_string()),
            figure(trial.stats.unifications.to_string()),
            figure(time_text(trial.time)),
            figure(size_text(trial.stats.memory)),
            trial.outcome() + &remark.unwrap_or_default(),
        ]);
    }
    let (left, right) = (Align::Left, Align::Right);
    for (number, line) in columns(&rows, [left, right, right, right, right, right, left]).iter().enumerate() {
        app.console
            .print(app.console.out.paint(line, if number == 0 { Style::Heading } else { Style::Plain }));
    }
}
