//! Many sentences, on many threads, with the output in the order of the input.
//!
//! A reader deals batches to the workers, each of which has a copy of the program. A batch has its
//! own short queue of output, and those queues are printed in turn. Every queue is bounded, so the
//! memory in use does not grow with the corpus, nor with the output of one sentence.

use std::io::Write;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::input::{Entry, Line};
use crate::cli::app::{App, Status};
use crate::cli::console::{Console, Stream};
use crate::cli::trace::Tracer;
use crate::session::{Error, ParseOptions, Parser, Severity, SharedProgram};

/// More threads than this would only take memory.
const MOST_JOBS: usize = 256;
/// How many batches each worker may be ahead of the output.
const LEAD: usize = 16;
const LARGEST_BATCH: usize = 64;
const PATIENCE: Duration = Duration::from_millis(500);
const REFRESH: Duration = Duration::from_millis(100);

/// What is done with each sentence.
pub trait Work: Fn(&mut Parser, &Console, &Line) -> Result<Status, Error> + Sync {}
impl<F: Fn(&mut Parser, &Console, &Line) -> Result<Status, Error> + Sync> Work for F {}

/// How many entries ended in each status.
#[derive(Clone, Copy, Default)]
pub struct Tally([usize; 4]);

impl Tally {
    pub fn of(self, status: Status) -> usize {
        self.0[status as usize]
    }

    pub fn total(self) -> usize {
        self.0.iter().sum()
    }

    pub fn worst(self) -> Status {
        let worst =
            [Status::Limit, Status::Error, Status::Failure].into_iter().find(|&status| self.of(status) > 0);
        worst.unwrap_or(Status::Success)
    }
}

struct Batch {
    entries: Vec<Entry>,
    output: SyncSender<Message>,
}

enum Message {
    Output(Stream, Vec<u8>),
    Done(Result<Tally, Error>, Option<f64>),
}

pub fn run(
    app: &mut App,
    options: &ParseOptions,
    jobs: usize,
    mut entries: impl Iterator<Item = Entry> + Send,
    work: impl Work,
) -> Result<Tally, Error> {
    let console = &app.console;
    let mut progress = Progress { console, tally: Tally::default(), due: Instant::now() + PATIENCE };
    let mut parser = app.session.parser(options)?;
    // What one sentence asserts or reads may matter to the next, and a trace is of one run at a time.
    let mut is_sequential = || Ok::<_, Error>(app.options.trace || parser.has_effects()?);
    let jobs = if jobs > 1 && is_sequential()? { 1 } else { jobs.min(MOST_JOBS) };
    while jobs == 1 && (!parser.is_cluttered() || parser.has_effects()?) {
        let Some(entry) = entries.next() else { return Ok(progress.tally) };
        progress.add(process(&mut parser, console, std::slice::from_ref(&entry), &work)?, entry.progress);
        if entry.precedes_wait {
            console.show_progress("");
        }
    }
    drop(parser);

    let program = app.session.share();
    let (to_workers, batches) = sync_channel(jobs);
    let (to_printer, outputs) = sync_channel(jobs * LEAD);
    let batches = Mutex::new(batches);
    std::thread::scope(|scope| {
        scope.spawn(move || deal(entries, &to_workers, &to_printer));
        for _ in 0..jobs {
            scope.spawn(|| serve(&program, options, console, &batches, &work));
        }
        print(outputs, &mut progress)
    })?;
    Ok(progress.tally)
}

/// An error ends its sentence and no other. Only `halt/0,1` ends the run.
fn process(
    parser: &mut Parser,
    console: &Console,
    entries: &[Entry],
    work: &impl Work,
) -> Result<Tally, Error> {
    let mut tally = Tally::default();
    for entry in entries {
        let status = match &entry.line {
            Ok(line) => match work(parser, console, line) {
                Ok(status) => status,
                Err(Error::Fault(error)) => console.report_error(&error.note(whereabouts(line)).into()),
                Err(Error::Stopped(why, error)) => {
                    console.report_error(&Error::Stopped(why, error.note(whereabouts(line))))
                }
                Err(error) => return Err(error),
            },
            Err(remark) => {
                console.report(remark);
                if remark.severity < Severity::Error {
                    continue;
                }
                Status::Error
            }
        };
        tally.0[status as usize] += 1;
    }
    Ok(tally)
}

fn whereabouts(line: &Line) -> String {
    if line.file.is_some() {
        return format!("in {}", line.name);
    }
    let end = line.text.floor_char_boundary(100);
    format!("in {}: {}{}", line.name, &line.text[..end], if end < line.text.len() { "..." } else { "" })
}

/// Batches grow as the corpus turns out to be long: small ones share out a few hard sentences
/// evenly, and large ones save the threads from meeting after each of many easy ones.
fn deal(
    mut entries: impl Iterator<Item = Entry>,
    to_workers: &SyncSender<Batch>,
    to_printer: &SyncSender<Receiver<Message>>,
) {
    for dealt in 0.. {
        let size = (1 + dealt / 256).min(LARGEST_BATCH);
        let mut batch = Vec::new();
        while batch.len() < size && !batch.last().is_some_and(|entry: &Entry| entry.precedes_wait) {
            let Some(entry) = entries.next() else { break };
            batch.push(entry);
        }
        let (output, messages) = sync_channel(16);
        if batch.is_empty()
            || to_printer.send(messages).is_err()
            || to_workers.send(Batch { entries: batch, output }).is_err()
        {
            return;
        }
    }
}

fn serve(
    program: &SharedProgram,
    options: &ParseOptions,
    console: &Console,
    batches: &Mutex<Receiver<Batch>>,
    work: &impl Work,
) {
    let next_batch = || batches.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
    let mut batches = std::iter::from_fn(next_batch).peekable();
    // Atoms are never freed, so a worker that has met many new words starts again from the program.
    while batches.peek().is_some() {
        let mut session = program.session();
        let mut parser = session.parser(options);
        while !parser.as_ref().is_ok_and(Parser::is_cluttered)
            && let Some(Batch { entries, output }) = batches.next()
        {
            // Sending fails only if the printer has given up, and then nobody wants the message.
            let sender = output.clone();
            let console =
                console.diverted(move |stream, bytes| drop(sender.send(Message::Output(stream, bytes))));
            let tally = parser.as_mut().map_err(|error| error.clone()).and_then(|parser| {
                Tracer::new(console.clone()).connect(parser.session);
                process(parser, &console, &entries, work)
            });
            console.flush();
            drop(output.send(Message::Done(tally, entries.last().and_then(|entry| entry.progress))));
        }
    }
}

fn print(outputs: Receiver<Receiver<Message>>, progress: &mut Progress) -> Result<(), Error> {
    let console = progress.console;
    while let Some(messages) = receive(&outputs, console) {
        while let Some(message) = receive(&messages, console) {
            match message {
                Message::Output(stream, bytes) => drop(console.raw(stream).write_all(&bytes)),
                Message::Done(tally, fraction) => {
                    progress.add(tally?, fraction);
                    break;
                }
            }
        }
    }
    Ok(())
}

/// What has been printed goes out before any wait, since the next input may depend on it.
fn receive<T>(queue: &Receiver<T>, console: &Console) -> Option<T> {
    queue.try_recv().ok().or_else(|| {
        console.flush();
        queue.recv().ok()
    })
}

struct Progress<'a> {
    console: &'a Console,
    tally: Tally,
    /// When the bar is next drawn.
    due: Instant,
}

impl Progress<'_> {
    fn add(&mut self, more: Tally, fraction: Option<f64>) {
        const WIDTH: usize = 30;
        self.tally.0.iter_mut().zip(more.0).for_each(|(count, more)| *count += more);
        if Instant::now() < self.due {
            return;
        }
        self.due = Instant::now() + REFRESH;
        let bar = fraction.map(|fraction| fraction.min(1.0)).map(|fraction| {
            format!(
                "[{:<WIDTH$}] {:3.0}%  ",
                "#".repeat((fraction * WIDTH as f64) as usize),
                fraction * 100.0
            )
        });
        self.console.show_progress(&format!("{}{} sentences", bar.unwrap_or_default(), self.tally.total()));
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.console.show_progress("");
    }
}
