//! Tables of facts, from files and from the caller.

use std::path::Path;

use super::Repeat;
use crate::program::{Columns, PredId};
use crate::session::{Diagnostic, Error, Session, Severity, Value};
use crate::syntax::table::{Format, Remark, Table, TableReader, Topic};
use crate::syntax::{Source, SourceId, Span};
use crate::term::{Atom, Functor, Term};

/// How many rows are read between looks at the limits.
const ROWS_PER_CHECK: usize = 1 << 12;

/// What `load_table/2` says of a file. It holds for each later load of that file too.
#[derive(Clone, Copy, Default)]
pub(super) struct TableOptions {
    has_header: Option<bool>,
    name: Option<Atom>,
}

impl Session {
    /// Says whether the CSV and TSV files that are loaded from now on begin with a header.
    /// With `None`, the default, that is judged from the first rows of each.
    pub fn set_header(&mut self, has_header: Option<bool>) {
        self.loader.has_header = has_header;
    }

    /// Adds a fact `name(values...)` for each row, after the others of that predicate, which must be dynamic or
    /// new. The facts are stored as columns, which is many times quicker than [`Session::add_fact`].
    ///
    /// The rows must be equally long, and hold no variable. After an error none has been added.
    ///
    /// ```
    /// use nabla::Value;
    ///
    /// let mut session = nabla::Session::new();
    /// session.add_facts("square", (1..=1000).map(|n| [Value::from(n), Value::from(n * n)]))?;
    /// assert!(session.holds("square(12, 144)")?);
    /// # Ok::<(), nabla::Error>(())
    /// ```
    pub fn add_facts(
        &mut self,
        name: &str,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = Value>>,
    ) -> Result<(), Error> {
        self.outermost_load(|session| {
            let (mut columns, mut values) = (Vec::<Vec<Term>>::new(), Vec::new());
            for (row, number) in rows.into_iter().zip(1..) {
                let terms = &mut session.engine.runtime_mut().terms;
                values.clear();
                values.extend(row.into_iter().map(|value| value.freeze(terms).term));
                if number == 1 {
                    columns.resize(values.len(), Vec::new());
                }
                let fault = match values.len() {
                    0 => Some("no value".into()),
                    length if length != columns.len() => {
                        Some(format!("{}, and the first has {}", counted(length, "value"), columns.len()))
                    }
                    _ => values.iter().any(|value| value.is_open()).then(|| "a variable in it".into()),
                };
                if let Some(fault) = fault {
                    return Err(Diagnostic::error(format!("row {number} of {name} has {fault}")).into());
                }
                columns.iter_mut().zip(&values).for_each(|(column, &value)| column.push(value));
                if number % ROWS_PER_CHECK == 0 {
                    session.check_limits_with(name, number * size_of_val(&values[..]))?;
                }
            }
            let name = session.engine.runtime_mut().terms.atom(name);
            if columns.is_empty() {
                session.define_empty(name);
            } else {
                let pred = session.predicate_for(name, columns.len(), None)?;
                let runtime = session.engine.runtime_mut();
                runtime.program.add_columns(
                    &mut runtime.terms,
                    pred,
                    Columns::new(columns, Vec::new()),
                    None,
                );
            }
            Ok(())
        })
    }

    /// Carries out `load_table/2`.
    pub(super) fn load_table(&mut self, file: Term, options: Term) -> Result<(), Error> {
        let mut chosen = TableOptions::default();
        for option in self.members(options) {
            let terms = &self.engine.runtime().terms;
            let name = terms.functor(option).map(|functor| terms.name(functor.name()));
            match (
                name,
                terms.args(option).iter().map(|value| value.as_atom()).collect::<Vec<_>>().as_slice(),
            ) {
                (Some("header"), &[Some(value @ (Atom::TRUE | Atom::FALSE))]) => {
                    chosen.has_header = Some(value == Atom::TRUE)
                }
                (Some("name"), &[Some(name)]) => chosen.name = Some(name),
                _ => {
                    let error =
                        Diagnostic::error(format!("{} is no option of load_table/2", self.quote(option)));
                    return Err(error.help("it takes header(true), header(false) and name(Name)").into());
                }
            }
        }
        let path = self.find_file(Path::new(&self.path_named(file)?))?;
        self.loader.tables.insert(super::files::key_of(&path), chosen);
        self.consult(&path, Repeat::Reload).map(drop)
    }

    /// How a source is to be read, if it is a table.
    pub(super) fn table_format(&self, source: &Source) -> Option<(Format, TableOptions)> {
        let key = (!self.loader.tables.is_empty()).then(|| super::files::key_of(Path::new(&source.name)));
        let stated = key.and_then(|key| self.loader.tables.get(&key).copied());
        let format = Format::of_file(&source.name).or(stated.map(|_| Format::Csv))?;
        let (options, usual) =
            (stated.unwrap_or_default(), self.loader.has_header.filter(|_| format != Format::Facts));
        Some((format, TableOptions { has_header: options.has_header.or(usual), ..options }))
    }

    pub(super) fn read_table(
        &mut self,
        source: &Source,
        id: SourceId,
        (format, options): (Format, TableOptions),
    ) -> Result<(), Error> {
        let mut reader = TableReader::new(source.text(), format, options.has_header);
        while reader.read(&mut self.engine.runtime_mut().terms, ROWS_PER_CHECK) {
            self.check_limits_with(&source.name, reader.bytes())?;
            self.engine.report_load(&source.name, reader.offset(), source.text().len());
        }
        let terms = &mut self.engine.runtime_mut().terms;
        let Table { columns, places, remarks } = reader.finish(terms);
        let stem = Path::new(&source.name).file_stem().unwrap_or_default().to_string_lossy();
        let name = options.name.unwrap_or_else(|| terms.atom(&crate::syntax::compose(&stem)));
        for remark in remarks {
            self.report(self.word_remark(remark, source, id));
        }
        if columns.is_empty() {
            self.define_empty(name);
            return Ok(());
        }
        let pred = self.predicate_for(name, columns.len(), Some(Span::new(id, 0..0)));
        if let Some(pred) = self.forgive(pred)? {
            let runtime = self.engine.runtime_mut();
            runtime.program.add_columns(&mut runtime.terms, pred, Columns::new(columns, places), Some(id));
        }
        self.check_limits(&source.name)
    }

    /// The dynamic predicate that takes the rows. Those of a file, which has a `span`, may join static clauses.
    fn predicate_for(&mut self, name: Atom, arity: usize, span: Option<Span>) -> Result<PredId, Error> {
        let (module, runtime) = (self.current_module(), self.engine.runtime_mut());
        let mark = runtime.terms.mark();
        let pred = match span {
            _ if arity > Functor::MAX_ARITY => Err(runtime.representation_error("max_arity")),
            Some(_) => runtime.own_predicate(module, Functor::new(name, arity)),
            None => runtime.dynamic_predicate(module, Functor::new(name, arity)),
        };
        let pred = pred.map_err(|exception| self.refusal(exception, mark, span))?;
        self.make_dynamic(pred);
        Ok(pred)
    }

    /// An empty table has no width, so it defines whatever the program has called by its name.
    fn define_empty(&mut self, name: Atom) {
        let (module, program) = (self.current_module(), &self.engine.runtime().program);
        let is_meant = |&pred: &PredId| {
            let functor = program[pred].functor;
            functor.name() == name
                && program[pred].module == module
                && program.find(module, functor).is_none()
        };
        Vec::from_iter(program.predicates().filter(is_meant))
            .into_iter()
            .for_each(|pred| self.make_dynamic(pred));
    }

    fn make_dynamic(&mut self, pred: PredId) {
        let program = &mut self.engine.runtime_mut().program;
        if !(program[pred].dynamic && program[pred].defined) {
            let predicate = program.declare(pred);
            (predicate.dynamic, predicate.defined) = (true, true);
        }
    }

    fn word_remark(&self, Remark { topic, place }: Remark, source: &Source, id: SourceId) -> Diagnostic {
        let note = |message: String| Diagnostic::new(Severity::Note, message);
        let diagnostic = match topic {
            Topic::Title => note("this is taken for a title, and left out".into()),
            Topic::Guessed { is_header } => {
                let (taken, flag) = if is_header { ("a header", "no-header") } else { ("a fact", "header") };
                let mut file = String::new();
                crate::syntax::write_atom(&source.name, &mut file);
                note(format!("the first row is taken for {taken}")).help(format!(
                    "if it is not, pass `--{flag}`, or load it with `load_table({file}, [header({})])`",
                    !is_header
                ))
            }
            Topic::Ragged { found, expected } => Diagnostic::error(format!(
                "this row has {}, and the table has {}",
                counted(found, "cell"),
                counted(expected, "column")
            ))
            .note("the row is left out"),
            Topic::Unclosed => {
                Diagnostic::error("a quote in this row is not closed").note("the row is left out")
            }
            Topic::NoNumber { column, cell } => {
                note(format!("column {column} is read as atoms, since `{cell}` is not a number"))
            }
            Topic::Ambiguous { column, cell, value } => {
                note(format!("`{cell}` in column {column} is read as {}", self.quote(value))).help(
                    "if that is wrong, save the file with commas between the cells, and numbers as in 1234.5",
                )
            }
        };
        diagnostic.at(self.locate(Span::new(id, place)))
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
