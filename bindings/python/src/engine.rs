//! A session as a Python object. Each method is one order to its coroutine.

use std::path::PathBuf;
use std::sync::{Mutex, TryLockError};
use std::time::Duration;

use nabla::{Canceller, Error, Forest, ParseOptions, Parser, Search, Session, SharedProgram, Strategy};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::coroutine::Coroutine;
use crate::errors::Message;
use crate::records::{self, Count};
use crate::service::{Listing, Order, Reply, Sentence, object, serve};
use crate::values::{Import, text};
use crate::{errors, host};

type Outcome = PyResult<Py<PyAny>>;

#[pyclass(frozen, module = "nabla._native")]
pub struct Program(pub SharedProgram);

#[pymethods]
impl Program {
    fn engine(&self, py: Python) -> PyResult<Engine> {
        host::work(py, || Ok(Engine::of(self.0.session())))
    }
}

#[pyclass(frozen, weakref, module = "nabla._native")]
pub struct Engine {
    /// Threads take turns by a lock in Python, which Ctrl-C can break. A panic poisons this one.
    service: Mutex<Coroutine<Order, Reply>>,
    canceller: Canceller,
}

impl Engine {
    pub fn of(mut session: Session) -> Engine {
        host::connect(&mut session);
        let canceller = session.canceller();
        Engine { service: Mutex::new(Coroutine::new(|port| serve(session, port))), canceller }
    }

    /// The next result of the search that is open, or `None`.
    pub fn next(&self, py: Python) -> Outcome {
        self.send(py, Order::Next)
    }

    fn send(&self, py: Python, order: Order) -> Outcome {
        let reply = host::work(py, || match self.service.try_lock() {
            Ok(mut service) => service.resume(order).map(Ok),
            Err(TryLockError::WouldBlock) => {
                Ok(Err(("Error", "the session is called from within its own work")))
            }
            Err(TryLockError::Poisoned(_)) => {
                Ok(Err(("InternalError", "an earlier internal error ended this session")))
            }
        })?;
        reply.map_err(|(class, message)| errors::plain(py, class, message))?(py)
    }

    fn with_session<T>(
        &self,
        py: Python,
        job: impl FnOnce(&mut Session) -> Result<T, Error> + Send + 'static,
    ) -> Outcome
    where
        T: for<'py> IntoPyObject<'py> + Send + 'static,
    {
        self.send(py, Order::Session(Box::new(|session| job(session).map(object))))
    }

    /// A file that cannot be read is a fault to the library, and to Python one more way for a load to fail.
    fn load(
        &self,
        py: Python,
        job: impl FnOnce(&mut Session) -> Result<(), Error> + Send + 'static,
    ) -> Outcome {
        self.with_session(py, |session| {
            job(session).map_err(|error| {
                if let Error::Fault(fault) = error { Error::Load(vec![fault]) } else { error }
            })
        })
    }

    fn with_parser<T>(
        &self,
        sentence: &Bound<PyAny>,
        job: impl FnOnce(&mut Parser, &str) -> Result<T, Error> + Send + 'static,
    ) -> Outcome
    where
        T: for<'py> IntoPyObject<'py> + Send + 'static,
    {
        let words = sentence_of(sentence)?;
        let job = |parser: &mut Parser| words.text(parser).and_then(|text| job(parser, &text)).map(object);
        self.send(sentence.py(), Order::Parser(Box::new(job)))
    }

    fn with_forest<T>(&self, sentence: &Bound<PyAny>, view: fn(&Forest) -> T) -> Outcome
    where
        T: for<'py> IntoPyObject<'py> + Send + 'static,
    {
        self.with_parser(sentence, move |parser, text| Ok(view(&parser.parse(text)?)))
    }

    fn list(&self, listing: Listing, sentence: &Bound<PyAny>) -> Outcome {
        self.send(sentence.py(), Order::List(listing, sentence_of(sentence)?))
    }
}

/// The limits are floats, since people write `1e9` and `math.inf`.
#[derive(FromPyObject)]
struct Settings {
    time_limit: Option<f64>,
    memory_limit: Option<f64>,
    step_limit: Option<f64>,
    strategy: String,
    search: String,
    jobs: usize,
}

fn named<T: Copy>(kind: &str, name: &str, all: &[T], name_of: fn(T) -> &'static str) -> PyResult<T> {
    all.iter().copied().find(|&known| name_of(known) == name).ok_or_else(|| {
        let names = Vec::from_iter(all.iter().copied().map(name_of)).join(", ");
        PyValueError::new_err(format!("there is no {kind} {name}; there are {names}"))
    })
}

fn sentence_of(sentence: &Bound<PyAny>) -> PyResult<Sentence> {
    if let Ok(whole) = sentence.cast::<PyString>() {
        return text(whole, "the sentence").map(Sentence::Text);
    }
    let mut import = Import::new(Session::DEFAULT_MEMORY_LIMIT);
    let words = sentence.try_iter()?.zip(1..).map(|(word, n)| import.value(&word?, format_args!("word {n}")));
    words.collect::<PyResult<_>>().map(Sentence::Words)
}

#[pymethods]
impl Engine {
    #[new]
    fn new(py: Python) -> PyResult<Engine> {
        host::work(py, || Ok(Engine::of(Session::new())))
    }

    fn configure(&self, py: Python, settings: Settings) -> Outcome {
        let Settings { time_limit, memory_limit, step_limit, jobs, .. } = settings;
        let strategy = named("strategy", &settings.strategy, Strategy::ALL, Strategy::name)?;
        let search = named("search", &settings.search, Search::ALL, Search::name)?;
        self.with_session(py, move |session| {
            session.set_time_limit(time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()));
            session.set_memory_limit(memory_limit.map(|bytes| bytes as usize));
            session.set_step_limit(step_limit.map(|steps| steps as u64));
            session.set_strategy(strategy);
            session.set_search(search);
            session.set_jobs(jobs);
            Ok(())
        })
    }

    fn cancel(&self) {
        self.canceller.cancel();
    }

    fn share(&self, py: Python) -> Outcome {
        self.send(py, Order::Share(|program| object(Program(program))))
    }

    fn successor(&self, py: Python) -> Outcome {
        self.send(py, Order::Successor(|session| object(Engine::of(session))))
    }

    fn load_text(&self, name: &Bound<PyString>, program: &Bound<PyString>) -> Outcome {
        let (py, name, program) = (name.py(), text(name, "the name")?, text(program, "the program")?);
        self.load(py, move |session| session.load_text(&name, &program))
    }

    fn load_file(&self, py: Python, path: PathBuf, has_header: Option<bool>) -> Outcome {
        self.load(py, move |session| {
            session.set_header(has_header);
            let result = session.load_file(path);
            session.set_header(None);
            result
        })
    }

    fn add_facts(&self, name: &Bound<PyString>, rows: &Bound<Rows>) -> Outcome {
        let (py, name, rows) = (name.py(), text(name, "the name")?, std::mem::take(&mut rows.borrow_mut().0));
        self.load(py, move |session| session.add_facts(&name, rows))
    }

    fn query(&self, goal: &Bound<PyString>, values: &Bound<PyDict>, most_bytes: usize) -> Outcome {
        let mut import = Import::new(most_bytes);
        let values = values.iter().map(|(name, value)| {
            let name = text(name.cast()?, "the name of a parameter")?;
            import.value(&value, &name).map(|value| (name, value))
        });
        self.send(goal.py(), Order::Query(text(goal, "the goal")?, values.collect::<PyResult<_>>()?))
    }

    fn has_more(&self, py: Python) -> Outcome {
        self.send(py, Order::HasMore)
    }

    fn finish(&self, py: Python) -> Outcome {
        self.send(py, Order::Finish)
    }

    fn why_not(&self, goal: &Bound<PyString>) -> Outcome {
        let (py, goal) = (goal.py(), text(goal, "the goal")?);
        self.with_session(py, move |session| {
            Ok(session.why_not(&goal)?.map(|why| Message(why.to_diagnostic())))
        })
    }

    fn check(&self, py: Python, start: Option<String>) -> Outcome {
        self.with_session(py, move |session| {
            let findings = session.check(start.as_deref())?.findings.into_iter();
            Ok(Vec::from_iter(findings.map(|finding| Message(finding.diagnostic))))
        })
    }

    fn listing(&self, py: Python, name: Option<String>) -> Outcome {
        self.with_session(py, move |session| {
            Ok(Vec::from_iter(session.listing(name.as_deref())?.into_iter().map(|rule| rule.text)))
        })
    }

    fn begin_parsing(&self, py: Python, start: Option<String>, chars: bool, holes: bool) -> Outcome {
        let mut options = ParseOptions::default();
        (options.start, options.chars, options.holes) = (start, chars, holes);
        self.send(py, Order::BeginParsing(options))
    }

    fn is_cluttered(&self, py: Python) -> Outcome {
        self.send(py, Order::Parser(Box::new(|parser| Ok(object(parser.is_cluttered())))))
    }

    fn count(&self, sentence: &Bound<PyAny>) -> Outcome {
        self.with_parser(sentence, |parser, text| parser.count(text).map(Count))
    }

    fn total(&self, sentence: &Bound<PyAny>) -> Outcome {
        self.with_parser(sentence, |parser, text| parser.total(text))
    }

    fn rejection(&self, sentence: &Bound<PyAny>, name: String) -> Outcome {
        self.with_parser(sentence, move |parser, text| {
            Ok(parser.rejection(&name, text)?.map(records::rejection))
        })
    }

    fn chart(&self, sentence: &Bound<PyAny>) -> Outcome {
        self.with_parser(sentence, |parser, text| parser.chart(text).map(records::chart))
    }

    fn nodes(&self, sentence: &Bound<PyAny>) -> Outcome {
        self.with_forest(sentence, |forest| Vec::from_iter(forest.nodes().into_iter().map(records::packed)))
    }

    fn svg(&self, sentence: &Bound<PyAny>) -> Outcome {
        self.with_forest(sentence, |forest| forest.to_svg())
    }

    fn dot(&self, sentence: &Bound<PyAny>) -> Outcome {
        self.with_forest(sentence, |forest| forest.to_dot().to_string())
    }

    fn grammar(&self, sentence: &Bound<PyAny>) -> Outcome {
        self.with_forest(sentence, |forest| forest.to_grammar().to_string())
    }

    fn trees(&self, sentence: &Bound<PyAny>) -> Outcome {
        self.list(Listing::Trees, sentence)
    }

    fn best(&self, sentence: &Bound<PyAny>) -> Outcome {
        self.list(Listing::Best, sentence)
    }

    fn answers(&self, sentence: &Bound<PyAny>) -> Outcome {
        self.list(Listing::Answers, sentence)
    }

    fn sentences(&self, py: Python, seed: Option<u64>) -> Outcome {
        self.send(
            py,
            Order::List(seed.map_or(Listing::Sentences, Listing::Samples), Sentence::Text(String::new())),
        )
    }

    /// No input is known to cause a panic, and what becomes of one must be tested.
    fn panic(&self, py: Python) -> Outcome {
        self.with_session::<()>(py, |_| panic!("a panic was asked for"))
    }
}

/// Rows that have left Python. They do so before the session is taken, since their iterator may be querying it.
#[pyclass(module = "nabla._native")]
pub struct Rows(Vec<Vec<nabla::Value>>);

#[pymethods]
impl Rows {
    #[new]
    fn new(
        rows: &Bound<PyAny>,
        cells: &Bound<PyAny>,
        missing: &Bound<PyAny>,
        most_bytes: usize,
    ) -> PyResult<Rows> {
        Import::new(most_bytes).rows(rows, cells, missing).map(Rows)
    }
}
