//! The grammar rules of a program, seen as a grammar: its backbone, and what look-ahead can tell.
//!
//! A [`Grammar`] is built by the first method that is given the program, and must be replaced when a
//! static predicate changes. Until it is built, it rules nothing out.

mod backbone;
mod features;
mod lookahead;

pub use backbone::{Backbone, CategoryId, ProductionId, Symbol, WordId};
pub use lookahead::Lookahead;

use super::plan::ComponentId;
use super::{ClauseId, Goal, Plan, PredId, Program};
use crate::hash::{Map, Set};
use crate::index::Id;
use crate::term::{Term, Terms};

#[derive(Default)]
pub struct Grammar {
    is_built: bool,
    backbone: Backbone,
    lookahead: Lookahead,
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

/// What a rule does after a call, and so whether the callee may drop the answers that no word of its
/// FOLLOW set comes after.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    /// It may not: something could observe them first.
    Open,
    /// It may: the rest of the rule reads a word before anything else.
    Followed,
    /// It may if the rule itself may, since the rest of the rule can be empty.
    Inherited,
}

impl Grammar {
    pub fn backbone(&mut self, terms: &mut Terms, program: &mut Program) -> &Backbone {
        if !std::mem::replace(&mut self.is_built, true) {
            self.backbone = Backbone::new(terms, program);
            self.lookahead = Lookahead::new(&self.backbone);
        }
        &self.backbone
    }

    /// Whether `pred` is the user's, is static, and has only grammar rules.
    pub fn is_nonterminal(&mut self, terms: &mut Terms, program: &mut Program, pred: PredId) -> bool {
        let may_be = program.input_arg(pred).is_some() && !program[pred].is_library();
        may_be && self.backbone(terms, program).category(pred).is_some()
    }

    #[inline]
    pub fn word(&self, next: Next) -> WordId {
        match next {
            Next::Word(key) => self.backbone.word(key),
            Next::End => WordId::END,
        }
    }

    /// False only if the rule, past its first `read` symbols, fails unobserved on an input that begins
    /// with `word`. When the call is `followed`, so does an empty rest that the word cannot follow.
    #[inline]
    pub fn admits(&self, clause: ClauseId, read: usize, word: WordId, followed: bool) -> bool {
        self.backbone.production(clause).is_none_or(|production| {
            let category = self.backbone.productions[production].category;
            self.admits_symbols(category, &self.backbone.symbols(production)[read..], word, followed)
        })
    }

    /// Whether any rule of `pred` [admits](Grammar::admits) the word.
    #[inline]
    pub fn begins(&self, pred: PredId, word: WordId, followed: bool) -> bool {
        let category = self.backbone.category(pred);
        category.is_none_or(|category| {
            self.admits_symbols(category, &[Symbol::Category(category)], word, followed)
        })
    }

    #[inline(always)]
    fn admits_symbols(&self, category: CategoryId, symbols: &[Symbol], word: WordId, followed: bool) -> bool {
        self.lookahead
            .begins(symbols, word)
            .unwrap_or_else(|| !followed || self.lookahead.follow(category).contains(word.index()))
    }

    /// The nonterminal that a rule calls after its first `read` goals, if all these are such calls.
    pub fn leading_call(&self, clause: ClauseId, read: usize) -> Option<(PredId, Site)> {
        let production = self.backbone.production(clause)?;
        let is_leading = read < usize::from(self.backbone.productions[production].leading_calls);
        match self.backbone.symbols(production).get(read..)? {
            [Symbol::Category(callee), rest @ ..] if is_leading => {
                Some((self.backbone.categories[*callee].pred, self.lookahead.site(rest)))
            }
            _ => None,
        }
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
            .map(|pred| self.backbone.category(pred).map(|category| self.lookahead.follow(category)));
        callee.zip(pred).is_some_and(|(callee, pred)| callee.is_subset(pred))
    }

    /// Whether `word` can come after `pred` at a site that is not [`Site::Open`]. The end always can.
    #[inline]
    pub fn follows(&self, pred: PredId, word: WordId) -> bool {
        self.backbone
            .category(pred)
            .is_none_or(|category| self.lookahead.follow(category).contains(word.index()))
    }

    /// Whether there is any word that cannot follow `pred`.
    pub fn may_prune(&self, pred: PredId) -> bool {
        self.backbone.category(pred).is_some_and(|category| !self.lookahead.follow(category).is_full())
    }

    /// The site of each call in a clause's body, in the order of [`Goal::walk`].
    pub fn sites(
        &mut self,
        terms: &mut Terms,
        program: &mut Program,
        clause: ClauseId,
        body: &[Goal],
    ) -> Vec<Site> {
        let mut sites = Vec::new();
        Goal::walk(body, &mut |goal| {
            sites.extend(matches!(goal, Goal::Call { .. }).then_some(Site::Open));
        });
        if !self.is_nonterminal(terms, program, program.clause(clause).pred) {
            return sites;
        }
        let mut disjunctions = Map::default();
        for production in self.backbone.productions_of_rule(clause) {
            let around = disjunctions.get(&self.backbone.productions[production].category).copied();
            let symbols = self.backbone.symbols(production);
            for (position, &number) in self.backbone.call_numbers(production).iter().enumerate() {
                let Symbol::Category(callee) = symbols[position] else { continue };
                let site = match self.lookahead.site(&symbols[position + 1..]) {
                    Site::Inherited => around.unwrap_or(Site::Inherited),
                    site => site,
                };
                if self.backbone.categories[callee].is_disjunction {
                    disjunctions.insert(callee, site);
                } else {
                    sites[number as usize] = site;
                }
            }
        }
        sites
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
