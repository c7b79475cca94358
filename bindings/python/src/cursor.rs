//! The step from one result to the next. In Python it would cost as much as finding a row does.

use std::sync::atomic::{AtomicBool, Ordering};

use pyo3::intern;
use pyo3::prelude::*;

use crate::engine::Engine;

/// An iterator over a `Search` of `_search.py`.
#[pyclass(frozen, subclass, generic, module = "nabla._native")]
pub struct Cursor {
    #[pyo3(get, name = "_search")]
    search: Py<PyAny>,
    /// The methods of its lock.
    acquire: Py<PyAny>,
    release: Py<PyAny>,
    convert: Option<Py<PyAny>>,
    is_used: AtomicBool,
}

#[pymethods]
impl Cursor {
    #[new]
    #[pyo3(signature = (search, convert = None))]
    fn new(search: Bound<PyAny>, convert: Option<Py<PyAny>>) -> PyResult<Cursor> {
        let lock = search.getattr("lock")?;
        let (acquire, release) = (lock.getattr("acquire")?.unbind(), lock.getattr("release")?.unbind());
        Ok(Cursor { search: search.unbind(), acquire, release, convert, is_used: false.into() })
    }

    #[getter(_is_used)]
    fn is_used(&self) -> bool {
        self.is_used.load(Ordering::Relaxed)
    }

    fn __iter__(this: Bound<Self>) -> Bound<Self> {
        this
    }

    fn __next__(&self, py: Python) -> PyResult<Option<Py<PyAny>>> {
        // `list()` runs no bytecode between two results, and each may be too quick for the search to look.
        py.check_signals()?;
        self.is_used.store(true, Ordering::Relaxed);
        self.acquire.call0(py)?;
        let result = step(self.search.bind(py));
        self.release.call0(py)?;
        match (result?, &self.convert) {
            (Some(result), Some(convert)) => convert.call1(py, (result,)).map(Some),
            (result, _) => Ok(result),
        }
    }
}

fn step(search: &Bound<PyAny>) -> PyResult<Option<Py<PyAny>>> {
    let py = search.py();
    if let Ok(engine) = search.getattr(intern!(py, "engine"))?.cast::<Engine>() {
        search.setattr(intern!(py, "has_run"), true)?;
        // After a panic the engine refuses to end the search too.
        let result = engine.get().next(py).inspect_err(|_| drop(search.call_method0("end")))?;
        if !result.is_none(py) {
            return Ok(Some(result));
        }
    }
    search.call_method0("run_out").map(|_| None)
}
