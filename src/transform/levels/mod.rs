//! Precedence by declaration: an ambiguous nonterminal as plain rules, with one nonterminal for each level.
//!
//! ```prolog
//! :- precedence(e//0, [right(["^"]), left(["+"])]).
//! e --> e, "+", e | e, "^", e | "n".
//! ```
//! becomes
//! ```prolog
//! e   --> e, "+", e_1   | e_1.
//! e_1 --> e_0, "^", e_1 | e_0.
//! e_0 --> "n".
//! ```
//! `declaration` reads the directive, `operators` finds the rules that it speaks of, and `strata` says
//! which operators each operand may hold.

mod declaration;
mod error;
mod operators;
mod strata;

pub use declaration::Declaration;
pub use error::{Error, operator_text};
pub use operators::operators_of;

use super::names::Names;
use super::{Statement, grammar_rule};
use crate::hash::Map;
use crate::term::{Atom, Functor, Shape, Term, Terms};
use error::ErrorKind;
use operators::OperatorRule;
use strata::Stratum;

pub(super) const COMMENT: &str =
    "Each level of precedence is a nonterminal, and the lower its number the tighter it binds.";

/// Prefix and postfix operators that are looser than others multiply the levels.
const MOST_RULES: usize = 1 << 16;

/// The rules that take the place of a nonterminal's own.
pub struct Levels {
    pub statements: Vec<Statement>,
    /// The names of the new nonterminals. The last has the rules in which no declared operator stands.
    pub names: Vec<Atom>,
}

/// The levels of a program that is being loaded, under names that no later file will want.
pub fn levels(declaration: &Declaration, rules: &[Statement], terms: &mut Terms) -> Result<Levels, Error> {
    named_levels(declaration, rules, terms, &mut Names::default(), '@')
}

/// A program in which levels stand in place of each declaration and its rules.
pub(super) fn replace_declarations(
    statements: &[Statement],
    terms: &mut Terms,
) -> Result<Vec<Statement>, Error> {
    let is_users = |statement: &Statement| {
        predicate(terms, statement.term).is_some_and(|functor| Declaration::is_named(terms, functor))
    };
    if statements.iter().any(is_users) {
        return Ok(statements.to_vec());
    }
    let (mut declarations, mut program) = (Vec::<Declaration>::new(), Vec::new());
    for statement in statements {
        let goal = terms.unpack(statement.term, Atom::NECK).map(|[goal]| goal);
        match goal.and_then(|goal| Declaration::of(terms, goal, statement.span)) {
            Some(declaration) => declaration?.add_to(&mut declarations)?,
            None => program.push(statement.clone()),
        }
    }
    let mut names = Names::among(statements.iter().map(|statement| statement.term).collect(), terms);
    for declaration in &declarations {
        let is_rule =
            |statement: &Statement| predicate(terms, statement.term) == Some(declaration.predicate());
        let place = program.iter().position(is_rule).unwrap_or(0);
        let rules = Vec::from_iter(program.extract_if(.., |statement| is_rule(statement)));
        program.splice(place..place, named_levels(declaration, &rules, terms, &mut names, '_')?.statements);
    }
    Ok(program)
}

fn named_levels(
    declaration: &Declaration,
    rules: &[Statement],
    terms: &mut Terms,
    names: &mut Names,
    separator: char,
) -> Result<Levels, Error> {
    let (operator_rules, primaries) = operators::classify(declaration, rules, terms)?;
    let kinds = Vec::from_iter(declaration.levels.iter().map(|level| level.kind));
    let strata = Stratum::all(&kinds, MOST_RULES / (1 + operator_rules.len()));
    let strata = strata.ok_or(declaration.error(ErrorKind::TooManyLevels))?;
    let own_name = declaration.nonterminal.name();
    let new_names = Vec::from_iter(strata[1..].iter().map(|stratum| {
        let wish = format!("{}{separator}{}", terms.name(own_name), stratum.level());
        names.fresh(terms, &wish)
    }));
    let name_of = Map::from_iter(strata.iter().copied().zip([own_name].into_iter().chain(new_names.clone())));

    let mut statements = Vec::new();
    for stratum in strata.iter().filter(|stratum| stratum.level() > 0) {
        let operands = stratum.operands(&kinds).map(|operand| operand.map(|operand| name_of[&operand]));
        let own = operator_rules.iter().filter(|rule| rule.level == stratum.level());
        statements.extend(own.map(|rule| with_names(terms, rule, name_of[stratum], operands)));
        statements.push(descent(
            terms,
            declaration,
            [*stratum, stratum.below(&kinds)].map(|end| name_of[&end]),
        ));
    }
    let base = name_of[&Stratum::default()];
    statements.extend(
        primaries.into_iter().map(|rule| Statement { term: with_head(terms, rule.term, base), ..rule }),
    );
    Ok(Levels { statements, names: new_names })
}

/// An operator's rule, with these names for its head and for its left and right operand.
fn with_names(terms: &mut Terms, rule: &OperatorRule, head: Atom, operands: [Option<Atom>; 2]) -> Statement {
    let mut body = rule.body.clone();
    for (place, name) in rule.operands.into_iter().zip(operands).filter_map(|(place, name)| place.zip(name)) {
        body[place] = renamed(terms, body[place], name);
    }
    let head = renamed(terms, rule.head, head);
    Statement { term: grammar_rule(terms, head, &body), ..rule.source.clone() }
}

/// The rule by which one level derives all that the next one does.
fn descent(terms: &mut Terms, declaration: &Declaration, ends: [Atom; 2]) -> Statement {
    let args = Vec::from_iter((0..declaration.nonterminal.arity() as u32).map(Term::slot));
    let [upper, lower] = ends.map(|name| terms.callable(name, &args));
    Statement {
        term: grammar_rule(terms, upper, &[lower]),
        names: vec![None; args.len()],
        span: declaration.span,
    }
}

fn renamed(terms: &mut Terms, call: Term, name: Atom) -> Term {
    let args = terms.args(call).to_vec();
    terms.callable(name, &args)
}

/// A clause or a grammar rule, with or without pushback, under another name.
fn with_head(terms: &mut Terms, statement: Term, name: Atom) -> Term {
    let Shape::Compound(neck @ (Atom::RULE | Atom::NECK), &[head, body]) = terms.shape(statement) else {
        return renamed(terms, statement, name);
    };
    let head = match terms.unpack(head, Atom::COMMA) {
        Some([head, pushback]) => {
            let head = renamed(terms, head, name);
            terms.compound(Atom::COMMA, &[head, pushback])
        }
        None => renamed(terms, head, name),
    };
    terms.compound(neck, &[head, body])
}

/// What a clause or a grammar rule defines.
fn predicate(terms: &Terms, statement: Term) -> Option<Functor> {
    match terms.shape(statement) {
        Shape::Compound(Atom::RULE, &[head, _]) => {
            let functor = terms.functor(terms.unpack(head, Atom::COMMA).map_or(head, |[head, _]| head))?;
            Some(Functor::new(functor.name(), functor.arity() + 2))
        }
        Shape::Compound(Atom::NECK, &[head, _]) => terms.functor(head),
        _ => terms.functor(statement),
    }
}
