//! Terms to Python's values and back. Nothing here recurses, since either may be nested to any depth.

use std::collections::HashSet;
use std::fmt::Display;

use nabla::Value;
use num_bigint::BigInt;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{IntoPyDict, PyBool, PyBytes, PyFloat, PyInt, PyIterator, PyList, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, intern};

use crate::errors;

/// The library's limit.
const MOST_ARGUMENTS: usize = (1 << 24) - 1;
const VALUES_PER_LOOK: usize = 1 << 14;

/// What `_values.py` defines.
#[derive(FromPyObject)]
pub struct Classes {
    #[pyo3(attribute("Conditional"))]
    pub conditional: Py<PyAny>,
    #[pyo3(attribute("Yes"))]
    pub yes: Py<PyAny>,
    #[pyo3(attribute("String"))]
    string: Py<PyAny>,
    #[pyo3(attribute("Term"))]
    term: Py<PyAny>,
    #[pyo3(attribute("Variable"))]
    variable: Py<PyAny>,
    plain: Py<PyAny>,
}

impl Classes {
    pub fn get(py: Python) -> PyResult<&'static Classes> {
        static CLASSES: PyOnceLock<Classes> = PyOnceLock::new();
        CLASSES.get_or_try_init(py, || py.import("nabla._values")?.extract())
    }
}

/// Lets Ctrl-C stop the passage of a large value.
fn look_for_signals(py: Python, count: &mut usize) -> PyResult<()> {
    *count += 1;
    if count.is_multiple_of(VALUES_PER_LOOK) { py.check_signals() } else { Ok(()) }
}

pub fn export<'py>(py: Python<'py>, mut next: &Value) -> PyResult<Bound<'py, PyAny>> {
    let classes = Classes::get(py)?;
    let (mut unfinished, mut count) = (Vec::new(), 0);
    loop {
        look_for_signals(py, &mut count)?;
        let mut object = match next {
            Value::Atom(name) => Some(name.into_bound_py_any(py)?),
            Value::Integer(number) => Some(number.into_bound_py_any(py)?),
            Value::BigInteger(number) => Some(export_integer(py, number)?),
            Value::Float(number) => Some(number.into_bound_py_any(py)?),
            Value::String(text) => Some(classes.string.bind(py).call1((text,))?),
            Value::Variable(number) => Some(classes.variable.bind(py).call1((number,))?),
            Value::List(parts) | Value::Compound(_, parts) => {
                let name = if let Value::Compound(name, _) = next { Some(&name[..]) } else { None };
                unfinished.push((name, parts, Vec::with_capacity(parts.len())));
                None
            }
        };
        loop {
            let Some((name, parts, mut done)) = unfinished.pop() else {
                return Ok(object.expect("a value that left nothing unfinished is whole"));
            };
            done.extend(object.take());
            if let Some(part) = parts.get(done.len()) {
                next = part;
                unfinished.push((name, parts, done));
                break;
            }
            object = Some(match name {
                Some(name) => classes.term.bind(py).call1((name, PyTuple::new(py, done)?))?,
                None => PyList::new(py, done)?.into_any(),
            });
        }
    }
}

/// By way of bytes, since Python refuses to read many digits.
pub fn export_integer<'py>(py: Python<'py>, number: &BigInt) -> PyResult<Bound<'py, PyAny>> {
    let (bytes, signed) =
        (PyBytes::new(py, &number.to_signed_bytes_le()), [("signed", true)].into_py_dict(py)?);
    py.get_type::<PyInt>().call_method("from_bytes", (bytes, "little"), Some(&signed))
}

fn import_integer(number: &Bound<PyAny>) -> PyResult<Value> {
    if let Ok(small) = number.extract() {
        return Ok(Value::Integer(small));
    }
    let length = number.call_method0("bit_length")?.extract::<usize>()? / 8 + 1;
    let signed = [("signed", true)].into_py_dict(number.py())?;
    let bytes = number.call_method("to_bytes", (length, "little"), Some(&signed))?;
    Ok(Value::BigInteger(BigInt::from_signed_bytes_le(bytes.extract()?)))
}

fn refusal(py: Python, place: impl Display, reason: impl Display) -> PyErr {
    errors::plain(py, "DataError", &format!("{place}: {reason}"))
}

/// `place` says where it stands, for an error.
pub fn text(string: &Bound<PyString>, place: impl Display) -> PyResult<String> {
    let not_unicode = |_| refusal(string.py(), place, "a string with a lone surrogate is not Unicode text");
    string.to_str().map(String::from).map_err(not_unicode)
}

/// The passage of some values into Rust.
pub struct Import {
    /// The bytes that they may still take. An endless iterator has no other bound, nor a list that shares its parts.
    room: usize,
    count: usize,
    /// In a table NaN is no number but a gap, and this may stand for a gap.
    is_table: bool,
    missing: Option<Value>,
}

enum Layer<'py> {
    Whole(Value),
    /// The name, unless it is a list, and the parts.
    Parts(Option<String>, Bound<'py, PyIterator>),
}

impl Import {
    pub fn new(most_bytes: usize) -> Import {
        Import { room: most_bytes, count: 0, is_table: false, missing: None }
    }

    /// `cells` is given each row that is no tuple or list, with its number, and makes it one.
    pub fn rows(
        mut self,
        rows: &Bound<PyAny>,
        cells: &Bound<PyAny>,
        missing: &Bound<PyAny>,
    ) -> PyResult<Vec<Vec<Value>>> {
        self.missing = (!missing.is_none()).then(|| self.value(missing, "missing")).transpose()?;
        self.is_table = true;
        let row_of = |(row, number): (PyResult<Bound<PyAny>>, usize)| {
            let mut row = row?;
            self.spend(row.py(), size_of::<Vec<Value>>())?;
            if !(row.is_instance_of::<PyTuple>() || row.is_instance_of::<PyList>()) {
                row = cells.call1((row, number))?;
            }
            let mut values = Vec::with_capacity(row.len()?);
            for (cell, column) in row.try_iter()?.zip(1..) {
                values.push(self.value(&cell?, format_args!("row {number}, column {column}"))?);
            }
            Ok(values)
        };
        rows.try_iter()?.zip(1..).map(row_of).collect()
    }

    pub fn value(&mut self, object: &Bound<PyAny>, place: impl Display + Copy) -> PyResult<Value> {
        let (py, mut next) = (object.py(), object.clone());
        let (mut unfinished, mut ancestors) = (Vec::new(), None::<HashSet<_>>);
        loop {
            let mut value = match self.layer(&next, place)? {
                Layer::Whole(value) => Some(value),
                Layer::Parts(..) if !ancestors.get_or_insert_default().insert(next.as_ptr()) => {
                    return Err(refusal(py, place, "a list holds itself"));
                }
                Layer::Parts(name, parts) => {
                    unfinished.push((next, name, parts, Vec::new()));
                    None
                }
            };
            next = loop {
                let Some((whole, name, mut parts, mut done)) = unfinished.pop() else {
                    return Ok(value.expect("a value that left nothing unfinished is whole"));
                };
                done.extend(value.take());
                if let Some(part) = parts.next() {
                    unfinished.push((whole, name, parts, done));
                    break part?;
                }
                ancestors.get_or_insert_default().remove(&whole.as_ptr());
                value = Some(match name {
                    Some(_) if done.len() > MOST_ARGUMENTS => {
                        return Err(refusal(py, place, "a term has too many arguments"));
                    }
                    Some(name) => Value::compound(name, done),
                    None => Value::list(done),
                });
            };
        }
    }

    fn layer<'py>(&mut self, object: &Bound<'py, PyAny>, place: impl Display + Copy) -> PyResult<Layer<'py>> {
        let (py, classes) = (object.py(), Classes::get(object.py())?);
        self.spend(py, size_of::<Value>())?;
        Ok(Layer::Whole(if let Ok(string) = object.cast::<PyString>() {
            let text = text(string, place)?;
            self.spend(py, text.len())?;
            let is_string =
                !object.is_exact_instance_of::<PyString>() && object.is_instance(classes.string.bind(py))?;
            if is_string { Value::String(text) } else { Value::Atom(text) }
        } else if let Ok(truth) = object.cast::<PyBool>() {
            Value::atom(if truth.is_true() { "true" } else { "false" })
        } else if object.is_instance_of::<PyInt>() {
            import_integer(object)?
        } else if let Ok(number) = object.cast::<PyFloat>() {
            if self.is_table && number.value().is_nan() {
                self.gap(object, place)?
            } else {
                Value::Float(number.value())
            }
        } else if object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>() {
            return Ok(Layer::Parts(None, object.try_iter()?));
        } else if object.is_instance(classes.term.bind(py))? {
            let name = text(object.getattr(intern!(py, "name"))?.cast()?, place)?;
            return Ok(Layer::Parts(Some(name), object.getattr(intern!(py, "args"))?.try_iter()?));
        } else if object.is_instance(classes.variable.bind(py))? {
            Value::Variable(object.getattr(intern!(py, "number"))?.extract()?)
        } else {
            let plain = classes.plain.bind(py).call1((object,))?;
            if plain.is(py.NotImplemented()) {
                let kind = object.get_type().name()?;
                return Err(refusal(
                    py,
                    place,
                    format!("no term stands for a {kind}; make it a string, a number or a Term"),
                ));
            } else if !plain.is_none() {
                return self.layer(&plain, place);
            }
            self.gap(object, place)?
        }))
    }

    fn gap(&self, object: &Bound<PyAny>, place: impl Display) -> PyResult<Value> {
        let advice = if self.is_table {
            "; drop the row, or name a value to stand for it with `missing=`"
        } else {
            ""
        };
        let refused = || refusal(object.py(), place, format!("{object:?} is no value{advice}"));
        self.missing.clone().ok_or_else(refused)
    }

    fn spend(&mut self, py: Python, bytes: usize) -> PyResult<()> {
        let too_large =
            || errors::plain(py, "MemoryLimitError", "the values take more than the memory limit");
        self.room = self.room.checked_sub(bytes).ok_or_else(too_large)?;
        look_for_signals(py, &mut self.count)
    }
}
