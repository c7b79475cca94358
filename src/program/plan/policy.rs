//! Decides what is tabled, one component of the call graph at a time, callees first.

use super::calls::{Calls, Discovered, Edge, declared_closures};
use super::{ComponentId, Node, Plan, Reach, Reason, Tabled, Verdict, descent};
use crate::index::Id;
use crate::program::{Goal, PredId, Program, Purity, Tabling, digraph};
use crate::term::Terms;

/// A nonterminal with more paths than this is worth a table, though it does not recurse.
const MANY_PATHS: u32 = 256;

/// What it takes to parse with a goal by backtracking.
#[derive(Clone, Copy)]
pub(super) struct Cost {
    /// About how many sequences of rules are tried. Rules that only read words count as one together.
    paths: u32,
    /// How many of its calls in a row reach a table even when the input is known.
    tables: u32,
    /// How many reach a table at least when it is not.
    recursions: u32,
}

impl Cost {
    const NONE: Cost = Cost { paths: 0, tables: 0, recursions: 0 };
    const STEP: Cost = Cost { paths: 1, ..Cost::NONE };

    fn then(self, next: Cost) -> Cost {
        Cost {
            paths: self.paths.saturating_mul(next.paths),
            tables: self.tables.saturating_add(next.tables),
            recursions: self.recursions.saturating_add(next.recursions),
        }
    }

    fn or(self, other: Cost) -> Cost {
        Cost {
            paths: self.paths.saturating_add(other.paths),
            tables: self.tables.max(other.tables),
            recursions: self.recursions.max(other.recursions),
        }
    }
}

impl Plan {
    pub(super) fn analyse(&mut self, terms: &mut Terms, program: &mut Program, root: PredId) {
        self.reversed = None;
        let found = self.discover(terms, program, root);
        let mut edges = Vec::new();
        for (caller, calls) in found.calls.iter().enumerate() {
            let start = edges.len();
            edges.extend(calls.edges.iter().filter_map(|edge| Some((caller, found.number(edge.callee)?))));
            edges[start..].sort_unstable();
        }
        edges.dedup();
        for members in digraph::components(found.preds.len(), &edges) {
            let mut members: Vec<_> = members.iter().map(|&number| found.preds[number]).collect();
            members.sort_unstable();
            self.settle(terms, program, &found, &members);
        }
    }

    /// Gives the members of a component their verdicts. All that they call outside it has one.
    fn settle(&mut self, terms: &mut Terms, program: &mut Program, found: &Discovered, members: &[PredId]) {
        let calls_of = |pred| &found.calls[found.number(pred).expect("members have been discovered")];
        let mut reach = Reach::default();
        let (mut recursive, mut stratified, mut negates) = (false, true, false);
        for calls in members.iter().map(|&pred| calls_of(pred)) {
            reach.include(calls.reach);
            for &Edge { callee, context } in &calls.edges {
                if let Some(node) = self.get(callee) {
                    reach.include(node.inherited);
                    continue;
                }
                let gathers = context.through.is_some_and(|meta| self.gathers(terms, program, meta));
                recursive = true;
                negates |= context.negated;
                stratified &= !(context.negated || context.committed || gathers);
            }
        }

        let component = ComponentId::new(self.component_count);
        self.component_count += 1;
        let mut decisions: Vec<_> =
            members.iter().map(|&pred| by_declaration(program, pred, calls_of(pred), reach)).collect();
        if recursive {
            // A negation in a loop can only be delayed within a table, so then every member needs its own.
            let is_open = |number: &usize| decisions[*number].is_none();
            let planned: Vec<_> = (0..members.len()).filter(is_open).map(|number| members[number]).collect();
            let cut_by_table =
                decisions.iter().flatten().all(|(tabled, _)| *tabled == Tabled::Yes) && !negates;
            let groups = if cut_by_table { cycles(&planned, calls_of) } else { vec![members.to_vec()] };
            for group in groups.iter().filter(|_| !planned.is_empty()) {
                let edges = group.iter().flat_map(|&pred| &calls_of(pred).edges);
                let indirect =
                    edges.filter(|edge| edge.context.indirect && group.contains(&edge.callee)).count();
                for (pred, decision) in group.iter().zip(descent::decide(terms, program, group, indirect)) {
                    let number = members.binary_search(pred).expect("a group lies within its component");
                    decisions[number].get_or_insert(decision);
                }
            }
        }

        let mut nodes = Vec::with_capacity(members.len());
        for (&pred, decision) in members.iter().zip(decisions) {
            let calls = calls_of(pred);
            let input = program.input_arg(pred);
            let mut cost = if input.is_some() { self.cost_of_rules(calls) } else { Cost::STEP };
            let (mut tabled, mut reason) = decision.unwrap_or_else(|| by_cost(cost, input, recursive));
            // Any loop through an unknown goal passes through a predicate that is mentioned as data.
            let reenters =
                reach.open && !program[pred].is_library() && self.is_mentioned(terms, program, pred);
            if reenters && matches!(reason, Reason::NotRecursive | Reason::ThroughDeclaredTable) {
                (tabled, reason) = (Tabled::Yes, Reason::ThroughMetaCall);
            }
            if let Some(input) = input {
                let always = tabled != Tabled::No
                    && !matches!(&tabled, Tabled::UnlessBound(args) if args.contains(&input));
                cost.tables = u32::from(cost.tables > 0 || always);
                cost.recursions = u32::from(cost.recursions > 0 || tabled != Tabled::No);
            }
            let stratified = stratified && !(reenters && reach.purity > Purity::Logical);
            let verdict =
                Verdict { tabled, reason, reach, component, recursive: recursive || reenters, stratified };
            nodes.push(Node::new(verdict, calls, cost));
        }

        let has_table = nodes.iter().any(|node| node.verdict.tabled != Tabled::No);
        reach.tables |= has_table;
        reach.undefined |= has_table && negates;
        for (&pred, mut node) in members.iter().zip(nodes) {
            // The library is trusted to call no goal but those that it declares.
            let is_declared = program[pred].is_library() && declared_closures(program, pred).next().is_some();
            node.inherited = Reach { open: reach.open && !is_declared, ..reach };
            node.verdict.reach = Reach { open: reach.open || !node.closures.is_empty(), ..reach };
            *self.nodes.entry(pred) = Some(node);
        }
    }

    /// Whether a meta-predicate may do more with its goal than pass the solutions on.
    fn gathers(&self, terms: &Terms, program: &Program, meta: PredId) -> bool {
        let passes_on = program[meta].is_library()
            && matches!(terms.name(program[meta].functor.name()), "phrase" | "maplist" | "foldl");
        !passes_on && self.get(meta).is_none_or(|node| node.inherited.purity > Purity::Logical)
    }

    fn cost_of_rules(&self, calls: &Calls) -> Cost {
        let is_lexical = |body: &[Goal]| body.iter().all(|goal| matches!(goal, Goal::Unify(..)));
        let phrasal = calls.bodies.iter().filter(|body| !is_lexical(body));
        let cost = phrasal.fold(Cost::NONE, |cost, body| cost.or(self.cost_of_body(body)));
        if calls.bodies.iter().any(|body| is_lexical(body)) { cost.or(Cost::STEP) } else { cost }
    }

    fn cost_of_body(&self, body: &[Goal]) -> Cost {
        body.iter().fold(Cost::STEP, |cost, goal| match goal {
            Goal::Call { pred, .. } => cost.then(self.get(*pred).map_or(Cost::STEP, |node| node.cost)),
            Goal::Choice(branches) => {
                let costs = branches.iter().map(|branch| self.cost_of_body(&branch.body));
                cost.then(costs.fold(Cost::NONE, Cost::or))
            }
            Goal::Cut => Cost::STEP,
            _ => cost,
        })
    }
}

impl Node {
    fn new(verdict: Verdict, calls: &Calls, cost: Cost) -> Node {
        let mut callees: Vec<_> = calls.edges.iter().map(|edge| edge.callee).collect();
        callees.sort_unstable();
        callees.dedup();
        let (inherited, closures, cuts) = (verdict.reach, calls.closures.clone(), calls.cuts);
        Node { verdict, callees, closures, inherited, cuts, cost, sensitive: None, trees: None }
    }
}

/// The decision for a predicate, if it does not hang on the shape of its clauses.
fn by_declaration(program: &Program, pred: PredId, calls: &Calls, reach: Reach) -> Option<(Tabled, Reason)> {
    let predicate = &program[pred];
    Some(match predicate.tabling {
        _ if predicate.is_library() => (Tabled::No, Reason::Library),
        Tabling::Declared { .. } => (Tabled::Yes, Reason::DeclaredTabled),
        Tabling::Never => (Tabled::No, Reason::DeclaredUntabled),
        _ if !predicate.defined => (Tabled::No, Reason::Undefined),
        _ if calls.bodies.is_empty() => (Tabled::No, Reason::Facts),
        _ if reach.purity == Purity::Effect => (Tabled::No, Reason::Effect),
        Tabling::Planned => return None,
    })
}

/// The decision for a predicate that needs no table to end.
fn by_cost(cost: Cost, input: Option<usize>, recursive: bool) -> (Tabled, Reason) {
    match input {
        Some(_) if cost.tables > 1 => (Tabled::Yes, Reason::JoinsTables),
        Some(_) if cost.paths > MANY_PATHS => (Tabled::Yes, Reason::ManyPaths),
        // Backtracking would generate from the last of them for ever.
        Some(input) if cost.recursions > 1 => (Tabled::UnlessBound(vec![input]), Reason::JoinsRecursions),
        _ if recursive => (Tabled::No, Reason::ThroughDeclaredTable),
        _ => (Tabled::No, Reason::NotRecursive),
    }
}

/// The groups among some sorted predicates that call each other without the help of any others.
fn cycles<'a>(preds: &[PredId], calls_of: impl Fn(PredId) -> &'a Calls) -> Vec<Vec<PredId>> {
    let mut edges = Vec::new();
    for (caller, &pred) in preds.iter().enumerate() {
        let callees = calls_of(pred).edges.iter().filter_map(|edge| preds.binary_search(&edge.callee).ok());
        edges.extend(callees.map(|callee| (caller, callee)));
    }
    let calls_itself = |pred| calls_of(pred).edges.iter().any(|edge| edge.callee == pred);
    let groups = digraph::components(preds.len(), &edges).into_iter();
    groups
        .map(|numbers| numbers.into_iter().map(|number| preds[number]).collect::<Vec<_>>())
        .filter(|group| group.len() > 1 || calls_itself(group[0]))
        .collect()
}
