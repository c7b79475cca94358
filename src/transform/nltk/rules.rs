//! Builds a grammar rule for each production.

use super::layouts::{Form, FormId, FormKind, Layouts};
use super::{Category, Error, ErrorKind, Grammar, Production, Structure, StructureId, Symbol, Value};
use crate::hash::{Map, Set};
use crate::program::{Naming, Notation, Role};
use crate::syntax::Span;
use crate::term::{Atom, Frozen, Functor, Term, Terms};
use crate::transform::sequence;

/// Gives the rules of a grammar one by one, so that a loader can watch its limits.
pub struct Translation<'a> {
    grammar: &'a Grammar,
    layouts: Layouts,
    steps: std::vec::IntoIter<Step<'a>>,
    /// NLTK counts a repeated production once.
    given: Set<Term>,
    slots: u32,
    variables: Map<Atom, Term>,
    built: Map<StructureId, Term>,
    elements: Vec<Term>,
}

enum Step<'a> {
    Production(&'a Production),
    /// A category with no rule matches nothing, whereas an unknown predicate is an error.
    Failure(FormId, Span),
    /// The rule for a start symbol that is more than a name.
    Start(Category),
}

/// The head of that rule.
const START: &str = "%start";

impl<'a> Translation<'a> {
    /// `is_reserved` tells the predicates that a grammar must leave alone.
    pub fn new(
        grammar: &'a Grammar,
        terms: &mut Terms,
        is_reserved: impl Fn(Functor) -> bool,
    ) -> Translation<'a> {
        let layouts = Layouts::of(grammar, terms, is_reserved);
        let mut steps = Vec::from_iter(grammar.productions.iter().map(Step::Production));
        steps.extend(layouts.forms.ids().filter_map(|form| match layouts.forms[form].kind {
            FormKind::Undefined(span) => Some(Step::Failure(form, span)),
            _ => None,
        }));
        steps.extend(grammar.start().filter(|start| start.structure.is_some()).map(Step::Start));
        let (given, variables, built) = Default::default();
        Translation {
            grammar,
            layouts,
            steps: steps.into_iter(),
            given,
            slots: 0,
            variables,
            built,
            elements: Vec::new(),
        }
    }

    /// The predicate of the start symbol, unless the grammar is empty.
    pub fn start(&self, terms: &mut Terms) -> Result<Option<Functor>, Error> {
        let Some(start) = self.grammar.start() else { return Ok(None) };
        let form = &self.layouts.forms[self.layouts.category(start, self.grammar)];
        match (form.kind, start.structure) {
            (FormKind::Undefined(_), _) if self.grammar.errors.is_empty() => {
                Err(Error { kind: ErrorKind::StartWithoutRules, span: start.span })
            }
            (_, Some(_)) => Ok(Some(Functor::new(terms.atom(START), 2))),
            (_, None) => Ok(Some(Functor::new(form.name, form.layout.arity() + 2))),
        }
    }

    /// Records how to show the categories as they were written.
    pub fn describe(&self, terms: &mut Terms, notation: &mut Notation) {
        notation.roles.insert(Functor::new(terms.atom(START), 2), Role::Hidden);
        for Form { name, layout, kind, .. } in self.layouts.forms.iter() {
            if *kind == FormKind::Nested {
                notation.structures.insert(Functor::new(*name, layout.arity()), layout.clone());
            } else if layout.arity() > 0 || layout.naming != Naming::Fixed(*name) {
                notation
                    .roles
                    .insert(Functor::new(*name, layout.arity() + 2), Role::Category(layout.clone()));
            }
        }
    }

    /// The next rule `Head --> Body`, and where it comes from.
    pub fn next(&mut self, terms: &mut Terms) -> Option<(Frozen, Span)> {
        loop {
            self.slots = 0;
            self.variables.clear();
            self.built.clear();
            let (parts, span) = match self.steps.next()? {
                Step::Production(production) => {
                    ([self.category(terms, production.left), self.body(terms, production)], production.span)
                }
                Step::Failure(form, span) => (
                    [self.instance(terms, form, None), terms.compound(Atom::CURLY, &[Atom::FAIL.into()])],
                    span,
                ),
                Step::Start(start) => ([terms.atom(START).into(), self.category(terms, start)], start.span),
            };
            let term = terms.compound(Atom::RULE, &parts);
            if self.given.insert(term) {
                return Some((Frozen { term, slots: self.slots }, span));
            }
        }
    }

    fn body(&mut self, terms: &mut Terms, production: &Production) -> Term {
        let are_words = |a: &Symbol, b: &Symbol| matches!((a, b), (Symbol::Word(_), Symbol::Word(_)));
        for run in self.grammar.symbols[production.right.clone()].chunk_by(are_words) {
            let element = run.iter().rfold(Term::NIL, |rest, symbol| match *symbol {
                Symbol::Word(word) => terms.compound(Atom::CONS, &[word.into(), rest]),
                Symbol::Category(category) => self.category(terms, category),
            });
            self.elements.push(element);
        }
        let body = sequence(terms, &self.elements).unwrap_or(Term::NIL);
        self.elements.clear();
        body
    }

    fn category(&mut self, terms: &mut Terms, category: Category) -> Term {
        self.instance(terms, self.layouts.category(category, self.grammar), category.structure)
    }

    fn instance(&mut self, terms: &mut Terms, form: FormId, structure: Option<StructureId>) -> Term {
        let Form { name, ref layout, kind, .. } = self.layouts.forms[form];
        let (mut args, has_slash) = (vec![Term::UNSET; layout.arity()], layout.has_slash);
        let is_named_by_argument = layout.naming == Naming::FirstArgument;
        if let Some(Structure { name, features, slash }) = structure.map(|id| &self.grammar.structures[id]) {
            if let Some(name) = name.as_ref().filter(|_| is_named_by_argument) {
                args[0] = self.value(terms, name);
            }
            for (feature, value) in features {
                args[self.layouts.forms[form].places[feature]] = self.value(terms, value);
            }
            if let Some(last) = args.last_mut().filter(|_| has_slash) {
                *last = slash.as_ref().map_or(Atom::MINUS.into(), |slash| self.value(terms, slash));
            }
        }
        for arg in args.iter_mut().filter(|arg| **arg == Term::UNSET) {
            *arg = fresh(&mut self.slots);
        }
        // The structure `sg[]` is not the symbol `sg`, so it stays a compound.
        if kind == FormKind::Nested { terms.compound(name, &args) } else { terms.callable(name, &args) }
    }

    fn value(&mut self, terms: &mut Terms, value: &Value) -> Term {
        match *value {
            Value::Atomic(term) => term,
            Value::Variable(name) => *self.variables.entry(name).or_insert_with(|| fresh(&mut self.slots)),
            Value::Same(id) => self.built[&id],
            Value::List(ref items) => {
                let items = Vec::from_iter(items.iter().map(|item| self.value(terms, item)));
                terms.list(&items, Term::NIL)
            }
            Value::Structure(id) => {
                let term = self.instance(terms, self.layouts.nested(id), Some(id));
                self.built.insert(id, term);
                term
            }
        }
    }
}

fn fresh(slots: &mut u32) -> Term {
    *slots += 1;
    Term::slot(*slots - 1)
}

impl Grammar {
    fn start(&self) -> Option<Category> {
        self.start.or(self.productions.first().map(|first| first.left))
    }
}
