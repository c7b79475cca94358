//! The value of a sentence: how many parses it has, the best of them, and their total weight.
//!
//! Each is folded into the chart as it fills, where the grammar allows that, and otherwise read off the forest.

use web_time::Instant;

use super::{Derived, Parser};
use crate::chart::Folded;
use crate::forest::{Count, Ranking, Retraced, Sentence};
use crate::search::Foldable;
use crate::semiring::{Semiring, Tally, Total};
use crate::session::Error;
use crate::term::Term;

impl Parser<'_> {
    /// How many parses a sentence has. It takes less time and memory than [`Forest::count`](crate::Forest::count)
    /// of [`Parser::parse`], since it keeps the shape of the forest at most.
    pub fn count(&mut self, sentence: &str) -> Result<Count, Error> {
        if let (_, Some(goal)) = self.foldable(sentence, true)? {
            let tally: Tally = goal.value(&self.fold(&goal)?);
            if let Some(count) = Count::of_tally(tally) {
                return Ok(count);
            }
            // A chart keeps all its values, and each may have as many digits as the sentence has words.
            if goal.length() <= self.session.engine.runtime().tuning.words_in_large_counts {
                return Ok(goal.value(&self.fold(&goal)?));
            }
        }
        let (_, solutions) = self.derive(sentence, true)?;
        Ok(Count::of(self.session.engine.derivations(), solutions))
    }

    /// The parses of a sentence, the heaviest first.
    ///
    /// ```
    /// let mut session = nabla::Session::new();
    /// session.load_text("words.pcfg", "S -> N [0.8] | V [0.2]\nN -> 'duck' [1]\nV -> 'duck' [1]")?;
    /// let mut parser = session.parser(&nabla::ParseOptions::default())?;
    /// let best = parser.best("duck")?.next().unwrap();
    /// assert_eq!(best.tree.brackets().to_string(), "(S (N duck))");
    /// assert_eq!(best.log_weight, 0.8_f64.ln());
    /// assert!(parser.total("duck")?.abs() < 1e-12);
    /// # Ok::<(), nabla::Error>(())
    /// ```
    pub fn best(&mut self, sentence: &str) -> Result<Ranking<'_>, Error> {
        match self.foldable(sentence, false)? {
            (sentence, Some(goal)) if Retraced::is_possible(&goal.dense) => {
                let chart = self.fold(&goal)?;
                Ok(Ranking::new(Retraced::new(self.session.engine.runtime_mut(), sentence, &goal, chart)))
            }
            _ => Ok(self.parse(sentence)?.into_best()),
        }
    }

    /// The natural logarithm of the sum of the weights of all the parses of a sentence: minus infinity if
    /// there are none, and infinity if the sum diverges.
    pub fn total(&mut self, sentence: &str) -> Result<f64, Error> {
        if let (_, Some(goal)) = self.foldable(sentence, false)? {
            return Ok(goal.value::<Total>(&self.fold(&goal)?).0);
        }
        let total = self.parse(sentence)?.total();
        total.map_err(|reason| self.session.stopped(reason, None))
    }

    /// The derivations of a sentence of a large context-free grammar, found from its folded chart. Only those
    /// that lead to a parse are made, and most of ATIS's do not.
    pub(super) fn retrace(&mut self, text: &str) -> Result<Option<Derived>, Error> {
        let tuning = self.session.engine.runtime().tuning;
        if self.session.engine.runtime().program.clause_limit() < tuning.rules_in_retraced_forest {
            return Ok(None);
        }
        let began = Instant::now();
        let (sentence, goal) = self.foldable(text, false)?;
        let Some(goal) = goal.filter(|goal| goal.dense.clauses.len() >= tuning.rules_in_retraced_forest)
        else {
            return Ok(None);
        };
        // A parse of weight zero is in the forest too.
        let chart = self.session.engine.fold(&goal, &vec![0.0; goal.dense.clauses.len()].into());
        let (limits, engine) = (self.session.engine.limits.clone(), &mut self.session.engine);
        let forest = chart.and_then(|chart| {
            Retraced::new(engine.runtime_mut(), sentence, &goal, chart)
                .into_forest(|bytes| limits.passed(began, bytes))
        });
        let (sentence, derivations, solutions) =
            forest.map_err(|reason| self.session.stopped(reason, None))?;
        self.session.engine.set_derivations(derivations);
        Ok(Some((sentence, solutions)))
    }

    /// The settings are those of the forest that would be built otherwise, since a change has the grammar compiled anew.
    pub(super) fn foldable(
        &mut self,
        text: &str,
        only_counts: bool,
    ) -> Result<(Sentence, Option<Foldable>), Error> {
        self.prepare(self.recording(only_counts));
        let sentence = self.read(text);
        let goal = self.question(sentence.list(), Term::NIL)?.goal();
        Ok((sentence, self.session.engine.foldable(goal)))
    }

    pub(super) fn fold<S: Semiring>(&mut self, goal: &Foldable) -> Result<Folded<S>, Error> {
        let chart = self.session.engine.fold(goal, &goal.dense.log_weights);
        chart.map_err(|reason| self.session.stopped(reason, None))
    }
}
