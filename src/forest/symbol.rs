//! What the labels of a forest mean to a reader: categories, words, conditions and source lines.

use std::ops::Range;
use std::sync::Arc;

use super::Sentence;
use crate::chart::Label;
use crate::program::ClauseId;
use crate::runtime::Runtime;
use crate::syntax::{Source, Writer, slot_names};
use crate::term::{Shape, Term, Terms};

/// A longer term is cut short in a label: a goal may hold the whole input, and so may each below it.
const LONGEST_LABEL: usize = 400;

/// Where a rule stands.
#[derive(Clone, Debug)]
pub struct Place {
    source: Arc<Source>,
    offset: u32,
}

impl Place {
    /// The name of its file.
    pub fn file(&self) -> &str {
        &self.source.name
    }

    /// The line on which it begins, counted from 1.
    pub fn line(&self) -> usize {
        self.source.line_and_column(self.offset).0
    }
}

/// A node, seen as part of a rule. A span is absent where pushback has changed the input.
#[derive(Clone, Debug)]
pub enum Symbol {
    Nonterminal {
        goal: Term,
        span: Option<Range<usize>>,
    },
    Word {
        word: Term,
        span: Option<Range<usize>>,
    },
    /// A goal that reads no input: one in braces, or any goal of a proof.
    Goal(Term),
    /// A stretch of a rule's body that stands for several.
    Part,
}

impl Symbol {
    pub fn span(&self) -> Option<Range<usize>> {
        match self {
            Symbol::Nonterminal { span, .. } | Symbol::Word { span, .. } => span.clone(),
            Symbol::Goal(_) | Symbol::Part => None,
        }
    }
}

/// Reads labels in the light of a program and, for a parse, its sentence.
#[derive(Clone, Copy)]
pub struct Legend<'a> {
    pub runtime: &'a Runtime,
    pub sentence: Option<&'a Sentence>,
}

impl Legend<'_> {
    /// `clause` is one that proves the node, if any does.
    pub fn symbol(&self, label: Label, clause: Option<ClauseId>) -> Symbol {
        match (label, self.sentence) {
            (Label::Goal(goal), Some(sentence)) => {
                // An ordinary predicate may take lists that only happen to be `[]`, like the last position.
                let span = sentence.span(&self.runtime.terms, goal);
                if self.is_grammar_rule(clause) || span.as_ref().is_some_and(|span| !span.is_empty()) {
                    Symbol::Nonterminal { goal, span }
                } else {
                    Symbol::Goal(goal)
                }
            }
            (Label::Goal(goal), None) => Symbol::Goal(goal),
            (Label::Word { word, input }, sentence) => {
                Symbol::Word { word, span: sentence.and_then(|sentence| sentence.span_of_word(input)) }
            }
            (Label::Partial | Label::Clause(_) | Label::Weight(_), _) => Symbol::Part,
        }
    }

    fn is_grammar_rule(&self, clause: Option<ClauseId>) -> bool {
        clause.is_some_and(|clause| self.runtime.program.clause(clause).is_grammar_rule)
    }

    /// Whether this clause only leads from one level of precedence to the next.
    pub fn is_descent(&self, clause: Option<ClauseId>) -> bool {
        clause.is_some_and(|clause| self.runtime.program.is_descent(&self.runtime.terms, clause))
    }

    /// Whether a goal with this clause, or with none, belongs to nabla and not to the user.
    pub fn is_library(&self, clause: Option<ClauseId>) -> bool {
        let program = &self.runtime.program;
        clause.is_none_or(|clause| program[program.clause(clause).pred].is_library())
    }

    /// Whether this is a leaf that weighs more or less than 1.
    pub fn has_weight(&self, label: Label) -> bool {
        match label {
            Label::Clause(clause) => self.runtime.program.log_weight(&self.runtime.terms, clause) != 0.0,
            label => matches!(label, Label::Weight(bits) if f64::from_bits(bits) != 0.0),
        }
    }

    pub fn place(&self, clause: Option<ClauseId>) -> Option<Place> {
        let program = &self.runtime.program;
        let span = program.clause(clause.filter(|_| !self.is_library(clause))?).span?;
        Some(Place { source: program.sources[span.source].clone(), offset: span.start })
    }

    /// The words that a [`Cursor`] found. Beside a `*`, a leaf does not tell which word it was read from, so none is known.
    pub fn words(&self, span: Range<usize>) -> impl Iterator<Item = Symbol> + use<'_> {
        let sentence = self.sentence.filter(|sentence| !sentence.is_elastic());
        sentence.into_iter().flat_map(move |sentence| {
            sentence.words(&self.runtime.terms, span.clone()).zip(span.clone()).map(|(word, position)| {
                let word = if word == sentence.unknown_word { Term::slot(0) } else { word };
                Symbol::Word { word, span: Some(position..position + 1) }
            })
        })
    }

    /// A word as it would be typed in a sentence.
    pub fn word(&self, word: Term) -> String {
        match (self.runtime.terms.shape(word), self.sentence) {
            (_, Some(sentence)) if word == sentence.unknown_word => "?".into(),
            (_, Some(sentence)) if word == sentence.unknown_words => "*".into(),
            (Shape::Slot(_), _) => "?".into(),
            (Shape::Atom(name), _) => self.runtime.terms.name(name).into(),
            (Shape::String(text), _) => text.into(),
            (Shape::Int(code), Some(Sentence { has_codes: true, .. })) => {
                let character = u32::try_from(code).ok().and_then(char::from_u32);
                character.map_or_else(|| code.to_string(), String::from)
            }
            _ => self.term(word),
        }
    }

    /// A goal, with `_` for a variable that occurs once.
    pub fn term(&self, term: Term) -> String {
        let Runtime { terms, program, .. } = self.runtime;
        let text = self.writer().names(&slot_names(terms, term)).limit(LONGEST_LABEL).text(term);
        let Some(functor) =
            terms.functor(term).filter(|functor| program.notation.levels.contains_key(functor))
        else {
            return text;
        };
        let [own, written] =
            [functor.name(), program.written_name(functor)].map(|name| self.writer().text(name.into()));
        text.replacen(&own, &written, 1)
    }

    /// A word as a grammar rule has it.
    pub fn terminal(&self, word: Term) -> String {
        format!("[{}]", self.writer().names(&slot_names(&self.runtime.terms, word)).priority(999).text(word))
    }

    /// The name of a goal's predicate.
    pub fn name(&self, goal: Term) -> &str {
        let Runtime { terms, program, .. } = self.runtime;
        terms.functor(goal).map_or("", |functor| terms.name(program.written_name(functor)))
    }

    /// The arguments of a goal before its two positions.
    pub fn arguments(&self, goal: Term) -> &[Term] {
        self.runtime.terms.args(goal).split_last_chunk::<2>().map_or(&[], |(arguments, _)| arguments)
    }

    /// A goal without its two positions.
    pub fn category(&self, goal: Term) -> String {
        self.category_in(&self.runtime.terms, goal)
    }

    /// Likewise for a goal in a copy of the terms.
    pub(super) fn category_in(&self, terms: &Terms, goal: Term) -> String {
        let program = &self.runtime.program;
        if let Some(label) = program.notation.label(terms, goal) {
            return label;
        }
        let name = terms.functor(goal).map_or("", |functor| terms.name(program.written_name(functor)));
        let [arguments @ .., _, _] = terms.args(goal) else { return name.into() };
        if arguments.is_empty() {
            return name.into();
        }
        let names = slot_names(terms, goal);
        let writer =
            Writer::new(terms, &self.runtime.syntax.ops).names(&names).priority(999).limit(LONGEST_LABEL);
        let arguments: Vec<String> = arguments.iter().map(|&argument| writer.text(argument)).collect();
        format!("{name}({})", arguments.join(","))
    }

    fn writer(&self) -> Writer<'_> {
        Writer::new(&self.runtime.terms, &self.runtime.syntax.ops)
    }
}

/// A word as it is drawn: in quotes if it could not be seen, or told from its neighbours, otherwise.
pub fn legible(word: &str) -> String {
    let is_plain = !word.is_empty() && !word.chars().any(|c| c.is_whitespace() || c.is_control() || c == ',');
    if is_plain { word.into() } else { format!("'{}'", word.escape_debug()) }
}

/// Goes along the span of a nonterminal, to find the words that no child accounts for. The library
/// leaves no leaves for those that it reads, nor does a clause such as `word(W, [W|Rest], Rest)`.
pub struct Cursor(Option<Range<usize>>);

impl Cursor {
    pub fn new(span: Option<Range<usize>>) -> Cursor {
        Cursor(span)
    }

    /// Moves past the span of a child, and gives the words before it, unless the child is out of line.
    pub fn pass_span(&mut self, child: Option<Range<usize>>) -> Option<Range<usize>> {
        let (rest, child) = self.0.as_mut().zip(child)?;
        let fits = rest.start <= child.start && child.end <= rest.end;
        fits.then(|| std::mem::replace(&mut rest.start, child.end)..child.start)
    }

    /// Moves past a child that is shown in any case. After one that is out of line, no words are known to be missing.
    pub fn pass(&mut self, child: &Symbol) -> Range<usize> {
        let skipped = self.pass_span(child.span());
        if skipped.is_none() && !matches!(child, Symbol::Goal(_)) {
            self.0 = None;
        }
        skipped.unwrap_or_default()
    }

    /// The words after the last child.
    pub fn rest(self) -> Range<usize> {
        self.0.unwrap_or_default()
    }
}
