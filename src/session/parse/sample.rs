//! Sentences drawn at random, by weight.
//!
//! The forest of the sentence `*` is the grammar itself, with its features and conditions worked out, and a
//! derivation is drawn from that. Where features can grow, that forest has no end. A derivation is then drawn from
//! the context-free backbone, and its sentence is kept if the grammar has it.

use web_time::Instant;

use super::Parser;
use crate::automaton::Settings;
use crate::chart::{Derivations, Label, NodeId};
use crate::forest::{Legend, Lottery, Sentence, instance, lemmas};
use crate::hash::Map;
use crate::index::IdVec;
use crate::program::grammar::{Backbone, CategoryId, Symbol};
use crate::program::{ClauseId, PredId};
use crate::runtime::{Random, StopReason};
use crate::semiring::{Semiring, Total};
use crate::session::{Diagnostic, Error};
use crate::term::{Atom, Frozen, Term};

/// The forest is taken to have no end after this many steps for each clause, and the library has some hundreds.
const STEPS_PER_CLAUSE: u64 = 500;
const MOST_TRIES: usize = 100_000;

/// Sentences drawn at random, without end unless the grammar has none. After an error there are no more.
pub struct Samples<'p, 'a> {
    parser: &'p mut Parser<'a>,
    /// There is none after an error, or if no derivation weighs anything.
    lottery: Option<Lottery>,
    source: Source,
    is_rescaled: bool,
    random: Random,
    began: Instant,
}

/// All the derivations of all sentences, with the premises of each solution.
type Language = (Source, Derivations, Vec<Vec<NodeId>>);

enum Source {
    /// The goal that parses the slot `words`, and the input that stood for any sentence.
    Forest { goal: Frozen, words: Term, anything: Term },
    /// Its leaves have places among these in place of words, since parsing may collect terms.
    Backbone(Vec<String>),
}

impl<'a> Parser<'a> {
    /// Sentences of the start symbol, each with a probability in proportion to the total weight of its parses.
    /// The same seed gives the same sentences.
    pub fn samples(&mut self, seed: u64) -> Result<Samples<'_, 'a>, Error> {
        let began = Instant::now();
        let (source, derivations, solutions) = match self.whole_forest() {
            Err(error @ (Error::Fault(_) | Error::Stopped(StopReason::Steps, _))) => {
                self.backbone()?.ok_or(error)?
            }
            other => other?,
        };
        let (runtime, mut sums) = (self.session.engine.runtime(), Map::<PredId, Total>::default());
        let written = |clause: ClauseId| runtime.program.log_weight(&runtime.terms, clause);
        let mut lottery = Lottery::new(runtime, &derivations, &solutions, written);
        let is_divergent =
            |lottery: &Result<Lottery, _>| lottery.as_ref().is_ok_and(|it| it.log_total() == f64::INFINITY);
        let is_rescaled = is_divergent(&lottery);
        for label in derivations.labels().iter() {
            if let Label::Clause(clause) = *label {
                sums.entry(runtime.program.clause(clause).pred)
                    .or_insert(Total::ZERO)
                    .add(&Total(written(clause)));
            }
        }
        // Every cycle passes a clause, so making them all lighter must end.
        let mut log_scale = 0.9_f64.ln();
        while is_divergent(&lottery) && log_scale.is_finite() {
            let share = |clause| {
                Total(written(clause))
                    .times(&Total(log_scale - sums[&runtime.program.clause(clause).pred].0))
                    .0
            };
            lottery = Lottery::new(runtime, &derivations, &solutions, share);
            log_scale *= 2.0;
        }
        let lottery = lottery.map_err(|reason| self.session.stopped(reason, None))?;
        let lottery = Some(lottery).filter(|lottery| lottery.log_total().is_finite());
        Ok(Samples { parser: self, lottery, source, is_rescaled, random: Random::with_seed(seed), began })
    }

    fn whole_forest(&mut self) -> Result<Language, Error> {
        self.prepare(Settings { holes: true, whole_proofs: true, ..self.recording(false) });
        let [_, unknown_words] = Sentence::holes(&mut self.session.engine.runtime_mut().terms);
        let anything = self.sentence(vec![unknown_words]).list();
        let (question, open) =
            (self.question(anything, Term::NIL)?, self.question(Term::slot(0), Term::NIL)?);
        // The sentence has the first slot after those that have names.
        let words = Term::slot(
            self.session.engine.runtime().terms.items(open.names).map_or(0, |names| names.len() as u32),
        );
        let source = Source::Forest { goal: open.goal(), words, anything };
        let engine = &mut self.session.engine;
        let patience = STEPS_PER_CLAUSE * engine.runtime().program.clause_limit() as u64;
        let (usual, mut solutions) = (engine.limits.steps.replace(patience), Vec::new());
        let result = self.session.solve(&question, |solution| solutions.push(solution.premises));
        self.session.engine.limits.steps = usual;
        result.map(|()| (source, self.session.engine.derivations().clone(), solutions))
    }

    /// Gives none unless the start symbol is one nonterminal.
    fn backbone(&mut self) -> Result<Option<Language>, Error> {
        let (goal, blank) = (self.question(Term::NIL, Term::NIL)?.goal(), self.sentence(Vec::new()));
        let runtime = self.session.engine.runtime_mut();
        let backbone = Backbone::new(&mut runtime.terms, &mut runtime.program);
        let start = runtime.terms.functor(goal.term).and_then(|name| runtime.program.find(Atom::USER, name));
        let Some(start) = start.and_then(|start| backbone.category(start)) else { return Ok(None) };
        let mut derivations = Derivations::default();
        let categories: IdVec<CategoryId, NodeId> =
            backbone.categories.iter().map(|_| derivations.add_node(Label::Partial)).collect();
        let mut words = Vec::new();
        for (id, production) in backbone.productions.ids().zip(backbone.productions.iter()) {
            let is_whole = !backbone.categories[production.category].is_disjunction;
            let mut premises =
                Vec::from_iter(is_whole.then(|| derivations.add_node(Label::Clause(production.clause))));
            let mut is_possible = true;
            for &symbol in backbone.symbols(id) {
                match symbol {
                    Symbol::Category(category) => premises.push(categories[category]),
                    Symbol::Word(word) if !backbone.words[word].is_functor() => {
                        premises.push(
                            derivations
                                .add_node(Label::Word { word: Term::count(words.len()), input: Term::NIL }),
                        );
                        words.push(Legend { runtime, sentence: Some(&blank) }.word(backbone.words[word]));
                    }
                    Symbol::Barrier => {}
                    _ => is_possible = false,
                }
            }
            if is_possible {
                derivations.derive(categories[production.category], &premises);
            }
        }
        Ok(Some((Source::Backbone(words), derivations, vec![vec![categories[start]]])))
    }
}

impl Samples<'_, '_> {
    /// Whether the weights of all the derivations have an infinite sum, as they do in a recursive grammar without
    /// weights. Those of each nonterminal are then scaled to a sum of 0.9, or less if that is not enough.
    pub fn is_rescaled(&self) -> bool {
        self.is_rescaled
    }

    fn draw(&mut self, lottery: &Lottery) -> Result<String, Error> {
        let separator = if self.parser.options.chars { "" } else { " " };
        for _ in 0..MOST_TRIES {
            if let Some(reason) = self.parser.session.engine.limits.passed(self.began, 0) {
                return Err(self.parser.session.stopped(reason, None));
            }
            let Some(steps) = lottery.draw(&mut self.random) else { continue };
            match self.source {
                Source::Forest { goal, words, anything } => {
                    let (blank, runtime) =
                        (self.parser.sentence(Vec::new()), self.parser.session.engine.runtime_mut());
                    let list =
                        instance(runtime, goal, words, &lemmas(lottery.labels(), &steps), Some(anything));
                    let (legend, mut words) = (Legend { runtime, sentence: Some(&blank) }, Vec::new());
                    runtime.terms.each_item(list, |word| words.push(legend.word(word)));
                    return Ok(words.join(separator));
                }
                Source::Backbone(ref words) => {
                    let word = |node| {
                        if let Label::Word { word, .. } = lottery.labels()[node] {
                            Some(&words[word.to_count()][..])
                        } else {
                            None
                        }
                    };
                    let sentence =
                        Vec::from_iter(steps.iter().filter_map(|step| word(step.node))).join(separator);
                    if self.parser.answers(&sentence)?.next_solution()?.is_some() {
                        return Ok(sentence);
                    }
                }
            }
        }
        let note =
            "the features can grow without end, so they are left out of the draw, and checked afterwards";
        Err(Diagnostic::error(format!("none of {MOST_TRIES} random sentences is in the language"))
            .note(note)
            .into())
    }
}

impl Iterator for Samples<'_, '_> {
    type Item = Result<String, Error>;

    fn next(&mut self) -> Option<Result<String, Error>> {
        let lottery = self.lottery.take()?;
        let sentence = self.draw(&lottery);
        self.lottery = sentence.is_ok().then_some(lottery);
        Some(sentence)
    }
}
