//! A clause as its author wrote it, with a place for a dot between any two of its symbols.

mod printer;
mod reader;

use std::ops::Range;

use crate::program::{ClauseId, Goal, Lowering, Program};
use crate::syntax::Ops;
use crate::term::{Atom, Term, Terms};
use crate::transform::nltk::Dialect;
use printer::Printer;
use reader::Reader;

pub struct Written {
    /// None for a query.
    pub clause: Option<ClauseId>,
    pub slots: u32,
    /// Where a grammar rule begins in its input.
    pub start: Option<Term>,
    head: Option<Term>,
    pushback: Option<Term>,
    pieces: Vec<Piece>,
    /// The start, and then each goal in the order of [`Goal::walk`].
    pub stops: Vec<Stop>,
    /// The pieces of each branch, if the whole body is a choice. Each is then a rule of its own.
    pub alternatives: Vec<Range<usize>>,
    /// For each production of the rule's backbone in turn, the dot before each of its symbols and after all.
    pub productions: Vec<Vec<usize>>,
    is_nltk: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Piece {
    /// With the number of its goal, since the words of one list are shown together.
    Word(Term, usize),
    Character(char, usize),
    Phrase(Term),
    Goal(Term),
    Sign(&'static str),
}

/// Where a goal lies among the pieces, and in the input.
#[derive(Clone, Default)]
pub struct Stop {
    pub pieces: Range<usize>,
    /// Where the dot stands after it, which is past the bracket if it ends a branch.
    pub dot: usize,
    pub places: [Option<Term>; 2],
    pub kind: StopKind,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum StopKind {
    Reads,
    Tests,
    /// Nobody wrote it, or it lies within a goal that is shown as one.
    #[default]
    Hidden,
}

/// The values that a rule is shown with.
pub struct Instance<'a> {
    /// A frozen term for each slot.
    pub values: &'a [Term],
    /// The frozen list of the names of the first slots.
    pub names: Term,
    /// Whether the input is the codes of a text.
    pub is_text: bool,
}

impl Instance<'_> {
    /// The values of a rule with so many slots before anything has bound them.
    pub fn free(slots: u32) -> Vec<Term> {
        (0..slots).map(Term::slot).collect()
    }
}

impl Written {
    pub fn of_clause(terms: &mut Terms, program: &mut Program, id: ClauseId) -> Written {
        let ((body, slots), clause) = (Lowering::clause(terms, program, id), program.clause(id));
        let ends = terms.args(clause.head).last_chunk::<2>().copied().filter(|_| clause.is_grammar_rule);
        let source =
            clause.span.map(|span| (&program.sources[span.source], span.start as usize..span.end as usize));
        let written = Written {
            clause: Some(id),
            head: Some(clause.head),
            is_nltk: dialect_of(program, id).is_some(),
            ..Written::empty(slots, ends.map(|[start, _]| start))
        };
        let text = source.filter(|_| ends.is_some()).and_then(|(source, range)| source.text().get(range));
        Reader::new(terms, program, written, ends.map(|[_, end]| end), text).read(&body)
    }

    /// A query that begins with a nonterminal is shown as the body of a grammar rule.
    pub fn of_query(terms: &mut Terms, program: &Program, body: &[Goal], slots: u32) -> Written {
        let mut first = body.first();
        while let Some(Goal::Choice(branches)) = first {
            first = branches.first().and_then(|branch| branch.body.first());
        }
        let mut written = Written::empty(slots, None);
        if let Some(&Goal::Call { pred, goal }) = first
            && let Some(input) = program.input_arg(pred)
        {
            let is_nltk =
                program.clauses(pred).next().is_some_and(|first| dialect_of(program, first).is_some());
            written = Written { is_nltk, ..Written::empty(slots, Some(terms.args(goal)[input])) };
        }
        Reader::new(terms, program, written, None, None).read(body)
    }

    /// Any goals, as those of an ordinary clause.
    pub fn of_goals(terms: &mut Terms, program: &Program, body: &[Goal], slots: u32) -> Written {
        Reader::new(terms, program, Written::empty(slots, None), None, None).read(body)
    }

    fn empty(slots: u32, start: Option<Term>) -> Written {
        let stops = vec![Stop { places: [start; 2], ..Stop::default() }];
        let (clause, head, pushback, pieces, alternatives, productions, is_nltk) = Default::default();
        Written { clause, slots, start, head, pushback, pieces, stops, alternatives, productions, is_nltk }
    }

    /// The place of a dot after all.
    pub fn end(&self) -> usize {
        self.pieces.len()
    }

    /// The pieces that are shown with a dot.
    fn extent(&self, dot: usize) -> Range<usize> {
        let own = self.alternatives.iter().find(|pieces| (pieces.start..=pieces.end).contains(&dot));
        let whole = usize::from(!self.alternatives.is_empty());
        own.cloned().unwrap_or(whole..self.pieces.len() - whole)
    }

    /// How many words, phrases and goals stand before a dot.
    pub fn symbols_before(&self, dot: usize) -> usize {
        let Range { start, end } = self.extent(dot);
        self.pieces[start..dot.clamp(start, end)]
            .iter()
            .filter(|piece| !matches!(piece, Piece::Sign(_)))
            .count()
    }

    /// The rule up to a dot, and after it.
    pub fn text(
        &self,
        terms: &mut Terms,
        program: &Program,
        ops: &Ops,
        instance: &Instance,
        dot: usize,
    ) -> [String; 2] {
        let Range { start, end } = self.extent(dot);
        let mut printer = Printer::new(self, terms, program, ops, instance, start..end);
        let (dot, head) = (dot.clamp(start, end), printer.head());
        let before = [head, printer.pieces(&self.pieces[start..dot])].join(" ");
        [before.trim_end().into(), printer.pieces(&self.pieces[dot..end])]
    }

    /// The whole rule with no dot, as it would be typed.
    pub fn source(&self, terms: &mut Terms, program: &Program, ops: &Ops, instance: &Instance) -> String {
        let mut printer = Printer::new(self, terms, program, ops, instance, 0..self.end());
        printer.has_commas = !self.is_nltk;
        let body = match printer.pieces(&self.pieces[self.extent(self.end())]) {
            empty if empty.is_empty() && self.start.is_some() && !self.is_nltk => "[]".into(),
            body => body,
        };
        format!("{} {body}", printer.head()).trim_end().into()
    }

    /// The piece of a word with this key, if the rule has one.
    pub fn piece_of(&self, terms: &Terms, key: Term) -> Option<Range<usize>> {
        let is_it = |piece: &Piece| match *piece {
            Piece::Word(word, _) => terms.key(word) == Some(key),
            Piece::Character(code, _) => character(key) == Some(code),
            _ => false,
        };
        self.pieces.iter().position(is_it).map(|at| at..at + 1)
    }

    /// The pieces of the goal with this number.
    pub fn pieces_of(&self, goal: usize) -> Range<usize> {
        if self.alternatives.is_empty() { self.stops[goal].pieces.clone() } else { 0..self.end() }
    }

    /// Some of the pieces alone.
    pub fn part(
        &self,
        terms: &mut Terms,
        program: &Program,
        ops: &Ops,
        instance: &Instance,
        pieces: Range<usize>,
    ) -> String {
        Printer::new(self, terms, program, ops, instance, 0..self.end()).pieces(&self.pieces[pieces])
    }
}

/// The dialect of NLTK's in which a clause was written, if it was.
pub fn dialect_of(program: &Program, clause: ClauseId) -> Option<Dialect> {
    Dialect::of_file(&program.sources[program.clause(clause).span?.source].name)
}

fn character(word: Term) -> Option<char> {
    char::from_u32(u32::try_from(word.as_small()?).ok()?)
}

/// A nonterminal's goal without its two places.
pub fn category(terms: &mut Terms, goal: Term) -> Term {
    let (name, args) = (terms.functor(goal).map_or(Atom::NIL, |functor| functor.name()), terms.args(goal));
    let features = args[..args.len().saturating_sub(2)].to_vec();
    if let (Atom::PHRASE, &[body]) = (name, &features[..]) { body } else { terms.callable(name, &features) }
}
