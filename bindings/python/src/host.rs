//! Work without the interpreter's lock, and the little that it needs of the interpreter meanwhile: signals, the
//! standard streams and warnings. All of that belongs to the thread that called, so it is kept for each thread.

use std::cell::RefCell;
use std::io::{self, BufReader, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use nabla::{Diagnostic, Error, Observer, Session, Severity};
use pyo3::prelude::*;

use crate::errors;
use crate::errors::Message;

/// How often a search takes the lock, to run signal handlers and to pass on its output and notes.
const INTERVAL: Duration = Duration::from_millis(50);
const MOST_BYTES_HELD: usize = 1 << 16;

/// One call from Python.
#[derive(Default)]
struct Call {
    last_look: Option<Instant>,
    /// Text for one attribute of `sys`.
    output: Option<(&'static str, Vec<u8>)>,
    notes: Vec<Note>,
    /// What a signal handler or a stream raised. It stops the search, and takes the place of its result.
    raised: Option<PyErr>,
}

#[derive(IntoPyObject)]
enum Note {
    Placed(Message),
    Plain(String),
}

impl Note {
    /// A load raises its errors, unless a query asked for it.
    fn is_error(&self) -> bool {
        matches!(self, Note::Placed(Message(told)) if told.severity == Severity::Error)
    }
}

fn warn(py: Python, notes: Vec<Note>) -> PyResult<()> {
    notes.into_iter().try_for_each(|note| errors::module(py)?.call_method1("warn", (note,)).map(drop))
}

thread_local!(static CALL: RefCell<Option<Call>> = const { RefCell::new(None) });

/// The threads that a join starts have no call.
fn with_call<T>(change: impl FnOnce(&mut Call) -> T) -> Option<T> {
    CALL.try_with(|call| call.borrow_mut().as_mut().map(change)).ok().flatten()
}

pub fn work<T: Send>(py: Python, job: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
    let outer = CALL.replace(Some(Call::default()));
    let result = py.detach(|| catch_unwind(AssertUnwindSafe(job)));
    pass_output(false);
    let Call { mut notes, raised, .. } = CALL.replace(outer).unwrap_or_default();
    raised.map_or(Ok(()), Err)?;
    if let Ok(Err(Error::Load(_))) = result {
        notes.retain(|note| !note.is_error());
    }
    warn(py, notes)?;
    result.map_err(|payload| errors::of_panic(py, &*payload))?.map_err(|error| errors::of_error(py, error))
}

pub fn connect(session: &mut Session) {
    session.cancel_when(must_stop);
    session.observe(Notes);
    session.on_diagnostic(tell);
    session.set_input(BufReader::new(Input::default()));
    session.set_output(Output("stdout"));
    session.set_error_output(Output("stderr"));
}

/// Makes a warning of it when the call ends.
pub fn tell(diagnostic: &Diagnostic) {
    with_call(|call| call.notes.push(Note::Placed(Message(diagnostic.clone()))));
}

fn must_stop() -> bool {
    let now = Instant::now();
    if with_call(|call| now - *call.last_look.get_or_insert(now) >= INTERVAL) == Some(true) {
        pass_output(false);
        // A note may say why the search does not end.
        let notes = with_call(|call| Vec::from_iter(call.notes.extract_if(.., |note| !note.is_error())));
        in_python(|py| warn(py, notes.unwrap_or_default()).and_then(|()| py.check_signals()));
        with_call(|call| call.last_look = None);
    }
    with_call(|call| call.raised.is_some()) == Some(true)
}

/// Does nothing once something has been raised.
fn in_python<T>(job: impl FnOnce(Python) -> PyResult<T>) -> Option<T> {
    if with_call(|call| call.raised.is_some())? {
        return None;
    }
    Python::try_attach(job)?.map_err(|error| with_call(|call| call.raised = Some(error))).ok()
}

/// A stream is looked up at each use, since notebooks and tests replace them. There may be none.
fn stream<'py>(py: Python<'py>, name: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
    Ok(Some(py.import("sys")?.getattr(name)?).filter(|stream| !stream.is_none()))
}

fn pass_output(flushes: bool) {
    let Some((name, bytes)) = with_call(|call| call.output.take()).flatten() else { return };
    in_python(|py| {
        let Some(stream) = stream(py, name)? else { return Ok(()) };
        stream.call_method1("write", (String::from_utf8_lossy(&bytes),))?;
        if flushes { stream.call_method0("flush").map(drop) } else { Ok(()) }
    });
}

struct Notes;

impl Observer for Notes {
    fn note(&mut self, message: &str) {
        with_call(|call| call.notes.push(Note::Plain(message.into())));
    }
}

struct Output(&'static str);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let is_due = |(name, held): &(&str, Vec<u8>)| *name != self.0 || held.len() > MOST_BYTES_HELD;
        if with_call(|call| call.output.as_ref().is_some_and(is_due)) == Some(true) {
            pass_output(false);
        }
        with_call(|call| call.output.get_or_insert((self.0, Vec::new())).1.extend(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        // What was passed on earlier must be flushed too.
        let _ = self.write(&[])?;
        pass_output(true);
        Ok(())
    }
}

/// What is left of the last line of `sys.stdin`.
#[derive(Default)]
struct Input(io::Cursor<String>);

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.0.position() == self.0.get_ref().len() as u64 {
            pass_output(true);
            let line = in_python(|py| match stream(py, "stdin")? {
                Some(stream) => stream.call_method0("readline")?.extract(),
                None => Ok(String::new()),
            });
            self.0 = io::Cursor::new(line.ok_or(io::ErrorKind::Other)?);
        }
        self.0.read(buffer)
    }
}
