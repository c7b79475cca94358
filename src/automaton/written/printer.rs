//! The pieces of a rule as text, with their values filled in.

use std::ops::Range;

use super::{Instance, Piece, Written, category, character};
use crate::program::Program;
use crate::syntax::{Ops, Writer, letter_name};
use crate::term::{Atom, Shape, Term, Terms};

/// A longer term is cut short.
const LONGEST_TERM: usize = 400;

pub struct Printer<'a> {
    written: &'a Written,
    terms: &'a mut Terms,
    program: &'a Program,
    ops: &'a Ops,
    instance: &'a Instance<'a>,
    /// Of the variables in the values.
    names: Vec<String>,
    /// The categories that are shown, with their values.
    categories: Vec<Term>,
    /// A dotted grammar rule has only spaces between its symbols.
    pub has_commas: bool,
}

impl<'a> Printer<'a> {
    /// A variable that is still free keeps the name that the rule gives it.
    pub fn new(
        written: &'a Written,
        terms: &'a mut Terms,
        program: &'a Program,
        ops: &'a Ops,
        instance: &'a Instance,
        shown: Range<usize>,
    ) -> Self {
        let mut names = Vec::new();
        for &value in instance.values {
            terms.each_slot(value, |slot| names.resize(names.len().max(slot as usize + 1), String::new()));
        }
        for (name, value) in terms.items(instance.names).unwrap_or_default().into_iter().zip(instance.values)
        {
            if let (Some(name), Some(slot)) = (name.as_atom(), value.as_slot())
                && matches!(&names[slot as usize][..], "" | "_")
            {
                names[slot as usize] = terms.name(name).into();
            }
        }
        let is_unnamed = |name: &&mut String| name.is_empty();
        let has_names = instance.names != Term::NIL;
        for (name, number) in names.iter_mut().filter(is_unnamed).zip(0..) {
            *name = if has_names { format!("_{}", number + 1) } else { letter_name(number) };
        }
        let mut printer = Printer {
            written,
            terms,
            program,
            ops,
            instance,
            names,
            categories: Vec::new(),
            has_commas: written.start.is_none(),
        };
        if written.is_nltk {
            let phrase = |piece: &Piece| if let Piece::Phrase(goal) = *piece { Some(goal) } else { None };
            for goal in written.head.into_iter().chain(written.pieces[shown].iter().filter_map(phrase)) {
                let goal = printer.value(goal);
                printer.categories.push(category(printer.terms, goal));
            }
        }
        printer
    }

    pub fn head(&mut self) -> String {
        match (self.written.head, self.written.start) {
            (None, _) => "?-".into(),
            (Some(head), None) if self.written.pieces.is_empty() => self.term(head, 1199),
            (Some(head), None) => format!("{} :-", self.term(head, 1199)),
            (Some(head), Some(_)) => {
                let pushback = self.written.pushback.map(|words| format!(", {}", self.term(words, 999)));
                let neck = if self.written.is_nltk { "->" } else { "-->" };
                format!("{}{} {neck}", self.phrase(head), pushback.unwrap_or_default())
            }
        }
    }

    pub fn pieces(&mut self, pieces: &[Piece]) -> String {
        let pieces = Vec::from_iter(pieces.iter().map(|&piece| match piece {
            Piece::Word(word, goal) if self.instance.is_text => {
                character(self.value(word)).map_or(piece, |code| Piece::Character(code, goal))
            }
            _ => piece,
        }));
        let are_one_list = |one: &Piece, next: &Piece| match (one, next) {
            (Piece::Word(_, one), Piece::Word(_, next)) => one == next && !self.written.is_nltk,
            (Piece::Character(_, one), Piece::Character(_, next)) => one == next,
            _ => false,
        };
        let (mut text, mut previous) = (String::new(), None);
        for run in Vec::from_iter(pieces.chunk_by(are_one_list)) {
            text += match (previous.replace(run[0]), run[0]) {
                (None | Some(Piece::Sign("(")), _) | (_, Piece::Sign(")")) => "",
                (Some(Piece::Sign(sign)), _) if sign != ")" => " ",
                (_, Piece::Sign("|" | ";" | "->" | "*->")) => " ",
                _ if self.has_commas => ", ",
                _ => " ",
            };
            text += &self.run(run);
        }
        text
    }

    fn run(&mut self, run: &[Piece]) -> String {
        match run[0] {
            Piece::Word(word, _)
                if let (true, Shape::Atom(word)) = (self.written.is_nltk, self.terms.shape(word)) =>
            {
                let word = self.terms.name(word);
                if word.contains('\'') { format!("\"{word}\"") } else { format!("'{word}'") }
            }
            Piece::Word(..) => {
                let words = run
                    .iter()
                    .filter_map(|piece| if let Piece::Word(word, _) = *piece { Some(word) } else { None });
                let words = self.terms.list(&Vec::from_iter(words), Term::NIL);
                self.term(words, 999)
            }
            Piece::Character(..) => {
                let codes = run.iter().filter_map(|piece| {
                    if let Piece::Character(code, _) = *piece { Some(code) } else { None }
                });
                let text = self.terms.string(&String::from_iter(codes));
                self.term(text, 999)
            }
            Piece::Phrase(goal) => self.phrase(goal),
            Piece::Goal(goal) if self.written.start.is_some() && goal != Atom::CUT.into() => {
                format!("{{{}}}", self.term(goal, 1200))
            }
            Piece::Goal(goal) => self.term(goal, 999),
            Piece::Sign(sign) => sign.into(),
        }
    }

    fn phrase(&mut self, goal: Term) -> String {
        let value = self.value(goal);
        self.program.notation.label_among(self.terms, value, &self.categories).unwrap_or_else(|| {
            let category = category(self.terms, goal);
            match category.as_atom().filter(|_| self.written.is_nltk) {
                Some(name) => self.terms.name(name).into(),
                None => self.term(category, 999),
            }
        })
    }

    fn term(&mut self, term: Term, priority: u16) -> String {
        let value = self.value(term);
        Writer::new(self.terms, self.ops)
            .names(&self.names)
            .priority(priority)
            .limit(LONGEST_TERM)
            .text(value)
    }

    fn value(&mut self, term: Term) -> Term {
        self.terms.substitute(term, |slot| self.instance.values[slot as usize])
    }
}
