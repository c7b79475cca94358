//! What a run reports as it goes: items, notes and progress.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use console::Key;

use super::console::{Console, Stream, Style, json_text};
use super::items;
use crate::automaton::ItemNotation;
use crate::search::{Item, Observer, Stats};
use crate::session::{Canceller, Diagnostic, Session, Severity, size_text};

/// How long a search is silent before it shows its progress, and how often it does from then on.
const PATIENCE: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(200);
/// How many items of a query are kept for `:items`.
pub const MAX_KEPT: usize = 100_000;

/// The observer of a session. Its clones share their state.
#[derive(Clone)]
pub struct Tracer {
    console: Console,
    state: Arc<Mutex<Trace>>,
}

#[derive(Default)]
pub struct Trace {
    /// The predicates whose items are shown, as `name/arity`. With none, all are.
    pub followed: Vec<String>,
    pub notation: ItemNotation,
    pub pace: Pace,
    /// The items of the last query, if they are wanted.
    pub kept: Option<Vec<Item>>,
    repetition: Option<usize>,
    /// When the query began and when to show its progress next, if that is wanted.
    clock: Option<(Instant, Instant)>,
    /// When a load was last heard of, and when to show its progress next.
    load: Option<(Instant, Instant)>,
}

/// How items are shown.
#[derive(Default)]
pub enum Pace {
    #[default]
    Flowing,
    /// Each waits for a key, which may stop the run.
    Stepping(Canceller),
    Silent,
}

impl Tracer {
    pub fn new(console: Console) -> Tracer {
        Tracer { console, state: Arc::default() }
    }

    /// Sends a session's items, notes and output to the console.
    pub fn connect(&self, session: &mut Session) {
        session.observe(self.clone());
        session.set_output(self.console.program_output(Stream::Out));
        session.set_error_output(self.console.program_output(Stream::Err));
    }

    pub fn state(&self) -> MutexGuard<'_, Trace> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Shows the progress of the search that starts or goes on now, should it take long.
    pub fn start_clock(&self) {
        self.state().clock = Some((Instant::now(), Instant::now() + PATIENCE));
    }

    pub fn stop_clock(&self) {
        if self.state().clock.take().is_some_and(|(start, _)| start.elapsed() >= PATIENCE) {
            self.console.show_progress("");
        }
    }
}

impl Observer for Tracer {
    fn item(&mut self, item: &Item) {
        let mut state = self.state();
        if let Some(kept) = state.kept.as_mut().filter(|kept| kept.len() < MAX_KEPT) {
            kept.push(item.clone());
        }
        let is_followed = state.followed.is_empty() || state.followed.contains(&item.predicate);
        if matches!(state.pace, Pace::Silent) || !is_followed {
            return;
        }
        if self.console.is_json {
            return items::to_json(item, state.notation)
                .iter()
                .for_each(|item| self.console.log(json_text(item)));
        }
        let Some(line) = items::line(item, state.notation, self.console.err) else { return };
        let previous = std::mem::replace(&mut state.repetition, item.repetition);
        let is_first = item.number == 1
            || (state.notation == ItemNotation::Rules
                && item.dotted.as_ref().is_some_and(|dotted| dotted.number == 1));
        if let Some(repetition) = item.repetition.filter(|&round| previous != Some(round) || is_first) {
            self.console.log(self.console.err.paint(&format!("repetition {repetition}"), Style::Heading));
        }
        self.console.log(line);
        if let Pace::Stepping(canceller) = &state.pace {
            match self.console.ask_key("[Enter or space = next item, c = go on to the end, q = stop] ") {
                Some(Key::Char('c' | 'a')) => state.pace = Pace::Flowing,
                None | Some(Key::Char('q' | '\u{4}') | Key::Escape | Key::CtrlC) => {
                    canceller.cancel();
                    state.pace = Pace::Silent;
                }
                Some(_) => {}
            }
            state.clock = None;
        }
    }

    fn note(&mut self, message: &str) {
        self.console.report(&Diagnostic::new(Severity::Note, message));
    }

    fn loading(&mut self, file: &str, done: usize, total: usize) {
        let (now, mut state) = (Instant::now(), self.state());
        // After a pause, this is another load.
        let due =
            state.load.filter(|&(last, _)| now - last < PATIENCE).map_or(now + PATIENCE, |(_, due)| due);
        state.load = Some((now, if now >= due { now + REFRESH } else { due }));
        if now >= due {
            self.console.show_progress(&format!(
                "loading {file}: {}% of {}",
                done as u64 * 100 / total.max(1) as u64,
                size_text(total)
            ));
        }
    }

    fn progress(&mut self, stats: &Stats) {
        self.console.flush();
        if let Some((start, due)) = &mut self.state().clock
            && Instant::now() >= *due
        {
            *due = Instant::now() + REFRESH;
            let (seconds, memory) = (start.elapsed().as_secs(), size_text(stats.memory));
            let line =
                format!("searching: {seconds} s, {} steps, {} items, {memory}", stats.steps, stats.items);
            self.console.show_progress(&(line + " (Ctrl-C stops)"));
        }
    }
}
