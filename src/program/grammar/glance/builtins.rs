//! The built-ins with which grammars test characters and make tokens of them.

use super::{DEEPEST, Frame, Glance, Outcome, Value};
use crate::program::PredId;
use crate::syntax::classes::{self, Class};
use crate::term::{Atom, Shape, Term};

impl Glance<'_> {
    /// None for a predicate that must be judged by its clauses.
    pub(super) fn builtin(&mut self, pred: PredId, goal: Term, frame: &mut Frame) -> Option<Outcome> {
        let predicate = &self.program[pred];
        if !predicate.is_library() {
            return None;
        }
        let (name, args) = (self.terms.name(predicate.functor.name()), self.terms.args(goal));
        let ground = |term| frame.ground(term);
        let either = |holds: Option<bool>| holds.map_or(Outcome::Either, Outcome::from);
        let doubt = |holds: Option<bool>| holds.map_or(Outcome::Doubt, Outcome::from);
        Some(match (name, args) {
            ("<" | ">" | "=<" | ">=" | "=:=" | "=\\=", &[left, right]) => {
                let sides = self.integer(left, frame, 0).zip(self.integer(right, frame, 0));
                doubt(sides.map(|(left, right)| compares(name, left.cmp(&right))))
            }
            ("==" | "\\==" | "\\=" | "dif" | "@<" | "@>" | "@=<" | "@>=", &[left, right]) => either(
                ground(left)
                    .zip(ground(right))
                    .map(|(left, right)| compares(name, self.terms.compare(left, right))),
            ),
            ("var" | "nonvar", &[term]) => either(match frame.value(term) {
                Value::Unknown => None,
                value => Some((value == Value::Free) == (name == "var")),
            }),
            ("integer", &[term]) => either(ground(term).map(Term::is_integer)),
            ("atom", &[term]) => {
                either(ground(term).map(|term| term.as_atom().is_some_and(|name| name != Atom::NIL)))
            }
            ("atomic" | "number" | "string" | "compound" | "is_list", [_]) => Outcome::Either,
            ("is", &[result, expression]) => match self.integer(expression, frame, 0).and_then(Term::small) {
                Some(value) => self.unify(Value::Ground(value), result, frame, 0),
                None => Outcome::Doubt,
            },
            ("between", &[low, high, value]) => {
                let [low, high, value] = [low, high, value].map(|term| ground(term)?.as_small());
                doubt(low.zip(high).zip(value).map(|((low, high), value)| (low..=high).contains(&value)))
            }
            ("member" | "memberchk", &[item, list]) => {
                match ground(list).map(|list| self.terms.items(list)) {
                    Some(Ok(items)) => {
                        match ground(item).map(|item| items.iter().filter(|&&other| other == item).count()) {
                            Some(2..) if name == "member" => Outcome::Holds,
                            count => either(count.map(|count| count > 0)),
                        }
                    }
                    _ => Outcome::Doubt,
                }
            }
            ("code_type" | "char_type", &[letter, class]) => self.in_class(letter, class, frame),
            ("char_code", &[letter, code]) => {
                match ground(letter).filter(|letter| letter.as_atom().is_some()) {
                    Some(letter) => self.letter(letter).map_or(Outcome::Doubt, |letter| {
                        self.unify(Value::Ground(Term::count(letter as usize)), code, frame, 0)
                    }),
                    None => Outcome::Doubt,
                }
            }
            ("atom_codes" | "string_codes" | "atom_chars" | "string_chars", &[text, letters]) => {
                let are_codes = name.ends_with("codes");
                match ground(text).and_then(|text| self.letters(text, are_codes)) {
                    Some(list) if frame.value(letters) == Value::Free => {
                        self.unify(Value::Ground(list), letters, frame, 0)
                    }
                    _ => Outcome::Either,
                }
            }
            ("append", [_, _] | [_, _, _]) | ("reverse", [_, _]) => Outcome::Either,
            _ => return None,
        })
    }

    /// The value of an expression of small integers.
    fn integer(&self, term: Term, frame: &Frame, depth: usize) -> Option<i64> {
        let operand = |term| self.integer(term, frame, depth + 1);
        match self.terms.shape(frame.ground(term).unwrap_or(term)) {
            _ if depth == DEEPEST => None,
            Shape::Int(value) => Some(value),
            Shape::Compound(Atom::CONS, &[code, Term::NIL]) => code.as_small(),
            Shape::String(text) => only_letter(text).map(|letter| letter as i64),
            Shape::Compound(name, &[left, right]) => match self.terms.name(name) {
                "+" => operand(left)?.checked_add(operand(right)?),
                "-" => operand(left)?.checked_sub(operand(right)?),
                "*" => operand(left)?.checked_mul(operand(right)?),
                "/\\" => Some(operand(left)? & operand(right)?),
                "\\/" => Some(operand(left)? | operand(right)?),
                _ => None,
            },
            _ => None,
        }
    }

    fn in_class(&self, letter: Term, class: Term, frame: &mut Frame) -> Outcome {
        let letter = frame.ground(letter).and_then(|letter| self.letter(letter));
        let (name, argument) = match self.terms.shape(frame.ground(class).unwrap_or(class)) {
            Shape::Atom(name) => (name, None),
            Shape::Compound(name, &[argument]) => (name, Some(argument)),
            _ => return Outcome::Doubt,
        };
        match (letter, classes::find(self.terms.name(name), argument.is_some()), argument) {
            (Some(letter), Some((Class::Plain(holds), _)), _) => holds(letter).into(),
            (Some(letter), Some((Class::Weighted(weight), _)), Some(argument)) => weight(letter)
                .map_or(Outcome::Fails, |weight| {
                    self.unify(Value::Ground(Term::count(weight as usize)), argument, frame, 0)
                }),
            (Some(letter), Some((Class::Paired(other, _), _)), _) if other(letter).is_none() => {
                Outcome::Fails
            }
            _ => Outcome::Doubt,
        }
    }

    /// The character that a code or a one-letter atom stands for.
    fn letter(&self, term: Term) -> Option<char> {
        match self.terms.shape(term) {
            Shape::Int(code) => char::from_u32(code.try_into().ok()?),
            Shape::Atom(name) => only_letter(self.terms.name(name)),
            _ => None,
        }
    }

    /// The list of the characters of an atom or a string.
    pub fn letters(&mut self, text: Term, are_codes: bool) -> Option<Term> {
        let text = match self.terms.shape(text) {
            Shape::Atom(name) if name != Atom::NIL => self.terms.name(name).to_owned(),
            Shape::String(text) => text.to_owned(),
            _ => return None,
        };
        let word = |letter: char| match are_codes {
            true => Term::count(letter as usize),
            false => self.terms.atom(letter.encode_utf8(&mut [0; 4])).into(),
        };
        let words = Vec::from_iter(text.chars().map(word));
        Some(self.terms.list(&words, Term::NIL))
    }
}

fn only_letter(text: &str) -> Option<char> {
    text.chars().next().filter(|letter| letter.len_utf8() == text.len())
}

fn compares(name: &str, order: std::cmp::Ordering) -> bool {
    match name.trim_start_matches('@') {
        "<" => order.is_lt(),
        ">" => order.is_gt(),
        "=<" => order.is_le(),
        ">=" => order.is_ge(),
        "=:=" | "==" => order.is_eq(),
        _ => order.is_ne(),
    }
}
