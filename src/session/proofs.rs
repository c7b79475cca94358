//! `count_proofs/2`, `best_proof/2` and `total_weight/2`: the forest of any goal, in the middle of a query.

use super::{Error, Session};
use crate::forest::{Count, Forest, Sentence, instance};
use crate::machine::Ball;
use crate::runtime::Runtime;
use crate::search::{Edition, Engine, Outcome, Query, Solution};
use crate::term::{Atom, Frozen, Term, Terms};

/// The engine that records proofs. It keeps its code for as long as the program stays the same.
pub(super) struct Prover(Box<Engine>, Edition);

impl Session {
    /// Carries out what a running query has asked of the session.
    pub(super) fn answer_request(&mut self, query: &mut Query, request: Term) -> Result<(), Error> {
        let terms = &self.engine.runtime().terms;
        let Some([semiring, goal]) =
            terms.find_atom("$fold_proofs").and_then(|name| terms.unpack(request, name))
        else {
            let reply = self.serve(request)?;
            self.engine.reply(query, reply.map(|()| true));
            return Ok(());
        };
        let known = self.prover.take().filter(|prover| prover.1 == self.engine.edition());
        let Prover(mut other, edition) =
            known.unwrap_or_else(|| Prover(Box::new(Engine::new(Runtime::empty())), self.engine.edition()));
        let (goal, limits, loan) =
            (self.with_slots(goal), self.engine.limits.clone(), self.engine.lend(&mut other));
        other.expect_proofs(goal);
        std::mem::swap(&mut self.engine, &mut other);
        let result = self.fold_proofs(semiring, goal);
        // A message names the user's limit, and not what was left of it.
        self.engine.limits = limits;
        let result = result.and_then(|result| match result {
            Ok(None) | Err(Outcome::Exhausted | Outcome::Request { .. }) => Ok(None),
            Ok(Some(value)) => {
                let terms = &mut self.engine.runtime_mut().terms;
                let name = terms.atom("$value");
                Ok(Some(Ball { term: terms.compound(name, &[value]), clause: None }))
            }
            Err(Outcome::Uncaught { ball, clause }) => Ok(Some(Ball { term: ball, clause })),
            Err(Outcome::Stopped { reason, growing }) => Err(self.stopped(reason, growing)),
            Err(Outcome::Halted(status)) => Err(Error::Halted(status)),
        });
        std::mem::swap(&mut self.engine, &mut other);
        self.engine.take_back(&mut other, loan);
        self.prover = Some(Prover(other, edition));
        match result? {
            Some(ball) => self.engine.throw_into(query, ball),
            None => self.engine.reply(query, Ok(false)),
        }
        Ok(())
    }

    /// The frozen value, if there is one. A proof that is undefined in the well-founded model is none.
    fn fold_proofs(&mut self, semiring: Term, goal: Frozen) -> Result<Result<Option<Term>, Outcome>, Error> {
        let (mut query, mut solutions) = (self.engine.start(goal, Atom::USER), Vec::new());
        let end = loop {
            match self.next_outcome(&mut query) {
                Ok(Ok(solution)) => solutions.extend(Some(solution).filter(|solution| !solution.undefined)),
                Ok(Err(outcome)) => break Ok(outcome),
                Err(error) => break Err(error),
            }
        };
        self.engine.finish(query);
        match end? {
            Outcome::Exhausted => {}
            outcome => return Ok(Err(outcome)),
        }
        let no_words = Sentence::new(&mut self.engine.runtime_mut().terms, Term::NIL, false);
        let premises = solutions.iter().map(|solution| solution.premises.clone()).collect();
        let forest = Forest::new(self.engine.runtime(), self.engine.derivations(), premises, no_words);
        Ok(match semiring.as_atom().map(|name| self.engine.runtime().terms.name(name)) {
            Some("count") => Ok(Some(match (forest.count(), &mut self.engine.runtime_mut().terms) {
                (Count::Finite(count), terms) => terms.big(count.into()),
                (Count::Infinite, terms) => terms.atom("inf").into(),
            })),
            Some("total") => match forest.total() {
                Ok(log) => Ok(Some(self.engine.runtime_mut().terms.float(log))),
                Err(reason) => Err(Outcome::Stopped { reason, growing: None }),
            },
            _ => {
                let (log, proof, premises) = forest.best_proof();
                let best =
                    solutions.iter().find(|solution| Some(&solution.premises[..]) == premises.as_deref());
                let runtime = self.engine.runtime_mut();
                let instance = instance(runtime, goal, goal.term, &proof, None);
                let pair =
                    [with_its_goals(&mut runtime.terms, goal, instance, best), runtime.terms.float(log)];
                Ok((log > f64::NEG_INFINITY).then(|| runtime.terms.compound(Atom::MINUS, &pair)))
            }
        })
    }
}

/// `Instance-Goals`, with what the proof's solution adds: the values that woken goals gave, and the goals that still wait.
fn with_its_goals(terms: &mut Terms, goal: Frozen, instance: Term, solution: Option<&Solution>) -> Term {
    let alone = terms.compound(Atom::MINUS, &[instance, Term::NIL]);
    let Some(Solution { values, goals, .. }) = solution else { return alone };
    let (solved, goals) =
        (terms.substitute(goal.term, |slot| values[slot as usize]), terms.list(goals, Term::NIL));
    let solved = terms.compound(Atom::MINUS, &[solved, goals]);
    terms.tentatively(|terms| {
        let (solved, instance) = (terms.thaw(solved), terms.thaw(instance));
        let fits = terms.unify(terms.args(solved)[0], instance);
        terms.freeze(solved).ok().filter(|_| fits).map_or(alone, |solved| solved.term)
    })
}
