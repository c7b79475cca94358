//! The categories of one production as terms.

use super::layouts::{Form, FormId, FormKind, Layouts, NAME, SLASH, Truth};
use super::{Category, Grammar, Structure, StructureId, Value};
use crate::hash::Map;
use crate::program::Naming;
use crate::program::semantics::{close, evaluate, is_variable};
use crate::term::{Atom, Term, Terms};

/// NLTK fills in the variables of an expression, a tuple or a set only on the left of the arrow.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Left,
    Right,
    /// The start symbol may be the first production's left side, so what that works out is left open.
    Start,
}

pub struct Instances<'a> {
    grammar: &'a Grammar,
    layouts: &'a Layouts,
    pub terms: &'a mut Terms,
    pub slots: u32,
    /// The variables that have names, in their order. A free variable of an expression has its name in a term.
    pub variables: Vec<(Term, Term)>,
    /// The calls of `'$evaluate'/3` that give the left side its values, each after those that it needs.
    pub goals: Vec<Term>,
    built: Map<StructureId, Term>,
    side: Side,
}

impl<'a> Instances<'a> {
    pub fn new(grammar: &'a Grammar, layouts: &'a Layouts, terms: &'a mut Terms) -> Instances<'a> {
        let (variables, goals, built) = Default::default();
        Instances { grammar, layouts, terms, slots: 0, variables, goals, built, side: Side::Left }
    }

    pub fn category(&mut self, category: Category, side: Side) -> Term {
        self.side = side;
        self.instance(self.layouts.category(category, self.grammar), category.structure)
    }

    pub fn instance(&mut self, form: FormId, structure: Option<StructureId>) -> Term {
        let Form { name, ref layout, kind, ref places } = self.layouts.forms[form];
        let mut args = vec![Term::UNSET; layout.arity()];
        if let Some(Structure { name, features, slash }) = structure.map(|id| &self.grammar.structures[id]) {
            if let Some(name) = name.as_ref().filter(|_| layout.naming == Naming::FirstArgument) {
                args[0] = self.value(NAME, name);
            }
            for (feature, value) in features {
                args[places[feature]] = self.value(*feature, value);
            }
            if let Some(last) = args.last_mut().filter(|_| layout.has_slash) {
                *last = slash.as_ref().map_or(Atom::MINUS.into(), |slash| self.value(SLASH, slash));
            }
        }
        for arg in args.iter_mut().filter(|arg| **arg == Term::UNSET) {
            *arg = self.fresh();
        }
        // The structure `sg[]` is not the symbol `sg`, so it stays a compound.
        if kind == FormKind::Nested {
            self.terms.compound(name, &args)
        } else {
            self.terms.callable(name, &args)
        }
    }

    pub fn fresh(&mut self) -> Term {
        self.slots += 1;
        Term::slot(self.slots - 1)
    }

    pub fn variable(&mut self, name: Atom) -> Term {
        variable(&mut self.variables, &mut self.slots, name.into())
    }

    fn value(&mut self, feature: Atom, value: &Value) -> Term {
        match *value {
            Value::Atomic(term) => self.atomic(feature, term),
            Value::Variable(name) => self.variable(name),
            Value::Same(id) => self.built[&id],
            Value::List(ref items) => {
                let items = Vec::from_iter(items.iter().map(|item| self.value(feature, item)));
                self.terms.list(&items, Term::NIL)
            }
            Value::Structure(id) => {
                let term = self.instance(self.layouts.nested(id), Some(id));
                self.built.insert(id, term);
                term
            }
            Value::Collection(kind, ref members) => {
                let members = Vec::from_iter(members.iter().map(|member| match *member {
                    Value::Variable(name) if self.side == Side::Right => {
                        self.terms.compound(Atom::QUERY, &[name.into()])
                    }
                    ref member => self.value(feature, member),
                }));
                let written = kind.term(self.terms, &members);
                self.worked_out(feature, written, written.is_open())
            }
            Value::Expression { term, ref variables } => {
                let Instances { variables: known, slots, side, .. } = self;
                let closed = close(self.terms, term, |terms, leaf| {
                    let name = terms.name(leaf.as_atom().filter(|_| *side != Side::Right)?);
                    let name = match name.strip_prefix('?') {
                        Some(name) => terms.find_atom(name)?.into(),
                        None if is_variable(name) || name.starts_with('@') => {
                            terms.compound(Atom::QUERY, &[leaf])
                        }
                        None => return None,
                    };
                    Some(variable(known, slots, name))
                });
                self.worked_out(feature, closed.expect("the reader has tried it"), !variables.is_empty())
            }
        }
    }

    /// To NLTK true is 1 and false is 0, so where they can meet, one spelling stands for both.
    fn atomic(&self, feature: Atom, term: Term) -> Term {
        let spellings = [[Atom::MINUS.into(), Term::count(0)], [Atom::PLUS.into(), Term::count(1)]];
        match (spellings.iter().find(|pair| pair.contains(&term)), self.layouts.usage(feature).truth) {
            (Some(&[sign, _]), Truth::Signs) => sign,
            (Some(&[_, number]), Truth::Numbers) => number,
            _ => term,
        }
    }

    /// The value itself if it can be had now, and otherwise a variable that a goal will bind to it.
    fn worked_out(&mut self, feature: Atom, written: Term, needs_children: bool) -> Term {
        let is_compared = self.layouts.usage(feature).is_compared;
        if needs_children && self.side == Side::Start {
            return self.fresh();
        } else if (!needs_children || self.side == Side::Right)
            && let Ok(value) = evaluate(self.terms, written, is_compared)
        {
            return value;
        }
        let (name, value) = (self.terms.atom("$evaluate"), self.fresh());
        let is_compared = if is_compared { Atom::TRUE } else { Atom::FALSE };
        self.goals.push(self.terms.compound(name, &[written, is_compared.into(), value]));
        value
    }
}

fn variable(known: &mut Vec<(Term, Term)>, slots: &mut u32, name: Term) -> Term {
    known.iter().find(|&&(other, _)| other == name).map(|&(_, slot)| slot).unwrap_or_else(|| {
        *slots += 1;
        known.push_mut((name, Term::slot(*slots - 1))).1
    })
}
