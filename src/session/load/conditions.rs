//! Conditional compilation: `:- if`, `:- elif`, `:- else` and `:- endif`.
//!
//! A transformation skips a unit of tests in the same way.

use crate::session::{Diagnostic, Error, Session};
use crate::syntax::Span;
use crate::term::Frozen;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Branch {
    Loading,
    /// Skipped, though a later branch may load.
    Waiting,
    /// Skipped, as are all later branches.
    Done,
}

/// The blocks that are open, innermost last, each with where it began.
#[derive(Clone, Default)]
pub(super) struct Conditions(Vec<(Branch, Span)>);

impl Conditions {
    pub fn is_skipping(&self) -> bool {
        self.0.last().is_some_and(|&(branch, _)| branch != Branch::Loading)
    }
}

impl Session {
    /// Tells whether a term is dealt with: it steers the conditions, or they rule it out.
    pub(super) fn follow_condition(&mut self, term: Frozen, span: Span) -> Result<bool, Error> {
        let is_skipping = self.unit().conditions.is_skipping();
        let Some(goal) = self.directive_goal(term.term) else { return Ok(is_skipping) };
        let terms = &self.engine.runtime().terms;
        let name = terms.functor(goal).map_or("", |functor| terms.name(functor.name()));
        let open =
            self.loader.units.last().and_then(|unit| unit.conditions.0.last()).map(|&(branch, _)| branch);
        let (closes, opens) = match (name, terms.args(goal), open) {
            ("begin_tests" | "end_tests", ..) if self.loader.transcript.is_none() => return Ok(is_skipping),
            ("if", [_], _) if is_skipping => (false, Some(Branch::Done)),
            ("if", &[test], _) => (false, Some(self.test(Frozen { term: test, ..term }, span)?)),
            ("elif", &[test], Some(Branch::Waiting)) => {
                (true, Some(self.test(Frozen { term: test, ..term }, span)?))
            }
            ("else", [], Some(Branch::Waiting)) => (true, Some(Branch::Loading)),
            ("elif", [_], Some(_)) | ("else", [], Some(_)) => (true, Some(Branch::Done)),
            ("begin_tests", [_] | [_, _], _) => (false, Some(Branch::Done)),
            ("endif", [], Some(_)) | ("end_tests", [_], Some(_)) => (true, None),
            ("elif" | "end_tests", [_], None) | ("else" | "endif", [], None) => {
                let error = Diagnostic::error(format!("`{name}` stands outside any block"));
                self.report(error.at(self.locate(span)));
                (false, None)
            }
            _ => return Ok(is_skipping),
        };
        let blocks = &mut self.unit().conditions.0;
        blocks.truncate(blocks.len() - usize::from(closes));
        blocks.extend(opens.map(|branch| (branch, span)));
        Ok(true)
    }

    fn test(&mut self, goal: Frozen, span: Span) -> Result<Branch, Error> {
        let solution = self.once(goal, self.current_module(), Some(&self.locate(span)));
        Ok(if self.forgive(solution)?.flatten().is_some() { Branch::Loading } else { Branch::Waiting })
    }

    pub(super) fn end_conditions(&mut self) {
        if let Some((_, span)) = self.unit().conditions.0.pop() {
            self.report(Diagnostic::error("this block is never closed").at(self.locate(span)));
        }
    }
}
