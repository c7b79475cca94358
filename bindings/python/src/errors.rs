//! The library's errors as the exceptions of `_errors.py`.

use std::any::Any;

use nabla::{Diagnostic, Error, StopReason};
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;

pub struct Message(pub Diagnostic);

impl<'py> IntoPyObject<'py> for Message {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let Diagnostic { severity, message, location, notes, help, .. } = self.0;
        let place = location.as_ref().map(|at| (at.file(), at.line(), at.column()));
        module(py)?.call_method1("diagnostic", (severity.to_string(), message, place, notes, help))
    }
}

pub fn module(py: Python<'_>) -> PyResult<Bound<'_, PyModule>> {
    py.import("nabla._errors")
}

fn new<'py>(py: Python<'py>, class: &str, args: impl PyCallArgs<'py>) -> PyErr {
    module(py)
        .and_then(|module| module.call_method1(class, args))
        .map_or_else(|error| error, PyErr::from_value)
}

pub fn plain(py: Python, class: &str, message: &str) -> PyErr {
    new(py, class, (message,))
}

pub fn of_error(py: Python, error: Error) -> PyErr {
    let placed = |class, diagnostic: Diagnostic| new(py, class, (Message(diagnostic),));
    match error {
        Error::Fault(diagnostic) => placed("QueryError", diagnostic),
        Error::Load(all) => match pyo3::types::PyTuple::new(py, all.into_iter().map(Message)) {
            Ok(diagnostics) => new(py, "LoadError", diagnostics),
            Err(error) => error,
        },
        Error::Stopped(StopReason::Time, diagnostic) => placed("TimeLimitError", diagnostic),
        Error::Stopped(StopReason::Memory, diagnostic) => placed("MemoryLimitError", diagnostic),
        Error::Stopped(StopReason::Steps, diagnostic) => placed("StepLimitError", diagnostic),
        Error::Stopped(_, diagnostic) => placed("Cancelled", diagnostic),
        Error::Halted(status) => new(py, "Halted", (status,)),
        other => plain(py, "Error", &other.to_string()),
    }
}

pub fn of_panic(py: Python, payload: &(dyn Any + Send)) -> PyErr {
    let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
    plain(py, "InternalError", &format!("a bug in nabla: {}", text.unwrap_or("it panicked")))
}
