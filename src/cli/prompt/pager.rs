//! A query at the prompt: its answers a page at a time, and then how the search ended.

use std::time::{Duration, Instant};

use console::{Key, Term};

use crate::cli::answers::{print_answer, print_false};
use crate::cli::app::{App, LastQuery, Status, Subject};
use crate::cli::console::Console;
use crate::cli::trace::Tracer;
use crate::session::{Answers, Error};

const PAGE: usize = 10;

struct Pager<'a> {
    console: &'a Console,
    tracer: &'a Tracer,
    limit: usize,
    pauses: bool,
    count: usize,
    /// Spent waiting for a key.
    idle: Duration,
    /// The last key at a pause, if it was a character.
    key: Option<char>,
}

pub fn ask(app: &mut App, goal: &str) -> Result<Status, Error> {
    app.tracer.state().kept = app.session.engine.settings().trace.then(Vec::new);
    let began = Instant::now();
    let mut answers = app.session.query(goal)?;
    let has_effects = answers.has_effects();
    let mut pager = Pager {
        console: &app.console,
        tracer: &app.tracer,
        limit: app.options.limit.unwrap_or(usize::MAX),
        pauses: app.is_interactive && Term::stderr().is_term(),
        count: 0,
        idle: Duration::ZERO,
        key: None,
    };
    let is_complete = pager.show(&mut answers);
    let (count, time, has_variables) = (pager.count, began.elapsed() - pager.idle, answers.has_variables());
    drop(answers);
    app.typed_ahead = pager.key.filter(|key| !key.is_control() && !matches!(key, ' ' | ';' | '*' | '.'));
    app.tracer.stop_clock();
    let (stats, cut_short_at) = (app.session.stats(), (!matches!(is_complete, Ok(true))).then_some(count));
    app.last_query = Some(LastQuery {
        subject: Subject::Goal(goal.into()),
        has_effects,
        cut_short_at,
        stats,
        uses: app.session.engine.table_uses(),
        time,
    });

    let answers = format!("{count} answer{}", if count == 1 { "" } else { "s" });
    match is_complete {
        Ok(true) if count == 0 => print_false(&app.console),
        Ok(true) if app.is_interactive && has_variables => {
            app.say(&format!("{answers}; the search is complete."))
        }
        Ok(false) if app.is_interactive => app.say(&format!("{answers}; stopped, and there may be more.")),
        _ => {}
    }
    if app.options.stats {
        app.report_stats(time);
    }
    if count == 0 && is_complete.is_ok() {
        let note = if app.is_interactive {
            app.session.explain_phrase(goal)
        } else {
            app.session.explain_file(goal)
        };
        note.inspect(|note| app.console.report(note));
    }
    is_complete.map(|_| Status::of(count > 0))
}

impl Pager<'_> {
    /// Tells whether the search ran to its end.
    fn show(&mut self, answers: &mut Answers) -> Result<bool, Error> {
        // Side effects must not run ahead of the user, so there even a repeated answer is a pause.
        let has_effects = answers.has_effects();
        let mut line = String::new();
        if self.pauses {
            self.tracer.start_clock();
        }
        while self.count < self.limit {
            let Some(solution) = answers.next_with_repeats()? else { return Ok(true) };
            let is_new = answers.is_new(&solution)?;
            if is_new {
                print_answer(self.console, answers, &solution, &mut line)?;
                self.count += 1;
            }
            let is_page_full = has_effects || (is_new && self.count.is_multiple_of(PAGE));
            if self.pauses
                && is_page_full
                && self.count < self.limit
                && answers.may_have_more()
                && !self.wants_more()
            {
                return Ok(false);
            }
        }
        Ok(!answers.may_have_more())
    }

    fn wants_more(&mut self) -> bool {
        self.tracer.stop_clock();
        let began = Instant::now();
        let key = self.console.ask_key("more? [space or ; = more, a = all, Enter = stop] ");
        self.idle += began.elapsed();
        self.tracer.start_clock();
        self.key = if let Some(Key::Char(key)) = key { Some(key) } else { None };
        self.pauses = !matches!(self.key, Some('a' | '*'));
        matches!(key, Some(Key::Char(' ' | ';' | 'a' | '*') | Key::Tab))
    }
}
