//! Terms that belong to the caller, and outlive the session that they came from.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::hash::Map;
use crate::term::{Atom, Frozen, Part, Shape, Term, Terms};

/// A term. However deep it is, it can be cloned, compared, debugged and dropped.
///
/// ```
/// use nabla::Value;
///
/// let mut session = nabla::Session::new();
/// let answer = session.query("X = point(1, [a, b])")?.next().unwrap()?;
/// let Some(Value::Compound(name, args)) = answer.get("X") else { panic!() };
/// assert_eq!(name, "point");
/// assert_eq!(args[0], Value::Integer(1));
/// assert_eq!(args[1], Value::list([Value::atom("a"), Value::atom("b")]));
/// # Ok::<(), nabla::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// A free variable. Within one answer or fact, the same number is the same variable.
    Variable(u32),
    /// An atom, by its name.
    Atom(String),
    /// An integer of ordinary size.
    Integer(i64),
    /// An integer that does not fit an `i64`.
    BigInteger(BigInt),
    /// A floating-point number.
    Float(f64),
    /// A string.
    String(String),
    /// A proper list, which may be empty.
    List(Values),
    /// A name and its arguments. The cells of a list that does not end in `[]` are named `[|]`.
    Compound(String, Values),
}

impl Value {
    /// The atom with this name.
    pub fn atom(name: impl Into<String>) -> Value {
        Value::Atom(name.into())
    }

    /// The list of these items.
    pub fn list(items: impl IntoIterator<Item = Value>) -> Value {
        Value::List(items.into_iter().collect())
    }

    /// The term `name(args...)`.
    pub fn compound(name: impl Into<String>, args: impl IntoIterator<Item = Value>) -> Value {
        Value::Compound(name.into(), args.into_iter().collect())
    }

    /// Copies a frozen term. What it shares stays shared, so the copy is never exponentially larger.
    pub(crate) fn of(terms: &Terms, term: Term) -> Value {
        struct Unfinished {
            term: Term,
            /// `None` for a proper list.
            name: Option<Atom>,
            parts: std::vec::IntoIter<Term>,
            done: Vec<Value>,
        }
        let mut copies: Map<Term, Value> = Map::default();
        let mut unfinished: Vec<Unfinished> = Vec::new();
        let mut next = term;
        // The tail of an improper list is improper too, which saves walking it again from each cell.
        let mut is_improper_tail = false;
        loop {
            let mut value = match terms.shape(next) {
                Shape::Compound(..) if copies.contains_key(&next) => Some(copies[&next].clone()),
                Shape::Compound(name, args) => {
                    let items = if is_improper_tail { None } else { terms.items(next).ok() };
                    let name = items.is_none().then_some(name);
                    let parts = items.unwrap_or_else(|| args.to_vec()).into_iter();
                    unfinished.push(Unfinished { term: next, name, parts, done: Vec::new() });
                    None
                }
                Shape::Atom(Atom::NIL) => Some(Value::list([])),
                Shape::Atom(name) => Some(Value::atom(terms.name(name))),
                Shape::Int(value) => Some(Value::Integer(value)),
                Shape::Big(value) => {
                    Some(value.to_i64().map_or_else(|| Value::BigInteger(value.clone()), Value::Integer))
                }
                Shape::Float(value) => Some(Value::Float(value)),
                Shape::String(text) => Some(Value::String(text.into())),
                Shape::Slot(number) => Some(Value::Variable(number)),
                Shape::Var(address) => Some(Value::Variable(address as u32)),
            };
            loop {
                let Some(mut parent) = unfinished.pop() else {
                    return value.expect("a term that left nothing unfinished is whole");
                };
                parent.done.extend(value.take());
                if let Some(part) = parent.parts.next() {
                    is_improper_tail = parent.name == Some(Atom::CONS) && parent.done.len() == 1;
                    next = part;
                    unfinished.push(parent);
                    break;
                }
                let whole = match parent.name {
                    Some(name) => Value::compound(terms.name(name), parent.done),
                    None => Value::list(parent.done),
                };
                copies.insert(parent.term, whole.clone());
                value = Some(whole);
            }
        }
    }

    /// Whether a copy that shared nothing would take no more than so many bytes.
    pub(crate) fn unfolds_within(&self, mut room: usize) -> bool {
        let (mut siblings, mut unfinished) = (std::slice::from_ref(self).iter(), Vec::new());
        loop {
            let Some(value) = siblings.next() else {
                let Some(outer) = unfinished.pop() else { return true };
                siblings = outer;
                continue;
            };
            let own = match value {
                Value::Atom(text) | Value::String(text) | Value::Compound(text, _) => text.len(),
                Value::BigInteger(number) => (number.bits() / 8) as usize,
                _ => 0,
            };
            let Some(left) = room.checked_sub(size_of::<Value>() + own) else { return false };
            room = left;
            if let Value::List(parts) | Value::Compound(_, parts) = value {
                unfinished.push(std::mem::replace(&mut siblings, parts.iter()));
            }
        }
    }

    /// The frozen term, with its variables numbered from 0.
    pub(crate) fn freeze(&self, terms: &mut Terms) -> Frozen {
        enum Seed<'a> {
            One(&'a Value),
            Rest(&'a [Value]),
        }
        fn list(items: &[Value]) -> Part<Seed<'_>> {
            match items {
                [] => Part::Whole(Term::NIL),
                [head, tail @ ..] => Part::Compound(Atom::CONS, vec![Seed::One(head), Seed::Rest(tail)]),
            }
        }
        // A table has millions of these.
        match self {
            Value::Atom(name) => return Frozen { term: terms.atom(name).into(), slots: 0 },
            Value::Integer(value) => return Frozen { term: terms.int(*value), slots: 0 },
            _ => {}
        }
        let mut slots: Map<u32, u32> = Map::default();
        let term = terms.rebuild(Seed::One(self), |terms, seed| match seed {
            Seed::Rest(items) => list(items),
            Seed::One(Value::List(items)) => list(items),
            Seed::One(Value::Compound(name, args)) => {
                Part::Compound(terms.atom(name), args.iter().map(Seed::One).collect())
            }
            Seed::One(Value::Variable(number)) => {
                let fresh = slots.len() as u32;
                Part::Whole(Term::slot(*slots.entry(*number).or_insert(fresh)))
            }
            Seed::One(Value::Atom(name)) => Part::Whole(terms.atom(name).into()),
            Seed::One(Value::Integer(value)) => Part::Whole(terms.int(*value)),
            Seed::One(Value::BigInteger(value)) => Part::Whole(terms.big(value.clone())),
            Seed::One(Value::Float(value)) => Part::Whole(terms.float(*value)),
            Seed::One(Value::String(text)) => Part::Whole(terms.string(text)),
        });
        Frozen { term, slots: slots.len() as u32 }
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Value {
        Value::Integer(value)
    }
}

impl From<f64> for Value {
    fn from(value: f64) -> Value {
        Value::Float(value)
    }
}

/// The items of a list or the arguments of a compound, which behave as a slice.
#[derive(Clone)]
pub struct Values(Arc<Vec<Value>>);

impl Deref for Values {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl FromIterator<Value> for Values {
    fn from_iter<Items: IntoIterator<Item = Value>>(items: Items) -> Values {
        Values(Arc::new(Vec::from_iter(items)))
    }
}

impl Drop for Values {
    fn drop(&mut self) {
        let mut pending = Arc::get_mut(&mut self.0).map(std::mem::take).unwrap_or_default();
        while let Some(value) = pending.pop() {
            if let Value::List(mut parts) | Value::Compound(_, mut parts) = value {
                pending.extend(Arc::get_mut(&mut parts.0).map(std::mem::take).unwrap_or_default());
            }
        }
    }
}

impl PartialEq for Values {
    fn eq(&self, other: &Values) -> bool {
        let mut pending = vec![(self, other)];
        while let Some((ours, theirs)) = pending.pop() {
            if ours.len() != theirs.len() {
                return false;
            }
            for pair in ours.iter().zip(theirs.iter()) {
                match pair {
                    (Value::List(left), Value::List(right)) => pending.push((left, right)),
                    (Value::Compound(f, left), Value::Compound(g, right)) if f == g => {
                        pending.push((left, right))
                    }
                    (Value::Compound(..), _) => return false,
                    (left, right) if left != right => return false,
                    _ => {}
                }
            }
        }
        true
    }
}

impl fmt::Debug for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut unfinished = vec![self.iter().enumerate()];
        f.write_str("[")?;
        while let Some(values) = unfinished.last_mut() {
            let Some((position, value)) = values.next() else {
                unfinished.pop();
                f.write_str(if unfinished.is_empty() { "]" } else { "])" })?;
                continue;
            };
            f.write_str(if position > 0 { ", " } else { "" })?;
            match value {
                Value::List(_) => f.write_str("List([")?,
                Value::Compound(name, _) => write!(f, "Compound({name:?}, [")?,
                atomic => write!(f, "{atomic:?}")?,
            }
            if let Value::List(parts) | Value::Compound(_, parts) = value {
                unfinished.push(parts.iter().enumerate());
            }
        }
        Ok(())
    }
}
