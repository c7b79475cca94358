//! Left recursion, and the cycles that keep a grammar from being offline-parsable.

use std::collections::VecDeque;

use super::Checker;
use crate::hash::{Map, Set};
use crate::index::{Id, IdVec};
use crate::program::digraph;
use crate::program::grammar::{Backbone, CategoryId, ProductionId, Symbol};
use crate::session::{Diagnostic, Location, Severity};

/// A category in a production, with nothing before it that must read a word.
#[derive(Clone, Copy)]
struct Corner {
    from: CategoryId,
    to: CategoryId,
    production: ProductionId,
    /// The first of the categories before it, which can all be empty.
    hidden_by: Option<CategoryId>,
    /// Whether all that comes after it can be empty too.
    is_alone: bool,
}

impl Checker<'_> {
    /// Returns whether there is none, so that the grammar is offline-parsable.
    pub(super) fn find_cycles(&mut self, backbone: &Backbone) -> bool {
        let corners: Vec<_> = corners(backbone).into_iter().filter(|corner| corner.is_alone).collect();
        let cycles = loops(backbone, &corners);
        for (cycle, _) in &cycles {
            let name = self.name(backbone.categories[cycle[0].from].pred);
            let diagnostic = Diagnostic::warning(format!("{name} can derive itself without reading a word"))
                .at(self.at_corner(backbone, cycle[0]))
                .note(format!("the cycle is {}", self.route(backbone, cycle)))
                .note("unless the arguments break it, a sentence that uses it has infinitely many parses");
            self.add("cycle", diagnostic);
        }
        cycles.is_empty()
    }

    pub(super) fn find_left_recursion(&mut self, backbone: &Backbone) {
        for (cycle, size) in loops(backbone, &corners(backbone)) {
            let name = self.name(backbone.categories[cycle[0].from].pred);
            let message = match cycle[0].hidden_by.map(|hider| &backbone.categories[hider]) {
                None => format!("{name} is left recursive"),
                Some(hider) if hider.is_disjunction => {
                    format!("{name} is left recursive, hidden behind a choice that can be empty")
                }
                Some(hider) => format!(
                    "{name} is left recursive, hidden behind {}, which can be empty",
                    self.name(hider.pred)
                ),
            };
            let mut diagnostic =
                Diagnostic::new(Severity::Note, message).at(self.at_corner(backbone, cycle[0]));
            if size > 1 {
                diagnostic = diagnostic.note(format!("by way of {}", self.route(backbone, &cycle)));
            }
            if size > cycle.len() {
                diagnostic = diagnostic.note(format!("{size} nonterminals can begin with each other"));
            }
            self.add("left-recursion", diagnostic);
        }
    }

    fn at_corner(&self, backbone: &Backbone, corner: Corner) -> Option<Location> {
        self.at_call((backbone.productions[corner.production].clause, backbone.categories[corner.to].pred))
    }

    fn route(&self, backbone: &Backbone, cycle: &[Corner]) -> String {
        let stops =
            cycle.iter().map(|corner| &backbone.categories[corner.from]).filter(|stop| !stop.is_disjunction);
        let names: Vec<_> = stops.map(|stop| self.name(stop.pred)).collect();
        names.iter().chain(names.first()).cloned().collect::<Vec<_>>().join(" -> ")
    }
}

/// The left corners of the productions that can derive a sentence.
fn corners(backbone: &Backbone) -> Vec<Corner> {
    let nullable = backbone.derivable(|symbol| symbol == Symbol::Barrier);
    let can_be_empty = |symbol: &Symbol| match *symbol {
        Symbol::Category(category) => nullable[category],
        other => other == Symbol::Barrier,
    };
    let mut corners = Vec::new();
    for production in backbone.productions.ids().filter(|&id| !backbone.symbols(id).contains(&Symbol::Fail)) {
        let (from, symbols) = (backbone.productions[production].category, backbone.symbols(production));
        let last_solid = symbols.iter().rposition(|symbol| !can_be_empty(symbol));
        let mut hidden_by = None;
        for (position, symbol) in symbols.iter().enumerate() {
            if let Symbol::Category(to) = *symbol {
                corners.push(Corner {
                    from,
                    to,
                    production,
                    hidden_by,
                    is_alone: last_solid <= Some(position),
                });
                hidden_by.get_or_insert(to);
            }
            if !can_be_empty(symbol) {
                break;
            }
        }
    }
    corners
}

/// For each set of categories that lead to each other, a short loop and the number of its nonterminals.
/// The loop begins with a hidden corner if there is any, as those are the ones that people miss.
fn loops(backbone: &Backbone, corners: &[Corner]) -> Vec<(Vec<Corner>, usize)> {
    let edges: Vec<_> = corners.iter().map(|corner| (corner.from.index(), corner.to.index())).collect();
    let component = digraph::component_numbers(backbone.categories.len(), &edges);
    let mut sizes = vec![0; backbone.categories.len()];
    for category in backbone.categories.ids().filter(|&id| !backbone.categories[id].is_disjunction) {
        sizes[component[category.index()]] += 1;
    }
    let mut inner: Vec<_> = corners
        .iter()
        .filter(|corner| component[corner.from.index()] == component[corner.to.index()])
        .collect();
    let mut leaving: IdVec<CategoryId, Vec<Corner>> = IdVec::default();
    inner.iter().for_each(|&&corner| leaving.entry(corner.from).push(corner));

    let clause = |corner: &Corner| backbone.productions[corner.production].clause;
    inner.sort_by_key(|corner| (corner.hidden_by.is_none(), clause(corner)));
    let mut seen = Set::default();
    inner.retain(|corner| seen.insert(component[corner.from.index()]));
    inner.sort_by_key(|corner| clause(corner));
    inner
        .into_iter()
        .map(|&first| (shortest_loop(first, &leaving), sizes[component[first.from.index()]]))
        .collect()
}

fn shortest_loop(first: Corner, leaving: &IdVec<CategoryId, Vec<Corner>>) -> Vec<Corner> {
    let mut reached_by = Map::from_iter([(first.to, first)]);
    let mut queue = VecDeque::from([first.to]);
    while let Some(category) = queue.pop_front() {
        for &corner in &leaving[category] {
            reached_by.entry(corner.to).or_insert_with(|| {
                queue.push_back(corner.to);
                corner
            });
        }
    }
    let mut cycle = vec![reached_by[&first.from]];
    while let Some(corner) = cycle.last().filter(|corner| corner.to != first.to) {
        cycle.push(reached_by[&corner.from]);
    }
    cycle.reverse();
    cycle
}
