//! Grammar rules in the plain form that the transformations work on: no alternatives, no control.

use super::{Refusal, Statement, Workshop, grammar_rule, sequence};
use crate::hash::Set;
use crate::program::cuts;
use crate::syntax::Span;
use crate::term::{Atom, Functor, Shape, Term, Terms};

#[derive(Clone, Debug)]
pub struct Rule {
    pub head: Term,
    pub body: Vec<Element>,
    /// One entry for each slot.
    pub names: Vec<Option<Atom>>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Element {
    /// A list or a string, which is not empty.
    Words(Term),
    Category(Term),
    /// The goal between braces.
    Condition(Term),
}

impl Element {
    pub fn term(self) -> Term {
        let (Element::Words(term) | Element::Category(term) | Element::Condition(term)) = self;
        term
    }

    pub fn with_term(self, term: Term) -> Element {
        match self {
            Element::Words(_) => Element::Words(term),
            Element::Category(_) => Element::Category(term),
            Element::Condition(_) => Element::Condition(term),
        }
    }

    pub fn category(self) -> Option<Term> {
        if let Element::Category(term) = self { Some(term) } else { None }
    }

    pub fn is_condition(self) -> bool {
        matches!(self, Element::Condition(_))
    }
}

impl Rule {
    /// A rule with variables of these names, which are its slots in that order.
    pub fn new(terms: &mut Terms, head: Term, body: &[Element], names: &[&str], span: Span) -> Rule {
        Rule {
            head,
            body: body.to_vec(),
            names: names.iter().map(|name| Some(terms.atom(name))).collect(),
            span,
        }
    }

    /// `name(A, B, ...) --> Body`, where `body` is given the head.
    pub fn general(
        terms: &mut Terms,
        name: Functor,
        span: Span,
        body: impl FnOnce(&mut Terms, Term) -> Element,
    ) -> Rule {
        let head = terms.callable(name.name(), &Vec::from_iter((0..name.arity() as u32).map(Term::slot)));
        Rule { head, body: vec![body(terms, head)], names: vec![None; name.arity()], span }
    }

    pub fn categories(&self) -> impl Iterator<Item = Term> {
        self.body.iter().filter_map(|element| element.category())
    }

    pub fn is_empty(&self) -> bool {
        self.body.iter().all(|element| element.is_condition())
    }

    pub fn into_statement(self, terms: &mut Terms) -> Statement {
        let written = self.body.iter().map(|&element| match element {
            Element::Condition(goal) => terms.compound(Atom::CURLY, &[goal]),
            _ => element.term(),
        });
        let body = Vec::from_iter(written);
        Statement { term: grammar_rule(terms, self.head, &body), names: self.names, span: self.span }
    }
}

/// The name and arity of a head or a category, without positions.
pub fn nonterminal(terms: &Terms, category: Term) -> Functor {
    terms.functor(category).expect("heads and categories were checked to be callable")
}

/// A program, parted into its grammar and the rest.
pub struct Grammar {
    pub rules: Vec<Rule>,
    /// In the order of definition, each with its first rule. One may have lost all its rules to `{fail}`.
    pub nonterminals: Vec<(Functor, Span)>,
    pub others: Vec<Statement>,
    /// How many of the others came before the first rule.
    pub place: usize,
}

impl Grammar {
    pub fn of(statements: &[Statement], shop: &mut Workshop<'_>) -> Result<Grammar, Refusal> {
        let mut grammar =
            Grammar { rules: Vec::new(), nonterminals: Vec::new(), others: Vec::new(), place: 0 };
        let mut defined = Set::default();
        for statement in statements {
            let Some([head, body]) = shop.terms.unpack(statement.term, Atom::RULE) else {
                grammar.others.push(statement.clone());
                continue;
            };
            if shop.terms.unpack::<2>(head, Atom::COMMA).is_some() {
                return Err(Refusal::Construct("pushback", statement.span));
            }
            let head = category(shop.terms, head).map_err(|what| Refusal::Construct(what, statement.span))?;
            if defined.insert(nonterminal(shop.terms, head)) {
                grammar.nonterminals.push((nonterminal(shop.terms, head), statement.span));
            }
            grammar.add_alternatives(head, body, statement, shop)?;
        }
        let is_rule = |statement: &Statement| shop.terms.unpack::<2>(statement.term, Atom::RULE).is_some();
        let leading = &statements[..statements.iter().position(is_rule).ok_or(Refusal::NoGrammar)?];
        grammar.check_closed(&defined, shop.terms)?;
        grammar.place =
            leading.iter().filter_map(|other| without_tables(other, &defined, shop.terms)).count();
        grammar.others =
            grammar.others.iter().filter_map(|other| without_tables(other, &defined, shop.terms)).collect();
        Ok(grammar)
    }

    /// Adds a rule for each way through the body.
    fn add_alternatives(
        &mut self,
        head: Term,
        body: Term,
        source: &Statement,
        shop: &mut Workshop<'_>,
    ) -> Result<(), Refusal> {
        // Each way has the elements so far, and those to come with the next one last.
        let mut ways = vec![(Vec::new(), vec![body])];
        'ways: while let Some((mut body, mut pending)) = ways.pop() {
            shop.spend(body.len() + pending.len())?;
            while let Some(part) = pending.pop() {
                match shop.terms.shape(part) {
                    Shape::Compound(Atom::COMMA, &[first, rest]) => pending.extend([rest, first]),
                    Shape::Compound(Atom::SEMICOLON | Atom::BAR, &[first, second]) => {
                        shop.spend(body.len() + pending.len())?;
                        ways.push((body.clone(), [&pending[..], &[second]].concat()));
                        pending.push(first);
                    }
                    Shape::Atom(Atom::NIL | Atom::CURLY) | Shape::String("") => {}
                    Shape::Compound(Atom::CURLY, &[goal])
                        if matches!(goal.as_atom(), Some(Atom::FAIL | Atom::FALSE)) =>
                    {
                        continue 'ways;
                    }
                    _ => body.push(
                        element(shop.terms, part).map_err(|what| Refusal::Construct(what, source.span))?,
                    ),
                }
            }
            self.rules.push(Rule { head, body, names: source.names.clone(), span: source.span });
        }
        Ok(())
    }

    /// Nothing is known of a nonterminal that ordinary clauses define, not even whether it reads a word.
    fn check_closed(&self, defined: &Set<Functor>, terms: &Terms) -> Result<(), Refusal> {
        for rule in &self.rules {
            let mut called = rule.categories().map(|category| nonterminal(terms, category));
            if let Some(foreign) = called.find(|name| !defined.contains(name)) {
                return Err(Refusal::Foreign(foreign, rule.span));
            }
        }
        for other in &self.others {
            let head = terms.unpack(other.term, Atom::NECK).map_or(other.term, |[head, _]| head);
            let name = terms
                .functor(head)
                .and_then(|pred| Some(Functor::new(pred.name(), pred.arity().checked_sub(2)?)));
            if let Some(name) = name.filter(|name| defined.contains(name)) {
                return Err(Refusal::Foreign(name, other.span));
            }
        }
        Ok(())
    }
}

/// An error names what the term is instead.
fn element(terms: &Terms, term: Term) -> Result<Element, &'static str> {
    match terms.shape(term) {
        Shape::String(_) => Ok(Element::Words(term)),
        Shape::Compound(Atom::CONS, [_, _]) if terms.each_item(term, drop) == Term::NIL => {
            Ok(Element::Words(term))
        }
        Shape::Compound(Atom::CURLY, &[goal]) if cuts(terms, goal) => Err("a cut"),
        Shape::Compound(Atom::CURLY, &[goal]) => Ok(Element::Condition(goal)),
        _ => category(terms, term).map(Element::Category),
    }
}

fn category(terms: &Terms, term: Term) -> Result<Term, &'static str> {
    match terms.shape(term) {
        Shape::Atom(Atom::CUT) => Err("a cut"),
        Shape::Compound(Atom::ARROW | Atom::SOFT_ARROW, [_, _]) => Err("an if-then-else"),
        Shape::Compound(Atom::NOT, [_]) => Err("a negation"),
        Shape::Compound(Atom::CALL | Atom::PHRASE, [_, ..]) | Shape::Slot(_) => {
            Err("a call of an unknown body")
        }
        Shape::Compound(Atom::COLON, [_, _]) => Err("a module qualifier"),
        Shape::Compound(name, []) | Shape::Atom(name) => Ok(name.into()),
        Shape::Compound(name, _) if name != Atom::CONS => Ok(term),
        _ => Err("a term that is no nonterminal"),
    }
}

/// Takes the nonterminals out of a `table` directive, which goes if that leaves it empty.
fn without_tables(
    statement: &Statement,
    nonterminals: &Set<Functor>,
    terms: &mut Terms,
) -> Option<Statement> {
    let table = terms.atom("table");
    let Some([tabled]) =
        terms.unpack(statement.term, Atom::NECK).and_then(|[goal]| terms.unpack(goal, table))
    else {
        return Some(statement.clone());
    };
    let is_nonterminal = |slash, name: Term, arity: Term| {
        let arity = usize::try_from(arity.as_small()? - if slash == Atom::SLASH { 2 } else { 0 }).ok()?;
        Some(arity <= Functor::MAX_ARITY && nonterminals.contains(&Functor::new(name.as_atom()?, arity)))
    };
    let (mut kept, mut pending) = (Vec::new(), vec![tabled]);
    while let Some(part) = pending.pop() {
        match terms.shape(part) {
            Shape::Compound(Atom::COMMA, &[first, rest]) => pending.extend([rest, first]),
            Shape::Compound(slash @ (Atom::SLASH | Atom::DOUBLE_SLASH), &[name, arity])
                if is_nonterminal(slash, name, arity) == Some(true) => {}
            _ => kept.push(part),
        }
    }
    let kept = sequence(terms, &kept)?;
    let goal = terms.compound(table, &[kept]);
    Some(Statement { term: terms.compound(Atom::NECK, &[goal]), ..statement.clone() })
}
