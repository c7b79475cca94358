//! A forest is a grammar (Lang, section 2.2): give its nodes different names, and it derives the
//! sentences that were parsed, each in as many ways, and no others.

use std::collections::VecDeque;
use std::fmt;
use std::ops::Range;

use super::rules::Rules;
use super::symbol::{Cursor, Symbol};
use super::unfold::Unfolding;
use crate::chart::NodeId;
use crate::hash::Map;
use crate::index::IdVec;
use crate::syntax::write_atom;

/// A node as a nonterminal, with the words that it must derive. A condition derives none, nor
/// does anything beneath one; such a node is written only if it multiplies the count.
type Nonterminal = (NodeId, Option<Range<usize>>);

pub fn write(rules: &Rules, out: &mut dyn fmt::Write) -> fmt::Result {
    let graph = rules.graph;
    if graph.is_empty() {
        return Ok(());
    }
    let mut has_one_tree = graph.table(true);
    graph.reached().iter().for_each(|&node| has_one_tree[node] = false);
    for &node in graph.reached() {
        has_one_tree[node] = graph.ways(node).len() == 1
            && graph.alternatives(node).flatten().all(|&premise| has_one_tree[premise]);
    }
    let mut writer = GrammarWriter {
        rules,
        has_one_tree,
        names: Map::default(),
        uses: Map::default(),
        pending: VecDeque::new(),
    };
    let whole = rules.legend.sentence.map(|sentence| 0..sentence.length());
    let top = rules.top();
    writer.name((top, rules.symbol(top).span().or(whole)));
    while let Some(nonterminal) = writer.pending.pop_front() {
        writer.write_rules(nonterminal, out)?;
    }
    Ok(())
}

struct GrammarWriter<'a> {
    rules: &'a Rules<'a>,
    has_one_tree: IdVec<NodeId, bool>,
    names: Map<Nonterminal, String>,
    /// How many nonterminals have wanted each name.
    uses: Map<String, usize>,
    /// Those that have a name and no rules yet.
    pending: VecDeque<Nonterminal>,
}

impl GrammarWriter<'_> {
    fn write_rules(&mut self, head: Nonterminal, out: &mut dyn fmt::Write) -> fmt::Result {
        let (legend, (node, span)) = (self.rules.legend, head.clone());
        let name = self.name(head);
        // The name cannot hold the arguments, so a comment does.
        match self.rules.symbol(node) {
            Symbol::Nonterminal { goal, .. }
                if legend.arguments(goal).iter().any(|arg| arg.as_slot().is_none()) =>
            {
                writeln!(out, "% {}", legend.category(goal).replace(char::is_control, " "))?;
            }
            Symbol::Goal(goal) => writeln!(out, "% {{{}}}", legend.term(goal))?,
            _ => {}
        }
        for body in self.rules.bodies(node) {
            writeln!(out, "{name} --> {}.", self.body(&body, span.clone()))?;
        }
        Ok(())
    }

    fn body(&mut self, body: &Unfolding, span: Option<Range<usize>>) -> String {
        let rules = self.rules;
        let mut elements = Vec::new();
        let mut unread = Cursor::new(span);
        for child in body.nodes() {
            let symbol = rules.symbol(child);
            let span = self.span(child, &symbol);
            let skipped = unread.pass_span(span.clone());
            let span = span.filter(|_| skipped.is_some());
            elements.extend(
                rules.legend.words(skipped.unwrap_or_default()).filter_map(|word| self.terminal(&word)),
            );
            match self.terminal(&symbol) {
                Some(terminal) => elements.extend(span.map(|_| terminal)),
                None if span.is_none() && self.has_one_tree[child] => {}
                None => elements.push(self.name((child, span))),
            }
        }
        elements.extend(rules.legend.words(unread.rest()).filter_map(|word| self.terminal(&word)));
        if elements.is_empty() { "[]".into() } else { elements.join(", ") }
    }

    fn terminal(&self, symbol: &Symbol) -> Option<String> {
        let Symbol::Word { word, .. } = *symbol else { return None };
        Some(self.rules.legend.terminal(word))
    }

    /// A partial node reaches from the first of its children to the last.
    fn span(&self, node: NodeId, symbol: &Symbol) -> Option<Range<usize>> {
        if !matches!(symbol, Symbol::Part) {
            return symbol.span();
        }
        let body = self.rules.first_body(node);
        let spans = body.nodes().filter_map(|child| self.rules.symbol(child).span());
        spans.reduce(|first, last| first.start..last.end.max(first.end))
    }

    /// Names are like `np_2_7`, and `np_2_7b` for a second node that would be called so.
    fn name(&mut self, nonterminal: Nonterminal) -> String {
        if let Some(name) = self.names.get(&nonterminal) {
            return name.clone();
        }
        let (legend, (node, span)) = (self.rules.legend, &nonterminal);
        let stem = match self.rules.symbol(*node) {
            Symbol::Nonterminal { goal, .. } | Symbol::Goal(goal) => legend.name(goal),
            _ if *node == self.rules.graph.root() => "start",
            _ => "part",
        };
        let wanted = match span {
            Some(span) => format!("{stem}_{}_{}", span.start, span.end),
            None => format!("{stem}_0"),
        };
        let uses = self.uses.entry(wanted.clone()).or_default();
        let mut name = String::new();
        write_atom(&(wanted + &letters(*uses)), &mut name);
        *uses += 1;
        self.names.insert(nonterminal.clone(), name.clone());
        self.pending.push_back(nonterminal);
        name
    }
}

/// Nothing for 0, and then `b`, `c` ... `z`, `ab`. A name ends in a digit, so these make it no other's.
fn letters(number: usize) -> String {
    let digits = std::iter::successors(Some(number), |rest| Some(rest / 26)).take_while(|&rest| rest > 0);
    digits.map(|rest| char::from(b'a' + (rest % 26) as u8)).collect()
}
