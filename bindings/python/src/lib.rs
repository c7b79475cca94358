//! `nabla._native`, on which the Python in `python/nabla` builds the package. `_native.pyi` there describes it.
//!
//! An `engine` is a session of the library. The library's queries and forests borrow their session, so it lives
//! in a `coroutine`, whose body is in `service`. `host` is all that a search sees of the interpreter.

#[cfg(panic = "abort")]
compile_error!("a panic must unwind, or it would take the interpreter down");

mod coroutine;
mod cursor;
mod engine;
mod errors;
mod host;
mod records;
mod service;
mod values;

#[pyo3::pymodule]
mod _native {
    use std::cell::RefCell;
    use std::ffi::OsString;

    use nabla::{Session, TextFile};
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::cursor::Cursor;
    #[pymodule_export]
    use crate::engine::{Engine, Program, Rows};
    use crate::host;
    #[pymodule_export]
    use crate::records::Nodes;
    use crate::values::Import;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const DEFAULT_MEMORY_LIMIT: usize = Session::DEFAULT_MEMORY_LIMIT;

    #[pyfunction]
    fn command(py: Python, words: Vec<OsString>) -> u8 {
        py.detach(|| nabla::cli::run(words))
    }

    #[pyfunction]
    fn decode(py: Python, name: &str, bytes: &[u8]) -> PyResult<String> {
        host::work(py, || {
            let file = TextFile::decode(name, bytes)?;
            file.note.inspect(host::tell);
            Ok(file.text)
        })
    }

    #[pyfunction]
    fn write(value: &Bound<PyAny>) -> PyResult<String> {
        /// A session keeps each term that it has written, so it is replaced when it holds this much.
        const MOST_BYTES: usize = 16 << 20;
        thread_local!(static WRITER: RefCell<Option<Session>> = const { RefCell::new(None) });
        let (py, value) = (value.py(), Import::new(DEFAULT_MEMORY_LIMIT).value(value, "the term")?);
        host::work(py, || {
            let mut session = WRITER.take().unwrap_or_default();
            let text = session.write(&value);
            WRITER.set(Some(session).filter(|session| session.stats().memory < MOST_BYTES));
            Ok(text)
        })
    }
}
