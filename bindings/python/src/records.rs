//! The library's results as plain Python data, of which the package makes its classes.

use std::ops::Range;
use std::sync::Arc;

use nabla::{Chart, Expected, NodeKind, PackedNode, Rejection, Tree};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyDict, PyString};

use crate::errors::Message;
use crate::values::{Classes, export, export_integer};

/// Implements the conversion of a wrapper by its method `object`.
macro_rules! into_object {
    ($($wrapper:ty),*) => {$(
        impl<'py> IntoPyObject<'py> for $wrapper {
            type Target = PyAny;
            type Output = Bound<'py, PyAny>;
            type Error = PyErr;

            fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
                self.object(py)
            }
        }
    )*};
}

into_object!(Answer, Count);

/// The names of a query's variables, made once for all its answers.
pub type Keys = Arc<PyOnceLock<Vec<Py<PyString>>>>;

pub struct Answer(pub nabla::Answer, pub Keys);

impl Answer {
    /// Most are plain dictionaries. The collector skips those, but would trace a million of a subclass many times.
    fn object(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        let (Answer(answer, keys), values) = (self, PyDict::new(py));
        let key = |(name, _)| PyString::intern(py, name).unbind();
        let keys = keys.get_or_init(py, || answer.bindings().map(key).collect());
        for (key, (_, value)) in keys.iter().zip(answer.bindings()) {
            values.set_item(key, export(py, value)?)?;
        }
        if answer.is_undefined() || !answer.waiting().is_empty() {
            let goals: PyResult<Vec<_>> = answer.waiting().iter().map(|goal| export(py, goal)).collect();
            Classes::get(py)?.conditional.bind(py).call1((values, answer.is_undefined(), goals?))
        } else if keys.is_empty() {
            Classes::get(py)?.yes.bind(py).call0()
        } else {
            Ok(values.into_any())
        }
    }
}

pub struct Count(pub nabla::Count);

impl Count {
    fn object(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        match self.0 {
            nabla::Count::Finite(count) => export_integer(py, &count.into()),
            nabla::Count::Infinite => f64::INFINITY.into_bound_py_any(py),
        }
    }
}

type Span = Option<(usize, usize)>;

fn span(words: &Option<Range<usize>>) -> Span {
    words.as_ref().map(|words| (words.start, words.end))
}

fn kind(kind: NodeKind) -> &'static str {
    match kind {
        NodeKind::Word => "word",
        NodeKind::Condition => "condition",
        _ => "phrase",
    }
}

/// A tree as its nodes in preorder.
#[pyclass(frozen, module = "nabla._native")]
pub struct Nodes {
    tree: Tree,
    #[pyo3(get)]
    log_weight: Option<f64>,
}

type Node<'a> = (&'static str, &'a str, usize, Span, Option<usize>, bool);

impl Nodes {
    pub fn new(tree: Tree, log_weight: Option<f64>) -> Nodes {
        Nodes { tree, log_weight }
    }
}

#[pymethods]
impl Nodes {
    fn list(&self) -> Vec<Node<'_>> {
        let nodes = self.tree.nodes().iter();
        Vec::from_iter(nodes.map(|node| {
            let line = node.rule.as_ref().map(|rule| rule.line());
            (kind(node.kind), &node.label[..], node.depth, span(&node.span), line, node.is_elided)
        }))
    }

    fn text(&self, place: usize) -> Option<String> {
        Some(self.tree.subtree(place)?.to_string())
    }

    fn brackets(&self, place: usize) -> Option<String> {
        Some(self.tree.subtree(place)?.brackets().to_string())
    }

    fn svg(&self, place: usize) -> Option<String> {
        self.tree.subtree(place)?.to_svg()
    }
}

type Body = (Option<usize>, Vec<usize>);

pub fn packed(node: PackedNode) -> (&'static str, Option<String>, Span, Vec<Body>) {
    let bodies = node.bodies.into_iter().map(|body| (body.line, body.children)).collect();
    (kind(node.kind), node.label, span(&node.span), bodies)
}

#[derive(IntoPyObject)]
pub struct RejectionFields {
    position: Option<usize>,
    found: Option<String>,
    expected: Vec<String>,
    expected_kinds: Vec<String>,
    may_end: bool,
    unknown_words: Vec<String>,
    clashes: Vec<String>,
    diagnostic: Message,
}

pub fn rejection(rejection: Rejection) -> RejectionFields {
    let Rejection { position, location, expected: all, clashes, unknown_words, diagnostic, .. } = rejection;
    let (mut expected, mut expected_kinds, may_end) = (Vec::new(), Vec::new(), all.contains(&Expected::End));
    for item in all {
        match item {
            Expected::Word(word) => expected.push(word),
            Expected::End => {}
            other => expected_kinds.push(other.to_string()),
        }
    }
    let found = position.map(|_| &location.source()[location.span()]).filter(|word| !word.is_empty());
    RejectionFields {
        position,
        found: found.map(String::from),
        expected,
        expected_kinds,
        may_end,
        unknown_words,
        clashes: clashes.iter().map(ToString::to_string).collect(),
        diagnostic: Message(diagnostic),
    }
}

#[derive(IntoPyObject)]
pub struct ItemFields {
    number: usize,
    rule: String,
    span: Span,
    step: String,
    sources: Vec<usize>,
    line: Option<usize>,
    is_used: bool,
}

pub fn chart(chart: Chart) -> (Vec<String>, Vec<ItemFields>, Option<String>) {
    let svg = chart.to_svg();
    let items = chart.items.into_iter().map(|item| ItemFields {
        number: item.dotted.number,
        rule: item.dotted.text(),
        span: span(&item.dotted.span),
        step: item.dotted.step.to_string(),
        sources: item.dotted.from,
        line: item.dotted.line,
        is_used: item.is_used,
    });
    (chart.words, items.collect(), svg)
}
