//! Reads NLTK's notation, a line at a time.

use nom::Parser;
use nom::bytes::complete::{tag, take_till, take_while, take_while1};
use nom::character::complete::{char, digit1, line_ending, one_of};
use nom::combinator::eof;
use nom::sequence::delimited;

use super::ErrorKind::{self, *};
use super::{
    Category, Dialect, Error, Grammar, MAX_NESTING, Production, Structure, StructureId, Symbol, Value,
};
use crate::hash::{Map, Set};
use crate::syntax::{SourceId, Span, is_pasted, parse_number, word};
use crate::term::{Atom, Terms};

type Parsed<T> = Result<T, Error>;

pub fn read(text: &str, source: SourceId, dialect: Dialect, terms: &mut Terms) -> Grammar {
    let grammar = Grammar::default();
    let mut reader = Reader { text, rest: text, source, dialect, terms, grammar, tags: Map::default() };
    let mut refused = Vec::new();
    while !reader.rest.is_empty() {
        let productions = reader.grammar.productions.len();
        if let Err(error) = reader.line() {
            reader.grammar.productions.truncate(productions);
            // A grammar that uses one of these uses it on most lines.
            if !refused.contains(&error.kind) {
                refused.extend(
                    matches!(error.kind, Weight | Lambda | FeaturesInContextFree).then_some(error.kind),
                );
                reader.grammar.errors.push(error);
            }
        }
        reader.finish_line();
    }
    let mut grammar = reader.grammar;
    if grammar.productions.is_empty() && grammar.errors.is_empty() {
        grammar.errors.push(Error { kind: NoRules, span: Span::new(source, 0..0) });
    }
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
            let first = self.grammar.symbols.len();
            while !self.is_at_line_end() && !self.rest.starts_with('|') {
                let symbol = self.symbol()?;
                self.grammar.symbols.push(symbol);
                span.end = self.offset() as u32;
            }
            self.grammar.productions.push(Production {
                left,
                right: first..self.grammar.symbols.len(),
                span,
            });
            if !self.takes("|") {
                return Ok(());
            }
            self.skip_spaces();
            span = self.span_from(self.offset());
        }
    }

    fn symbol(&mut self) -> Parsed<Symbol> {
        let start = self.offset();
        if let Some(word) = self.quoted()? {
            Ok(Symbol::Word(self.terms.atom(word)))
        } else if self
            .take((char('['), take_while1(|c: char| c.is_ascii_digit() || c == '.'), char(']')))
            .is_some()
        {
            Err(self.error_from(start, Weight))
        } else {
            self.category().map(Symbol::Category)
        }
    }

    fn category(&mut self) -> Parsed<Category> {
        self.skip_spaces();
        let start = self.offset();
        let name = self.name().map(|name| self.terms.atom(name));
        let structure = match (self.dialect, name) {
            (Dialect::ContextFree, None) if self.rest.starts_with('[') => {
                return Err(self.error(FeaturesInContextFree));
            }
            (Dialect::Features, None) if self.rest.starts_with(['[', '?']) => {
                return Err(self.error(NamelessCategory));
            }
            (Dialect::ContextFree, _)
                if self.rest.starts_with('[') && !self.rest[1..].starts_with(char::is_numeric) =>
            {
                return Err(self.error(FeaturesInContextFree));
            }
            (Dialect::Features, Some(_))
                if self.rest.trim_start_matches(' ').starts_with('/') || self.rest.starts_with('[') =>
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
            if self.dialect == Dialect::ContextFree { &['-', '/', '^', '<', '>'] } else { &['-'] };
        let start = self.offset();
        while self.take(word).is_some() && self.rest.starts_with(signs) && !self.rest.starts_with("->") {
            self.rest = &self.rest[1..];
        }
        Some(&self.text[start..self.offset()]).filter(|name| !name.is_empty())
    }

    /// The features and the slash that follow a name, or stand without one.
    fn structure(&mut self, name: Option<Value>, depth: usize) -> Parsed<StructureId> {
        let mut structure = Structure { name, ..Structure::default() };
        if self.take(char('[')).is_some() {
            let mut seen = Set::default();
            while !self.takes("]") {
                let start = self.offset();
                let (feature, value) = self.feature(depth)?;
                if !seen.insert(feature) {
                    return Err(self.error_from(start, RepeatedFeature));
                }
                structure.features.push((feature, value));
                self.separator()?;
            }
        }
        if self.take((take_while(|c| c == ' '), char('/'))).is_some() {
            structure.slash = Some(self.value(true, depth + 1)?);
        }
        Ok(self.grammar.structures.push(structure))
    }

    fn separator(&mut self) -> Parsed<()> {
        if self.takes(",") || self.rest.starts_with(']') {
            Ok(())
        } else {
            Err(self.expected("a comma or ]"))
        }
    }

    fn feature(&mut self, depth: usize) -> Parsed<(Atom, Value)> {
        let sign = self.take(one_of("+-"));
        let start = self.offset();
        let name =
            self.take(take_while1(is_in_feature_name)).ok_or_else(|| self.expected("a feature, or ]"))?;
        if name.starts_with('*') && name.ends_with('*') {
            return Err(self.error_from(start, SpecialFeature));
        }
        self.skip_spaces();
        let value = match sign {
            Some(sign) => Value::Atomic(if sign == '+' { Atom::PLUS } else { Atom::MINUS }.into()),
            None if self.rest.starts_with("->") || self.takes("=") => self.value(false, depth + 1)?,
            None => return Err(self.expected("= after the feature, or + or - before it")),
        };
        Ok((self.terms.atom(name), value))
    }

    /// After a slash, a bare name or variable is the name of a structure.
    fn value(&mut self, follows_slash: bool, depth: usize) -> Parsed<Value> {
        if depth > MAX_NESTING {
            return Err(self.error(TooDeep));
        }
        let is_reference = self.takes("->");
        self.skip_spaces();
        let start = self.offset();
        let tag = self.take(delimited(char('('), digit1, char(')')));
        if is_reference {
            let same = tag.and_then(|tag| self.tags.get(tag));
            return same.map(|&same| Value::Same(same)).ok_or(self.error_from(start, UnknownTag));
        }
        self.skip_spaces();
        let is_variable = self.take(char('?')).is_some();
        let name = self.name();
        let named = name.map(|name| self.terms.atom(name));
        let named =
            named.map(|name| if is_variable { Value::Variable(name) } else { Value::Atomic(name.into()) });
        match (name, named) {
            (None, _) if is_variable => Err(self.expected("the name of a variable")),
            (None, _) if self.begins_list() => self.list(depth),
            (_, named) if self.rest.starts_with('[') || (follows_slash && named.is_some()) => {
                let structure = self.structure(named, depth)?;
                self.tags.extend(tag.map(|tag| (tag, structure)));
                Ok(Value::Structure(structure))
            }
            _ if follows_slash => Err(self.expected("a category after the slash")),
            _ if tag.is_some() => Err(self.error_from(start, Collection)),
            (Some("True"), _) if !is_variable => Ok(Value::Atomic(Atom::PLUS.into())),
            (Some("False"), _) if !is_variable => Ok(Value::Atomic(Atom::MINUS.into())),
            (Some(name), _)
                if !is_variable && name.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit()) =>
            {
                parse_number(self.terms, name)
                    .map(Value::Atomic)
                    .ok_or(self.error_from(start, Expected("a value")))
            }
            (_, Some(value)) => Ok(value),
            (_, None) => self.string(),
        }
    }

    fn string(&mut self) -> Parsed<Value> {
        match self.quoted()? {
            // These two atoms stand for true and false.
            Some(text @ ("+" | "-")) => Ok(Value::Atomic(self.terms.string(text))),
            Some(text) => Ok(Value::Atomic(self.terms.atom(text).into())),
            None if self.rest.starts_with('<') => Err(self.error(Lambda)),
            None if self.rest.starts_with(['(', '{']) => Err(self.error(Collection)),
            None => Err(self.expected("a value")),
        }
    }

    /// Whether a bracket comes next that holds values alone, and no features.
    fn begins_list(&self) -> bool {
        let Some(inside) = self.rest.strip_prefix('[').map(str::trim_start) else { return false };
        let after_name = inside.trim_start_matches(is_in_feature_name).trim_start();
        let is_signed =
            inside.strip_prefix(['+', '-']).is_some_and(|name| !name.starts_with(char::is_numeric));
        !(inside.starts_with([']', '\\'])
            || is_signed
            || after_name.starts_with('=')
            || after_name.starts_with("->"))
    }

    fn list(&mut self, depth: usize) -> Parsed<Value> {
        self.takes("[");
        let mut items = Vec::new();
        while !self.takes("]") {
            items.push(self.value(false, depth + 1)?);
            self.separator()?;
        }
        Ok(Value::List(items))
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

fn is_in_feature_name(c: char) -> bool {
    !c.is_whitespace() && !matches!(c, '(' | ')' | '<' | '>' | '"' | '\'' | '-' | '=' | '[' | ']' | ',')
}
