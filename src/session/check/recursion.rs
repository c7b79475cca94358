//! Left recursion, and the cycles that keep a grammar from being offline-parsable.

use std::collections::VecDeque;

use super::Checker;
use crate::hash::{Map, Set};
use crate::index::{Id, IdVec};
use crate::program::grammar::{Backbone, CategoryId, ProductionId, Symbol};
use crate::program::{ClauseId, Goal, Lowering, digraph};
use crate::runtime::Runtime;
use crate::session::{Diagnostic, Location, Severity};
use crate::term::Term;

/// A category in a production, with nothing before it that must read a word.
#[derive(Clone, Copy)]
struct Corner {
    from: CategoryId,
    to: CategoryId,
    production: ProductionId,
    /// The place of the category among the symbols.
    position: usize,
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
        let corners = self.feasible(backbone, within_loops(backbone, corners(backbone)));
        let looping = within_loops(backbone, corners.clone())
            .into_iter()
            .map(|corner| &backbone.categories[corner.from]);
        self.left_recursive.extend(looping.map(|category| category.pred));
        for (cycle, size) in loops(backbone, &corners) {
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

    /// The corners that the arguments allow: what stands before one can be empty with its arguments, and its
    /// call matches a rule that has such a corner in turn.
    fn feasible(&mut self, backbone: &Backbone, mut corners: Vec<Corner>) -> Vec<Corner> {
        let nullable = backbone.derivable(|symbol| symbol == Symbol::Barrier);
        let is_empty = |symbol: &Symbol| {
            matches!(*symbol, Symbol::Category(category) if nullable[category]) || *symbol == Symbol::Barrier
        };
        let Runtime { terms, program, .. } = self.session.engine.runtime_mut();
        let mut calls: Map<ClauseId, Vec<Term>> = Map::default();
        for clause in corners.iter().map(|corner| backbone.productions[corner.production].clause) {
            calls.entry(clause).or_insert_with(|| {
                let mut found = Vec::new();
                Goal::walk(&Lowering::clause(terms, program, clause).0, &mut |goal| {
                    if let Goal::Call { goal, .. } = *goal {
                        found.push(goal);
                    }
                });
                found
            });
        }
        let mut matches_any =
            |production: ProductionId, position: usize, others: &Map<CategoryId, Vec<ProductionId>>| {
                let Symbol::Category(callee) = backbone.symbols(production)[position] else { return true };
                let others = others.get(&callee).map_or(&[][..], Vec::as_slice);
                if backbone.categories[callee].is_disjunction {
                    return !others.is_empty();
                }
                let call = calls[&backbone.productions[production].clause]
                    [backbone.call_numbers(production)[position] as usize];
                others.iter().any(|&other| {
                    terms.tentatively(|terms| {
                        let [call, head] = [call, program.clause(backbone.productions[other].clause).head]
                            .map(|term| terms.thaw(term));
                        terms.unify(call, head)
                    })
                })
            };
        let by_category = |productions: &mut dyn Iterator<Item = ProductionId>| {
            let mut groups = Map::<_, Vec<_>>::default();
            productions.for_each(|id| groups.entry(backbone.productions[id].category).or_default().push(id));
            groups
        };
        let empty = by_category(
            &mut backbone.productions.ids().filter(|&id| backbone.symbols(id).iter().all(is_empty)),
        );
        corners.retain(|corner| {
            (0..corner.position).all(|before| matches_any(corner.production, before, &empty))
        });
        loop {
            let (count, going_on) =
                (corners.len(), by_category(&mut corners.iter().map(|corner| corner.production)));
            corners.retain(|corner| matches_any(corner.production, corner.position, &going_on));
            if corners.len() == count {
                return corners;
            }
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
                    position,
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

fn components(backbone: &Backbone, corners: &[Corner]) -> Vec<usize> {
    let edges: Vec<_> = corners.iter().map(|corner| (corner.from.index(), corner.to.index())).collect();
    digraph::component_numbers(backbone.categories.len(), &edges)
}

/// The corners that lead back to where they start.
fn within_loops(backbone: &Backbone, mut corners: Vec<Corner>) -> Vec<Corner> {
    let component = components(backbone, &corners);
    corners.retain(|corner| component[corner.from.index()] == component[corner.to.index()]);
    corners
}

/// For each set of categories that lead to each other, a short loop and the number of its nonterminals.
/// The loop begins with a hidden corner if there is any, as those are the ones that people miss.
fn loops(backbone: &Backbone, corners: &[Corner]) -> Vec<(Vec<Corner>, usize)> {
    let component = components(backbone, corners);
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
