//! The translations of a grammar into clauses in Kanamori's "Alexander Parser" (1990).
//!
//! The paper has grammar rules of categories alone, and dictionary rules of one word. Here a category
//! may have arguments, a rule may be empty or hold conditions, and a word among categories is treated
//! as a category of its own, `[word]`.

use super::rule::{Element, Grammar, Rule};
use super::{Refusal, Statement, Translated, Workshop, clause, declaration};
use crate::hash::Set;
use crate::syntax::{DoubleQuotes, Span};
use crate::term::{Atom, Functor, Shape, Term, Terms};

/// A rule whose body is categories and conditions, with variables for the positions between them.
struct Threaded {
    head: Term,
    /// Each category, after the conditions that come before it.
    steps: Vec<(Vec<Term>, Term)>,
    last_conditions: Vec<Term>,
    /// One more than there are steps.
    positions: Vec<Term>,
    /// The slots below this are the rule's own variables.
    own_slots: u32,
    names: Vec<Option<Atom>>,
    span: Span,
}

impl Threaded {
    fn new(terms: &mut Terms, rule: Rule) -> Threaded {
        let (mut steps, mut conditions) = (Vec::new(), Vec::new());
        for element in rule.body {
            match element {
                Element::Condition(goal) => conditions.push(goal),
                _ => steps.push((std::mem::take(&mut conditions), element.term())),
            }
        }
        let own_slots = rule.names.len() as u32;
        let (head, names, span) = (rule.head, rule.names, rule.span);
        let mut threaded = Threaded {
            head,
            steps,
            last_conditions: conditions,
            positions: Vec::new(),
            own_slots,
            names,
            span,
        };
        let last = threaded.steps.len();
        for place in 0..=last {
            let name = match place {
                _ if last > 2 => format!("X{place}"),
                0 => "X".into(),
                _ => if place == last { "Z" } else { "Y" }.into(),
            };
            let position = threaded.variable(terms, &name);
            threaded.positions.push(position);
        }
        threaded
    }

    fn variable(&mut self, terms: &mut Terms, name: &str) -> Term {
        self.names.push(Some(terms.atom(name)));
        Term::slot(self.names.len() as u32 - 1)
    }

    /// `name(Head, First, Last)`.
    fn whole(&self, terms: &mut Terms, name: Atom) -> Term {
        terms.compound(name, &[self.head, self.positions[0], self.positions[self.steps.len()]])
    }

    /// `name(Category, From, To)` for one step.
    fn part(&self, terms: &mut Terms, name: Atom, step: usize) -> Term {
        terms.compound(name, &[self.steps[step].1, self.positions[step], self.positions[step + 1]])
    }

    /// The body from a step on, with `name` called for each category.
    fn goals(&self, terms: &mut Terms, name: Atom, first: usize) -> Vec<Term> {
        let mut goals = Vec::new();
        for step in first..self.steps.len() {
            goals.extend(&self.steps[step].0);
            goals.push(self.part(terms, name, step));
        }
        goals.extend(&self.last_conditions);
        goals
    }
}

/// The clauses made so far, and the dictionary that will follow them.
struct Output<'a, 'w> {
    shop: &'a mut Workshop<'w>,
    dictionary: Atom,
    clauses: Vec<Statement>,
    entries: Vec<Statement>,
    span: Span,
}

/// The variables of the clauses that every translation has, which are its slots in this order.
const FIXED_NAMES: [&str; 6] = ["C", "W", "X", "Y", "Z", "G"];
const C: Term = Term::slot(0);
const W: Term = Term::slot(1);
const X: Term = Term::slot(2);
const Y: Term = Term::slot(3);
const Z: Term = Term::slot(4);
const G: Term = Term::slot(5);

impl<'a, 'w> Output<'a, 'w> {
    /// Makes the dictionary, and gives the rules that are left.
    fn new(grammar: &Grammar, shop: &'a mut Workshop<'w>) -> (Output<'a, 'w>, Vec<Threaded>) {
        let dictionary = shop.fresh_name("dictionary");
        let (terms, span) = (&mut *shop.terms, grammar.nonterminals[0].1);
        let (mut rules, mut entries, mut loose_words) = (Vec::new(), Vec::new(), Vec::new());
        for rule in &grammar.rules {
            let mut body = Vec::new();
            for &element in &rule.body {
                match element {
                    Element::Words(literal) => {
                        body.extend(word_categories(terms, literal).map(Element::Words))
                    }
                    _ => body.push(element),
                }
            }
            let conditions =
                Vec::from_iter(body.iter().filter(|part| part.is_condition()).map(|part| part.term()));
            let words = body
                .iter()
                .filter(|part| matches!(part, Element::Words(_)))
                .map(|part| terms.args(part.term())[0]);
            let words = Vec::from_iter(words);
            if let ([word], true) = (&words[..], body.len() == conditions.len() + 1) {
                let head = terms.compound(dictionary, &[*word, rule.head]);
                entries.push(Statement {
                    term: clause(terms, head, &conditions),
                    names: rule.names.clone(),
                    span: rule.span,
                });
            } else {
                loose_words.extend(words);
                rules.push(Threaded::new(terms, Rule { body, ..rule.clone() }));
            }
        }
        // One entry for any word serves a rule that has a variable in place of one, and all the others too.
        if loose_words.iter().any(|word| word.is_open()) {
            loose_words = vec![Term::slot(0)];
        }
        let mut seen = Set::default();
        for word in loose_words.into_iter().filter(|&word| seen.insert(word)) {
            let category = terms.list(&[word], Term::NIL);
            entries.push(Statement {
                term: terms.compound(dictionary, &[word, category]),
                names: vec![Some(terms.atom("W"))],
                span,
            });
        }
        (Output { shop, dictionary, clauses: Vec::new(), entries, span }, rules)
    }

    fn add(&mut self, rule: &Threaded, head: Term, body: &[Term]) -> Result<(), Refusal> {
        let term = clause(self.shop.terms, head, body);
        self.clauses.push(Statement { term, names: rule.names.clone(), span: rule.span });
        self.shop.spend(rule.names.len())
    }

    /// Adds a clause over [`FIXED_NAMES`], given as the name and arguments of its head and of each goal.
    fn add_fixed(&mut self, atoms: &[(Atom, &[Term])]) {
        let terms = &mut *self.shop.terms;
        let atoms = Vec::from_iter(atoms.iter().map(|&(name, args)| terms.compound(name, args)));
        let names = FIXED_NAMES.map(|name| Some(terms.atom(name))).to_vec();
        self.clauses.push(Statement { term: clause(terms, atoms[0], &atoms[1..]), names, span: self.span });
    }

    fn declare(&mut self, kind: &str, predicates: &[(Atom, usize)]) {
        let predicates = Vec::from_iter(predicates.iter().map(|&(name, arity)| Functor::new(name, arity)));
        self.clauses.push(Statement {
            term: declaration(self.shop.terms, kind, &predicates),
            names: Vec::new(),
            span: self.span,
        });
    }

    /// `[W|X]`.
    fn word_and_rest(&mut self) -> Term {
        self.shop.terms.list(&[W], X)
    }

    fn finish(mut self, comment: impl FnOnce(&Terms) -> String) -> Translated {
        if self.entries.is_empty() {
            self.declare("dynamic", &[(self.dictionary, 2)]);
        }
        self.clauses.append(&mut self.entries);
        Ok((comment(self.shop.terms), self.clauses))
    }

    /// What the two Alexander translations end with.
    fn finish_alexander(mut self, parsing: Atom, parsed: Atom) -> Translated {
        let input = self.word_and_rest();
        self.add_fixed(&[(parsed, &[C, input, X]), (parsing, &[C, input, X]), (self.dictionary, &[W, C])]);
        self.finish(|terms| {
            let (parsing, parsed) = (terms.name(parsing), terms.name(parsed));
            format!("Add the fact {parsing}(Category, Words, []), and ask {parsed}(Category, Words, []).")
        })
    }
}

/// `[word]` for each word of a list, or each code of a string.
fn word_categories(terms: &mut Terms, literal: Term) -> impl Iterator<Item = Term> {
    let list = match terms.shape(literal) {
        Shape::String(text) => DoubleQuotes::Codes.term(terms, &String::from(text)),
        _ => literal,
    };
    terms.items(list).unwrap_or_default().into_iter().map(|word| terms.list(&[word], Term::NIL))
}

/// Section 3.1: a category is sought once those before it in a rule are found.
pub fn naive_alexander(grammar: &Grammar, shop: &mut Workshop<'_>) -> Translated {
    let [parsing, parsed] = ["parsing", "parsed"].map(|wish| shop.fresh_name(wish));
    let (mut output, rules) = Output::new(grammar, shop);
    output.declare("dynamic", &[(parsing, 3)]);
    output.declare("discontiguous", &[(parsing, 3), (parsed, 3)]);
    for rule in &rules {
        let mut body = vec![rule.whole(output.shop.terms, parsing)];
        for (step, (conditions, _)) in rule.steps.iter().enumerate() {
            body.extend(conditions);
            let sought = rule.part(output.shop.terms, parsing, step);
            output.add(rule, sought, &body)?;
            body.push(rule.part(output.shop.terms, parsed, step));
        }
        body.extend(&rule.last_conditions);
        let found = rule.whole(output.shop.terms, parsed);
        output.add(rule, found, &body)?;
    }
    output.finish_alexander(parsing, parsed)
}

/// Section 3.2: `table([Rule, Step], Values)` stands for all that came before a step.
///
/// The paper's table leaves out where the awaited category begins, so a rule would go on from any
/// phrase of that category: `s --> a, b` would accept `a c b` beside `s --> a, c, b, d`. We keep it.
pub fn alexander(grammar: &Grammar, shop: &mut Workshop<'_>) -> Translated {
    let [parsing, parsed, table] = ["parsing", "parsed", "table"].map(|wish| shop.fresh_name(wish));
    let (mut output, rules) = Output::new(grammar, shop);
    output.declare("dynamic", &[(parsing, 3)]);
    output.declare("discontiguous", &[(parsing, 3), (parsed, 3), (table, 2)]);
    for (rule, number) in rules.iter().zip(1..) {
        let lifetimes = lifetimes(output.shop.terms, rule);
        let mut body = vec![rule.whole(output.shop.terms, parsing)];
        for (step, (conditions, _)) in rule.steps.iter().enumerate() {
            let terms = &mut *output.shop.terms;
            let mut values =
                [0, step, step + 1, rule.steps.len()].map(|place| rule.positions[place]).to_vec();
            if step == 0 {
                values.remove(0);
            }
            let is_live = |&slot: &u32| {
                lifetimes[slot as usize].is_some_and(|(first, last)| first <= step && step <= last)
            };
            values.extend((0..rule.own_slots).filter(is_live).map(Term::slot));
            let args = [&[Term::count(number), Term::count(step + 1)], &values[..]]
                .map(|items| terms.list(items, Term::NIL));
            let (saved, sought) = (terms.compound(table, &args), rule.part(terms, parsing, step));
            body.extend(conditions);
            output.add(rule, sought, &body)?;
            output.add(rule, saved, &body)?;
            body = vec![saved, rule.part(output.shop.terms, parsed, step)];
        }
        body.extend(&rule.last_conditions);
        let found = rule.whole(output.shop.terms, parsed);
        output.add(rule, found, &body)?;
    }
    output.finish_alexander(parsing, parsed)
}

/// For each variable of a rule, the first and the last step whose table must hold it.
fn lifetimes(terms: &Terms, rule: &Threaded) -> Vec<Option<(usize, usize)>> {
    let mut lifetimes = vec![None; rule.own_slots as usize];
    let mut note = |term, known_from: usize, needed_until: usize| {
        terms.each_slot(term, |slot| {
            let (first, last) = lifetimes[slot as usize].get_or_insert((known_from, needed_until));
            (*first, *last) = (known_from.min(*first), needed_until.max(*last));
        });
    };
    let end = rule.steps.len();
    note(rule.head, 0, end);
    for (step, (conditions, category)) in rule.steps.iter().enumerate() {
        conditions.iter().for_each(|&condition| note(condition, step, step.saturating_sub(1)));
        note(*category, step, step);
    }
    rule.last_conditions.iter().for_each(|&condition| note(condition, end, end));
    lifetimes
}

/// Section 4 (2).
pub fn cyk(grammar: &Grammar, shop: &mut Workshop<'_>) -> Translated {
    let [parse, input] = ["parse", "input"].map(|wish| shop.fresh_name(wish));
    let (mut output, rules) = Output::new(grammar, shop);
    output.declare("dynamic", &[(input, 2)]);
    for rule in &rules {
        let (head, body) = (rule.whole(output.shop.terms, parse), rule.goals(output.shop.terms, parse, 0));
        output.add(rule, head, &body)?;
    }
    let words = output.word_and_rest();
    output.add_fixed(&[(parse, &[C, words, X]), (input, &[words, X]), (output.dictionary, &[W, C])]);
    output.finish(|terms| {
        let (parse, input) = (terms.name(parse), terms.name(input));
        format!("Add a fact {input}([Word|Rest], Rest) for each word, and ask {parse}(Category, Words, []).")
    })
}

/// Section 4 (4): `parsed(C, G, X, Z)` completes a `G` from `X` to `Z`, given a `C` as its left corner.
pub fn bup(grammar: &Grammar, shop: &mut Workshop<'_>) -> Translated {
    let [parsing, parsed] = ["parsing", "parsed"].map(|wish| shop.fresh_name(wish));
    let (mut output, rules) = Output::new(grammar, shop);
    let (empty, rules): (Vec<_>, Vec<_>) = rules.into_iter().partition(|rule| rule.steps.is_empty());
    let dictionary = output.dictionary;
    output.add_fixed(&[(parsing, &[G, X, Z]), (dictionary, &[C, X, Y]), (parsed, &[C, G, Y, Z])]);
    for mut rule in rules {
        let terms = &mut *output.shop.terms;
        // The left corner has no position before it, so the names move up by one.
        let (goal, end) = (rule.variable(terms, "G"), rule.positions[0]);
        if rule.steps.len() <= 2 {
            let names = [(end, "Z"), (rule.positions[rule.steps.len()], "Y"), (rule.positions[1], "X")];
            for (position, name) in names {
                rule.names[position.as_slot().expect("a position is a variable") as usize] =
                    Some(terms.atom(name));
            }
        } else {
            rule.names[rule.own_slots as usize] = Some(terms.atom("Y"));
        }
        let (conditions, corner) = &rule.steps[0];
        let head = terms.compound(parsed, &[*corner, goal, rule.positions[1], end]);
        let onward = terms.compound(parsed, &[rule.head, goal, rule.positions[rule.steps.len()], end]);
        let body = [&conditions[..], &rule.goals(terms, parsing, 1), &[onward]].concat();
        output.add(&rule, head, &body)?;
    }
    output.add_fixed(&[(parsed, &[G, G, X, X])]);
    let words = output.word_and_rest();
    output.add_fixed(&[(dictionary, &[C, words, X]), (dictionary, &[W, C])]);
    for rule in &empty {
        let head = rule.whole(output.shop.terms, dictionary);
        output.add(rule, head, &rule.last_conditions)?;
    }
    output.finish(|terms| format!("Ask {}(Category, Words, []).", terms.name(parsing)))
}
