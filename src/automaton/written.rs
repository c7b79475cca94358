//! A clause as its author wrote it, with a place for a dot between any two of its symbols.
//!
//! The clause is read back from its goals: the variables that thread the input through a grammar rule
//! tell its words and phrases from its goals in braces.

use std::ops::Range;

use super::outline::{each_term, goal_term};
use crate::program::{Branch, ClauseId, Goal, Lowering, Program};
use crate::syntax::{Ops, Writer};
use crate::term::{Atom, Shape, Term, Terms};
use crate::transform::nltk::Dialect;

/// A longer term is cut short.
const LONGEST_TERM: usize = 400;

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
    is_nltk: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Piece {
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

impl Written {
    pub fn of_clause(terms: &mut Terms, program: &mut Program, id: ClauseId) -> Written {
        let ((body, slots), clause) = (Lowering::clause(terms, program, id), program.clause(id));
        let ends = terms.args(clause.head).last_chunk::<2>().copied().filter(|_| clause.is_grammar_rule);
        let source =
            clause.span.map(|span| (&program.sources[span.source], span.start as usize..span.end as usize));
        let written = Written {
            clause: Some(id),
            head: Some(clause.head),
            is_nltk: source.as_ref().is_some_and(|(source, _)| Dialect::of_file(&source.name).is_some()),
            ..Written::empty(slots, ends.map(|[start, _]| start))
        };
        let text = source.filter(|_| ends.is_some()).and_then(|(source, range)| source.text().get(range));
        Reader { terms, program, written, end: ends.map(|[_, end]| end), text, aliases: Vec::new() }
            .read(&body)
    }

    /// A query that begins with a nonterminal is shown as the body of a grammar rule.
    pub fn of_query(terms: &mut Terms, program: &Program, body: &[Goal], slots: u32) -> Written {
        let mut first = body.first();
        while let Some(Goal::Choice(branches)) = first {
            first = branches.first().and_then(|branch| branch.body.first());
        }
        let start = match first {
            Some(&Goal::Call { pred, goal }) => program.input_arg(pred).map(|input| terms.args(goal)[input]),
            _ => None,
        };
        Reader {
            terms,
            program,
            written: Written::empty(slots, start),
            end: None,
            text: None,
            aliases: Vec::new(),
        }
        .read(body)
    }

    fn empty(slots: u32, start: Option<Term>) -> Written {
        let stops = vec![Stop { places: [start; 2], ..Stop::default() }];
        let (clause, head, pushback, pieces, alternatives, is_nltk) = Default::default();
        Written { clause, slots, start, head, pushback, pieces, stops, alternatives, is_nltk }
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

struct Reader<'a> {
    terms: &'a mut Terms,
    program: &'a Program,
    written: Written,
    /// Where the head ends in the input.
    end: Option<Term>,
    /// The source of the rule, which tells a character from a number.
    text: Option<&'a str>,
    /// The list that `phrase/2` has checked, and the one that it was given.
    aliases: Vec<(Term, Term)>,
}

impl Reader<'_> {
    fn read(mut self, body: &[Goal]) -> Written {
        let is_plain = |branch: &Branch| branch.condition.is_none();
        match body {
            [Goal::Choice(branches)] if self.written.start.is_some() && branches.iter().all(is_plain) => {
                self.written.stops.push(Stop::default());
                self.written.alternatives = self.branches(branches, &mut { self.written.start }, false);
            }
            _ => self.body(body, &mut { self.written.start }),
        }
        self.written
    }

    fn body(&mut self, goals: &[Goal], here: &mut Option<Term>) {
        for goal in goals {
            let (number, first, before) = (self.written.stops.len(), self.written.pieces.len(), *here);
            self.written.stops.push(Stop::default());
            let kind = self.goal(goal, number, here);
            let dot = self.written.pieces.len();
            self.written.stops[number] = Stop { pieces: first..dot, dot, places: [before, *here], kind };
        }
    }

    fn goal(&mut self, goal: &Goal, number: usize, here: &mut Option<Term>) -> StopKind {
        let mut mentions_place = false;
        Goal::walk(std::slice::from_ref(goal), &mut |goal| {
            each_term(goal, |term| {
                mentions_place |=
                    Some(term) == *here || self.terms.args(term).iter().any(|&arg| Some(arg) == *here)
            })
        });
        match *goal {
            Goal::Unify(place, list) if Some(place) == *here => {
                let mut words = Vec::new();
                *here = Some(self.terms.each_item(list, |word| words.push(word)));
                let pieces = Vec::from_iter(words.into_iter().map(|word| self.terminal(word, number)));
                self.written.pieces.extend(&pieces);
                return if pieces.is_empty() { StopKind::Hidden } else { StopKind::Reads };
            }
            Goal::Unify(place, list) if Some(place) == self.end => {
                let mut words = Vec::new();
                self.terms.each_item(list, |word| words.push(word));
                self.written.pushback = Some(self.terms.list(&words, Term::NIL));
                return StopKind::Hidden;
            }
            Goal::Call { pred, goal }
                if self.terms.name(self.program[pred].functor.name()).starts_with('$') =>
            {
                if let [given, checked] = *self.terms.args(goal) {
                    self.aliases.push((checked, given));
                }
                if let [.., before, after] = *self.terms.args(goal)
                    && Some(before) == *here
                {
                    *here = Some(after);
                }
                return StopKind::Hidden;
            }
            Goal::Choice(ref branches) if mentions_place || self.written.start.is_none() => {
                self.branches(branches, here, true);
                return StopKind::Hidden;
            }
            Goal::Not(ref goals) if mentions_place => {
                let first = self.written.pieces.len();
                self.body(goals, &mut { *here });
                let pieces = &mut self.written.pieces;
                let is_one = match pieces[first..] {
                    [_] | [Piece::Sign("("), .., Piece::Sign(")")] => true,
                    ref all => all.iter().all(|piece| matches!(piece, Piece::Word(_, of) | Piece::Character(_, of) if *of == number + 1)),
                };
                pieces.splice(
                    first..first,
                    ["\\+", "("].into_iter().take(if is_one { 1 } else { 2 }).map(Piece::Sign),
                );
                pieces.extend((!is_one).then_some(Piece::Sign(")")));
                self.written.stops[number + 1..].fill(Stop::default());
                return StopKind::Tests;
            }
            _ => {}
        }
        let mut inner = 0;
        Goal::walk(std::slice::from_ref(goal), &mut |_| inner += 1);
        self.written.stops.resize(number + inner, Stop::default());
        let term = goal_term(self.terms, goal);
        let piece = match (goal, self.terms.args(term)) {
            (Goal::Call { .. } | Goal::Meta { .. }, &[.., before, after]) if Some(before) == *here => {
                *here = Some(after);
                Piece::Phrase(term)
            }
            (&Goal::Call { pred, .. }, _) if self.program.input_arg(pred).is_some() => {
                Piece::Goal(self.as_phrase(term))
            }
            _ => Piece::Goal(term),
        };
        self.written.pieces.push(piece);
        if matches!(piece, Piece::Phrase(_)) { StopKind::Reads } else { StopKind::Tests }
    }

    /// Returns the pieces of each. With `is_nested`, the dot leaves the brackets at the end of a branch.
    fn branches(
        &mut self,
        branches: &[Branch],
        here: &mut Option<Term>,
        is_nested: bool,
    ) -> Vec<Range<usize>> {
        let (start, first_stop, mut ranges) = (*here, self.written.stops.len(), Vec::new());
        let is_committed = branches.iter().any(|branch| branch.condition.is_some());
        let bar = if start.is_some() && !is_committed { "|" } else { ";" };
        for branch in branches {
            self.written.pieces.push(Piece::Sign(if ranges.is_empty() { "(" } else { bar }));
            let first = self.written.pieces.len();
            *here = start;
            if let Some(condition) = &branch.condition {
                self.body(condition, here);
                self.written.pieces.push(Piece::Sign(if branch.soft { "*->" } else { "->" }));
            }
            let body = self.written.pieces.len();
            self.body(&branch.body, here);
            if self.written.pieces.len() == body && is_nested {
                self.written.pieces.push(Piece::Sign(if start.is_some() { "[]" } else { "true" }));
            }
            ranges.push(first..self.written.pieces.len());
        }
        self.written.pieces.push(Piece::Sign(")"));
        let past = self.written.pieces.len();
        let ends_branch = |stop: &&mut Stop| is_nested && ranges.iter().any(|pieces| pieces.end == stop.dot);
        self.written.stops[first_stop..].iter_mut().filter(ends_branch).for_each(|stop| stop.dot = past);
        ranges
    }

    /// A code is a character unless the source has it as a number.
    fn terminal(&self, word: Term, number: usize) -> Piece {
        let is_written = |code: &char| {
            let digits = (*code as u32).to_string();
            let unquoted = self.text.unwrap_or_default().split(['"', '`']).step_by(2);
            self.text.is_none()
                || unquoted
                    .flat_map(|part| part.split(|c: char| !c.is_alphanumeric() && c != '\''))
                    .any(|token| token == digits)
        };
        character(word)
            .filter(|code| !is_written(code))
            .map_or(Piece::Word(word, number), |code| Piece::Character(code, number))
    }

    /// The call of a nonterminal from an ordinary clause.
    fn as_phrase(&mut self, call: Term) -> Term {
        let given = |list| {
            self.aliases.iter().find(|&&(checked, _)| checked == list).map_or(list, |&(_, given)| given)
        };
        let &[.., before, after] = self.terms.args(call) else { return call };
        let (before, after, category) = (given(before), given(after), category(self.terms, call));
        self.terms
            .compound(Atom::PHRASE, &[category, before, after][..if after == Term::NIL { 2 } else { 3 }])
    }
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

struct Printer<'a> {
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
    has_commas: bool,
}

impl<'a> Printer<'a> {
    /// A variable that is still free keeps the name that the rule gives it.
    fn new(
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
        names.iter_mut().filter(is_unnamed).zip(1..).for_each(|(name, number)| *name = format!("_{number}"));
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

    fn head(&mut self) -> String {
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

    fn pieces(&mut self, pieces: &[Piece]) -> String {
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
