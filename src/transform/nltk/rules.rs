//! Builds a grammar rule for each production.

use super::instances::{Instances, Side};
use super::layouts::{Form, FormId, FormKind, Layouts};
use super::merging::{Rivalry, spell};
use super::{Category, Error, ErrorKind, Grammar, Production, Symbol};
use crate::hash::Set;
use crate::program::{Naming, Notation, Role};
use crate::syntax::Span;
use crate::term::{Atom, Frozen, Functor, Term, Terms};
use crate::transform::{grammar_rule, sequence};

/// Gives the rules of a grammar one by one, so that a loader can watch its limits.
pub struct Translation<'a> {
    grammar: &'a Grammar,
    layouts: Layouts,
    steps: std::vec::IntoIter<Step<'a>>,
    /// NLTK counts a repeated production once.
    given: Set<Term>,
    rivalry: Rivalry<'a>,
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
        Translation {
            grammar,
            layouts,
            steps: steps.into_iter(),
            given: Set::default(),
            rivalry: Rivalry::default(),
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
            let step = self.steps.next()?;
            let mut instances = Instances::new(self.grammar, &self.layouts, terms);
            let (head, body, span) = match step {
                Step::Production(production) => {
                    let spelling = spell(self.grammar, instances.terms, production, true);
                    // A repeat that has a weight adds to the total.
                    if !self.given.insert(spelling) && production.weight.is_none_or(|weight| weight == 0.0) {
                        continue;
                    }
                    let rivals = self.rivalry.add(self.grammar, instances.terms, production, spelling);
                    let (head, body) =
                        Writer { grammar: self.grammar, instances: &mut instances }.rule(production, &rivals);
                    (head, body, production.span)
                }
                Step::Failure(form, span) => {
                    let failure = instances.terms.compound(Atom::CURLY, &[Atom::FAIL.into()]);
                    (instances.instance(form, None), vec![failure], span)
                }
                Step::Start(start) => (
                    instances.terms.atom(START).into(),
                    vec![instances.category(start, Side::Start)],
                    start.span,
                ),
            };
            return Some((Frozen { slots: instances.slots, term: grammar_rule(terms, head, &body) }, span));
        }
    }
}

struct Writer<'a, 'b> {
    grammar: &'a Grammar,
    instances: &'a mut Instances<'b>,
}

impl Writer<'_, '_> {
    /// The head and the body.
    fn rule(&mut self, production: &Production, rivals: &[&Production]) -> (Term, Vec<Term>) {
        let head = self.instances.category(production.left, Side::Left);
        let (mut children, mut goals) = (self.children(production), Vec::new());
        let last_goals = std::mem::take(&mut self.instances.goals);
        let naming = production.named_by.map(|variable| self.naming(variable, production.left.name));
        if !rivals.is_empty() {
            let theirs = Vec::from_iter(rivals.iter().map(|rival| self.children(rival)));
            for (place, child) in children.iter_mut().enumerate() {
                *child =
                    self.unconstrained(*child, theirs.iter().map(|children| children[place]), &mut goals);
            }
            let edges = Vec::from_iter(rivals.iter().chain([&production]).map(|rival| self.edge(rival)));
            let args = [&children, &edges].map(|items| self.instances.terms.list(items, Term::NIL));
            goals.insert(0, self.term("$is_new_edge", &args));
        }
        goals.extend(naming.into_iter().chain(last_goals));
        let terms = &mut *self.instances.terms;
        let weight = production.weight.map(|weight| terms.float(weight));
        goals.extend(weight.map(|weight| terms.compound(Atom::WEIGHT, &[weight])));

        let (mut body, mut children) = (Vec::new(), children.into_iter());
        let are_words = |a: &Symbol, b: &Symbol| matches!((a, b), (Symbol::Word(_), Symbol::Word(_)));
        for run in self.grammar.symbols[production.right.clone()].chunk_by(are_words) {
            body.push(run.iter().rfold(Term::NIL, |rest, symbol| match *symbol {
                Symbol::Word(word) => terms.compound(Atom::CONS, &[word.into(), rest]),
                Symbol::Category(_) => children.next().expect("each category has its term"),
            }));
        }
        body.extend(sequence(terms, &goals).map(|goals| terms.compound(Atom::CURLY, &[goals])));
        (head, body)
    }

    fn children(&mut self, production: &Production) -> Vec<Term> {
        let child = |symbol: &Symbol| match *symbol {
            Symbol::Category(category) => Some(self.instances.category(category, Side::Right)),
            Symbol::Word(_) => None,
        };
        self.grammar.symbols[production.right.clone()].iter().filter_map(child).collect()
    }

    /// The test that the children have made a variable this name, or have left it free if the name is its own.
    fn naming(&mut self, variable: Atom, name: Atom) -> Term {
        let value = self.instances.variable(variable);
        match self.instances.terms.name(name).starts_with('?') {
            true => self.term("var", &[value]),
            false => self.term("==", &[value, name.into()]),
        }
    }

    /// A child with new variables for its features, but for the values that it has in all its `rivals` too.
    /// `goals` gains the unifications with what it had.
    fn unconstrained(
        &mut self,
        child: Term,
        rivals: impl Iterator<Item = Term> + Clone,
        goals: &mut Vec<Term>,
    ) -> Term {
        let mut args = self.instances.terms.args(child).to_vec();
        for (place, arg) in args.iter_mut().enumerate() {
            if !arg.is_open() && rivals.clone().all(|rival| self.instances.terms.args(rival)[place] == *arg) {
                continue;
            }
            let found = self.instances.fresh();
            goals.push(self.instances.terms.compound(Atom::EQUALS, &[found, std::mem::replace(arg, found)]));
        }
        let name = self.instances.terms.functor(child).map_or(Atom::NIL, Functor::name);
        self.instances.terms.callable(name, &args)
    }

    /// What `'$is_new_edge'/2` needs of a production, with variables of its own: the children to unify, the goals
    /// to run, the variables to name if they are still free, and the edge. That has the children once more, since
    /// it must not gain the features that the production leaves out.
    fn edge(&mut self, production: &Production) -> Term {
        self.instances.variables.clear();
        let children = self.children(production);
        let written =
            [vec![self.instances.category(production.left, Side::Left)], self.children(production)].concat();
        let (goals, terms) = (std::mem::take(&mut self.instances.goals), &mut *self.instances.terms);
        let names = Vec::from_iter(self.instances.variables.iter().map(|&(name, variable)| {
            let name = terms.compound(Atom::QUERY, &[name]);
            terms.compound(Atom::EQUALS, &[name, variable])
        }));
        let parts = [children, goals, names, written].map(|items| terms.list(&items, Term::NIL));
        self.term("edge", &parts)
    }

    fn term(&mut self, name: &str, args: &[Term]) -> Term {
        let name = self.instances.terms.atom(name);
        self.instances.terms.compound(name, args)
    }
}

impl Grammar {
    fn start(&self) -> Option<Category> {
        self.start.or(self.productions.first().map(|first| first.left))
    }
}
