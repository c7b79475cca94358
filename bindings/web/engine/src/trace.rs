//! The observer of a run: its items, calls, notes and progress.

use std::collections::HashMap;

use nabla::{CallGroups, Canceller, DottedRule, ItemNotation, ListedRule, Location, Observer, Stats};

use crate::event::{Event, Item, Rule};
use crate::limits::{HEARD_ITEMS, ITEM_BYTES, ITEMS, NOTES, TRACE_BYTES, cut};
use crate::message::{Message, Place};

#[derive(Default)]
pub struct Watcher {
    trace: Option<Trace>,
    notes: usize,
}

struct Trace {
    notation: ItemNotation,
    /// Where each rule is, by its number.
    rules: HashMap<usize, Location>,
    calls: CallGroups,
    /// Of the atoms so far.
    bytes: usize,
    /// Stops the run once the trace is full.
    canceller: Canceller,
}

impl Watcher {
    pub fn tracing(notation: ItemNotation, listing: Vec<ListedRule>, canceller: Canceller) -> Watcher {
        let rules = listing.into_iter().filter_map(|rule| Some((rule.number, rule.location?))).collect();
        Watcher {
            trace: Some(Trace { notation, rules, calls: CallGroups::default(), bytes: 0, canceller }),
            notes: 0,
        }
    }
}

impl Observer for Watcher {
    fn item(&mut self, item: &nabla::Item) {
        if let Some(trace) = self.trace.take_if(|trace| trace.is_full_before(item)) {
            trace.canceller.cancel();
            Event::Full.send();
        }
        self.trace.iter_mut().for_each(|trace| trace.send(item));
    }

    fn note(&mut self, message: &str) {
        if self.notes < NOTES {
            self.notes += 1;
            Message::note(message).send();
        }
    }

    fn progress(&mut self, stats: &Stats) {
        Event::Progress { steps: stats.steps, bytes: stats.memory }.send();
    }
}

impl Trace {
    fn is_full_before(&self, item: &nabla::Item) -> bool {
        let number = match self.notation {
            ItemNotation::Rules => item.dotted.as_ref().map_or(0, |dotted| dotted.number),
            _ => item.number,
        };
        number > ITEMS || item.number > HEARD_ITEMS || self.bytes > TRACE_BYTES
    }

    fn send(&mut self, item: &nabla::Item) {
        let call = self.calls.add(item);
        self.bytes += item.top.len() + item.below.len();
        if item.is_call() {
            Event::Call { number: call, goal: cut(goal(&item.top), ITEM_BYTES), served_by: item.subsumed_by }
                .send();
        }
        let (number, from, repeats, step) = match (self.notation, &item.dotted) {
            (ItemNotation::Rules, None) => return,
            (ItemNotation::Rules, Some(dotted)) => {
                (dotted.number, &dotted.from, dotted.repeats, dotted.step.to_string())
            }
            _ => (item.number, &item.from, item.subsumed_by, item.by.to_string()),
        };
        let [top, below] = [&item.top, &item.below].map(|atom| cut(atom, ITEM_BYTES));
        let (predicate, rule) = (&item.predicate, item.dotted.as_ref().map(|dotted| self.rule(dotted)));
        Event::Item { item: Item { number, from, repeats, step, top, below, call, predicate, rule } }.send();
    }

    fn rule(&self, dotted: &DottedRule) -> Rule {
        Rule {
            before: cut(&dotted.before, ITEM_BYTES),
            after: cut(&dotted.after, ITEM_BYTES),
            span: dotted.span.as_ref().map(|span| [span.start, span.end]),
            is_query: dotted.rule == Some(0),
            place: dotted.rule.and_then(|number| Place::of(self.rules.get(&number)?)),
        }
    }
}

/// The goal of a call, without what a strategy wraps it in.
fn goal(atom: &str) -> &str {
    let unwrapped = |wrapper: &str| atom.strip_prefix(wrapper)?.strip_suffix(')');
    unwrapped("call(").or_else(|| unwrapped("parsing(")).unwrap_or(atom)
}
