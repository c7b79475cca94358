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
/// does anything beneath one; such a node is written only if it multiplies the count or the weight.
type Nonterminal = (NodeId, Option<Range<usize>>);

pub fn write(rules: &Rules, out: &mut dyn fmt::Write) -> fmt::Result {
    let graph = rules.graph;
    if graph.is_empty() {
        return Ok(());
    }
    let mut is_trivial = graph.table(true);
    graph.labels().ids().for_each(|node| is_trivial[node] = !rules.legend.has_weight(graph.label(node)));
    graph.reached().iter().for_each(|&node| is_trivial[node] = false);
    for &node in graph.reached() {
        is_trivial[node] = graph.ways(node).len() == 1
            && graph.alternatives(node).flatten().all(|&premise| is_trivial[premise]);
    }
    let mut writer = GrammarWriter {
        rules,
        is_trivial,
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
    /// Whether a node has one tree, which has no weight.
    is_trivial: IdVec<NodeId, bool>,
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
                None if span.is_none() && self.is_trivial[child] => {}
                None => elements.push(self.name((child, span))),
            }
        }
        elements.extend(rules.legend.words(unread.rest()).filter_map(|word| self.terminal(&word)));
        let log_weight = rules.log_weight(body);
        elements
            .extend((log_weight != 0.0).then(|| format!("{{weight({})}}", weight_text(log_weight.exp()))));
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

/// A weight to twelve digits, with no exponent, as both Prolog and NLTK read it.
pub fn weight_text(weight: f64) -> String {
    let text = format!("{weight:.11e}").parse().unwrap_or(weight).to_string();
    if text.contains('.') { text } else { text + ".0" }
}

/// Nothing for 0, and then `b`, `c` ... `z`, `ab`. A name ends in a digit, so these make it no other's.
fn letters(number: usize) -> String {
    let digits = std::iter::successors(Some(number), |rest| Some(rest / 26)).take_while(|&rest| rest > 0);
    digits.map(|rest| char::from(b'a' + (rest % 26) as u8)).collect()
}
