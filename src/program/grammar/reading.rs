//! A backbone together with its look-ahead, and how each of its nonterminals can run without tables.

use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;

use super::backbone::Category;
use super::{Backbone, CategoryId, Instance, Lookahead, ProductionId, Site, Symbol, WordId};
use crate::hash::{Map, Set};
use crate::index::{Id, IdVec};
use crate::program::digraph;

#[derive(Default)]
pub struct Reading {
    pub backbone: Arc<Backbone>,
    pub lookahead: Lookahead,
    /// These are worked out when they are first wanted, which for sentences is seldom.
    productions: OnceLock<IdVec<CategoryId, Vec<ProductionId>>>,
    tails: OnceLock<Set<ProductionId>>,
    uses: OnceLock<IdVec<CategoryId, Vec<Use>>>,
    forms: OnceLock<IdVec<CategoryId, Form>>,
}

/// A call whose site is not open.
#[derive(Clone, Copy)]
pub struct Use {
    pub production: ProductionId,
    /// Just after the call.
    pub dot: usize,
    /// Whether its site is [`Site::Inherited`].
    pub inherits: bool,
    /// Whether it is the start of a left-recursive alternative.
    pub is_tail: bool,
}

/// What stands between a nonterminal and recursive descent.
#[derive(Clone, Copy, Debug, Default)]
pub struct Form {
    /// How many of its alternatives begin with itself.
    pub tails: usize,
    /// Whether it can begin with itself in any other way, or no word tells that loop whether to go on.
    pub needs_table: bool,
    /// Whether two alternatives begin alike, up to and including a nonterminal.
    pub has_prefix: bool,
    /// Whether it reaches a left recursion, or a recursion that begins two alternatives. Backtracking then
    /// loops, or takes exponential time.
    pub defeats_backtracking: bool,
}

impl Form {
    /// Whether a stretch runs its rules as one, in another order.
    pub fn is_rearranged(self) -> bool {
        self.tails > 0 || self.has_prefix
    }
}

impl Reading {
    pub fn new(backbone: Arc<Backbone>) -> Reading {
        Reading { lookahead: Lookahead::new(&backbone), backbone, ..Reading::default() }
    }

    #[inline]
    pub fn begins(&self, symbols: &[Symbol], word: WordId) -> Option<bool> {
        self.lookahead.begins(&self.backbone, symbols, word)
    }

    pub fn site(&self, rest: &[Symbol]) -> Site {
        self.lookahead.site(&self.backbone, rest)
    }

    /// Visits the calls and disjunctions of a rule that read the input, each with its number and its category.
    pub fn each_site(&self, rule: Instance, mut visit: impl FnMut(usize, CategoryId, Site)) {
        let (backbone, mut disjunctions) = (&self.backbone, Map::default());
        for production in backbone.productions_of_rule(rule) {
            let around = disjunctions.get(&backbone.productions[production].category).copied();
            let symbols = backbone.symbols(production);
            for (position, &number) in backbone.call_numbers(production).iter().enumerate() {
                let Symbol::Category(callee) = symbols[position] else { continue };
                let site = match self.site(&symbols[position + 1..]) {
                    Site::Inherited => around.unwrap_or(Site::Inherited),
                    site => site,
                };
                disjunctions.extend(backbone.categories[callee].is_disjunction.then_some((callee, site)));
                visit(number as usize, callee, site);
            }
        }
    }

    pub fn productions(&self, category: CategoryId) -> &[ProductionId] {
        let all = self.productions.get_or_init(|| {
            let mut all = IdVec::from(vec![Vec::new(); self.backbone.categories.len()]);
            self.backbone
                .productions
                .ids()
                .for_each(|id| all[self.backbone.productions[id].category].push(id));
            all
        });
        &all[category]
    }

    /// The rules of a category, with its branches in place of one that is a disjunction.
    pub fn alternatives_of(&self, category: CategoryId) -> impl Iterator<Item = ProductionId> {
        let branches =
            self.productions(category).iter().flat_map(|rule| match *self.backbone.symbols(*rule) {
                [Symbol::Category(inner)] if self.backbone.categories[inner].is_disjunction => {
                    self.productions(inner)
                }
                _ => std::slice::from_ref(rule),
            });
        branches.copied()
    }

    /// The numbers of a caller and its callee, for each call.
    pub fn calls(&self) -> Vec<(usize, usize)> {
        let mut calls = Vec::new();
        for (id, production) in self.backbone.productions.ids().zip(self.backbone.productions.iter()) {
            for symbol in self.backbone.symbols(id) {
                if let Symbol::Category(callee) = symbol {
                    calls.push((production.category.index(), callee.index()));
                }
            }
        }
        calls
    }

    /// For each category, whether a phrase of `start` can have one of it.
    pub fn reached_from(&self, start: CategoryId) -> Vec<bool> {
        digraph::reached(self.backbone.categories.len(), self.calls(), vec![start.index()])
    }

    /// The nonterminal that a category is, or is a call of.
    pub fn general(&self, category: CategoryId) -> Option<CategoryId> {
        let Category { pred, is_disjunction, .. } = self.backbone.categories[category];
        self.backbone.category(pred).filter(|_| !is_disjunction)
    }

    /// The alternatives of a category that begin with itself.
    pub fn tails(&self, category: CategoryId) -> impl Iterator<Item = ProductionId> {
        self.alternatives_of(category)
            .filter(move |&id| self.backbone.symbols(id).first() == Some(&Symbol::Category(category)))
    }

    pub fn all_tails(&self) -> &Set<ProductionId> {
        self.tails.get_or_init(|| {
            self.backbone.categories.ids().flat_map(|category| self.tails(category)).collect()
        })
    }

    /// Those of a nonterminal include its calls with constant arguments.
    pub fn uses(&self, category: CategoryId) -> &[Use] {
        let all = self.uses.get_or_init(|| {
            let mut all = IdVec::from(vec![Vec::new(); self.backbone.categories.len()]);
            for production in self.backbone.productions.ids() {
                let symbols = self.backbone.symbols(production);
                for (dot, &symbol) in (1..).zip(symbols) {
                    let (Symbol::Category(callee), site @ (Site::Followed | Site::Inherited)) =
                        (symbol, self.site(&symbols[dot..]))
                    else {
                        continue;
                    };
                    let is_tail = dot == 1 && self.all_tails().contains(&production);
                    let used = Use { production, dot, inherits: site == Site::Inherited, is_tail };
                    let general = self.general(callee).filter(|&general| general != callee);
                    general.into_iter().chain([callee]).for_each(|category| all[category].push(used));
                }
            }
            all
        });
        &all[category]
    }

    pub fn form(&self, category: CategoryId) -> Form {
        self.forms.get_or_init(|| self.find_forms())[category]
    }

    fn find_forms(&self) -> IdVec<CategoryId, Form> {
        let (backbone, tails, count) = (&self.backbone, self.all_tails(), self.backbone.categories.len());
        let (calls, mut corners) = (self.calls(), Vec::new());
        for production in backbone.productions.ids() {
            let (category, mut is_corner) = (backbone.productions[production].category, true);
            for (position, &symbol) in backbone.symbols(production).iter().enumerate() {
                if let Symbol::Category(callee) = symbol {
                    let is_tail = position == 0 && tails.contains(&production);
                    corners.extend((is_corner && !is_tail).then_some((category.index(), callee.index())));
                }
                is_corner &= self.lookahead.may_be_empty(symbol) || symbol == Symbol::Barrier;
            }
        }
        let recursions = digraph::component_numbers(count, &calls);
        let cycles = digraph::component_numbers(count, &corners);
        let mut forms = IdVec::from(vec![Form::default(); count]);
        for &(caller, _) in corners.iter().filter(|&&(caller, callee)| cycles[caller] == cycles[callee]) {
            forms[CategoryId::new(caller)].needs_table = true;
        }
        // A goal that is passed as data leaves a choice behind, unless a stretch has resolved it.
        let mut culprits =
            Vec::from_iter(backbone.resolved.keys().filter_map(|(rule, _)| rule.special).map(Id::index));
        for category in backbone.categories.ids().filter(|&id| self.general(id).is_some()) {
            let shared = self.shared_callees(category);
            let form = &mut forms[category];
            (form.tails, form.has_prefix) = (self.tails(category).count(), !shared.is_empty());
            form.needs_table |= form.tails > 0 && self.is_never_decided(category);
            let recurs = |callee: &CategoryId| recursions[callee.index()] == recursions[category.index()];
            culprits.extend(
                (!form.needs_table && (form.tails > 0 || shared.iter().any(recurs)))
                    .then_some(category.index()),
            );
        }
        let upwards = calls.into_iter().map(|(caller, callee)| (callee, caller)).collect();
        for (form, reaches) in forms.iter_mut().zip(digraph::reached(count, upwards, culprits)) {
            form.defeats_backtracking = reaches;
        }
        forms
    }

    /// Whether each word that can go on with a left recursion can also come after it. Only in a text do the
    /// words after that tend to tell.
    fn is_never_decided(&self, category: CategoryId) -> bool {
        let (backbone, mut beyond) = (&self.backbone, FixedBitSet::with_capacity(self.backbone.words.len()));
        beyond.insert(WordId::END.index());
        for &Use { production, dot, .. } in self.uses(category).iter().filter(|used| !used.is_tail) {
            let caller = backbone.productions[production].category;
            self.lookahead.add_follow(backbone, caller, &backbone.symbols(production)[dot..], &mut beyond);
        }
        backbone.guards.len() == 0 && self.lookahead.follow(category).is_subset(&beyond)
    }

    /// The nonterminals in the beginnings that two alternatives have in common.
    fn shared_callees(&self, category: CategoryId) -> Vec<CategoryId> {
        let mut bodies = Vec::from_iter(self.alternatives_of(category).map(|id| self.backbone.symbols(id)));
        bodies.sort_unstable();
        let shared =
            bodies.windows(2).flat_map(|pair| pair[0].iter().zip(pair[1]).take_while(|(a, b)| a == b));
        shared
            .filter_map(
                |(&symbol, _)| {
                    if let Symbol::Category(id) = symbol { self.general(id).map(|_| id) } else { None }
                },
            )
            .collect()
    }
}
