//! Feature structures, and the values in them.

use nom::bytes::complete::{take_while, take_while1};
use nom::character::complete::{char, digit1, one_of};
use nom::sequence::delimited;

use super::{Parsed, Reader};
use crate::hash::Set;
use crate::program::semantics::{Collection, close};
use crate::syntax::parse_number;
use crate::term::Atom;
use crate::transform::nltk::ErrorKind::*;
use crate::transform::nltk::{MAX_NESTING, Structure, StructureId, Value, logic, strings};

impl Reader<'_> {
    /// The features and the slash that follow a name, or stand without one.
    pub(super) fn structure(&mut self, name: Option<Value>, depth: usize) -> Parsed<StructureId> {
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
        let before = self.rest;
        let tag = self.take(delimited(char('('), digit1, char(')')));
        if is_reference {
            let same = tag.and_then(|tag| self.tags.get(tag));
            return same.map(|&same| Value::Same(same)).ok_or(self.error_from(start, UnknownTag));
        }
        self.skip_spaces();
        if tag.is_some()
            && !follows_slash
            && !self.rest.starts_with(|c: char| c.is_alphanumeric() || "_?[".contains(c))
        {
            // It was a tuple of one number.
            self.rest = before;
            return self.collection(depth);
        } else if let Some(literal) = strings::literal(self.rest).filter(|_| !follows_slash) {
            let (text, length) = literal.map_err(|kind| self.error(kind))?;
            self.rest = &self.rest[length..];
            // These atoms stand for true, false and Python's `None`.
            let is_taken = matches!(&text[..], "+" | "-" | "None");
            return Ok(Value::Atomic(if is_taken {
                self.terms.string(&text)
            } else {
                self.terms.atom(&text).into()
            }));
        }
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
            _ if tag.is_some() => Err(self.expected("a structure after the tag")),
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
            (_, None) if self.rest.starts_with('<') => self.expression(),
            (_, None) if self.rest.starts_with(['(', '{']) => self.collection(depth),
            (_, None) => Err(self.expected("a value")),
        }
    }

    /// It ends at the first `>` that is not part of an arrow.
    fn expression(&mut self) -> Parsed<Value> {
        let line = &self.rest[..self.rest.find('\n').unwrap_or(self.rest.len())];
        let end = line.match_indices('>').map(|(at, _)| at).find(|&at| !line[..at].ends_with('-'));
        let text = &line[1..end.ok_or(self.error(UnclosedExpression))?];
        let (term, variables) = logic::read(text, self.terms).map_err(|(kind, at)| {
            self.rest = &self.rest[1 + at..];
            self.error(kind)
        })?;
        close(self.terms, term, |_, _| None).map_err(|_| self.error(TooDeep))?;
        self.rest = &self.rest[text.len() + 2..];
        Ok(Value::Expression {
            term,
            variables: variables.into_iter().map(|name| self.terms.atom(name)).collect(),
        })
    }

    fn collection(&mut self, depth: usize) -> Parsed<Value> {
        let is_set = self.take(one_of("({")) == Some('{');
        let (end, expected) = if is_set { ("}", "a comma, + or }") } else { (")", "a comma, + or )") };
        let (mut members, mut is_sum, is_empty) = (Vec::new(), false, self.takes("/"));
        while !self.takes(end) {
            if !is_empty {
                members.push(self.value(false, depth + 1)?);
            }
            if self.takes("+") && !is_empty {
                is_sum = true;
            } else if !self.takes(",") && !self.rest.starts_with(end) {
                return Err(self.expected(expected));
            }
        }
        Ok(Value::Collection(Collection { is_set, is_sum }, members))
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
}

fn is_in_feature_name(c: char) -> bool {
    !c.is_whitespace() && !matches!(c, '(' | ')' | '<' | '>' | '"' | '\'' | '-' | '=' | '[' | ']' | ',')
}
