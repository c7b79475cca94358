//! Modules: what each exports, and what `use_module/1,2` makes visible.

use crate::runtime::Addition;
use crate::session::{Diagnostic, Error, Location, Session};
use crate::syntax::{DoubleQuotes, Syntax};
use crate::term::{Atom, Frozen, Functor, Shape, Term};

/// Libraries whose predicates, or the usual ones among them, are always there.
#[rustfmt::skip]
const BUILT_IN: &[&str] = &[
    "aggregate", "apply", "apply_macros", "arithmetic", "assoc", "backcomp", "between", "charsio", "codesio",
    "csv", "ctypes", "dcg/basics", "dcg/high_order", "dcg_basics", "dcgs", "debug", "dif", "edinburgh",
    "error", "format", "freeze", "gensym", "hashtable", "heaps", "http/dcg_basics", "listing", "lists",
    "nb_set", "occurs", "option", "ordsets", "pairs", "pio", "plunit", "portray_text", "pure_input",
    "quintus", "random", "rbtrees", "readutil", "reif", "solution_sequences", "sort", "statistics", "strings",
    "system", "tables", "tabling", "terms", "ugraphs", "varnumbers", "wfs", "when", "writef", "yall",
];

/// What nabla leaves out, and the libraries or folders of libraries that need it.
const OUT_OF_SCOPE: &[(&str, &[&str])] = &[
    ("constraints", &["chr", "clp", "clpb", "clpfd", "clpq", "clpr", "clpz", "simplex"]),
    ("attributed variables", &["atts", "coinduction"]),
    ("threads", &["thread", "thread_pool", "threadutil"]),
    ("dicts", &["dicts"]),
    ("foreign code", &["janus", "jpl", "odbc", "pce", "pcre", "shlib"]),
    ("processes or sockets", &["http", "process", "shell", "socket", "unix"]),
];

#[derive(Clone, Default)]
pub(super) struct Module {
    exports: Vec<Functor>,
    /// The arguments of `op/3`. They are atomic, and so outlast a collection of the store.
    operators: Vec<[Term; 3]>,
    /// While it loads, the operators and the flag `double_quotes` as they were before it.
    outer_syntax: Option<Syntax>,
}

/// Which of a module's exports are wanted.
#[derive(Clone, Copy, Default)]
pub(super) struct Imports {
    /// The second argument of `use_module/2`. Without one, all are.
    pub list: Option<Term>,
    pub reexport: bool,
}

impl Session {
    pub(super) fn begin_module(&mut self, name: Term, exports: Term, origin: &Location) -> Result<(), Error> {
        let refused = |why: &str| Err(Diagnostic::error(format!("cannot begin this module: {why}")).into());
        let Some(file) = self.unit().file else { return refused("it is not in a file") };
        let Some(name) = name.as_atom().filter(|&name| name != Atom::SYSTEM) else {
            return refused("its name must be an atom other than `system`");
        };
        if self.loader.files[file].module.is_some() {
            return refused("a file holds only one");
        }
        let mut module =
            Module { outer_syntax: Some(self.engine.runtime().syntax.clone()), ..Module::default() };
        for export in self.members(exports) {
            let terms = &self.engine.runtime().terms;
            match terms.shape(export) {
                Shape::Compound(op, &[priority, kind, names]) if terms.name(op) == "op" => {
                    let operators = self.members(names).into_iter().map(|name| [priority, kind, name]);
                    let is_atomic = |part: &Term| part.as_atom().is_some() || part.as_small().is_some();
                    module.operators.extend(operators.filter(|parts| parts.iter().all(is_atomic)));
                }
                _ => match self.expect_indicator(export) {
                    Ok(functor) => module.exports.push(functor),
                    Err(error) => self.report(error.at(origin.clone())),
                },
            }
        }
        self.loader.modules.insert(name, module);
        self.loader.files[file].module = Some(name);
        self.unit().module = name;
        self.engine.runtime_mut().syntax.double_quotes = DoubleQuotes::String;
        self.import_operators(name)
    }

    /// Takes back the module's operators. Those that it exports return when it is imported.
    pub(super) fn end_module(&mut self) {
        let Some(name) = self.unit().file.and_then(|file| self.loader.files[file].module) else { return };
        let Some(module) = self.loader.modules.get_mut(&name) else { return };
        if let Some(syntax) = module.outer_syntax.take() {
            self.engine.runtime_mut().syntax = syntax;
        }
        for functor in module.exports.clone() {
            if self.engine.runtime().program.find(name, functor).is_none() {
                let pred = self.engine.runtime_mut().program.local(name, functor);
                self.report(Diagnostic::warning(format!(
                    "{} is exported but not defined",
                    self.indicator(pred)
                )));
            }
        }
    }

    pub(super) fn import(&mut self, from: Atom, imports: Imports) -> Result<(), Error> {
        let into = self.current_module();
        let mut wanted = self.loader.modules[&from].exports.clone();
        if let Some(list) = imports.list {
            let terms = &self.engine.runtime().terms;
            let exceptions = terms.find_atom("except").and_then(|except| terms.unpack::<1>(list, except));
            let named = self.named_imports(from, exceptions.map_or(list, |[list]| list))?;
            match exceptions {
                Some(_) => wanted.retain(|functor| named.iter().all(|(other, _)| other != functor)),
                None => {
                    wanted =
                        named.iter().filter(|(_, renamed)| !renamed).map(|&(functor, _)| functor).collect()
                }
            }
        }
        for &functor in &wanted {
            self.import_predicate(from, into, functor);
        }
        if imports.reexport {
            let operators = self.loader.modules[&from].operators.clone();
            let module = self.loader.modules.entry(into).or_default();
            module.exports.extend(wanted);
            module.operators.extend(operators);
        }
        self.import_operators(from)
    }

    /// The predicates of an import list, and whether each was given another name with `as`.
    fn named_imports(&mut self, from: Atom, list: Term) -> Result<Vec<(Functor, bool)>, Error> {
        let mut named = Vec::new();
        for item in self.members(list) {
            let terms = &self.engine.runtime().terms;
            match terms.shape(item) {
                Shape::Compound(op, [_, _, _]) if terms.name(op) == "op" => {}
                Shape::Compound(word, &[indicator, alias]) if terms.name(word) == "as" => {
                    let functor = self.expect_indicator(indicator)?;
                    self.rename(from, functor, alias)?;
                    named.push((functor, true));
                }
                _ => named.push((self.expect_indicator(item)?, false)),
            }
        }
        Ok(named)
    }

    /// Defines `alias` by one clause that calls the module's predicate.
    fn rename(&mut self, from: Atom, functor: Functor, alias: Term) -> Result<(), Error> {
        let Some(alias) = alias.as_atom() else {
            return Err(Diagnostic::error(format!("{} is not a name", self.quote(alias))).into());
        };
        let (into, slots) = (self.current_module(), functor.arity() as u32);
        let runtime = self.engine.runtime_mut();
        let pred = runtime.program.local(into, Functor::new(alias, functor.arity()));
        if runtime.program[pred].clause_count() > 0 {
            return Ok(());
        }
        let args = Vec::from_iter((0..slots).map(Term::slot));
        let [head, goal] = [alias, functor.name()].map(|name| runtime.terms.callable(name, &args));
        let body = runtime.terms.compound(Atom::COLON, &[from.into(), goal]);
        let clause = Frozen { term: runtime.terms.compound(Atom::NECK, &[head, body]), slots };
        self.store(clause, into, Addition::Last).map(drop)
    }

    /// What a module defines or has imported already comes first.
    fn import_predicate(&mut self, from: Atom, into: Atom, functor: Functor) {
        let program = &mut self.engine.runtime_mut().program;
        let (theirs, ours) = (program.local(from, functor), program.local(into, functor));
        if ours == theirs {
        } else if !program[ours].defined {
            program.import(into, theirs);
        } else {
            let (theirs, ours) = (self.indicator(theirs), self.indicator(ours));
            self.report(Diagnostic::warning(format!("{theirs} is not imported, as there is {ours} already")));
        }
    }

    fn import_operators(&mut self, from: Atom) -> Result<(), Error> {
        for args in self.loader.modules[&from].operators.clone() {
            let terms = &mut self.engine.runtime_mut().terms;
            let op = terms.atom("op");
            let goal = Frozen { term: terms.compound(op, &args), slots: 0 };
            self.run_directive(goal, None)?;
        }
        Ok(())
    }

    pub(super) fn use_library(&mut self, name: &str, origin: Option<&Location>) -> Result<(), Error> {
        if BUILT_IN.contains(&name) {
            return Ok(());
        }
        let family = name.split('/').next().unwrap_or(name);
        if let Some((feature, _)) = OUT_OF_SCOPE.iter().find(|(_, names)| names.contains(&family)) {
            return Err(Diagnostic::error(format!(
                "library({name}) is not supported: nabla has no {feature}"
            ))
            .into());
        }
        let warning = Diagnostic::warning(format!("there is no library({name})"));
        self.report(
            warning.at(origin.cloned()).note("a call of a predicate that only it defines will be an error"),
        );
        Ok(())
    }

    pub(super) fn expect_indicator(&self, term: Term) -> Result<Functor, Diagnostic> {
        let error =
            || Diagnostic::error(format!("expected Name/Arity or Name//Arity, found {}", self.quote(term)));
        self.indicated(term).ok_or_else(error)
    }
}
