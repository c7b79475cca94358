//! Counting the work of joins, minding the limits, and sharing tasks among threads.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use crate::tuning::Tuning;

/// How often the limits are looked at: in steps, and in time while other threads do the work.
const STEPS_PER_LOOK: u64 = 1 << 14;
const BETWEEN_LOOKS: Duration = Duration::from_millis(5);

/// Why a join ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// One solution was all that was wanted.
    Found,
    /// It reached a limit.
    Stopped,
    /// It met something that only the machine can deal with.
    Unfit,
}

/// How far the joins of a query have come.
#[derive(Clone, Copy, Default)]
pub struct Headway {
    /// The rows that have been read.
    pub steps: u64,
    pub rows: u64,
    /// The memory that relations take.
    pub bytes: usize,
}

pub struct Effort<'a> {
    pub tuning: Tuning,
    pub jobs: usize,
    /// Up to the end of the last shared work.
    pub headway: Headway,
    /// Says whether to go on.
    watch: &'a mut dyn FnMut(Headway) -> bool,
    looked_at: u64,
}

#[derive(Default)]
struct Shared {
    next_task: AtomicUsize,
    steps: AtomicU64,
    rows: AtomicU64,
    bytes: AtomicUsize,
    is_stopped: AtomicBool,
}

/// One of those who share some tasks.
pub struct Worker<'a> {
    shared: &'a Shared,
    tasks: usize,
    /// Since the last report.
    steps: u64,
    /// What it held then.
    rows: usize,
    bytes: usize,
    /// Only if it works alone.
    look: Option<&'a mut dyn FnMut()>,
}

impl<'a> Effort<'a> {
    pub fn new(tuning: Tuning, jobs: usize, watch: &'a mut dyn FnMut(Headway) -> bool) -> Effort<'a> {
        Effort {
            tuning,
            jobs: if tuning.threads { jobs } else { 1 },
            headway: Headway::default(),
            watch,
            looked_at: 0,
        }
    }

    /// Has some workers go through the numbers up to `tasks`, which are about so many `rows` of work in all.
    /// Returns what each has made.
    pub fn share<T: Send>(
        &mut self,
        tasks: usize,
        rows: usize,
        work: impl Fn(&mut Worker<'_>) -> Result<T, Halt> + Sync,
    ) -> Result<Vec<T>, Halt> {
        let (shared, before) = (&Shared::default(), self.headway);
        let threads = if rows < self.tuning.rows_for_threads { 1 } else { self.jobs.min(tasks) };
        let watch = &mut self.watch;
        let mut look = || {
            let (steps, rows) =
                (before.steps + shared.steps.load(Relaxed), before.rows + shared.rows.load(Relaxed));
            if !watch(Headway { steps, rows, bytes: before.bytes + shared.bytes.load(Relaxed) }) {
                shared.is_stopped.store(true, Relaxed);
            }
        };
        let run = |look: Option<&mut dyn FnMut()>| {
            let look = look.map(|look| look as &mut dyn FnMut());
            let mut worker = Worker { shared, tasks, steps: 0, rows: 0, bytes: 0, look };
            let result = work(&mut worker);
            shared.steps.fetch_add(worker.steps, Relaxed);
            shared.is_stopped.fetch_or(result.is_err(), Relaxed);
            result
        };
        let mut results =
            if threads > 1 { in_threads(threads, &|| run(None), &mut look) } else { Vec::new() };
        if results.is_empty() {
            results.push(run(Some(&mut look)));
        }
        self.headway.steps += shared.steps.load(Relaxed) + 1;
        if self.headway.steps - self.looked_at >= STEPS_PER_LOOK {
            self.looked_at = self.headway.steps;
            (self.watch)(self.headway).then_some(()).ok_or(Halt::Stopped)?;
        }
        // The others were only told to stop.
        results.sort_by_key(|result| !matches!(result, Err(Halt::Found | Halt::Unfit)));
        results.into_iter().collect()
    }
}

/// There are no results where no thread can be started.
fn in_threads<T: Send>(count: usize, run: &(impl Fn() -> T + Sync), look: &mut impl FnMut()) -> Vec<T> {
    thread::scope(|scope| {
        let (sender, receiver) = channel();
        for sender in std::iter::repeat_n(sender, count) {
            _ = thread::Builder::new().spawn_scoped(scope, move || sender.send(run()).is_ok());
        }
        let mut results = Vec::new();
        loop {
            match receiver.recv_timeout(BETWEEN_LOOKS) {
                Ok(result) => results.push(result),
                Err(RecvTimeoutError::Timeout) => look(),
                Err(RecvTimeoutError::Disconnected) => return results,
            }
        }
    })
}

impl Worker<'_> {
    pub fn next_task(&mut self) -> Option<usize> {
        Some(self.shared.next_task.fetch_add(1, Relaxed)).filter(|&task| task < self.tasks)
    }

    /// Counts steps. Now and then it asks how many rows and bytes are `held`, and hears whether to stop.
    #[inline(always)]
    pub fn spend(&mut self, steps: usize, held: impl FnOnce() -> (usize, usize)) -> Result<(), Halt> {
        self.steps += steps as u64;
        if self.steps < STEPS_PER_LOOK { Ok(()) } else { self.report(held()) }
    }

    #[cold]
    fn report(&mut self, (rows, bytes): (usize, usize)) -> Result<(), Halt> {
        self.shared.steps.fetch_add(std::mem::take(&mut self.steps), Relaxed);
        // These wrap around to subtract.
        self.shared
            .rows
            .fetch_add((rows as u64).wrapping_sub(std::mem::replace(&mut self.rows, rows) as u64), Relaxed);
        self.shared.bytes.fetch_add(bytes.wrapping_sub(std::mem::replace(&mut self.bytes, bytes)), Relaxed);
        self.look.iter_mut().for_each(|look| look());
        if self.shared.is_stopped.load(Relaxed) { Err(Halt::Stopped) } else { Ok(()) }
    }
}
