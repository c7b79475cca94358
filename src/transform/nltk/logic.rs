//! Reads what stands between `<` and `>`: NLTK's first-order logic with lambdas, and its notation for DRT.

use super::ErrorKind::{self, Expected, TooDeep};
use super::MAX_NESTING;
use crate::program::semantics::{Operator, is_variable};
use crate::term::{Term, Terms};

/// The longer of two that begin alike comes first.
const SIGNS: [&str; 18] =
    ["<->", "->", "==", "!=", "=", "!", "-", "&", "^", "|", "\\", ".", ",", "(", ")", "[", "]", "+"];

/// How loosely each construct binds. An operand takes in only what binds more tightly than its operator.
const LAMBDA: u8 = 1;
const NEGATION: u8 = 2;
const APPLICATION: u8 = 3;
const QUANTIFIER: u8 = 5;
const ANYTHING: u8 = 10;

fn infix(token: &str) -> Option<(Operator, u8)> {
    Some(match token {
        "=" | "==" | "!=" => (Operator::Equals, 4),
        "&" | "^" | "and" => (Operator::And, 6),
        "+" => (Operator::Merge, 6),
        "|" | "or" => (Operator::Or, 7),
        "->" | "implies" => (Operator::Implies, 8),
        "<->" | "iff" => (Operator::Iff, 9),
        _ => return None,
    })
}

fn prefix(token: &str) -> Option<(Operator, u8)> {
    Some(match token {
        "\\" => (Operator::Lambda, LAMBDA),
        "-" | "!" | "not" => (Operator::Not, NEGATION),
        "all" | "forall" => (Operator::All, QUANTIFIER),
        "exists" | "exist" | "some" => (Operator::Exists, QUANTIFIER),
        "iota" => (Operator::Iota, QUANTIFIER),
        _ => return None,
    })
}

fn is_name(token: &str) -> bool {
    !token.is_empty() && !SIGNS.contains(&token) && infix(token).or(prefix(token)).is_none()
}

/// The expression, with an atom for each name, and the names of the production's variables in it.
/// An error comes with its place in the text.
pub fn read<'a>(text: &'a str, terms: &mut Terms) -> Result<(Term, Vec<&'a str>), (ErrorKind, usize)> {
    let mut reader = Reader { rest: text.trim_start(), terms, variables: Vec::new() };
    let expression = match old_application(text) {
        Some([function, argument]) => {
            let parts = [reader.name(function), reader.name(argument)];
            Ok(Operator::Apply.term(reader.terms, &parts))
        }
        None => reader
            .expression(ANYTHING, 0)
            .and_then(|whole| reader.expect("", "an operator, or >").map(|()| whole)),
    };
    expression
        .map(|expression| (expression, reader.variables))
        .map_err(|kind| (kind, text.len() - reader.rest.len()))
}

/// `app(?f, ?x)` is an older spelling of `?f(?x)`.
fn old_application(text: &str) -> Option<[&str; 2]> {
    let (function, argument) = text.strip_prefix("app(")?.strip_suffix(')')?.split_once(',')?;
    let is_plain =
        |name: &str| name.strip_prefix('?').is_some_and(|name| name.bytes().all(|c| c.is_ascii_lowercase()));
    Some([function.trim(), argument.trim()]).filter(|parts| parts.iter().all(|part| is_plain(part)))
}

struct Reader<'a, 'b> {
    rest: &'a str,
    terms: &'b mut Terms,
    variables: Vec<&'a str>,
}

impl<'a> Reader<'a, '_> {
    fn expression(&mut self, context: u8, depth: usize) -> Result<Term, ErrorKind> {
        let mut left = self.operand(depth + 1)?;
        loop {
            let token = self.peek();
            left = match infix(token) {
                Some((operator, looseness)) if looseness < context => {
                    self.next();
                    let parts = [left, self.expression(looseness, depth + 1)?];
                    let whole = operator.term(self.terms, &parts);
                    if token == "!=" { Operator::Not.term(self.terms, &[whole]) } else { whole }
                }
                _ if token == "(" && APPLICATION < context => self.arguments(left, depth + 1)?,
                _ => return Ok(left),
            };
        }
    }

    fn operand(&mut self, depth: usize) -> Result<Term, ErrorKind> {
        if depth > 2 * MAX_NESTING {
            return Err(TooDeep);
        }
        let token = self.peek();
        if !(is_name(token) || token == "(" || prefix(token).is_some()) {
            return Err(Expected("an expression"));
        }
        self.next();
        let opens_box = |rest: &str| rest.trim_start().starts_with('[');
        match prefix(token) {
            Some((Operator::Not, looseness)) => {
                let operand = self.expression(looseness, depth)?;
                Ok(Operator::Not.term(self.terms, &[operand]))
            }
            Some((binder, looseness)) => {
                let mut names = vec![self.variable()?];
                while is_name(self.peek()) {
                    names.push(self.variable()?);
                }
                self.takes(".");
                let body = self.expression(looseness, depth)?;
                Ok(names.into_iter().rfold(body, |body, name| binder.term(self.terms, &[name, body])))
            }
            None if token == "(" && opens_box(self.rest) => self.structure(depth),
            None if token == "(" => {
                let inner = self.expression(ANYTHING, depth)?;
                self.expect(")", "an operator, or )").map(|()| inner)
            }
            None if token.eq_ignore_ascii_case("DRS")
                && self.rest.strip_prefix('(').is_some_and(opens_box) =>
            {
                self.next();
                self.structure(depth)
            }
            None => {
                let name = self.name(token);
                if self.peek() == "(" { self.arguments(name, depth) } else { Ok(name) }
            }
        }
    }

    /// `f(a, b)` is `f(a)(b)`.
    fn arguments(&mut self, mut function: Term, depth: usize) -> Result<Term, ErrorKind> {
        self.next();
        loop {
            let parts = [function, self.expression(ANYTHING, depth)?];
            function = Operator::Apply.term(self.terms, &parts);
            if !self.takes(",") {
                return self.expect(")", "a comma, or )").map(|()| function);
            }
        }
    }

    /// `[Referents], [Conditions])`
    fn structure(&mut self, depth: usize) -> Result<Term, ErrorKind> {
        let referents = self.list(Reader::variable)?;
        self.takes(",");
        let conditions = self.list(|reader| reader.expression(ANYTHING, depth))?;
        self.expect(")", ") after the conditions")?;
        Ok(Operator::Drs.term(self.terms, &[referents, conditions]))
    }

    fn list(&mut self, item: impl Fn(&mut Self) -> Result<Term, ErrorKind>) -> Result<Term, ErrorKind> {
        self.expect("[", "[")?;
        let mut items = Vec::new();
        while !self.takes("]") {
            items.push(item(self)?);
            self.takes(",");
        }
        Ok(self.terms.list(&items, Term::NIL))
    }

    fn variable(&mut self) -> Result<Term, ErrorKind> {
        if !is_variable(self.peek()) {
            return Err(Expected("a variable to bind, which is one letter and perhaps some digits"));
        }
        let name = self.next();
        Ok(self.name(name))
    }

    fn name(&mut self, name: &'a str) -> Term {
        self.variables.extend(name.strip_prefix('?'));
        self.terms.atom(name).into()
    }

    /// The next token, which is empty at the end.
    fn peek(&self) -> &'a str {
        let sign = |text: &str| SIGNS.into_iter().find(|sign| text.starts_with(sign));
        let ends_name = |&(at, c): &(usize, char)| c.is_whitespace() || sign(&self.rest[at..]).is_some();
        let name =
            || &self.rest[..self.rest.char_indices().find(ends_name).map_or(self.rest.len(), |(at, _)| at)];
        sign(self.rest).unwrap_or_else(name)
    }

    fn next(&mut self) -> &'a str {
        let token = self.peek();
        self.rest = self.rest[token.len()..].trim_start();
        token
    }

    fn takes(&mut self, token: &str) -> bool {
        self.peek() == token && self.next() == token
    }

    fn expect(&mut self, token: &str, what: &'static str) -> Result<(), ErrorKind> {
        if self.takes(token) { Ok(()) } else { Err(Expected(what)) }
    }
}
