//! What a computation rests on, as a live list that backtracking restores: the nodes of its
//! derivation, the goals whose truth is not yet known, and its latest item in the trace.
//! In a plain run the list is empty and costs nothing.

use super::agenda::Delay;
use crate::chart::NodeId;
use crate::index::Id;
use crate::machine::TableId;
use crate::term::{Atom, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Premise {
    Node(NodeId),
    /// The nodes since this one are the premises of a goal that has no table.
    Begin,
    Delay(Delay),
    Item(usize),
    /// The stack atom under the next clause.
    Below(Term),
}

const FIELD: usize = 28;

impl Premise {
    #[inline(always)]
    fn encode(self, terms: &mut Terms) -> Term {
        let (kind, value) = match self {
            Premise::Node(node) => (0, node.index() as u64),
            Premise::Begin => (1, 0),
            Premise::Delay(Delay::Answer(table, row)) => {
                (2, (table.index() as u64) << FIELD | u64::from(row))
            }
            Premise::Delay(Delay::NoAnswer(table)) => (3, table.index() as u64),
            Premise::Delay(Delay::Undefined) => (4, 0),
            Premise::Item(number) => (5, number as u64),
            Premise::Below(atom) => return terms.new_compound(Atom::MINUS, &[atom]),
        };
        Term::wide(value << 3 | kind)
    }

    #[inline(always)]
    fn decode(terms: &Terms, term: Term) -> Premise {
        if term.is_compound() {
            return Premise::Below(terms.args(term)[0]);
        }
        let value = term.to_wide() >> 3;
        match term.to_wide() & 7 {
            0 => Premise::Node(NodeId::new(value as usize)),
            1 => Premise::Begin,
            2 => Premise::Delay(Delay::Answer(
                TableId::new((value >> FIELD) as usize),
                value as u32 & ((1 << FIELD) - 1),
            )),
            3 => Premise::Delay(Delay::NoAnswer(TableId::new(value as usize))),
            4 => Premise::Delay(Delay::Undefined),
            _ => Premise::Item(value as usize),
        }
    }
}

/// The premises of the current computation.
pub struct Premises<'a> {
    terms: &'a mut Terms,
    list: &'a mut Term,
}

impl<'a> From<(&'a mut Terms, &'a mut Term)> for Premises<'a> {
    #[inline(always)]
    fn from((terms, list): (&'a mut Terms, &'a mut Term)) -> Self {
        Premises { terms, list }
    }
}

impl Premises<'_> {
    #[inline(always)]
    pub fn assume(&mut self, premise: Premise) {
        let premise = premise.encode(self.terms);
        *self.list = self.terms.new_compound(Atom::CONS, &[premise, *self.list]);
    }

    /// Assumes those of another computation, which are frozen.
    pub fn assume_all(&mut self, frozen: Term) {
        let live = self.terms.thaw(frozen);
        *self.list = self.terms.new_list(&self.terms.items(live).unwrap_or_default(), *self.list);
    }

    /// The newest first, each with the list after it.
    #[inline(always)]
    fn iter(&self) -> impl Iterator<Item = (Premise, Term)> {
        let cells = std::iter::successors(self.terms.cons(*self.list), |&(_, rest)| self.terms.cons(rest));
        cells.map(|(premise, rest)| (Premise::decode(self.terms, premise), rest))
    }

    pub fn delays(&self) -> Vec<Delay> {
        self.iter()
            .filter_map(|(premise, _)| if let Premise::Delay(delay) = premise { Some(delay) } else { None })
            .collect()
    }

    #[inline]
    pub fn has_delay(&self) -> bool {
        self.iter().any(|(premise, _)| matches!(premise, Premise::Delay(_)))
    }

    /// The oldest first.
    pub fn nodes(&self) -> Vec<NodeId> {
        let node = |(premise, _)| if let Premise::Node(node) = premise { Some(node) } else { None };
        let mut nodes: Vec<NodeId> = self.iter().filter_map(node).collect();
        nodes.reverse();
        nodes
    }

    /// Moves to `nodes` those back to the last `Begin`, the oldest first.
    #[inline]
    pub fn take_nodes(&mut self, nodes: &mut Vec<NodeId>) {
        let (mut others, mut rest) = (Vec::new(), Term::NIL);
        nodes.clear();
        for (premise, after) in self.iter() {
            match premise {
                Premise::Node(node) => nodes.push(node),
                Premise::Begin => {
                    rest = after;
                    break;
                }
                other => others.push(other),
            }
        }
        nodes.reverse();
        *self.list = rest;
        others.into_iter().rev().for_each(|premise| self.assume(premise));
    }

    pub fn current_item(&self) -> Option<usize> {
        self.iter()
            .find_map(|(premise, _)| if let Premise::Item(number) = premise { Some(number) } else { None })
    }

    pub fn set_current_item(&mut self, number: usize) {
        let newest = self.iter().next();
        if let Some((Premise::Item(_), rest)) = newest {
            *self.list = rest;
        }
        self.assume(Premise::Item(number));
    }

    pub fn below(&mut self) -> Term {
        let found = self
            .iter()
            .find_map(|(premise, _)| if let Premise::Below(atom) = premise { Some(atom) } else { None });
        found.unwrap_or_else(|| {
            let name = self.terms.atom("dollar0");
            self.terms.compound(name, &[])
        })
    }
}
