//! Rules that begin alike, run as one until they part.
//!
//! Where the order of a nonterminal's answers cannot be observed, its rules form a trie on their
//! leading calls. One item then waits for a phrase on behalf of all the rules that want it, and the
//! word after the phrase selects among them. ATIS and Alvey earned this.
//!
//! A call with features is made with all of them free, and each rule unifies them with its own. The
//! trie goes no deeper there, since those features may spare the next call.

use super::{
    Alternatives, Automaton, Builder, Clauses, Definition, Flavor, Primitive, ProcId, Procedure, Rule,
    Signature, Step, Translation, Trees, slots,
};
use crate::hash::Map;
use crate::program::grammar::Rest;
use crate::program::{ClauseId, Lowering, PredId, WordId};

/// The rules of a nonterminal that have made the same first calls.
///
/// Its parameters are the features of the last of those calls, the nonterminal's own, the place that
/// has been reached, and the end.
pub struct Prefix {
    pred: PredId,
    flavor: Flavor,
    /// How many calls they have made, and how many features the last one has.
    read: usize,
    features: usize,
    clauses: Box<[ClauseId]>,
    /// The calls that several of them make next, each under the first rule that does. They are sorted
    /// by that, since the clauses of a static predicate are numbered in their order.
    forks: Box<[Fork]>,
}

#[derive(Clone, Copy)]
struct Fork {
    first: ClauseId,
    callee: PredId,
    flavor: Flavor,
    next: ProcId,
}

impl Prefix {
    fn fork(&self, clause: ClauseId) -> Option<Fork> {
        self.forks.binary_search_by_key(&clause, |fork| fork.first).ok().map(|place| self.forks[place])
    }
}

impl Automaton {
    /// Whether a procedure need try the rule for this clause, when the input begins with `word`.
    pub fn admits(&self, procedure: ProcId, clause: ClauseId, word: WordId) -> bool {
        let prefix = match &self.procedures[procedure] {
            Procedure::Predicate(_, flavor) => return self.grammar.admits(clause, 0, word, flavor.followed),
            Procedure::Prefix(prefix) => prefix,
            Procedure::Auxiliary(_) | Procedure::Lalr(..) => return true,
        };
        let admits =
            |&clause: &ClauseId| self.grammar.admits(clause, prefix.read, word, prefix.flavor.followed);
        match prefix.fork(clause) {
            Some(fork) => {
                self.grammar.begins(fork.callee, word, false)
                    && self.prefix(fork.next).clauses.iter().any(admits)
            }
            None => admits(&clause),
        }
    }

    /// What that rule has left to read, which is that of several clauses if they go on as one. The index on
    /// the next word serves a large grammar of words better.
    pub(super) fn rests(&self, procedure: ProcId, clause: ClauseId) -> Option<Vec<Rest>> {
        match &self.procedures[procedure] {
            Procedure::Predicate(_, flavor) => {
                Some(vec![self.grammar.rule(flavor.instance(clause), 0, flavor.followed)])
            }
            Procedure::Prefix(prefix) if !self.grammar.is_indexed(&self.tuning) => {
                let clauses = prefix
                    .fork(clause)
                    .map_or(std::slice::from_ref(&clause), |fork| &self.prefix(fork.next).clauses);
                Some(
                    clauses
                        .iter()
                        .map(|&clause| self.grammar.rule(clause.into(), prefix.read, prefix.flavor.followed))
                        .collect(),
                )
            }
            _ => None,
        }
    }

    fn prefix(&self, procedure: ProcId) -> &Prefix {
        match &self.procedures[procedure] {
            Procedure::Prefix(prefix) => prefix,
            _ => unreachable!("a fork leads to a prefix"),
        }
    }
}

impl Builder<'_> {
    /// The root of the trie, for calls whose features are all free, if the nonterminal can have one.
    pub(super) fn factored(&mut self, call: &Signature) -> Option<ProcId> {
        let may_reorder = self.looks_ahead(call.pred)
            && self.automaton.tuning.shared_prefixes
            && !self.automaton.settings.trace
            && !self.reach(call.pred).open;
        let clauses: Vec<ClauseId> = may_reorder.then(|| self.program.clauses(call.pred).collect())?;
        clauses.iter().all(|&clause| self.automaton.grammar.is_context_free(clause)).then(|| {
            self.add_prefix(Prefix {
                pred: call.pred,
                flavor: call.flavor,
                read: 0,
                features: 0,
                clauses: clauses.into(),
                forks: Box::default(),
            })
        })
    }

    fn add_prefix(&mut self, prefix: Prefix) -> ProcId {
        self.automaton.procedures.push(Procedure::Prefix(Box::new(prefix)))
    }

    pub(super) fn define_prefix(&mut self, procedure: ProcId) -> Definition {
        let &Prefix { pred, flavor, read, features, ref clauses, .. } = self.automaton.prefix(procedure);
        let (mut only, mut groups) = (Vec::new(), Map::<_, Vec<ClauseId>>::default());
        for clause in clauses.clone() {
            let call = self.automaton.grammar.leading_call(clause, read).filter(|_| features == 0);
            let Some((callee, outlook)) = call else {
                only.push((clause, None));
                continue;
            };
            let key = (callee, self.shared_flavor(pred, flavor, callee, outlook));
            let group = groups.entry(key).or_default();
            only.extend(group.is_empty().then_some((clause, Some(key))));
            group.push(clause);
        }
        let (mut rules, mut forks) = (Vec::new(), Vec::new());
        for (first, key) in only {
            let clauses = key.and_then(|key| groups.remove(&key)).unwrap_or_else(|| vec![first]);
            let Some((callee, its_flavor)) =
                key.filter(|&(callee, _)| clauses.len() > 1 && self.can_share(pred, flavor, callee))
            else {
                rules.extend(clauses);
                continue;
            };
            let features = self.program[callee].functor.arity() - 2;
            let next = self.add_prefix(Prefix {
                pred,
                flavor,
                read: read + 1,
                features,
                clauses: clauses.into(),
                forks: Box::default(),
            });
            rules.push(first);
            forks.push(Fork { first, callee, flavor: its_flavor, next });
        }
        if let Procedure::Prefix(prefix) = &mut self.automaton.procedures[procedure] {
            prefix.forks = forks.into();
        }
        let arity = features + self.signature(pred, flavor).columns.len();
        let clauses = Clauses {
            pred,
            columns: Default::default(),
            plain_facts: false,
            input: Some(arity - 2),
            followed: flavor.followed,
        };
        Definition { arity, body: Alternatives::Clauses(clauses, Some(rules)), table: None }
    }

    /// Whether the call with no features given has finitely many answers, which serve every rule.
    fn can_share(&mut self, pred: PredId, flavor: Flavor, callee: PredId) -> bool {
        let mut component = |pred| self.automaton.plan.of(self.terms, self.program, pred).component;
        let is_erased = flavor.trees != Trees::Built && component(pred) == component(callee);
        !is_erased && self.tree_args(callee).is_empty() && {
            let Builder { automaton, terms, program } = self;
            program[callee].functor.arity() == 2
                || (!automaton.settings.probes
                    && automaton.grammar.has_finite_features(
                        terms,
                        program,
                        &mut automaton.plan,
                        callee,
                        false,
                    ))
        }
    }

    pub(super) fn prefix_rule(&mut self, procedure: ProcId, clause: ClauseId) -> Rule {
        let prefix @ &Prefix { pred, flavor, read, .. } = self.automaton.prefix(procedure);
        let Some(Fork { callee, flavor: its_flavor, next, .. }) = prefix.fork(clause) else {
            let (body, used) = Lowering::clause(self.terms, self.program, clause);
            return Translation::of_clause(self, clause, flavor, used, &body, false).remainder(&body, read);
        };
        let arity = self.signature(pred, flavor).columns.len();
        let variables = slots(arity + self.program[callee].functor.arity() - 1);
        let (params, fresh) = variables.split_at(arity);
        let (own, start, end) = (&params[..arity - 2], params[arity - 2], params[arity - 1]);
        let (reached, features) = (fresh[0], &fresh[1..]);
        let callee = self.procedure(callee, its_flavor);
        let mut steps = vec![Step::Call(callee, [features, &[start, reached]].concat())];
        steps.extend((read > 0).then(|| Step::Primitive(Primitive::Merge, Vec::new())));
        steps.push(Step::Call(next, [features, own, &[reached, end]].concat()));
        Rule { params: params.to_vec(), steps, slots: variables.len() as u32, clause: Some(clause) }
    }
}
