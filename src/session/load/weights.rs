//! Weights that are wrong whenever their rule is used, reported as soon as their text has been read.

use crate::builtins::weight_of;
use crate::program::{ClauseId, Goal, Lowering};
use crate::runtime::Runtime;
use crate::session::{Error, Session};
use crate::syntax::SourceId;
use crate::term::Term;
use crate::transform::nltk::Dialect;

impl Session {
    /// Only grammar rules are looked at: in an ordinary clause, `weight/1` may well be a file's that is loaded later.
    pub(super) fn check_weights(&mut self, source: SourceId) -> Result<(), Error> {
        let program = &self.engine.runtime().program;
        if Dialect::of_file(&program.sources[source].name).is_some() {
            return Ok(());
        }
        let rules = program
            .predicates()
            .filter(|&pred| program.input_arg(pred).is_some())
            .flat_map(|pred| program.clauses(pred));
        let is_read_here =
            |&clause: &ClauseId| program.clause(clause).span.is_some_and(|span| span.source == source);
        let mut rules = Vec::from_iter(rules.filter(is_read_here));
        rules.sort_unstable();
        for clause in rules {
            for weight in ground_weights(self.engine.runtime_mut(), clause) {
                let runtime = self.engine.runtime_mut();
                let (mark, span) = (runtime.terms.mark(), runtime.program.clause(clause).span);
                if let Err(exception) = weight_of(runtime, weight) {
                    let error = match self.refusal(exception, mark, span) {
                        Error::Fault(error) => {
                            error.help("a weight must be a number that is not negative").into()
                        }
                        other => other,
                    };
                    self.forgive::<()>(Err(error))?;
                }
            }
        }
        Ok(())
    }
}

fn ground_weights(Runtime { terms, program, .. }: &mut Runtime, clause: ClauseId) -> Vec<Term> {
    let mut weights = Vec::new();
    Goal::walk(&Lowering::clause(terms, program, clause).0, &mut |goal| match *goal {
        Goal::Call { pred, goal } if program.is_weight(pred) && !goal.is_open() => {
            weights.extend(terms.args(goal))
        }
        _ => {}
    });
    weights
}
