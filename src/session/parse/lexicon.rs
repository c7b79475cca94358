//! The constants that a program mentions, which say what kind of term a typed word should become.

use crate::hash::{Map, Set};
use crate::runtime::Runtime;
use crate::syntax::DoubleQuotes;
use crate::term::{Functor, Shape, Term, Terms};

/// How much like a terminal a constant looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mention {
    None,
    /// An argument, as in `noun(dog)`.
    Argument,
    /// An item of a list, as in `noun --> [dog]`.
    Item,
}

/// It holds no term that lies in the store, so that it outlasts a collection.
#[derive(Default)]
pub struct Lexicon {
    constants: Map<Term, Mention>,
    strings: Map<String, Mention>,
    has_codes: bool,
    /// Whether it tests the class of a code.
    has_classes: bool,
}

/// A term this large may be so through sharing, and is walked only once.
const SHARED_SIZE: u32 = 256;

impl Lexicon {
    pub fn of(runtime: &Runtime) -> Lexicon {
        let (terms, program) = (&runtime.terms, &runtime.program);
        let mut lexicon = Lexicon::default();
        let (mut pending, mut seen) = (Vec::new(), Set::default());
        let code_type = terms.find_atom("code_type");
        let preds = program.predicates().filter(|&pred| !program[pred].is_library());
        for clause in preds.flat_map(|pred| program.clauses(pred)) {
            if let Some(columns) = program.columns(clause) {
                for value in (0..columns.len()).flat_map(|row| columns.row(row)) {
                    if value.is_compound() {
                        pending.push(value)
                    } else {
                        lexicon.add(terms, value, Mention::Argument)
                    }
                }
            }
            pending.extend([program.clause(clause).head, program.clause(clause).body]);
            while let Some(term) = pending.pop() {
                let Some((functor, args)) = terms.parts(term) else { continue };
                lexicon.has_classes |= Some(functor.name()) == code_type;
                for (place, &arg) in args.iter().enumerate() {
                    if !arg.is_compound() {
                        let is_item = functor == Functor::CONS && place == 0;
                        lexicon.add(terms, arg, if is_item { Mention::Item } else { Mention::Argument });
                    } else if arg.size() < SHARED_SIZE || seen.insert(arg) {
                        pending.push(arg);
                    }
                }
            }
        }
        let by_flag = runtime.syntax.double_quotes != DoubleQuotes::Chars;
        lexicon.has_codes = lexicon.prefers_codes(terms).unwrap_or(by_flag);
        lexicon
    }

    fn add(&mut self, terms: &Terms, constant: Term, mention: Mention) {
        let known = match terms.shape(constant) {
            Shape::Slot(_) | Shape::Big(_) => return,
            Shape::String(text) => self.strings.entry(text.into()).or_insert(mention),
            _ => self.constants.entry(constant).or_insert(mention),
        };
        *known = mention.max(*known);
    }

    pub fn mention(&self, constant: Term) -> Mention {
        self.constants.get(&constant).copied().unwrap_or(Mention::None)
    }

    pub fn mention_of_string(&self, text: &str) -> Mention {
        self.strings.get(text).copied().unwrap_or(Mention::None)
    }

    /// Whether a text is a list of codes to this grammar, and not of one-letter atoms.
    pub fn has_codes(&self) -> bool {
        self.has_codes
    }

    pub fn set_has_codes(&mut self, has_codes: bool) {
        self.has_codes = has_codes;
    }

    /// Whether all the terminals look like the codes of printable characters, and there are some or a test for some.
    pub fn is_for_text(&self) -> bool {
        let mut items = self.constants.iter().filter(|&(_, &mention)| mention == Mention::Item).peekable();
        (items.peek().is_some() || self.has_classes)
            && items.all(|(item, _)| item.as_small().is_some_and(|code| code >= 9))
    }

    /// A vote among the items of lists, or failing that among the arguments.
    fn prefers_codes(&self, terms: &Terms) -> Option<bool> {
        let vote = |constant: Term, mention| match terms.shape(constant) {
            Shape::Atom(name) if terms.name(name).chars().count() == 1 => -1,
            // `[0]` and `[1]` are digits: no text has such codes.
            Shape::Int(0..=9) if mention == Mention::Item => -1,
            Shape::Int(10..) => 1,
            _ => 0,
        };
        let votes = |mention| {
            let voters = self.constants.iter().filter(|&(_, &found)| found == mention);
            voters.map(|(&constant, _)| vote(constant, mention)).sum::<i64>()
        };
        [Mention::Item, Mention::Argument].map(votes).into_iter().find(|&sum| sum != 0).map(|sum| sum > 0)
    }
}
