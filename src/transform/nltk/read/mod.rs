//! Reads NLTK's notation, a line at a time.

mod values;

use nom::Parser;
use nom::bytes::complete::{tag, take_till, take_while};
use nom::character::complete::{char, line_ending};
use nom::combinator::eof;
use nom::sequence::delimited;

use super::ErrorKind::{self, *};
use super::{Category, Dialect, Error, Grammar, Production, StructureId, Symbol};
use crate::hash::Map;
use crate::syntax::{SourceId, Span, is_pasted, word};
use crate::term::Terms;

type Parsed<T> = Result<T, Error>;

pub fn read(text: &str, source: SourceId, dialect: Dialect, terms: &mut Terms) -> Grammar {
    let grammar = Grammar::default();
    let mut reader = Reader { text, rest: text, source, dialect, terms, grammar, tags: Map::default() };
    let mut has_had_features = false;
    while !reader.rest.is_empty() {
        let productions = reader.grammar.productions.len();
        if let Err(error) = reader.line() {
            reader.grammar.productions.truncate(productions);
            // A grammar that has features has them on most lines.
            if error.kind != FeaturesInContextFree || !std::mem::replace(&mut has_had_features, true) {
                reader.grammar.errors.push(error);
            }
        }
        reader.finish_line();
    }
    let mut grammar = reader.grammar;
    if grammar.productions.is_empty() && grammar.errors.is_empty() {
        grammar.errors.push(Error { kind: NoRules, span: Span::new(source, 0..0) });
    }
    if dialect == Dialect::Probabilistic {
        grammar.check_probabilities();
    }
    grammar.spell_out_names(terms);
    grammar
}

struct Reader<'a> {
    text: &'a str,
    rest: &'a str,
    source: SourceId,
    dialect: Dialect,
    terms: &'a mut Terms,
    grammar: Grammar,
    /// The structures of the current category that are marked `(1)` and so on.
    tags: Map<&'a str, StructureId>,
}

impl<'a> Reader<'a> {
    fn line(&mut self) -> Parsed<()> {
        if self.is_at_line_end() {
            Ok(())
        } else if self.takes("%") {
            self.directive()
        } else {
            self.productions()
        }
    }

    /// Passes what is left of a line. After an error that includes the lines that continue it.
    fn finish_line(&mut self) {
        let is_comment = self.rest.starts_with('#');
        loop {
            let (line, rest) = self.rest.split_once('\n').unwrap_or((self.rest, ""));
            self.rest = rest;
            if is_comment || !line.trim_end().ends_with('\\') {
                return;
            }
        }
    }

    fn directive(&mut self) -> Parsed<()> {
        self.skip_spaces();
        let start = self.offset();
        if self.take(word) != Some("start") {
            return Err(self.error_from(start, UnknownDirective));
        }
        self.grammar.start = Some(self.category()?);
        if self.is_at_line_end() { Ok(()) } else { Err(self.expected("only one category after %start")) }
    }

    fn productions(&mut self) -> Parsed<()> {
        let left = self.category()?;
        if !self.takes("->") {
            return Err(self.expected("->"));
        }
        let mut span = Span { end: self.offset() as u32, ..left.span };
        loop {
            let (first, mut weight, mut weight_span) = (self.grammar.symbols.len(), None, None);
            while !self.is_at_line_end() && !self.rest.starts_with('|') {
                let start = self.offset();
                if self.is_at_weight() {
                    (weight, weight_span) = (Some(self.weight()?), Some(self.span_from(start)));
                } else {
                    let symbol = self.symbol()?;
                    self.grammar.symbols.push(symbol);
                }
                span.end = self.offset() as u32;
            }
            self.grammar.productions.push(Production {
                left,
                right: first..self.grammar.symbols.len(),
                weight,
                named_by: None,
                span,
                weight_span: weight_span.unwrap_or(Span { start: span.end, ..span }),
            });
            if !self.takes("|") {
                return Ok(());
            }
            self.skip_spaces();
            span = self.span_from(self.offset());
        }
    }

    fn symbol(&mut self) -> Parsed<Symbol> {
        if let Some(word) = self.quoted()? {
            return Ok(Symbol::Word(self.terms.atom(word)));
        }
        let (is_variable, category) = (self.rest.starts_with('?'), self.category()?);
        self.grammar
            .warnings
            .extend(is_variable.then_some(Error { kind: VariableOnTheRight, span: category.span }));
        Ok(Symbol::Category(category))
    }

    /// Only in a `.pcfg` must a weight be there. Elsewhere a bracket holds one if it looks like a number.
    fn is_at_weight(&self) -> bool {
        let Some(inside) = self.rest.strip_prefix('[') else { return false };
        let inside = &inside[..inside.find([']', '\n']).unwrap_or(inside.len())];
        let is_numeric =
            inside.trim_start_matches([' ', '-', '+', '.']).starts_with(|c: char| c.is_ascii_digit());
        !inside.contains('=')
            && (self.dialect == Dialect::Probabilistic || is_numeric && inside.trim().parse::<f64>().is_ok())
    }

    fn weight(&mut self) -> Parsed<f64> {
        let start = self.offset();
        let text = self.take(delimited(char('['), take_till(|c| c == ']' || c == '\n'), char(']')));
        let weight = text.ok_or_else(|| self.error(Weight))?.trim().parse::<f64>().ok();
        weight.filter(|weight| weight.is_finite() && *weight >= 0.0).ok_or(self.error_from(start, Weight))
    }

    fn category(&mut self) -> Parsed<Category> {
        self.skip_spaces();
        let start = self.offset();
        let has_features = self.dialect == Dialect::Features;
        if has_features {
            self.take(char('?'));
        }
        let name = self.name().map(|_| self.terms.atom(&self.text[start..self.offset()]));
        let opens_features = self.rest.starts_with('[') && !self.is_at_weight();
        let structure = match name {
            _ if opens_features && !has_features => return Err(self.error(FeaturesInContextFree)),
            None if opens_features => return Err(self.error(NamelessCategory)),
            Some(_)
                if opens_features || (has_features && self.rest.trim_start_matches(' ').starts_with('/')) =>
            {
                self.tags.clear();
                Some(self.structure(None, 0)?)
            }
            _ => None,
        };
        let name = name.ok_or_else(|| self.expected("a category, or a word in quotes"))?;
        Ok(Category { name, structure, span: self.span_from(start) })
    }

    /// A name may hold hyphens, but ends before an arrow.
    fn name(&mut self) -> Option<&'a str> {
        let signs: &[char] =
            if self.dialect == Dialect::Features { &['-'] } else { &['-', '/', '^', '<', '>'] };
        let start = self.offset();
        while self.take(word).is_some() && self.rest.starts_with(signs) && !self.rest.starts_with("->") {
            self.rest = &self.rest[1..];
        }
        Some(&self.text[start..self.offset()]).filter(|name| !name.is_empty())
    }

    fn quoted(&mut self) -> Parsed<Option<&'a str>> {
        let Some(quote) = self.rest.chars().next().filter(|c| matches!(c, '"' | '\'')) else {
            return Ok(None);
        };
        let text = self.take(delimited(char(quote), take_till(|c| c == quote || c == '\n'), char(quote)));
        text.map(Some).ok_or_else(|| self.error(UnclosedQuote))
    }

    fn is_at_line_end(&mut self) -> bool {
        self.skip_spaces();
        matches!(self.rest.bytes().next(), None | Some(b'\n' | b'#'))
    }

    /// A backslash at the end of a line joins it to the next.
    fn skip_spaces(&mut self) {
        let is_space = |c| matches!(c, ' ' | '\t' | '\x0c');
        loop {
            self.rest = self.rest.trim_start_matches(is_space);
            if self.take((char('\\'), take_while(is_space), line_ending.or(eof))).is_none() {
                return;
            }
        }
    }

    /// Takes this text if it comes next, after any spaces.
    fn takes(&mut self, text: &'static str) -> bool {
        self.skip_spaces();
        self.take(tag(text)).is_some()
    }

    fn take<T>(&mut self, mut parser: impl Parser<&'a str, Output = T, Error = ()>) -> Option<T> {
        let (rest, output) = parser.parse(self.rest).ok()?;
        self.rest = rest;
        Some(output)
    }

    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn span_from(&self, start: usize) -> Span {
        Span::new(self.source, start..self.offset())
    }

    fn expected(&self, what: &'static str) -> Error {
        self.error(self.rest.chars().next().filter(|&c| is_pasted(c)).map_or(Expected(what), Character))
    }

    /// An error at the next character.
    fn error(&self, kind: ErrorKind) -> Error {
        let width = self.rest.chars().next().filter(|&c| c != '\n').map_or(0, char::len_utf8);
        Error { kind, span: Span::new(self.source, self.offset()..self.offset() + width) }
    }

    fn error_from(&self, start: usize, kind: ErrorKind) -> Error {
        Error { kind, span: self.span_from(start) }
    }
}
