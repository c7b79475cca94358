//! Decides what is tabled, one component of the call graph at a time, callees first.

use super::calls::{Calls, Discovered, Edge, declared_closures};
use super::cost::{Cost, MANY_PATHS};
use super::left_recursion::{restarts, restarts_itself};
use super::verdict::Decision;
use super::{ComponentId, Node, Plan, Reach, Reason, Tabled, Verdict, descent};
use crate::index::Id;
use crate::program::{PredId, Program, Purity, Tabling, digraph};
use crate::term::Terms;

/// What the members of a component have in common.
struct Survey {
    reach: Reach,
    recursive: bool,
    stratified: bool,
    /// Whether it recurses through a negation.
    negates: bool,
}

impl Plan {
    pub(super) fn analyse(&mut self, terms: &mut Terms, program: &mut Program, root: PredId) {
        self.reversed = None;
        crate::program::library::fetch(terms, program, root);
        let found = self.discover(terms, program, root);
        let mut edges = Vec::new();
        for (caller, calls) in found.calls.iter().enumerate() {
            let callees = calls.callees().into_iter().filter_map(|callee| found.number(callee));
            edges.extend(callees.map(|callee| (caller, callee)));
        }
        // Grown at once, the nodes take no spare room.
        if let Some(&last) = found.preds.iter().max() {
            self.nodes.entry(last);
        }
        for members in digraph::components(found.preds.len(), &edges) {
            let mut members: Vec<_> = members.iter().map(|&number| found.preds[number]).collect();
            members.sort_unstable();
            self.settle(terms, program, &found, &members);
        }
    }

    /// Gives the members of a component their verdicts. All that they call outside it has one.
    fn settle(&mut self, terms: &mut Terms, program: &mut Program, found: &Discovered, members: &[PredId]) {
        let Survey { mut reach, recursive, stratified, negates } =
            self.survey(terms, program, found, members);
        let mut decisions: Vec<_> =
            members.iter().map(|&pred| by_declaration(program, pred, found.calls_of(pred), reach)).collect();
        if recursive {
            let planned = Vec::from_iter(
                members
                    .iter()
                    .zip(&decisions)
                    .filter(|(_, decision)| decision.is_none())
                    .map(|(&pred, _)| pred),
            );
            // A negation in a loop can only be delayed within a table, so then every member needs its own.
            let may_rely = decisions.iter().flatten().all(|(tabled, _)| *tabled == Tabled::Yes) && !negates;
            let groups =
                if may_rely || planned.is_empty() { cycles(&planned, found) } else { vec![members.to_vec()] };
            for group in groups {
                for (pred, decision) in
                    group.iter().zip(self.by_descent(terms, program, found, &group, reach))
                {
                    let number = members.binary_search(pred).expect("a group lies within its component");
                    decisions[number].get_or_insert(decision);
                }
            }
        }

        let component = ComponentId::new(self.component_count);
        self.component_count += 1;
        let mut nodes = Vec::with_capacity(members.len());
        for (&pred, decision) in members.iter().zip(decisions) {
            let (calls, input) = (found.calls_of(pred), program.input_arg(pred));
            let cost = if input.is_some() && !program[pred].is_library() {
                calls.sketch.cost(self)
            } else {
                Cost::STEP
            };
            let (tabled, reason) = decision.unwrap_or_else(|| by_cost(cost, input, recursive));
            let mut verdict = Verdict { tabled, reason, reach, component, recursive, stratified };
            if reach.open && !program[pred].is_library() && self.is_mentioned(terms, program, pred) {
                allow_for_reentry(&mut verdict);
            }
            let cost = input.map_or(cost, |input| cost.of_call(&verdict.tabled, input));
            let recurses_as_data =
                calls.edges.iter().any(|edge| edge.context.indirect && self.get(edge.callee).is_none());
            nodes.push(Node::new(verdict, calls, cost, recurses_as_data));
        }

        let has_table = nodes.iter().any(|node| node.verdict.tabled != Tabled::No);
        reach.tables |= has_table;
        reach.needs_tables |=
            nodes.iter().any(|node| node.verdict.tabled == Tabled::Yes || node.cost.tables > 0);
        reach.restarts |= members.iter().zip(&nodes).any(|(&pred, node)| {
            node.verdict.reason == Reason::LeftRecursive
                && program.clauses(pred).any(|clause| restarts_itself(terms, program, clause))
        });
        reach.undefined |= has_table && negates;
        let calls_arguments = nodes.iter().any(|node| !node.closures.is_empty());
        reach.endless |= has_table && (reach.builds || calls_arguments);
        for (&pred, mut node) in members.iter().zip(nodes) {
            // The library is trusted to call no goal but those that it declares.
            let is_declared = program[pred].is_library() && declared_closures(program, pred).next().is_some();
            node.inherited = reach.with_open(reach.open && !is_declared);
            // Whether the library builds is judged at each call, where the arguments are known.
            node.inherited.builds &= !program[pred].is_library();
            node.verdict.reach = reach.with_open(reach.open || !node.closures.is_empty());
            *self.nodes.entry(pred) = Some(node);
        }
    }

    fn survey(&self, terms: &Terms, program: &Program, found: &Discovered, members: &[PredId]) -> Survey {
        let mut survey =
            Survey { reach: Reach::default(), recursive: false, stratified: true, negates: false };
        for calls in members.iter().map(|&pred| found.calls_of(pred)) {
            survey.reach.include(calls.reach);
            for &Edge { callee, context } in &calls.edges {
                if let Some(node) = self.get(callee) {
                    survey.reach.include(node.inherited);
                    continue;
                }
                let gathers = context.through.is_some_and(|meta| self.gathers(terms, program, meta));
                survey.recursive = true;
                survey.negates |= context.negated;
                survey.stratified &= !(context.negated || context.committed || gathers);
            }
        }
        survey
    }

    fn by_descent(
        &self,
        terms: &mut Terms,
        program: &mut Program,
        found: &Discovered,
        group: &[PredId],
        reach: Reach,
    ) -> Vec<Decision> {
        // No cut picks the rules of a pure context-free grammar, and where it has many paths, no word does.
        // Trying to prove otherwise took most of the time of planning CommandTalk.
        let is_hopeless = |&pred: &PredId| {
            let cost = found.calls_of(pred).sketch.cost(self);
            program.input_arg(pred) == Some(0) && (cost.tables > 0 || cost.paths > MANY_PATHS)
        };
        let reason = if group
            .iter()
            .flat_map(|&pred| program.clauses(pred))
            .any(|clause| restarts(terms, program, clause))
        {
            Reason::LeftRecursive
        } else if reach.purity == Purity::Logical && group.iter().any(is_hopeless) {
            Reason::MayRepeat
        } else {
            let edges = group.iter().flat_map(|&pred| &found.calls_of(pred).edges);
            let indirect = edges.filter(|edge| edge.context.indirect && group.contains(&edge.callee));
            return descent::decide(terms, program, group, indirect.count());
        };
        vec![(Tabled::Yes, reason); group.len()]
    }

    /// Whether a meta-predicate may do more with its goal than pass the solutions on.
    fn gathers(&self, terms: &Terms, program: &Program, meta: PredId) -> bool {
        let passes_on = program[meta].is_library()
            && matches!(terms.name(program[meta].functor.name()), "phrase" | "maplist" | "foldl");
        !passes_on && self.get(meta).is_none_or(|node| node.inherited.purity > Purity::Logical)
    }
}

impl Node {
    fn new(verdict: Verdict, calls: &Calls, cost: Cost, recurses_as_data: bool) -> Node {
        let callees = calls.callees()[..].into();
        let (inherited, closures, cuts) = (verdict.reach, calls.closures[..].into(), calls.cuts);
        Node {
            verdict,
            callees,
            closures,
            inherited,
            cuts,
            recurses_as_data,
            cost,
            sensitive: None,
            trees: None,
            idle: None,
        }
    }
}

/// The decision for a predicate, if it does not hang on the shape of its clauses.
fn by_declaration(program: &Program, pred: PredId, calls: &Calls, reach: Reach) -> Option<Decision> {
    let predicate = &program[pred];
    Some(match predicate.tabling {
        _ if predicate.is_library() => (Tabled::No, Reason::Library),
        Tabling::Declared { .. } => (Tabled::Yes, Reason::DeclaredTabled),
        Tabling::Never => (Tabled::No, Reason::DeclaredUntabled),
        _ if !predicate.defined => (Tabled::No, Reason::Undefined),
        _ if calls.sketch.is_empty() => (Tabled::No, Reason::Facts),
        _ if reach.purity == Purity::Effect => (Tabled::No, Reason::Effect),
        Tabling::Planned => return None,
    })
}

/// The decision for a predicate that needs no table to end.
fn by_cost(cost: Cost, input: Option<usize>, recursive: bool) -> Decision {
    match input {
        Some(_) if cost.tables > 1 => (Tabled::Yes, Reason::JoinsTables),
        Some(_) if cost.paths > MANY_PATHS => (Tabled::Yes, Reason::ManyPaths),
        // Backtracking would generate from the last of them for ever.
        Some(input) if cost.recursions > 1 => (Tabled::UnlessBound([input].into()), Reason::JoinsRecursions),
        _ if recursive => (Tabled::No, Reason::ThroughDeclaredTable),
        _ => (Tabled::No, Reason::NotRecursive),
    }
}

/// Any loop through an unknown goal passes through a predicate that is mentioned as data, as this one is.
fn allow_for_reentry(verdict: &mut Verdict) {
    verdict.recursive = true;
    verdict.stratified &= verdict.reach.purity == Purity::Logical;
    if matches!(verdict.reason, Reason::NotRecursive | Reason::ThroughDeclaredTable) {
        (verdict.tabled, verdict.reason) = (Tabled::Yes, Reason::ThroughMetaCall);
    }
}

/// The groups among some sorted predicates that call each other without the help of any others.
fn cycles(preds: &[PredId], found: &Discovered) -> Vec<Vec<PredId>> {
    let mut edges = Vec::new();
    for (caller, &pred) in preds.iter().enumerate() {
        let callees =
            found.calls_of(pred).edges.iter().filter_map(|edge| preds.binary_search(&edge.callee).ok());
        edges.extend(callees.map(|callee| (caller, callee)));
    }
    let calls_itself = |pred| found.calls_of(pred).edges.iter().any(|edge| edge.callee == pred);
    let groups = digraph::components(preds.len(), &edges).into_iter();
    groups
        .map(|numbers| numbers.into_iter().map(|number| preds[number]).collect::<Vec<_>>())
        .filter(|group| group.len() > 1 || calls_itself(group[0]))
        .collect()
}
