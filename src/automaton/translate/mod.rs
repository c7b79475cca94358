//! From the goals of a clause to the steps of a rule. The strategy fills in what is its own.

mod control;
mod dots;
mod guided;
mod lookahead;
mod positions;
mod probes;
mod scopes;
mod strand;
mod unordered;
mod words;

use std::ops::Range;
use std::sync::Arc;

pub use strand::Strand;

use super::outline::{Lifetimes, Outline, goal_term};
use super::{
    Alternative, Builder, Flavor, Joins, Move, Primitive, ProcId, Rule, ScopeKind, Search, Settings, Step,
    Strategy, Stretch, Trees, Written, slots,
};
use crate::program::{ClauseId, Erasure, Goal, PredId, Purity, Recursion, Site, Tabling};
use crate::term::{Functor, Term};

pub struct Translation<'a, 'b> {
    pub builder: &'a mut Builder<'b>,
    pub settings: Settings,
    /// None for a query or a construct.
    pub clause: Option<ClauseId>,
    pub head: Term,
    pub params: Vec<Term>,
    pub flavor: Flavor,
    pub is_query: bool,
    /// Whether the strategy applies. The prelude's clauses always run plainly.
    is_users: bool,
    /// The `K` of its positions, if they are ever spelt out.
    pub number: Option<usize>,
    /// The `I` of the current position, and the greatest so far.
    pub position: usize,
    positions: usize,
    /// How many goals have been translated, counted as [`Goal::walk`] meets them.
    pub done: usize,
    /// The number of the one that ended last, and the clause as a trace shows it.
    passed: usize,
    written: Option<Arc<Written>>,
    pub lifetimes: Lifetimes,
    /// For a query, the same if only its shown variables outlive it.
    shown: Option<Lifetimes>,
    /// The atom under this clause's positions.
    pub below: Term,
    /// The slot that holds the number of the last push item, until an item has named it as a parent.
    pub waiting: Option<Term>,
    /// The slots that stand for places in the input.
    pub places: Vec<Term>,
    /// The variables that stand for words of it.
    open_words: Vec<Term>,
    watch: words::Watch,
    erasure: Erasure,
    sites: lookahead::Sites,
    /// How many calls may have had several answers, and where paths were last merged.
    branching: usize,
    merged: usize,
    slots: u32,
    outline: Option<Outline>,
}

/// The goals that remain after one, from the innermost conjunction outwards.
#[derive(Clone, Copy)]
pub struct Rest<'a> {
    pub goals: &'a [Goal],
    pub outer: Option<&'a Rest<'a>>,
    /// Whether only the first way of getting here may count.
    pub committed: bool,
}

impl<'a, 'b> Translation<'a, 'b> {
    pub fn of_goal(
        builder: &'a mut Builder<'b>,
        arity: u32,
        used: u32,
        body: &[Goal],
        is_query: bool,
    ) -> Self {
        let params = slots(arity as usize);
        let head = builder.term("query", &params);
        let mut translation = Translation::new(builder, head, params, used, body, true);
        translation.is_query = is_query;
        translation.number = (is_query && translation.settings.trace).then_some(0);
        translation
    }

    pub fn of_clause(
        builder: &'a mut Builder<'b>,
        id: ClauseId,
        flavor: Flavor,
        used: u32,
        body: &[Goal],
        is_listed: bool,
    ) -> Self {
        let mut clause = builder.program.clause(id);
        if let Some(substitution) = builder.automaton.grammar.substitution(flavor.instance(id)) {
            clause.head = substitution.apply(builder.terms, clause.head);
        }
        let is_users = !builder.program[clause.pred].is_library();
        let columns = builder.signature(clause.pred, flavor).columns;
        let args = builder.terms.args(clause.head);
        let params = columns.iter().map(|&column| args[column]).collect();
        // A grammar may be written out with its lists.
        let may_read = clause.is_grammar_rule || (is_users && builder.automaton.settings.probes);
        let input = args.len().checked_sub(2).filter(|_| may_read).map(|column| args[column]);

        let mut translation = Translation::new(builder, clause.head, params, used, body, is_users);
        (translation.clause, translation.flavor) = (Some(id), flavor);
        translation.places.extend(input);
        // The one derivation of a stretch counts for as much as none.
        translation.settings.record &= flavor.stretch == Stretch::No;
        if is_users && (is_listed || translation.settings.trace) {
            translation.number = Some(translation.builder.clause_number(id));
        }
        if translation.builder.has_extra_param(clause.pred, flavor) {
            let extra = translation.fresh();
            translation.params.push(extra);
        }
        translation.erasure = translation.builder.erasure(id, flavor.trees, body);
        if translation.builder.is_predicted(clause.pred, flavor.special) {
            translation.find_sites(id, body);
        }
        translation
    }

    fn new(
        builder: &'a mut Builder<'b>,
        head: Term,
        params: Vec<Term>,
        slots: u32,
        body: &[Goal],
        is_users: bool,
    ) -> Self {
        Translation {
            settings: builder.automaton.settings,
            lifetimes: if is_users || builder.automaton.settings.watches_words() {
                Lifetimes::new(builder.terms, &params, body)
            } else {
                Lifetimes::default()
            },
            shown: None,
            below: builder.term("dollar0", &[]),
            builder,
            clause: None,
            head,
            params,
            flavor: Flavor::default(),
            is_query: false,
            is_users,
            number: None,
            position: 0,
            positions: 0,
            done: 0,
            passed: 0,
            written: None,
            waiting: None,
            places: Vec::new(),
            open_words: Vec::new(),
            watch: Default::default(),
            erasure: Erasure::default(),
            sites: Default::default(),
            branching: 0,
            merged: 0,
            slots,
            outline: None,
        }
    }

    /// Says which slots of a query its caller looks at.
    pub fn showing(mut self, shown: &[Term], body: &[Goal]) -> Self {
        self.shown = Some(Lifetimes::new(self.builder.terms, shown, body));
        self
    }

    /// Leaves out the trees that go into none of the `wanted` slots of a query.
    pub fn wanting(mut self, wanted: Option<&[Term]>, body: &[Goal]) -> Self {
        let Builder { automaton, terms, program } = self.builder;
        self.erasure = wanted
            .map(|wanted| automaton.plan.erasure_of_query(terms, program, wanted, body))
            .unwrap_or_default();
        self
    }

    /// Asks for the outline too.
    pub fn outlined(mut self, names: Term) -> Self {
        self.number = self.number.or(Some(0));
        let (first, is_grammar_rule) = (self.position_atom(), !self.places.is_empty());
        let (pred, head, slots) = (self.pred(), self.head, self.slots);
        self.outline = Some(Outline {
            pred,
            clause: self.clause,
            head,
            is_grammar_rule,
            first,
            last: first,
            arcs: Vec::new(),
            slots,
            names,
        });
        self
    }

    pub fn rule(mut self, body: &[Goal]) -> (Rule, Option<Outline>) {
        let mut steps = Vec::new();
        self.written = self.is_traced().then(|| match self.clause {
            Some(clause) => self.builder.written(clause),
            None => Arc::new(Written::of_query(self.builder.terms, self.builder.program, body, self.slots)),
        });
        if self.is_query {
            self.query(body, &mut steps);
        } else if let Some(clause) = self.clause.filter(|_| self.is_users) {
            self.users_clause(clause, body, &mut steps);
        } else {
            self.sequence(body, None, false, &mut steps);
        }
        let last = self.outline.is_some().then(|| self.position_atom());
        let outline = self.outline.zip(last).map(|(outline, last)| Outline { last, ..outline });
        (Rule { params: self.params, steps, slots: self.slots, clause: self.clause }, outline)
    }

    /// The rule for what is left of a clause after its first `read` calls. See `prefixes`.
    pub fn remainder(mut self, body: &[Goal], read: usize) -> Rule {
        for goal in &body[..read] {
            if let Goal::Call { goal, .. } = *goal {
                self.follow_input(goal);
            }
        }
        if let Some(&Goal::Call { goal, .. }) = body[..read].last()
            && let ([features @ .., _, reached], [.., start, _]) =
                (self.builder.terms.args(goal), &mut self.params[..])
        {
            *start = *reached;
            self.params.splice(0..0, features.iter().copied());
        }
        (self.done, self.branching, self.merged) = (read, read, read);
        let mut steps = Vec::new();
        self.sequence(&body[read..], None, false, &mut steps);
        self.check_follow(body, &mut steps);
        steps.extend(self.citation());
        Rule { params: self.params, steps, slots: self.slots, clause: self.clause }
    }

    fn query(&mut self, body: &[Goal], steps: &mut Vec<Step>) {
        let bottom = self.builder.term("", &[]);
        self.report(Move::Init, [self.below, bottom], Joins::Nothing, None, steps);
        self.report_position(Move::Push, Joins::Nothing, None, steps);
        self.scope(ScopeKind::Query, body, steps, |translation, steps| {
            translation.sequence(body, None, false, steps)
        });
        let answer = self.builder.term("answer", &self.params);
        self.report(Move::Horizontal, [answer, self.below], Joins::Nothing, None, steps);
    }

    fn users_clause(&mut self, clause: ClauseId, body: &[Goal], steps: &mut Vec<Step>) {
        let scheme = self.builder.scheme();
        let Builder { automaton, terms, program } = self.builder;
        let recursion = automaton.plan.recursion(terms, program, clause);
        // A generator may be cut at any answer, so it is left to a sample to notice one that goes on.
        let recursion =
            recursion.filter(|&recursion| recursion == Recursion::NeverAnswers || !self.flavor.is_on_trial);
        let recursion = recursion.filter(|_| self.flavor.stretch == Stretch::No);
        steps.extend(recursion.map(|recursion| Step::Primitive(Primitive::Loops(recursion), Vec::new())));
        if self.settings.record {
            steps.push(Step::Primitive(Primitive::Begin(true), Vec::new()));
        }
        steps.extend(self.citation());
        scheme.enter(self, steps);
        self.sequence(body, None, false, steps);
        self.check_follow(body, steps);
        self.check_wanted(steps);
        scheme.leave(self, steps);
        if self.settings.record {
            steps.push(Step::Primitive(Primitive::Conclude(true), vec![self.head]));
        }
    }

    fn citation(&self) -> Option<Step> {
        let clause = self.clause.filter(|_| self.settings.keeps_labels())?;
        Some(Step::Primitive(Primitive::Cite(clause), Vec::new()))
    }

    pub fn sequence(
        &mut self,
        goals: &[Goal],
        outer: Option<&Rest<'_>>,
        committed: bool,
        steps: &mut Vec<Step>,
    ) {
        let last_cut = goals.iter().rposition(|goal| matches!(goal, Goal::Cut));
        let translate = |translation: &mut Self, indexes: Range<usize>, steps: &mut Vec<Step>| {
            for index in indexes {
                let committed = committed || last_cut.is_some_and(|cut| index < cut);
                translation.goal(
                    &goals[index],
                    &Rest { goals: &goals[index + 1..], outer, committed },
                    steps,
                );
            }
        };
        let (mut next, around) = (0, std::mem::take(&mut self.watch));
        for cut in (0..goals.len()).filter(|&index| matches!(goals[index], Goal::Cut)) {
            let start = cut - self.pure_suffix(&goals[next..cut]);
            translate(self, next..start, steps);
            let scoped =
                |translation: &mut Self, steps: &mut Vec<Step>| translate(translation, start..cut, steps);
            self.scope(ScopeKind::Commit, &goals[start..cut], steps, scoped);
            next = cut;
        }
        translate(self, next..goals.len(), steps);
        self.watch = around;
    }

    fn goal(&mut self, goal: &Goal, rest: &Rest<'_>, steps: &mut Vec<Step>) {
        let resolved = self.resolved(goal);
        let goal = resolved.as_ref().unwrap_or(goal);
        match self.settings.watches_words() {
            true => self.watched_goal(goal, rest, steps),
            false => self.plain_goal(goal, rest, steps),
        }
    }

    fn plain_goal(&mut self, goal: &Goal, rest: &Rest<'_>, steps: &mut Vec<Step>) {
        let Some(mut branches) = self.shortcuts(goal) else { return self.whole_goal(goal, rest, steps) };
        let mut whole = Vec::new();
        self.whole_goal(goal, rest, &mut whole);
        branches.push(Alternative::plain(whole));
        steps.push(Step::Choice(branches));
    }

    fn whole_goal(&mut self, goal: &Goal, rest: &Rest<'_>, steps: &mut Vec<Step>) {
        let from = self.outline.is_some().then(|| self.position_atom());
        let mut callee = None;
        match goal {
            Goal::Call { pred, goal } if self.is_users && !self.builder.program[*pred].is_library() => {
                callee = Some(*pred);
                self.users_call(*pred, *goal, rest, steps);
                if rest.outer.is_none() && !rest.goals.is_empty() {
                    self.check_follow_early(*goal, steps);
                }
            }
            Goal::Choice(branches) => return self.choice(branches, rest, steps),
            _ => {
                self.done += 1;
                let number = self.done;
                match self.unordered_findall(goal, rest.goals.first()) {
                    Some(step) => steps.push(step),
                    None => self.test(goal, steps),
                }
                self.step_past(number);
                self.builder.scheme().advance(self, steps);
            }
        }
        if let Some(from) = from {
            let goal = goal_term(self.builder.terms, goal);
            self.add_arc(from, goal, callee);
        }
    }

    fn users_call(&mut self, pred: PredId, goal: Term, rest: &Rest<'_>, steps: &mut Vec<Step>) {
        let tables = self.settings.strategy != Strategy::Auto
            || self.settings.record
            || self.builder.reach(pred).tables;
        // Paths that have forgotten how they differ go on as one: that keeps long rules cubic.
        let is_users_call = |goal: &Goal| matches!(goal, Goal::Call { pred, .. } if !self.builder.program[*pred].is_library());
        let leads_far = rest.goals.iter().any(is_users_call) || self.builder.reach(pred).tables;
        if self.branching >= 2
            && leads_far
            && self.lifetimes.any_ended(self.merged, self.done)
            && self.may_merge()
            && !(rest.committed && self.keeps_whole_proofs())
        {
            steps.push(Step::Primitive(Primitive::Merge, Vec::new()));
            self.merged = self.done;
        }
        if tables || self.branching > 0 || self.builder.program[pred].clause_count() > 1 {
            self.branching += 1;
        }
        self.follow_input(goal);
        if self.guide(pred, goal, rest, steps) {
            return;
        }
        let functor = self.builder.terms.functor(goal).filter(|_| self.settings.holes);
        match (functor, self.builder.terms.args(goal)) {
            (Some(functor), [args @ .., Term::NIL]) if self.places.is_empty() => {
                let (args, end) = (args.to_vec(), self.fresh());
                let open = self.builder.terms.compound(functor.name(), &[&args[..], &[end]].concat());
                self.erasure.alias(goal, open);
                self.builder.scheme().call(self, pred, open, steps);
                steps.push(self.builder.library_call("$ended", vec![end]));
            }
            _ => self.builder.scheme().call(self, pred, goal, steps),
        }
    }

    fn may_merge(&mut self) -> bool {
        let tables_all = self.settings.strategy != Strategy::Auto || self.settings.record;
        let reach = self.pred().map(|pred| self.builder.reach(pred));
        self.settings.search == Search::Tabled
            && self.builder.automaton.tuning.merging
            && self.pred().is_none_or(|pred| !self.builder.program[pred].has_sum())
            && !self.flavor.is_on_trial
            && reach.is_some_and(|reach| (tables_all || reach.tables) && reach.purity < Purity::Effect)
    }

    /// A goal that is one horizontal step.
    fn test(&mut self, goal: &Goal, steps: &mut Vec<Step>) {
        let is_premise = self.settings.record && self.is_users && self.places.is_empty() && !self.is_query;
        let (step, is_premise) = match goal {
            Goal::Unify(place, words) if self.places.contains(place) => {
                return self.terminals(*place, *words, steps);
            }
            Goal::Unify(left, right) => (Step::Unify(*left, *right), false),
            Goal::Call { pred, goal } => {
                self.follow_input(*goal);
                let name = self.builder.terms.name(self.builder.program[*pred].functor.name());
                let is_shown = !name.starts_with('$');
                (self.plain_call(*pred, *goal), is_premise && is_shown)
            }
            Goal::Meta { closure, extra } => {
                self.places.extend(
                    extra
                        .split_last()
                        .filter(|(_, others)| others.last().is_some_and(|place| self.places.contains(place)))
                        .map(|(last, _)| *last),
                );
                (Step::Meta([&[*closure], &extra[..]].concat()), false)
            }
            Goal::Not(body) => (self.negation(body), is_premise),
            Goal::Cut => (Step::Cut, false),
            Goal::Fail | Goal::Choice(_) => (Step::Fail, false),
        };
        let is_call = matches!(goal, Goal::Call { .. } | Goal::Meta { .. } | Goal::Not(_));
        if is_premise || (is_call && self.keeps_whole_proofs()) {
            let goal = goal_term(self.builder.terms, goal);
            let (begin, conclude) = (Primitive::Begin(false), Primitive::Conclude(false));
            steps.extend([Step::Primitive(begin, Vec::new()), step, Step::Primitive(conclude, vec![goal])]);
        } else {
            steps.push(step);
        }
        steps.extend(match *goal {
            Goal::Call { pred, goal } => self.builder.weighing(pred, self.builder.terms.args(goal)),
            Goal::Cut if self.keeps_whole_proofs() => {
                Some(Step::Primitive(Primitive::Settle(false), Vec::new()))
            }
            _ => None,
        });
    }

    fn keeps_whole_proofs(&self) -> bool {
        self.is_users && self.settings.whole_proofs
    }

    fn plain_call(&mut self, pred: PredId, goal: Term) -> Step {
        let (predicate, args) = (&self.builder.program[pred], self.builder.terms.args(goal).to_vec());
        let primitive = Primitive::named(self.builder.terms.name(predicate.functor.name()));
        let is_computed = self.builder.terms.name(predicate.functor.name()) == "$computed" && !self.is_users;
        match primitive.filter(|_| !predicate.defined) {
            _ if is_computed => Step::Computed(args),
            Some(primitive) => Step::Primitive(primitive, args),
            None if predicate.builtin.is_some() => Step::Builtin(pred, args),
            None if predicate.is_library()
                && self.builder.terms.name(predicate.functor.name()) == "$scope" =>
            {
                Step::Scope {
                    procedure: self.builder.entry(pred, false),
                    kind: ScopeKind::Sequence,
                    observed: 1,
                    args,
                }
            }
            None if self.flavor.stretch != Stretch::No
                && (self.outlook(goal).special.is_some() || !predicate.is_library()) =>
            {
                Step::Call(self.callee(pred, goal).0, args)
            }
            None => Step::Call(self.builder.entry(pred, false), args),
        }
    }

    fn follow_input(&mut self, goal: Term) {
        if let [.., before, after] = self.builder.terms.args(goal)
            && self.places.contains(before)
        {
            self.places.push(*after);
        }
    }

    /// `place = [word, ... | after]`
    fn terminals(&mut self, mut place: Term, list: Term, steps: &mut Vec<Step>) {
        let mut words = Vec::new();
        let after = self.builder.terms.each_item(list, |word| words.push(word));
        self.places.push(after);
        if words.is_empty() || !(self.settings.holes || self.settings.keeps_labels() || self.shows_rules()) {
            return steps.push(Step::Unify(place, list));
        }
        for (index, &word) in words.iter().enumerate() {
            let next = if index + 1 == words.len() { after } else { self.fresh() };
            steps.push(if self.settings.holes {
                self.builder.library_call("$scan", vec![place, word, next])
            } else {
                Step::Unify(place, self.builder.terms.compound(Functor::CONS.name(), &[word, next]))
            });
            if self.settings.keeps_labels() {
                steps.push(Step::Primitive(Primitive::Word, vec![word, place]));
            }
            if next != after {
                self.report_words(index + 1, next, steps);
            }
            place = next;
        }
    }

    /// The procedure that a goal calls, and its arguments.
    pub fn callee(&mut self, pred: PredId, goal: Term) -> (ProcId, Vec<Term>) {
        let args = self.builder.terms.args(goal).to_vec();
        let (outlook, ends_input) =
            (self.outlook(goal), args.last() == Some(&Term::NIL) || self.probes_to_the_end(goal));
        let shared = match self.pred() {
            _ if outlook.special.is_none() && !self.builder.minds_end(pred) => Flavor::default(),
            Some(caller) if !ends_input => self.builder.shared_flavor(caller, self.flavor, pred, outlook),
            _ => Flavor::ending(ends_input),
        };
        let is_on_trial = match self.flavor.stretch {
            Stretch::No => self.stays_on_trial(pred),
            _ => self.builder.fits_stretch(pred, outlook.special),
        };
        let is_enclosed = self.flavor.is_enclosed && is_on_trial && outlook.site != Site::Open;
        let trees = if self.erases(goal) { Trees::Erased } else { Trees::Built };
        let flavor = Flavor {
            trees,
            is_gate: ends_input && !is_on_trial && trees == Trees::Built && self.builder.needs_gate(pred),
            is_on_trial,
            stretch: if is_on_trial { self.flavor.stretch } else { Stretch::No },
            special: outlook.special.filter(|_| is_on_trial),
            is_enclosed,
            whole: self.flavor.whole.filter(|_| is_enclosed),
            ..shared
        };
        let columns = self.builder.signature(pred, flavor).columns;
        (self.builder.procedure(pred, flavor), columns.iter().map(|&column| args[column]).collect())
    }

    /// Whether a call lies within the recursion of a clause that is on trial.
    fn stays_on_trial(&mut self, callee: PredId) -> bool {
        self.pred().filter(|_| self.flavor.is_on_trial).is_some_and(|caller| {
            self.builder.program[callee].tabling == Tabling::Planned
                && self.builder.component(caller) == self.builder.component(callee)
        })
    }

    /// Translates goals a second time, unreported, and then carries on from where it was.
    pub fn aside<T>(&mut self, translate: impl FnOnce(&mut Self) -> T) -> T {
        let saved =
            (self.flavor, self.number.take(), self.position, self.positions, self.done, self.branching);
        let merged = std::mem::replace(&mut self.merged, usize::MAX);
        let result = translate(self);
        (self.flavor, self.number, self.position, self.positions, self.done, self.branching) = saved;
        self.merged = merged;
        result
    }

    pub fn pred(&self) -> Option<PredId> {
        self.clause.map(|clause| self.builder.program.clause(clause).pred)
    }

    pub fn fresh(&mut self) -> Term {
        self.slots += 1;
        Term::slot(self.slots - 1)
    }

    pub fn slot_count(&self) -> u32 {
        self.slots
    }
}
