//! How nonterminals that were translated from another notation are shown in that notation again.

use super::Level;
use super::semantics::Speller;
use crate::hash::Map;
use crate::term::{Atom, Functor, Shape, Term, Terms};

/// Structures that share their parts can be exponentially long as text.
const MAX_LABEL_BYTES: usize = 1 << 16;

#[derive(Clone, Default)]
pub struct Notation {
    /// By the functor of the predicate, with its two positions.
    pub roles: Map<Functor, Role>,
    /// The feature structures that occur as values, by the functor of their terms.
    pub structures: Map<Functor, Layout>,
    /// The nonterminals that precedence declarations have made, by the functor of the predicate.
    pub levels: Map<Functor, Level>,
}

/// What a nonterminal is to a parse tree.
#[derive(Clone)]
pub enum Role {
    Category(Layout),
    /// Its children stand in its place.
    Hidden,
    /// Has two children: an auxiliary tree, and the subtree that belongs at the foot of that.
    Adjunction,
    Foot,
}

/// What the arguments of a term stand for: the name if it varies, the features, and the slash.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub naming: Naming,
    pub features: Vec<Atom>,
    /// A structure that lacks it has `-` there.
    pub has_slash: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Naming {
    #[default]
    Nameless,
    Fixed(Atom),
    FirstArgument,
}

impl Layout {
    pub fn arity(&self) -> usize {
        usize::from(self.naming == Naming::FirstArgument) + self.features.len() + usize::from(self.has_slash)
    }
}

enum Piece<'a> {
    Text(&'a str),
    Value(Term),
}

impl Notation {
    /// The nonterminal that a grammar in another notation calls `name`, where that is not its own name.
    pub fn renamed(&self, name: Atom) -> Option<Functor> {
        let is_named = |role: &Role| matches!(role, Role::Category(layout) if layout.naming == Naming::Fixed(name) && !layout.has_slash);
        let named = self.roles.iter().filter(|(_, role)| is_named(role)).map(|(&functor, _)| functor);
        named.min_by_key(|functor| (functor.name(), functor.arity())).filter(|functor| functor.name() != name)
    }

    /// A frozen goal as its grammar would spell it, like `NP[NUM=sg, +WH]/PP`. Free features are left out.
    pub fn label(&self, terms: &Terms, goal: Term) -> Option<String> {
        self.label_among(terms, goal, &[])
    }

    /// Likewise for one of the `categories` of a rule, which keeps the variables that it shares with the others.
    pub fn label_among(&self, terms: &Terms, goal: Term, categories: &[Term]) -> Option<String> {
        let Role::Category(layout) = self.roles.get(&terms.functor(goal)?)? else { return None };
        Some(self.text(terms, layout, &terms.args(goal)[..layout.arity()], categories))
    }

    /// Likewise for a feature structure that is a value.
    pub fn value(&self, terms: &Terms, value: Term) -> Option<String> {
        let layout = self.structures.get(&terms.functor(value)?).filter(|_| value.is_compound())?;
        Some(self.text(terms, layout, terms.args(value), &[]))
    }

    /// The name of the feature, such as `AGR NUM`, that some arguments lead to from a goal.
    pub fn feature_at(&self, terms: &Terms, goal: Term, path: &[usize]) -> Option<String> {
        let Role::Category(first) = self.roles.get(&terms.functor(goal)?)? else { return None };
        let (mut layout, mut term, mut names) = (Some(first), goal, Vec::new());
        for &place in path {
            let Some(Layout { naming, features, .. }) = layout else { break };
            let Some(feature) = place.checked_sub(usize::from(*naming == Naming::FirstArgument)) else {
                break;
            };
            names.push(features.get(feature).map_or("the slash", |&feature| terms.name(feature)));
            term = *terms.args(term).get(place)?;
            layout = terms.functor(term).and_then(|functor| self.structures.get(&functor));
        }
        (!names.is_empty()).then(|| names.join(" "))
    }

    fn text(&self, terms: &Terms, layout: &Layout, args: &[Term], around: &[Term]) -> String {
        let shared = shared_slots(terms, if around.is_empty() { args } else { around });
        let is_free = |value: Term| value.as_slot().is_some_and(|slot| !shared.contains_key(&slot));
        let (mut text, mut speller) = (String::new(), Speller::new(terms));
        let mut pending = Vec::from_iter(structure(terms, layout, args, is_free).into_iter().rev());
        while let Some(piece) = pending.pop() {
            match piece {
                _ if text.len() > MAX_LABEL_BYTES => return text + " ...",
                Piece::Text(part) => text += part,
                Piece::Value(value) => match terms.shape(value) {
                    _ if let Some(layout) =
                        terms.functor(value).and_then(|functor| self.structures.get(&functor))
                        && value.is_compound() =>
                    {
                        pending
                            .extend(structure(terms, layout, terms.args(value), is_free).into_iter().rev());
                    }
                    _ if let Some(spelt) = speller.value(value) => text += &spelt,
                    Shape::Slot(slot) => {
                        text += &shared.get(&slot).map_or("?".into(), |number| format!("?x{number}"))
                    }
                    Shape::Atom(name) => text += terms.name(name),
                    Shape::String(string) => text += &format!("'{string}'"),
                    Shape::Int(number) => text += &number.to_string(),
                    Shape::Big(number) => text += &number.to_string(),
                    _ => pending.extend(list(terms, value).into_iter().rev()),
                },
            }
        }
        text
    }
}

/// Numbers the slots that occur more than once, from 1.
fn shared_slots(terms: &Terms, args: &[Term]) -> Map<u32, usize> {
    let (mut seen, mut shared) = (crate::hash::Set::default(), Map::default());
    for &arg in args {
        terms.each_slot(arg, |slot| {
            if !seen.insert(slot) {
                let number = shared.len() + 1;
                shared.entry(slot).or_insert(number);
            }
        });
    }
    shared
}

fn structure<'a>(
    terms: &'a Terms,
    layout: &Layout,
    args: &[Term],
    is_free: impl Fn(Term) -> bool,
) -> Vec<Piece<'a>> {
    let (name, values) = match layout.naming {
        Naming::Nameless => (None, args),
        Naming::Fixed(name) => (Some(name.into()), args),
        Naming::FirstArgument => (Some(args[0]).filter(|&name| !is_free(name)), &args[1..]),
    };
    let mut pieces = Vec::from_iter(name.map(Piece::Value));
    let mut separator = "[";
    for (&feature, &value) in layout.features.iter().zip(values).filter(|&(_, &value)| !is_free(value)) {
        let feature = Piece::Text(terms.name(feature));
        pieces.push(Piece::Text(std::mem::replace(&mut separator, ", ")));
        match value.as_atom() {
            Some(Atom::PLUS | Atom::MINUS) => pieces.extend([Piece::Value(value), feature]),
            _ => pieces.extend([feature, Piece::Text("="), Piece::Value(value)]),
        }
    }
    if separator != "[" {
        pieces.push(Piece::Text("]"));
    } else if name.is_none() {
        pieces.push(Piece::Text("[]"));
    }
    if let Some(&slash) = values.last().filter(|&&slash| layout.has_slash && slash != Atom::MINUS.into()) {
        pieces.extend([Piece::Text("/"), Piece::Value(slash)]);
    }
    pieces
}

fn list<'a>(terms: &Terms, list: Term) -> Vec<Piece<'a>> {
    let Ok(items) = terms.items(list) else { return vec![Piece::Text("...")] };
    let separators = std::iter::once("[").chain(std::iter::repeat(", "));
    let pieces =
        separators.zip(items).flat_map(|(separator, item)| [Piece::Text(separator), Piece::Value(item)]);
    pieces.chain([Piece::Text("]")]).collect()
}
