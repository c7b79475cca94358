//! The precedence declaration that would settle an ambiguity among operators.

use super::symbol::Legend;
use crate::program::ClauseId;
use crate::syntax::{Fixity, Reader, Span, Syntax, write_atom};
use crate::term::{Term, Terms};
use crate::transform::levels::{operator_text, operators_of};

/// Advice for a phrase of `goal` that has a reading by each of these rules, if two operators compete for
/// an operand there.
pub fn advice(legend: Legend, goal: Term, rules: &[Option<ClauseId>]) -> Option<String> {
    let (program, mut operators) = (&legend.runtime.program, Vec::new());
    let (mut is_declared, mut is_lacking) = (false, false);
    for &clause in rules {
        let clause = program.clause(clause?);
        let level = program.notation.levels.get(&program[clause.pred].functor);
        let own = written_operators(legend, clause.span?).filter(|own| !own.is_empty())?;
        is_declared |=
            program.clauses(clause.pred).any(|rule| program.is_descent(&legend.runtime.terms, rule));
        is_lacking |= level.is_some_and(|level| level.is_last);
        for operator in own {
            if !operators.contains(&operator) {
                operators.push(operator);
            }
        }
    }
    let mut nonterminal = String::new();
    write_atom(legend.name(goal), &mut nonterminal);
    nonterminal += &format!("//{}", legend.arguments(goal).len());
    if is_lacking {
        return Some(format!("the precedence declaration of {nonterminal} lacks an operator of these rules"));
    }
    let are_all = |fixity| operators.iter().all(|&(own, _)| own == fixity);
    if is_declared || are_all(Fixity::Prefix) || are_all(Fixity::Postfix) {
        return None;
    }
    let level = |(fixity, operator): &(Fixity, String)| match fixity {
        Fixity::Prefix => format!("prefix([{operator}])"),
        Fixity::Infix => format!("left([{operator}])"),
        Fixity::Postfix => format!("postfix([{operator}])"),
    };
    let levels = Vec::from_iter(operators.iter().map(level)).join(", ");
    Some(format!(
        "to choose one, list the operators tightest first, as in `:- precedence({nonterminal}, [{levels}]).`"
    ))
}

/// A clause does not keep how its rule was spelt, so the rule is read again.
fn written_operators(legend: Legend, span: Span) -> Option<Vec<(Fixity, String)>> {
    let (runtime, terms) = (legend.runtime, &mut Terms::default());
    let mut syntax = Syntax::new(terms);
    for (name, op) in runtime.syntax.ops.iter() {
        // The standard's own that may not be declared again are there already.
        let _ = syntax.ops.declare(op.priority.into(), op.kind, terms.atom(runtime.terms.name(name)));
    }
    let text = runtime.program.sources[span.source].text().get(span.start as usize..span.end as usize)?;
    let rule = Reader::new(text, span.source).next(terms, &syntax)?.ok()?.term;
    let operators = operators_of(terms, rule).into_iter();
    Some(operators.map(|(fixity, operator)| (fixity, operator_text(terms, &syntax.ops, operator))).collect())
}
