//! Calls of predicates and nonterminals that nothing defines.

use super::{Call, Checker};
use crate::hash::Set;
use crate::runtime::Runtime;
use crate::session::{Diagnostic, Severity};
use crate::term::{Atom, Functor, Term, Terms};

/// Looking for a similar name takes a pass over the program, so only the first findings get one.
const SUGGESTIONS: usize = 50;

impl Checker<'_> {
    /// One finding for each predicate, at its first call.
    pub(super) fn find_undefined(&mut self, calls: &[Call]) {
        let asserted = self.asserted(calls);
        let mut reported = Set::default();
        for &(clause, callee) in calls {
            let Runtime { program, unknown_fails, .. } = self.runtime();
            let functor = program[callee].functor;
            if program[callee].defined || asserted.contains(&functor) || !reported.insert(callee) {
                continue;
            }
            let mut name = self.name(callee);
            let mut kind = "predicate";
            if functor.arity() >= 2 && self.is_nonterminal_call((clause, callee)) {
                name.truncate(name.rfind('/').unwrap_or(name.len()));
                (name, kind) = (format!("{name}//{}", functor.arity() - 2), "nonterminal");
            }
            let severity = if *unknown_fails { Severity::Warning } else { Severity::Error };
            let mut diagnostic = Diagnostic::new(severity, format!("the {kind} {name} is not defined"));
            diagnostic.help =
                (reported.len() <= SUGGESTIONS).then(|| self.session.suggest_predicate(functor)).flatten();
            self.add("undefined", diagnostic.at(self.at_call((clause, callee))));
        }
    }

    /// Whether a grammar rule names `callee` outside braces.
    fn is_nonterminal_call(&self, call @ (clause, _): Call) -> bool {
        let (Some(whole), Some(goal)) = (self.at_clause(clause), self.at_call(call)) else { return false };
        let before = &whole.source()[whole.span().start..goal.span().start];
        self.runtime().program.clause(clause).is_grammar_rule && before.rfind('{') <= before.rfind('}')
    }

    /// The predicates that the program defines as it runs.
    fn asserted(&self, calls: &[Call]) -> Set<Functor> {
        let Runtime { terms, program, .. } = self.runtime();
        let creates = |name| matches!(terms.name(name), "assert" | "asserta" | "assertz" | "retractall");
        let mut pending = Vec::new();
        pending.extend(
            calls
                .iter()
                .filter(|(_, callee)| creates(program[*callee].functor.name()))
                .map(|&(clause, _)| program.clause(clause).body),
        );
        let (mut seen, mut asserted) = (Set::default(), Set::default());
        while let Some(term) = pending.pop() {
            match (terms.functor(term), terms.args(term)) {
                (Some(functor), &[clause]) if creates(functor.name()) => {
                    asserted.extend(defined_by(terms, clause))
                }
                (_, args) => pending.extend(args.iter().filter(|&&arg| seen.insert(arg))),
            }
        }
        asserted
    }
}

fn defined_by(terms: &Terms, clause: Term) -> Option<Functor> {
    let unqualified = |term| terms.unpack(term, Atom::COLON).map_or(term, |[_, inner]| inner);
    let clause = unqualified(clause);
    terms.functor(unqualified(terms.unpack(clause, Atom::NECK).map_or(clause, |[head, _]| head)))
}
