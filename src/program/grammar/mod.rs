//! The grammar rules of a program, seen as a grammar: its backbone, and what look-ahead can tell.
//!
//! A [`Grammar`] is built by the first method that is given the program, and must be replaced when a
//! static predicate changes. Until it is built, it rules nothing out.

mod backbone;
mod closures;
mod detail;
mod features;
mod filler;
mod glance;
mod guard;
mod lookahead;
mod prediction;
mod reading;
mod words;

use std::sync::Arc;

pub use backbone::{Backbone, CategoryId, Instance, ProductionId, Special, Symbol};
pub use closures::Substitution;
pub use filler::Filler;
pub use glance::passing_characters;
pub use lookahead::Lookahead;
pub use prediction::{MOST_WAYS, Predictor, Rest, Sight, Ways};
pub use reading::Form;
pub use words::WordId;

use super::plan::ComponentId;
use super::{ClauseId, Goal, Plan, PredId, Program};
use crate::hash::Set;
use crate::index::{Id, IdVec};
use crate::term::{Term, Terms, Waited};
use crate::tuning::Tuning;
use prediction::Sequel;
use reading::Reading;

#[derive(Default)]
pub struct Grammar {
    is_built: bool,
    backbone: Arc<Backbone>,
    /// Those of that backbone and of the one in detail, and whichever look-ahead is using.
    plain: Arc<Reading>,
    detailed: Option<Arc<Reading>>,
    reading: Arc<Reading>,
    /// What is known of features. An answer is shared as widely as it holds, since finding one takes
    /// a pass over all that the nonterminal reaches.
    finite: Set<features::Callee>,
    infinite: Set<(ComponentId, bool)>,
}

/// What the input begins with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Next {
    /// A word, by its [`Terms::key`].
    Word(Term),
    End,
}

impl Next {
    /// What a list begins with, if that is known, and what comes after. A waiting goal could tell that a rule
    /// was not tried.
    #[inline(always)]
    pub fn of(terms: &Terms, input: Term) -> Option<(Next, Term)> {
        let input = (terms.waited() < Waited::Goals).then(|| terms.deref(input))?;
        match terms.cons(input) {
            Some((word, rest)) => terms.key(terms.deref(word)).map(|key| (Next::Word(key), rest)),
            None => (input == Term::NIL).then_some((Next::End, input)),
        }
    }
}

/// What a rule does after a call or a disjunction, and so whether the callee may drop the answers that no word of its
/// FOLLOW set comes after.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Site {
    /// It may not: something could observe them first.
    #[default]
    Open,
    /// It may: the rest of the rule reads a word before anything else.
    Followed,
    /// It may if the rule itself may, since the rest of the rule can be empty.
    Inherited,
}

/// What look-ahead knows of one goal of a rule.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Outlook {
    pub site: Site,
    /// The same, as far as the plain backbone tells.
    pub plain_site: Site,
    pub special: Special,
    /// The call that it comes to, if it is passed as data.
    pub resolved: Option<(PredId, Term)>,
}

impl Grammar {
    pub fn backbone(&mut self, terms: &mut Terms, program: &mut Program) -> &Backbone {
        if !std::mem::replace(&mut self.is_built, true) {
            self.backbone = Arc::new(Backbone::new(terms, program));
        }
        &self.backbone
    }

    /// Gets look-ahead ready.
    pub fn look_ahead(&mut self, terms: &mut Terms, program: &mut Program, in_detail: bool) {
        let in_detail = self.backbone(terms, program).has_detail && in_detail;
        if !Arc::ptr_eq(&self.plain.backbone, &self.backbone) {
            self.plain = Arc::new(Reading::new(self.backbone.clone()));
        }
        let detailed = || Arc::new(Reading::new(Arc::new(detail::in_detail(terms, program, &self.backbone))));
        self.reading =
            if in_detail { self.detailed.get_or_insert_with(detailed) } else { &self.plain }.clone();
    }

    /// Whether `pred` is the user's, is static, and has only grammar rules.
    pub fn is_nonterminal(&mut self, terms: &mut Terms, program: &mut Program, pred: PredId) -> bool {
        let may_be = program.input_arg(pred).is_some() && !program[pred].is_library();
        may_be && self.backbone(terms, program).category(pred).is_some()
    }

    #[inline]
    fn category(&self, pred: PredId) -> Option<CategoryId> {
        self.reading.backbone.category(pred)
    }

    /// The keys of the words that look-ahead tells apart.
    pub fn words(&self) -> &IdVec<WordId, Term> {
        &self.reading.backbone.words
    }

    #[inline]
    pub fn word(&self, next: Next) -> WordId {
        self.reading.backbone.word_of(next)
    }

    /// False only if the rule, past its first `read` symbols, fails unobserved on an input that begins
    /// with `word`. When the call is `followed`, so does an empty rest that the word cannot follow.
    #[inline]
    pub fn admits(&self, clause: ClauseId, read: usize, word: WordId, followed: bool) -> bool {
        let backbone = &self.reading.backbone;
        backbone.production(clause).is_none_or(|production| {
            let category = backbone.productions[production].category;
            self.admits_symbols(category, &backbone.symbols(production)[read..], word, followed)
        })
    }

    /// Whether any rule of `pred` [admits](Grammar::admits) the word.
    #[inline]
    pub fn begins(&self, pred: PredId, word: WordId, followed: bool) -> bool {
        self.category(pred).is_none_or(|category| {
            self.admits_symbols(category, &[Symbol::Category(category)], word, followed)
        })
    }

    #[inline(always)]
    fn admits_symbols(&self, category: CategoryId, symbols: &[Symbol], word: WordId, followed: bool) -> bool {
        self.reading
            .begins(symbols, word)
            .unwrap_or_else(|| !followed || self.reading.lookahead.follow(category).contains(word.index()))
    }

    /// The nonterminal that a rule calls after its first `read` goals, if all these are such calls.
    pub fn leading_call(&self, clause: ClauseId, read: usize) -> Option<(PredId, Outlook)> {
        let production = self.backbone.production(clause)?;
        let is_leading = read < usize::from(self.backbone.productions[production].leading_calls);
        let &Symbol::Category(callee) = self.backbone.symbols(production).get(read).filter(|_| is_leading)?
        else {
            return None;
        };
        let site = |reading: &Reading| {
            Some(reading.site(&reading.backbone.symbols(reading.backbone.production(clause)?)[read + 1..]))
        };
        let outlook =
            Outlook { site: site(&self.reading)?, plain_site: site(&self.plain)?, ..Outlook::default() };
        Some((self.backbone.categories[callee].pred, outlook))
    }

    /// Whether the rule has no cut, no effect, and no step that does as it likes with the input.
    pub fn is_context_free(&self, clause: ClauseId) -> bool {
        let mut symbols = self
            .backbone
            .productions_of_rule(clause)
            .flat_map(|production| self.backbone.symbols(production));
        symbols.all(|symbol| !matches!(symbol, Symbol::Barrier | Symbol::Unknown))
    }

    /// Whether every word that can follow `callee` can follow `pred` too.
    pub fn follows_no_more(&self, callee: PredId, pred: PredId) -> bool {
        let [callee, pred] = [callee, pred]
            .map(|pred| self.category(pred).map(|category| self.reading.lookahead.follow(category)));
        callee.zip(pred).is_some_and(|(callee, pred)| callee.is_subset(pred))
    }

    /// Whether `word` can come after `pred` at a site that is not [`Site::Open`]. The end always can.
    #[inline]
    pub fn follows(&self, pred: PredId, word: WordId) -> bool {
        self.category(pred)
            .is_none_or(|category| self.reading.lookahead.follow(category).contains(word.index()))
    }

    /// Whether there is any word that cannot follow `pred`.
    pub fn may_prune(&self, pred: PredId) -> bool {
        self.category(pred).is_some_and(|category| !self.reading.lookahead.follow(category).is_full())
    }

    /// For each goal in the body of a rule that [has a site](Goal::has_site), in the order of [`Goal::walk`].
    pub fn outlooks(&self, rule: Instance, body: &[Goal]) -> Vec<Outlook> {
        let (mut outlooks, mut calls) = (Vec::new(), Vec::new());
        Goal::walk(body, &mut |goal| {
            calls.extend(matches!(goal, Goal::Call { .. }).then_some(outlooks.len()));
            outlooks.extend(goal.has_site().then(Outlook::default));
        });
        self.plain.each_site(rule.clause.into(), |number, callee, site| {
            if !self.backbone.categories[callee].is_disjunction {
                (outlooks[calls[number]].site, outlooks[calls[number]].plain_site) = (site, site);
            }
        });
        if self.has_detail() {
            outlooks.iter_mut().for_each(|outlook| outlook.site = Site::Open);
            self.reading.each_site(rule, |number, callee, site| {
                let special =
                    self.reading.general(callee).filter(|&general| general != callee).map(|_| callee);
                let resolved = self.reading.backbone.resolved.get(&(rule, number as u32)).copied();
                outlooks[number] = Outlook { site, special, resolved, ..outlooks[number] };
            });
        }
        outlooks
    }

    /// What a call that passes closures with variables makes of those of a rule.
    pub fn substitution(&self, rule: Instance) -> Option<&Substitution> {
        self.reading.backbone.substitutions.get(&rule)
    }

    /// Whether the goals before the first phrase of a rule could as well come after it.
    pub fn is_settled(&self, rule: Instance) -> bool {
        self.reading.backbone.settled.contains(&rule)
    }

    /// The production that has the goal with this number among its [outlooks](Grammar::outlooks), and where.
    fn find(&self, rule: Instance, number: usize) -> Option<(ProductionId, usize)> {
        let backbone = &self.reading.backbone;
        backbone.productions_of_rule(rule).find_map(|production| {
            let mut symbols = backbone.symbols(production).iter().zip(backbone.call_numbers(production));
            let is_it = |(symbol, &other): (&Symbol, &u32)| {
                matches!(symbol, Symbol::Category(_)) && other as usize == number
            };
            Some((production, symbols.position(is_it)?))
        })
    }

    fn rest(&self, production: ProductionId, dot: usize, followed: bool) -> Rest {
        let backbone = &self.reading.backbone;
        let sequel =
            if followed { Sequel::Of(backbone.productions[production].category) } else { Sequel::Anything };
        Rest::new(backbone.symbols(production)[dot..].to_vec(), sequel)
    }

    /// What is left of a rule past its first `read` symbols.
    pub fn rule(&self, rule: Instance, read: usize, followed: bool) -> Rest {
        match self.reading.backbone.production(rule) {
            Some(production) => self.rest(production, read, followed),
            // Its head does not take the constants.
            None => Rest::new(vec![Symbol::Fail], Sequel::Anything),
        }
    }

    /// What is left of a rule or a branch after the call with this number, if that reads the input.
    pub fn after_call(&self, rule: Instance, number: usize, followed: bool) -> Option<Rest> {
        self.find(rule, number).map(|(production, position)| self.rest(production, position + 1, followed))
    }

    /// The branches of the disjunction with this number, if it reads the input.
    pub fn branches(&self, rule: Instance, number: usize, followed: bool) -> Option<Vec<Rest>> {
        let (production, position) = self.find(rule, number)?;
        let Symbol::Category(disjunction) = self.reading.backbone.symbols(production)[position] else {
            return None;
        };
        Some(
            self.reading
                .productions(disjunction)
                .iter()
                .map(|&branch| self.rest(branch, 0, followed))
                .collect(),
        )
    }

    /// The variable that holds the input where that disjunction begins.
    pub fn input_of(&self, rule: Instance, number: usize) -> Option<Term> {
        let ((production, position), backbone) = (self.find(rule, number)?, &self.reading.backbone);
        let Symbol::Category(disjunction) = backbone.symbols(production)[position] else { return None };
        backbone.inputs.get(&disjunction).map(|&slot| Term::slot(slot))
    }

    /// The way out of a left recursion that runs as a loop.
    pub fn exit(&self, pred: PredId, special: Special, followed: bool) -> Rest {
        let sequel =
            special.or(self.category(pred)).filter(|_| followed).map_or(Sequel::Anything, Sequel::Beyond);
        Rest::new(Vec::new(), sequel)
    }

    /// Each way may have several rests, if rules have run as one so far.
    pub fn predictor(&self, ways: Vec<Vec<Rest>>, tuning: &Tuning, sight: Sight) -> Option<Predictor> {
        (2..=MOST_WAYS)
            .contains(&ways.len())
            .then(|| Predictor::new(self.reading.clone(), ways, tuning, sight))
    }

    /// Whether its tables are better filled by way of an index on the next word, than of a prediction.
    pub fn is_indexed(&self, tuning: &Tuning) -> bool {
        !self.has_detail() || self.backbone.productions.len() > tuning.rules_in_predicted_tables
    }

    /// Whether look-ahead is using a backbone in detail.
    fn has_detail(&self) -> bool {
        !Arc::ptr_eq(&self.reading.backbone, &self.backbone)
    }

    /// See [`Filler::within`].
    pub fn filler(&self, start: PredId) -> Option<Filler> {
        Filler::within(&self.reading, self.category(start)?)
    }

    /// The predicates that the phrases of `start` call, other than their nonterminals, if all are known.
    pub fn other_callees(&self, start: PredId) -> Option<Vec<PredId>> {
        let is_reached = self.reading.reached_from(self.category(start).filter(|_| self.has_detail())?);
        let calls = self.reading.backbone.other_calls.iter().filter(|(caller, _)| is_reached[caller.index()]);
        calls.map(|&(_, callee)| callee).collect()
    }

    pub fn form(&self, pred: PredId, special: Special) -> Option<Form> {
        special.or(self.category(pred)).map(|category| self.reading.form(category))
    }

    /// Whether a nonterminal has arguments, is pure, and can only hold terms of bounded depth in them.
    /// Its most general call then has finitely many answers. Tree arguments do not count if `erased`.
    pub fn has_finite_features(
        &mut self,
        terms: &mut Terms,
        program: &mut Program,
        plan: &mut Plan,
        pred: PredId,
        erased: bool,
    ) -> bool {
        if program[pred].functor.arity() <= 2 || !self.is_nonterminal(terms, program, pred) {
            return false;
        }
        let component = plan.of(terms, program, pred).component;
        if !self.finite.contains(&(pred, erased)) && !self.infinite.contains(&(component, erased)) {
            match features::finite_reach(terms, program, plan, &self.backbone, (pred, erased)) {
                Some(reached) => self.finite.extend(reached),
                None => _ = self.infinite.insert((component, erased)),
            }
        }
        self.finite.contains(&(pred, erased))
    }
}
