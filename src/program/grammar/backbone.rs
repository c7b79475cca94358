//! The context-free backbone of the grammar rules: what is left when their arguments are dropped.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::Substitution;
use super::guard::Guard;
use super::words::WordIds;
use super::{Next, WordId};
use crate::hash::{Map, Set};
use crate::index::{Id, IdVec, id_type};
use crate::program::plan::reads_the_world;
use crate::program::{Branch, ClauseId, Goal, Lowering, PredId, Program, Purity};
use crate::term::{Term, Terms};

id_type!(
    /// A nonterminal, or a disjunction within a rule.
    pub CategoryId
);
id_type!(pub ProductionId);
id_type!(pub GuardId);

/// A step of a rule. Unifications and tests read nothing and leave no trace, so they are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Symbol {
    Word(WordId),
    /// A variable in a list of terminals.
    AnyWord,
    Category(CategoryId),
    /// Reads nothing, but must not be skipped: a cut, or a goal that may have an effect.
    Barrier,
    /// May do anything with the input: a pushback, or a nonterminal whose rules are not known.
    Unknown,
    Fail,
    /// Only a backbone in [detail](super::detail) has the rest. This one tests the next word, and leaves it.
    Guard(GuardId),
    /// A test that may raise an error.
    Risk,
    /// A cut, or the end of a condition. Only the rule that it is in must not skip it.
    Cut,
}

impl Symbol {
    /// Whether it reads nothing, and look-ahead can see past it.
    pub fn is_empty(self) -> bool {
        matches!(self, Symbol::Guard(_) | Symbol::Risk | Symbol::Cut)
    }

    /// Whether this is a terminal that reads `word`.
    #[inline]
    pub fn matches(self, word: WordId) -> bool {
        self == Symbol::Word(word) || (self == Symbol::AnyWord && word != WordId::END)
    }

    /// Adds all the words that it [matches](Symbol::matches).
    pub fn add_words(self, words: &mut FixedBitSet) {
        match self {
            Symbol::Word(word) => words.insert(word.index()),
            Symbol::AnyWord => words.insert_range(WordId::OTHER.index()..),
            _ => {}
        }
    }
}

#[derive(Clone)]
pub struct Category {
    /// For a disjunction, the nonterminal in whose rule it stands.
    pub pred: PredId,
    pub is_disjunction: bool,
    /// Whether each of its arguments is a constant, or a variable that nothing looks at.
    pub is_bare: bool,
}

impl Category {
    pub(super) fn of(pred: PredId) -> Category {
        Category { pred, is_disjunction: false, is_bare: false }
    }
}

pub struct Production {
    pub category: CategoryId,
    pub clause: ClauseId,
    /// How many of its first goals are calls of nonterminals, as far as this counts.
    pub leading_calls: u8,
    symbols: Range<u32>,
}

/// For a call with constant arguments, its own category in a backbone in detail.
pub type Special = Option<CategoryId>;

/// A rule, as such a call or as any call has it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Instance {
    pub clause: ClauseId,
    pub special: Special,
}

impl From<ClauseId> for Instance {
    fn from(clause: ClauseId) -> Instance {
        Instance { clause, special: None }
    }
}

/// The productions of one clause are adjacent, with each disjunction before what contains it.
#[derive(Default)]
pub struct Backbone {
    pub categories: IdVec<CategoryId, Category>,
    pub productions: IdVec<ProductionId, Production>,
    /// The key of each word. The first two stand for none.
    pub words: IdVec<WordId, Term>,
    pub guards: IdVec<GuardId, Guard>,
    /// In detail, the slot that holds the input where each disjunction begins.
    pub inputs: Map<CategoryId, u32>,
    /// In detail, the calls that goals which are passed as data come to, by their numbers.
    pub resolved: Map<(Instance, u32), (PredId, Term)>,
    /// In detail, the rules that begin with tests which their constants pass, each in just one way.
    pub settled: Set<Instance>,
    pub substitutions: Map<Instance, Substitution>,
    /// In detail, the calls that are no symbol of their own: the nonterminal, and its callee if that is known.
    pub other_calls: Vec<(CategoryId, Option<PredId>)>,
    /// Whether any rule has more to it than named words and the user's nonterminals.
    pub has_detail: bool,
    symbols: Vec<Symbol>,
    /// For each symbol that is a call, its number among the calls of its clause. In detail, disjunctions count too.
    call_numbers: Vec<u32>,
    word_ids: WordIds,
    category_ids: IdVec<PredId, Option<CategoryId>>,
    production_ids: IdVec<ClauseId, Option<ProductionId>>,
    special_ids: Map<Instance, ProductionId>,
}

impl Backbone {
    /// Takes in the user's static predicates whose clauses are all grammar rules.
    pub fn new(terms: &mut Terms, program: &mut Program) -> Backbone {
        let mut backbone = Backbone::without_words();
        for pred in program.predicates() {
            if !program[pred].is_library() && Backbone::has_only_rules(program, pred) {
                let category = backbone.add_nonterminal(pred);
                backbone.categories[category].is_bare = program[pred].functor.arity() == 2;
            }
        }
        let mut is_fact_base = Map::default();
        for category in backbone.categories.ids() {
            for clause in Vec::from_iter(program.clauses(backbone.categories[category].pred)) {
                let (body, _) = Lowering::clause(terms, program, clause);
                let &[.., before, after] = terms.args(program.clause(clause).head) else { continue };
                let (backbone, is_fact_base) = (&mut backbone, &mut is_fact_base);
                let mut reader = Reader { terms, program, backbone, is_fact_base, clause, calls: 0 };
                let mut symbols = Vec::new();
                if reader.body(&body, before, &mut symbols) != after {
                    symbols.push((Symbol::Unknown, 0));
                }
                let is_leading = |((goal, &(symbol, number)), place): ((&Goal, &(Symbol, u32)), u8)| {
                    matches!((goal, symbol), (Goal::Call { .. }, Symbol::Category(_)))
                        && number == u32::from(place)
                };
                let production = backbone.add(category, clause, &symbols);
                backbone.productions[production].leading_calls =
                    body.iter().zip(&symbols).zip(0..u8::MAX).take_while(|&step| is_leading(step)).count()
                        as u8;
                backbone.set_production(clause.into(), production);
            }
        }
        let is_plain = |symbol: &Symbol| match *symbol {
            Symbol::Category(category) => !backbone.categories[category].is_disjunction,
            symbol => matches!(symbol, Symbol::Word(_) | Symbol::Fail),
        };
        backbone.has_detail |= !backbone.symbols.iter().all(is_plain);
        backbone.finish();
        backbone
    }

    fn without_words() -> Backbone {
        Backbone { words: vec![Term::UNSET; WordId::FIRST_NAMED].into(), ..Backbone::default() }
    }

    /// One with the same nonterminals, under the same numbers, and nothing else.
    pub(super) fn without_productions(&self) -> Backbone {
        let mut backbone = Backbone::without_words();
        for category in self.categories.iter().filter(|category| !category.is_disjunction) {
            backbone.add_nonterminal(category.pred);
        }
        backbone
    }

    /// Whether a predicate is static, and all its clauses are grammar rules.
    pub(super) fn has_only_rules(program: &Program, pred: PredId) -> bool {
        let is_fixed = !program[pred].dynamic && program[pred].clause_count() > 0;
        is_fixed && program.clauses(pred).all(|clause| program.clause(clause).is_grammar_rule)
    }

    pub(super) fn add_nonterminal(&mut self, pred: PredId) -> CategoryId {
        *self.category_ids.entry(pred).insert(self.categories.push(Category::of(pred)))
    }

    pub(super) fn add_word(&mut self, key: Term) -> WordId {
        let id = self.word_ids.entry(key);
        if *id == WordId::OTHER {
            *id = self.words.push(key);
        }
        *id
    }

    pub(super) fn set_production(&mut self, rule: Instance, production: ProductionId) {
        match rule.special {
            None => *self.production_ids.entry(rule.clause) = Some(production),
            Some(_) => _ = self.special_ids.insert(rule, production),
        }
    }

    pub(super) fn finish(&mut self) {
        self.guards.iter_mut().for_each(|guard| guard.extend_to(self.words.len()));
        self.productions.shrink_to_fit();
        self.symbols.shrink_to_fit();
        self.call_numbers.shrink_to_fit();
        self.production_ids.shrink_to_fit();
    }

    /// The same productions without their barriers. One that is not context-free just fails.
    pub fn context_free(&self) -> Backbone {
        self.rewritten(|_, symbols| {
            symbols.retain(|&(symbol, _)| symbol != Symbol::Barrier);
            if symbols.iter().any(|(symbol, _)| matches!(symbol, Symbol::Unknown | Symbol::Fail)) {
                *symbols = vec![(Symbol::Fail, 0)];
            }
        })
    }

    /// The same, but for what `rewrite` does to the symbols of each production and the numbers of their calls.
    pub(super) fn rewritten(&self, rewrite: impl Fn(CategoryId, &mut Vec<(Symbol, u32)>)) -> Backbone {
        let mut other = Backbone {
            categories: self.categories.clone(),
            words: self.words.clone(),
            guards: self.guards.clone(),
            word_ids: self.word_ids.clone(),
            category_ids: self.category_ids.clone(),
            production_ids: self.production_ids.clone(),
            ..Backbone::default()
        };
        let mut symbols = Vec::new();
        for (id, production) in self.productions.ids().zip(self.productions.iter()) {
            symbols.clear();
            symbols.extend(self.symbols(id).iter().copied().zip(self.call_numbers(id).iter().copied()));
            rewrite(production.category, &mut symbols);
            other.add(production.category, production.clause, &symbols);
        }
        other
    }

    #[inline]
    pub fn category(&self, pred: PredId) -> Option<CategoryId> {
        *self.category_ids.get(pred)?
    }

    /// The production for a whole rule.
    #[inline]
    pub fn production(&self, rule: impl Into<Instance>) -> Option<ProductionId> {
        match rule.into() {
            Instance { clause, special: None } => *self.production_ids.get(clause)?,
            rule => self.special_ids.get(&rule).copied(),
        }
    }

    #[inline]
    pub fn symbols(&self, production: ProductionId) -> &[Symbol] {
        &self.symbols[self.range(production)]
    }

    /// For each symbol of a production that is a nonterminal, the number of its call in the order of
    /// [`Goal::walk`].
    pub fn call_numbers(&self, production: ProductionId) -> &[u32] {
        &self.call_numbers[self.range(production)]
    }

    /// The productions of a rule, each before those of its disjunctions.
    pub fn productions_of_rule(&self, rule: impl Into<Instance>) -> impl Iterator<Item = ProductionId> {
        let whole = self.production(rule);
        let earlier = (0..whole.map_or(0, Id::index)).rev().map(ProductionId::new);
        whole
            .into_iter()
            .chain(earlier.take_while(|&id| self.categories[self.productions[id].category].is_disjunction))
    }

    #[inline]
    pub fn word(&self, key: Term) -> WordId {
        self.word_ids.get(key).copied().unwrap_or_default()
    }

    #[inline]
    pub fn word_of(&self, next: Next) -> WordId {
        match next {
            Next::Word(key) => self.word(key),
            Next::End => WordId::END,
        }
    }

    /// The categories that have a production made of such categories and of symbols that pass `test`.
    pub fn derivable(&self, test: impl Fn(Symbol) -> bool) -> IdVec<CategoryId, bool> {
        let mut derivable = IdVec::from(vec![false; self.categories.len()]);
        let mut missing = IdVec::from(vec![0_u32; self.productions.len()]);
        let (mut uses, mut complete) = (Vec::new(), Vec::new());
        for production in self.productions.ids() {
            let symbols = self.symbols(production);
            if symbols.iter().all(|&symbol| matches!(symbol, Symbol::Category(_)) || test(symbol)) {
                for &symbol in symbols {
                    if let Symbol::Category(category) = symbol {
                        missing[production] += 1;
                        uses.push((category, production));
                    }
                }
                complete.extend((missing[production] == 0).then_some(production));
            }
        }
        if !complete.is_empty() {
            uses.sort_unstable();
        }
        while let Some(production) = complete.pop() {
            let category = self.productions[production].category;
            if !std::mem::replace(&mut derivable[category], true) {
                let start = uses.partition_point(|&(used, _)| used < category);
                for &(_, user) in uses[start..].iter().take_while(|&&(used, _)| used == category) {
                    missing[user] -= 1;
                    complete.extend((missing[user] == 0).then_some(user));
                }
            }
        }
        derivable
    }

    #[inline]
    fn range(&self, production: ProductionId) -> Range<usize> {
        let Range { start, end } = self.productions[production].symbols;
        start as usize..end as usize
    }

    pub(super) fn add(
        &mut self,
        category: CategoryId,
        clause: ClauseId,
        symbols: &[(Symbol, u32)],
    ) -> ProductionId {
        let start = self.symbols.len() as u32;
        self.symbols.extend(symbols.iter().map(|&(symbol, _)| symbol));
        self.call_numbers.extend(symbols.iter().map(|&(_, number)| number));
        self.productions.push(Production {
            category,
            clause,
            leading_calls: 0,
            symbols: start..self.symbols.len() as u32,
        })
    }
}

/// Follows the chain of position variables through one rule.
struct Reader<'a> {
    terms: &'a Terms,
    program: &'a Program,
    backbone: &'a mut Backbone,
    is_fact_base: &'a mut Map<PredId, bool>,
    clause: ClauseId,
    /// How many calls have been passed.
    calls: u32,
}

impl Reader<'_> {
    /// Adds the symbols of a body that starts at the position `here`, and returns where it ends.
    fn body(&mut self, body: &[Goal], mut here: Term, symbols: &mut Vec<(Symbol, u32)>) -> Term {
        for goal in body {
            let number = self.calls;
            let symbol = match *goal {
                Goal::Unify(position, mut rest) if position == here => {
                    while let Some((word, tail)) = self.terms.cons(rest) {
                        symbols.push((self.terminal(word), 0));
                        rest = tail;
                    }
                    here = rest;
                    continue;
                }
                Goal::Call { pred, goal } if matches!(*self.terms.args(goal), [.., before, _] if before == here) =>
                {
                    here = self.terms.args(goal)[self.program[pred].functor.arity() - 1];
                    self.calls += 1;
                    self.backbone.category(pred).map_or(Symbol::Unknown, Symbol::Category)
                }
                Goal::Meta { ref extra, .. } if matches!(extra[..], [.., before, _] if before == here) => {
                    here = extra[extra.len() - 1];
                    Symbol::Unknown
                }
                Goal::Choice(ref branches) => self.disjunction(branches, &mut here),
                Goal::Fail => Symbol::Fail,
                _ if self.is_test(goal) => continue,
                _ => Symbol::Barrier,
            };
            symbols.push((symbol, number));
        }
        here
    }

    fn terminal(&mut self, word: Term) -> Symbol {
        self.terms.key(word).map_or(Symbol::AnyWord, |key| Symbol::Word(self.backbone.add_word(key)))
    }

    fn disjunction(&mut self, branches: &[Branch], here: &mut Term) -> Symbol {
        let pred = self.program.clause(self.clause).pred;
        let category = self.backbone.categories.push(Category { is_disjunction: true, ..Category::of(pred) });
        let mut exit = None;
        for branch in branches {
            let mut symbols = Vec::new();
            let mut position = *here;
            if let Some(condition) = &branch.condition {
                position = self.body(condition, position, &mut symbols);
                symbols.push((Symbol::Barrier, 0));
            }
            position = self.body(&branch.body, position, &mut symbols);
            if *exit.get_or_insert(position) != position {
                symbols.push((Symbol::Unknown, 0));
            }
            self.backbone.add(category, self.clause, &symbols);
        }
        *here = exit.unwrap_or(*here);
        Symbol::Category(category)
    }

    /// Passes all the calls in the goal.
    fn is_test(&mut self, goal: &Goal) -> bool {
        Goal::walk(std::slice::from_ref(goal), &mut |goal| {
            self.calls += u32::from(matches!(goal, Goal::Call { .. }))
        });
        self.backbone.has_detail = true;
        is_test(self.terms, self.program, self.is_fact_base, goal)
    }
}

/// Whether a goal that reads no input can be skipped unnoticed.
pub(super) fn is_test(
    terms: &Terms,
    program: &Program,
    fact_bases: &mut Map<PredId, bool>,
    goal: &Goal,
) -> bool {
    let mut is_test = true;
    Goal::walk(std::slice::from_ref(goal), &mut |goal| {
        is_test &= match *goal {
            Goal::Call { pred, goal } => match program[pred].builtin {
                Some(builtin) => {
                    let name = terms.name(program[pred].functor.name());
                    let raises = matches!(name, "throw" | "must_be") || name.ends_with("_error");
                    !raises && builtin.purity < Purity::Effect && !reads_the_world(terms, goal)
                }
                None => is_fact_base(program, fact_bases, pred),
            },
            Goal::Cut | Goal::Meta { .. } => false,
            _ => true,
        }
    });
    is_test
}

pub(super) fn is_fact_base(program: &Program, known: &mut Map<PredId, bool>, pred: PredId) -> bool {
    *known.entry(pred).or_insert_with(|| {
        let is_fixed = !program[pred].dynamic && program[pred].clause_count() > 0;
        is_fixed && program.clauses(pred).all(|clause| program.clause(clause).body == Term::TRUE)
    })
}
