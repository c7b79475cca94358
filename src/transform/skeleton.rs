//! The context-free skeleton of a set of rules: what holds of their nonterminals, arguments aside.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::rule::{Element, Rule, nonterminal};
use crate::hash::{Map, Set};
use crate::term::{Functor, Terms};

/// The least set that has the head of each rule for which it has enough categories of the body.
/// `needed` says how many, or `None` to leave the rule out.
pub fn closure(rules: &[Rule], terms: &Terms, needed: impl Fn(&Rule) -> Option<usize>) -> Set<Functor> {
    let mut missing = Vec::from_iter(rules.iter().map(needed));
    let mut users: Map<Functor, Vec<usize>> = Map::default();
    for (index, rule) in rules.iter().enumerate() {
        rule.categories()
            .for_each(|category| users.entry(nonterminal(terms, category)).or_default().push(index));
    }
    let mut ready = Vec::from_iter((0..rules.len()).filter(|&index| missing[index] == Some(0)));
    let mut found = Set::default();
    while let Some(index) = ready.pop() {
        let head = nonterminal(terms, rules[index].head);
        found.insert(head);
        for user in users.remove(&head).unwrap_or_default() {
            missing[user] = missing[user].and_then(|count| count.checked_sub(1));
            ready.extend((missing[user] == Some(0)).then_some(user));
        }
    }
    found
}

/// Drops the rules that call a nonterminal which derives nothing.
pub fn keep_productive(rules: &mut Vec<Rule>, terms: &Terms) {
    let productive = closure(rules, terms, |rule| Some(rule.categories().count()));
    rules.retain(|rule| rule.categories().all(|category| productive.contains(&nonterminal(terms, category))));
}

pub fn has_words(rule: &Rule) -> bool {
    rule.body.iter().any(|element| matches!(element, Element::Words(_)))
}

/// A relation between nonterminals. Each edge has the index of the rule that it comes from.
#[derive(Default)]
pub struct Relation {
    graph: DiGraph<Functor, usize>,
    nodes: Map<Functor, NodeIndex>,
}

impl Relation {
    /// Relates the head of each rule to the nonterminals that `targets` picks.
    pub fn new<I: IntoIterator<Item = Functor>>(
        rules: &[Rule],
        terms: &Terms,
        targets: impl Fn(&Rule) -> I,
    ) -> Relation {
        let mut relation = Relation::default();
        for (index, rule) in rules.iter().enumerate() {
            let head = relation.node(nonterminal(terms, rule.head));
            for target in targets(rule) {
                let target = relation.node(target);
                relation.graph.add_edge(head, target, index);
            }
        }
        relation
    }

    fn node(&mut self, name: Functor) -> NodeIndex {
        *self.nodes.entry(name).or_insert_with(|| self.graph.add_node(name))
    }

    pub fn targets(&self, name: Functor) -> impl Iterator<Item = Functor> {
        self.graph.neighbors(self.nodes[&name]).map(|target| self.graph[target])
    }

    /// The strongly connected components, each after all that it leads to, and whether each is a cycle.
    pub fn components(&self) -> impl Iterator<Item = (Vec<Functor>, bool)> {
        kosaraju_scc(&self.graph).into_iter().map(|nodes| {
            let is_cycle = nodes.len() > 1 || self.graph.contains_edge(nodes[0], nodes[0]);
            (nodes.into_iter().map(|node| self.graph[node]).collect(), is_cycle)
        })
    }

    /// The rules of one cycle within a component that has some, from the earliest.
    pub fn cycle(&self, component: &[Functor]) -> Vec<usize> {
        let inside: Set<NodeIndex> = component.iter().map(|name| self.nodes[name]).collect();
        let (mut path, mut visited, mut node) = (Vec::new(), Map::default(), self.nodes[&component[0]]);
        while *visited.entry(node).or_insert(path.len()) == path.len() {
            let onward = self.graph.edges(node).filter(|edge| inside.contains(&edge.target()));
            let edge = onward.min_by_key(|edge| *edge.weight()).expect("each node of a cycle leads on");
            path.push(*edge.weight());
            node = edge.target();
        }
        let mut cycle = path.split_off(visited[&node]);
        let earliest = (0..cycle.len()).min_by_key(|&place| cycle[place]).unwrap_or(0);
        cycle.rotate_left(earliest);
        cycle
    }
}
