//! The elimination of empty rules, by partial evaluation (Dymetman 1994, section 2).
//!
//! The paper takes the empty rules one at a time, which makes a rule twice when two of its
//! categories can be empty. Here all the empty derivations are found first, and each rule is then
//! expanded once, so that every derivation of the grammar has exactly one counterpart.

use super::listing::subject;
use super::rule::{Element, Grammar, Rule, nonterminal};
use super::skeleton::{Relation, closure, has_words, keep_productive};
use super::{Refusal, Statement, Translated, Workshop};
use crate::hash::{Map, Set};
use crate::syntax::Span;
use crate::term::{Atom, Functor, Term, Terms};

/// A grammar in two parts. A category in the first stands for its derivations that are not empty.
pub struct Split {
    pub nonempty: Vec<Rule>,
    /// Rules whose bodies are conditions alone.
    pub empty: Map<Functor, Vec<Rule>>,
    /// The new names of the nonterminals that can be empty, for when they are not.
    renamed: Map<Functor, Atom>,
}

pub fn no_empty(grammar: &Grammar, shop: &mut Workshop<'_>) -> Translated {
    let split = Split::of(grammar, shop)?;
    let mut rules = split.entries(grammar, shop.terms, |terms, head| split.rename(terms, head));
    for rule in &split.nonempty {
        let body = rule.body.iter().map(|&element| match element {
            Element::Category(category) => Element::Category(split.rename(shop.terms, category)),
            _ => element,
        });
        let body = body.collect();
        rules.push(Rule { head: split.rename(shop.terms, rule.head), body, ..rule.clone() });
    }
    let comment = "No rule calls an empty rule. Those that remain let the original nonterminals match\n\
                   the empty string when they are called from outside.";
    Ok((comment.into(), statements(rules, &grammar.nonterminals, shop.terms)))
}

impl Split {
    /// Refuses a grammar that is not offline-parsable, for which the work need not end.
    pub fn of(grammar: &Grammar, shop: &mut Workshop<'_>) -> Result<Split, Refusal> {
        let mut rules = grammar.rules.clone();
        keep_productive(&mut rules, shop.terms);
        let mut split = Split { nonempty: Vec::new(), empty: Map::default(), renamed: Map::default() };
        let mut wordless: Map<Functor, Vec<&Rule>> = Map::default();
        for rule in rules.iter().filter(|rule| !has_words(rule)) {
            wordless.entry(nonterminal(shop.terms, rule.head)).or_default().push(rule);
        }
        for name in chain_order(&rules, shop.terms)? {
            let mut found = Vec::new();
            for rule in wordless.remove(&name).unwrap_or_default() {
                split.expand(rule, |_| false, shop, |rule| found.push(rule))?;
            }
            split.empty.extend((!found.is_empty()).then_some((name, found)));
        }

        // As in the paper, the rules that stay as they were come before the new ones.
        let can_read = closure(&rules, shop.terms, |rule| Some(usize::from(!has_words(rule))));
        let (mut nonempty, mut new) = (Vec::new(), Vec::new());
        for rule in &rules {
            split.expand(
                rule,
                |name| can_read.contains(&name),
                shop,
                |made| match made {
                    _ if made.is_empty() => {}
                    _ if made.categories().count() == rule.categories().count() => nonempty.push(made),
                    _ => new.push(made),
                },
            )?;
        }
        nonempty.append(&mut new);
        keep_productive(&mut nonempty, shop.terms);
        split.nonempty = nonempty;
        for &(name, _) in grammar.nonterminals.iter().filter(|(name, _)| split.empty.contains_key(name)) {
            let wish = format!("{}_nonempty", shop.terms.name(name.name()));
            split.renamed.insert(name, shop.fresh_name(&wish));
        }
        Ok(split)
    }

    /// Makes a rule for each way of keeping categories, where `may_keep` allows, or deriving them empty.
    fn expand(
        &self,
        rule: &Rule,
        may_keep: impl Fn(Functor) -> bool,
        shop: &mut Workshop<'_>,
        mut emit: impl FnMut(Rule),
    ) -> Result<(), Refusal> {
        let mut pending = vec![(rule.clone(), 0)];
        while let Some((rule, decided)) = pending.pop() {
            let name = |place: usize| Some((place, nonterminal(shop.terms, rule.body[place].category()?)));
            let Some((place, name)) = (decided..rule.body.len()).find_map(name) else {
                emit(rule);
                continue;
            };
            for empty in self.empty.get(&name).into_iter().flatten().rev() {
                shop.spend(rule.body.len() + empty.body.len())?;
                pending.extend(
                    resolve(shop.terms, &rule, place, empty).map(|made| (made, place + empty.body.len())),
                );
            }
            if may_keep(name) {
                pending.push((rule, place + 1));
            }
        }
        Ok(())
    }

    /// The category that has the derivations of this one but for the empty ones.
    pub fn rename(&self, terms: &mut Terms, category: Term) -> Term {
        let Some(&name) = self.renamed.get(&nonterminal(terms, category)) else { return category };
        let args = terms.args(category).to_vec();
        terms.callable(name, &args)
    }

    /// The rules by which the original nonterminals are called. `nonempty` gives what does their work now.
    pub fn entries(
        &self,
        grammar: &Grammar,
        terms: &mut Terms,
        nonempty: impl Fn(&mut Terms, Term) -> Term,
    ) -> Vec<Rule> {
        let has_rules: Set<Functor> =
            self.nonempty.iter().map(|rule| nonterminal(terms, rule.head)).collect();
        let mut rules = Vec::new();
        for &(name, span) in &grammar.nonterminals {
            let entry =
                Rule::general(terms, name, span, |terms, head| Element::Category(nonempty(terms, head)));
            if has_rules.contains(&name) && entry.body[0].term() != entry.head {
                rules.push(entry);
            }
            rules.extend(self.empty.get(&name).into_iter().flatten().cloned());
        }
        rules
    }
}

/// The nonterminals, each after those that it can derive alone. There is such an order
/// just if the grammar is offline-parsable.
fn chain_order(rules: &[Rule], terms: &Terms) -> Result<Vec<Functor>, Refusal> {
    let nullable = closure(rules, terms, |rule| (!has_words(rule)).then(|| rule.categories().count()));
    let chains = Relation::new(rules, terms, |rule| {
        let names = rule.categories().map(|category| nonterminal(terms, category));
        let (optional, solid): (Vec<_>, Vec<_>) = names.partition(|name| nullable.contains(name));
        match solid.len() {
            _ if has_words(rule) => Vec::new(),
            0 => optional,
            1 => solid,
            _ => Vec::new(),
        }
    });
    let checked = chains.components().map(|(component, is_cycle)| {
        let step = |index: usize| (nonterminal(terms, rules[index].head), rules[index].span);
        if is_cycle {
            Err(Refusal::Cycle(chains.cycle(&component).into_iter().map(step).collect()))
        } else {
            Ok(component[0])
        }
    });
    checked.collect()
}

/// Replaces the category at `place` by the conditions of an empty rule, if it unifies with its head.
fn resolve(terms: &mut Terms, rule: &Rule, place: usize, empty: &Rule) -> Option<Rule> {
    let mark = terms.mark();
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    let mut body =
        Vec::from_iter(rule.body.iter().map(|part| part.with_term(terms.thaw_with(part.term(), &mut ours))));
    let (head, empty_head) =
        (terms.thaw_with(rule.head, &mut ours), terms.thaw_with(empty.head, &mut theirs));
    let category = body[place].term();
    body.splice(
        place..=place,
        empty.body.iter().map(|part| part.with_term(terms.thaw_with(part.term(), &mut theirs))),
    );
    let mut parts = Vec::from_iter(std::iter::once(head).chain(body.iter().map(|part| part.term())));
    let mut variables = Vec::new();
    let is_sound = terms.unify(category, empty_head) && terms.freeze_all(&mut parts, &mut variables).is_ok();
    let made = is_sound.then(|| {
        let wishes = theirs.iter().zip(&empty.names).chain(ours.iter().zip(&rule.names));
        let named = wishes.filter(|&(&value, _)| value != Term::UNSET);
        let named: Map<Term, Atom> =
            named.filter_map(|(&value, &name)| Some((terms.deref(value), name?))).collect();
        let body = body.iter().zip(&parts[1..]).map(|(part, &term)| part.with_term(term)).collect();
        Rule {
            head: parts[0],
            body,
            names: variables.iter().map(|var| named.get(var).copied()).collect(),
            span: rule.span,
        }
    });
    terms.undo(mark);
    made
}

/// Brings the rules of each nonterminal together: first the `wanted` ones, each of which gets a
/// rule that fails if it has no other, and then the rest.
pub fn statements(mut rules: Vec<Rule>, wanted: &[(Functor, Span)], terms: &mut Terms) -> Vec<Statement> {
    let defined: Set<Functor> = rules.iter().map(|rule| nonterminal(terms, rule.head)).collect();
    for &(name, span) in wanted.iter().filter(|(name, _)| !defined.contains(name)) {
        rules.push(Rule::general(terms, name, span, |_, _| Element::Condition(Atom::FAIL.into())));
    }
    let mut ranks: Map<_, usize> = wanted.iter().map(|&(name, _)| Some(name)).zip(0..).collect();
    let mut statements = Vec::from_iter(rules.into_iter().map(|rule| rule.into_statement(terms)));
    statements.sort_by_cached_key(|statement| {
        let next = ranks.len();
        *ranks.entry(subject(terms, statement.term)).or_insert(next)
    });
    statements
}
