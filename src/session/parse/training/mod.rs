//! Learning the weights of a grammar's rules from sentences, by the inside-outside algorithm.

mod text;

use super::{ParseOptions, Parser};
use crate::forest::folded_expectation;
use crate::hash::Map;
use crate::index::IdVec;
use crate::program::{ClauseId, PredId};
use crate::runtime::Runtime;
use crate::session::{Diagnostic, Error, Session};
use crate::syntax::Span;
use text::Text;

/// The weights of the grammar rules in one file, as they are being learnt.
///
/// Those of each nonterminal sum to 1, and begin in the proportions that the file gives them. Observing the same
/// sentences after an update never gives a lower likelihood.
///
/// ```
/// let mut session = nabla::Session::new();
/// session.load_text("coin.cfg", "S -> 'heads' | 'tails'")?;
/// let mut training = session.training(&nabla::ParseOptions::default())?;
/// for sentence in ["heads", "tails", "heads", "heads"] {
///     training.observe(sentence)?;
/// }
/// training.update();
/// assert_eq!(training.grammar(), "S -> 'heads' [0.75] | 'tails' [0.25]");
/// # Ok::<(), nabla::Error>(())
/// ```
pub struct Training<'a> {
    parser: Parser<'a>,
    text: Text,
    rules: Rules,
}

/// They are known by their spans, since the numbers of clauses do not last from one sentence to the next.
#[derive(Default)]
struct Rules {
    numbers: Map<Span, usize>,
    all: Vec<Rule>,
}

struct Rule {
    nonterminal: PredId,
    weight: f64,
    /// How often it is expected to be used in the sentences so far.
    uses: f64,
}

impl Session {
    /// Gets ready to train the rules of the file that has the first grammar rule. The alternatives of a rule
    /// `a --> b ; c` become rules of their own.
    pub fn training(&mut self, options: &ParseOptions) -> Result<Training<'_>, Error> {
        self.prepare();
        let program = &self.engine.runtime().program;
        let first = self.start_symbol().and_then(|start| program.clause(program.clauses(start).next()?).span);
        let source = first.ok_or_else(|| Diagnostic::error("there is no grammar rule to train"))?.source;
        let (text, mut rules) = (Text::of(self, source)?, Rules::default());
        let Runtime { program, terms, .. } = self.engine.runtime();
        for clause in program.predicates().flat_map(|pred| program.clauses(pred)) {
            if let Some(span) = program.clause(clause).span.filter(|&span| text.has(span)) {
                let (nonterminal, uses) =
                    (program.clause(clause).pred, program.log_weight(terms, clause).exp());
                if *rules.numbers.entry(span).or_insert(rules.all.len()) == rules.all.len() {
                    rules.all.push(Rule { nonterminal, weight: 1.0, uses });
                }
            }
        }
        // A nonterminal whose rules all weigh 0 begins with equal weights.
        let written = Vec::from_iter(rules.all.iter_mut().map(|rule| std::mem::replace(&mut rule.uses, 1.0)));
        rules.update();
        rules.all.iter_mut().zip(written).for_each(|(rule, weight)| rule.uses = weight);
        rules.update();
        Ok(Training { parser: self.parser(options)?, text, rules })
    }
}

impl Rules {
    fn number(&self, runtime: &Runtime, clause: ClauseId) -> Option<usize> {
        self.numbers.get(&runtime.program.clause(clause).span?).copied()
    }

    fn log_weight(&self, runtime: &Runtime, clause: ClauseId) -> f64 {
        let written = || runtime.program.log_weight(&runtime.terms, clause);
        self.number(runtime, clause).map_or_else(written, |number| self.all[number].weight.ln())
    }

    fn update(&mut self) {
        let mut sums: IdVec<PredId, f64> = IdVec::default();
        self.all.iter().for_each(|rule| *sums.entry(rule.nonterminal) += rule.uses);
        for rule in self.all.iter_mut().filter(|rule| sums[rule.nonterminal] > 0.0) {
            rule.weight = std::mem::take(&mut rule.uses) / sums[rule.nonterminal];
        }
    }
}

impl Training<'_> {
    /// Counts the rules that a sentence is expected to use, and gives the natural logarithm of its total weight.
    /// If that is infinite, as it is for a sentence with no parse, nothing is counted.
    pub fn observe(&mut self, sentence: &str) -> Result<f64, Error> {
        let (parser, rules) = (&mut self.parser, &mut self.rules);
        let longest = parser.session.engine.runtime().tuning.words_in_outside_pass;
        let expectation = match parser.foldable(sentence, false)?.1.filter(|goal| goal.length() <= longest) {
            Some(goal) => {
                let engine = &mut parser.session.engine;
                let weights = goal
                    .dense
                    .clauses
                    .iter()
                    .map(|&clause| rules.log_weight(engine.runtime(), clause))
                    .collect();
                engine.fold(&goal, &weights).map(|chart| folded_expectation(&goal, &chart, &weights))
            }
            None => parser.parse(sentence)?.expectation(|runtime, clause| rules.log_weight(runtime, clause)),
        };
        let expectation = expectation.map_err(|reason| parser.session.stopped(reason, None))?;
        for (clause, uses) in expectation.uses {
            if let Some(number) = rules.number(parser.session.engine.runtime(), clause) {
                rules.all[number].uses += uses;
            }
        }
        Ok(expectation.log_total)
    }

    /// Gives each rule its share of what has been counted for its nonterminal, and begins to count anew.
    /// A nonterminal that no sentence used keeps its weights.
    pub fn update(&mut self) {
        self.rules.update();
    }

    /// The text of the file with the current weights.
    pub fn grammar(&self) -> String {
        self.text
            .with(|span| self.rules.numbers.get(&span).map_or(0.0, |&number| self.rules.all[number].weight))
    }
}
