//! The value of a sentence: how many parses it has, the best of them, and their total weight.
//!
//! Each is folded into the chart as it fills, where the grammar allows that, and otherwise read off the forest.

use super::Parser;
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

    fn fold<S: Semiring>(&mut self, goal: &Foldable) -> Result<Folded<S>, Error> {
        let chart = self.session.engine.fold(goal, &goal.dense.log_weights);
        chart.map_err(|reason| self.session.stopped(reason, None))
    }
}
