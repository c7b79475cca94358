//! The elimination of left recursion from a grammar without empty rules (Dymetman 1994, section 3).
//!
//! ```text
//! A --> B, Rest.        becomes   d(B, A) --> Rest.     g(X) --> t(Y), d_tc(Y, X).
//! A --> [word], Rest.   becomes   t(A) --> [word], Rest.
//! ```
//! In `Rest`, each category `C` becomes `g(C)`, and `d_tc` is the reflexive and transitive closure of `d`.
//!
//! The paper's grammars have no conditions. An encoded rule runs before its head is matched with the
//! goal, so a condition that needs a value from the caller would not get it. We therefore leave
//! top-down the nonterminals that lead to a condition, unless left recursion rules that out.

use super::empty::{Split, statements};
use super::rule::{Element, Grammar, Rule, nonterminal};
use super::skeleton::{Relation, closure};
use super::{Translated, Workshop};
use crate::hash::Set;
use crate::syntax::Span;
use crate::term::{Atom, Functor, Term, Terms};

struct Encoding<'a> {
    split: &'a Split,
    top_down: Set<Functor>,
    g: Atom,
    t: Atom,
    d: Atom,
    d_tc: Atom,
}

pub fn left_corner(grammar: &Grammar, shop: &mut Workshop<'_>) -> Translated {
    let split = Split::of(grammar, shop)?;
    let [g, t, d, d_tc] = ["g", "t", "d", "d_tc"].map(|wish| shop.fresh_name(wish));
    let terms = &mut *shop.terms;
    let encoding = Encoding { split: &split, top_down: top_down(&split.nonempty, terms), g, t, d, d_tc };
    let mut rules = split.entries(grammar, terms, |terms, head| encoding.call(terms, head));
    let mut wanted = grammar.nonterminals.clone();
    let mut comment = String::from(
        "No rule is left-recursive or calls an empty rule, so backtracking ends on any given sentence.",
    );
    if let Some(rule) = split.nonempty.iter().find(|rule| !encoding.is_top_down(terms, rule.head)) {
        rules.extend(encoding.driver(terms, rule.span));
        wanted.extend(
            [(g, 1), (d_tc, 2), (t, 1), (d, 2)].map(|(name, arity)| (Functor::new(name, arity), rule.span)),
        );
        let [g, t, d] = [g, t, d].map(|name| terms.name(name));
        comment += &format!(
            "\n{g}(C) reads a C. {t}(C) reads one that begins with a word. {d}(B, C) reads the rest of a C after a B."
        );
    }
    rules.extend(split.nonempty.iter().map(|rule| encoding.rule(terms, rule)));
    Ok((comment, statements(rules, &wanted, terms)))
}

/// The place of the category that a rule begins with, conditions aside.
fn corner(rule: &Rule) -> Option<usize> {
    rule.body
        .iter()
        .position(|element| !element.is_condition())
        .filter(|&place| rule.body[place].category().is_some())
}

/// The nonterminals that keep their own rules. Their left corners must too, or `t` could call itself.
fn top_down(rules: &[Rule], terms: &Terms) -> Set<Functor> {
    let corners = Relation::new(rules, terms, |rule| {
        corner(rule).map(|place| nonterminal(terms, rule.body[place].term()))
    });
    let components = Vec::from_iter(corners.components());
    let mut looping = Set::default();
    for (component, is_cycle) in &components {
        if *is_cycle || corners.targets(component[0]).any(|corner| looping.contains(&corner)) {
            looping.extend(component.iter().copied());
        }
    }
    let mut kept =
        closure(rules, terms, |rule| Some(usize::from(!rule.body.iter().any(|part| part.is_condition()))));
    kept.retain(|name| !looping.contains(name));
    for (component, _) in components.iter().rev() {
        if kept.contains(&component[0]) {
            kept.extend(corners.targets(component[0]));
        }
    }
    kept
}

impl Encoding<'_> {
    fn is_top_down(&self, terms: &Terms, category: Term) -> bool {
        self.top_down.contains(&nonterminal(terms, category))
    }

    fn call(&self, terms: &mut Terms, category: Term) -> Term {
        if self.is_top_down(terms, category) {
            self.split.rename(terms, category)
        } else {
            terms.compound(self.g, &[category])
        }
    }

    fn driver(&self, terms: &mut Terms, span: Span) -> [Rule; 3] {
        let [x, y, z] = [0, 1, 2].map(Term::slot);
        let mut rule = |name, args: &[Term], body: &[(Atom, &[Term])]| {
            let body = Vec::from_iter(
                body.iter().map(|&(name, args)| Element::Category(terms.compound(name, args))),
            );
            let head = terms.compound(name, args);
            Rule::new(terms, head, &body, &["X", "Y", "Z"], span)
        };
        [
            rule(self.g, &[x], &[(self.t, &[y]), (self.d_tc, &[y, x])]),
            rule(self.d_tc, &[x, x], &[]),
            rule(self.d_tc, &[x, z], &[(self.d, &[x, y]), (self.d_tc, &[y, z])]),
        ]
    }

    fn rule(&self, terms: &mut Terms, rule: &Rule) -> Rule {
        let mut rule = rule.clone();
        rule.head = match corner(&rule).filter(|&place| !self.is_top_down(terms, rule.body[place].term())) {
            _ if self.is_top_down(terms, rule.head) => self.split.rename(terms, rule.head),
            Some(place) => terms.compound(self.d, &[rule.body.remove(place).term(), rule.head]),
            None => terms.compound(self.t, &[rule.head]),
        };
        for element in &mut rule.body {
            if let Element::Category(category) = element {
                *category = self.call(terms, *category);
            }
        }
        rule
    }
}
