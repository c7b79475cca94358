//! The items of a parse, set out by the position at which each ends.

mod svg;

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::Parser;
use crate::automaton::{ItemNotation, Move, Settings};
use crate::forest::Count;
use crate::hash::Map;
use crate::search::{DottedRule, Item, Observer, Stats};
use crate::session::{Diagnostic, Error};

/// A run with more items than this has no chart that anyone could read.
const MOST_ITEMS: usize = 1_000_000;

/// The dotted rules that the parse of a sentence made, each once.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Chart {
    /// The sentence.
    pub words: Vec<String>,
    /// By the position at which they end, and then as they were found. They are numbered in this order.
    pub items: Vec<ChartItem>,
    /// How many parses there are.
    pub count: Count,
}

/// An item of a [`Chart`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChartItem {
    /// It has a span, and came from the items of its first derivation.
    pub dotted: DottedRule,
    /// Whether it is part of some parse.
    pub is_used: bool,
}

impl Parser<'_> {
    /// Parses a sentence with the session's strategy, and keeps the items.
    ///
    /// ```
    /// let mut session = nabla::Session::new();
    /// session.load_text("lists", "list --> list, [x].  list --> [x].")?;
    /// session.set_strategy(nabla::Strategy::Earley);
    /// let chart = session.parser(&Default::default())?.chart("x x")?;
    /// let items: Vec<String> = chart.set(1).iter().map(|item| item.dotted.to_string()).collect();
    /// assert_eq!(items, ["list --> [x] •  [0,1]", "list --> list • [x]  [0,1]"]);
    /// # Ok::<(), nabla::Error>(())
    /// ```
    pub fn chart(&mut self, sentence: &str) -> Result<Chart, Error> {
        let usual = self.usual;
        let heard =
            Arc::new(Mutex::new(Heard { items: Vec::new(), observer: self.session.engine.observe(None) }));
        self.session.observe(Collector { heard: Arc::clone(&heard), passes_items: usual.trace });
        self.usual = Settings { trace: true, notation: ItemNotation::Rules, ..usual };
        let count = self.parse(sentence).map(|forest| forest.count());
        self.usual = usual;
        let Heard { items, observer } =
            std::mem::take(&mut *heard.lock().unwrap_or_else(PoisonError::into_inner));
        self.session.engine.observe(observer);
        let count = count?;
        if items.len() > MOST_ITEMS {
            let error =
                Diagnostic::error(format!("the run has more than {MOST_ITEMS} items, too many for a chart"));
            return Err(error.help("a trace shows them as they are made").into());
        }
        let words = self.words(sentence);
        Ok(Chart { items: set_out(items, words.len()), words, count })
    }
}

impl Chart {
    /// The most items that [`Chart::to_svg`] draws.
    pub const SVG_LIMIT: usize = 500;

    /// The items that end after so many words.
    pub fn set(&self, position: usize) -> &[ChartItem] {
        let [start, end] =
            [position, position + 1].map(|at| self.items.partition_point(|item| item.end() < at));
        &self.items[start..end]
    }

    /// The items as arcs over the sentence, unless there are more than [`Chart::SVG_LIMIT`].
    pub fn to_svg(&self) -> Option<String> {
        (self.items.len() <= Chart::SVG_LIMIT).then(|| fmt::from_fn(|out| svg::write(self, out)).to_string())
    }
}

impl ChartItem {
    fn start(&self) -> usize {
        self.dotted.span.as_ref().map_or(0, |span| span.start)
    }

    fn end(&self) -> usize {
        self.dotted.span.as_ref().map_or(0, |span| span.end)
    }
}

/// The items of grammar rules, from all those of a run on a sentence of so many words.
fn set_out(items: Vec<Item>, length: usize) -> Vec<ChartItem> {
    let is_used = used(&items);
    let (mut chart, mut places, mut place_of) = (Vec::<ChartItem>::new(), Map::default(), Map::default());
    for (item, is_used) in items.into_iter().zip(is_used) {
        let is_of_sentence =
            |dotted: &DottedRule| dotted.span.as_ref().is_some_and(|span| span.end <= length);
        let Some(dotted) = item.dotted.filter(|dotted| dotted.rule != Some(0) && is_of_sentence(dotted))
        else {
            continue;
        };
        let place = *places.entry((dotted.rule, dotted.to_string())).or_insert(chart.len());
        place_of.insert(dotted.number, place);
        match chart.get_mut(place) {
            Some(known) => known.is_used |= is_used,
            None => chart.push(ChartItem { dotted, is_used }),
        }
    }
    chart.sort_by_key(ChartItem::end);
    let numbers =
        Map::from_iter(chart.iter().zip(1..).map(|(item, number)| (place_of[&item.dotted.number], number)));
    let renumbered = |old: &usize| place_of.get(old).map(|place| numbers[place]);
    for (ChartItem { dotted, .. }, number) in chart.iter_mut().zip(1..) {
        dotted.from = dotted.from.iter().filter_map(renumbered).collect();
        dotted.from.sort_unstable();
        dotted.from.dedup();
        (dotted.number, dotted.repeats) = (number, None);
    }
    chart
}

/// Whether each item leads to an answer. An item needs those that it came from unless it was pushed, which
/// only sets it going. One that repeats an item is another way to it.
fn used(items: &[Item]) -> Vec<bool> {
    let mut repeats: Map<usize, Vec<usize>> = Map::default();
    for item in items.iter().filter(|item| !item.is_known_call) {
        item.subsumed_by.into_iter().for_each(|first| repeats.entry(first).or_default().push(item.number));
    }
    let is_answer = |item: &&Item| item.predicate == "query" && item.top.starts_with("answer(");
    let mut pending = Vec::from_iter(items.iter().filter(is_answer).map(|item| item.number));
    let mut is_used = vec![false; items.len()];
    while let Some(number) = pending.pop() {
        if !std::mem::replace(&mut is_used[number - 1], true) {
            let item = &items[number - 1];
            pending.extend(item.from.iter().filter(|_| item.by != Move::Push));
            pending.extend(repeats.remove(&number).into_iter().flatten());
        }
    }
    is_used
}

#[derive(Default)]
struct Heard {
    items: Vec<Item>,
    /// The session's own, which goes on hearing what it would have.
    observer: Option<Box<dyn Observer>>,
}

struct Collector {
    heard: Arc<Mutex<Heard>>,
    passes_items: bool,
}

impl Collector {
    fn pass_on(&self, tell: impl FnOnce(&mut dyn Observer)) {
        if let Some(observer) = &mut self.heard.lock().unwrap_or_else(PoisonError::into_inner).observer {
            tell(observer.as_mut());
        }
    }
}

impl Observer for Collector {
    fn item(&mut self, item: &Item) {
        if self.passes_items {
            self.pass_on(|observer| observer.item(item));
        }
        let items = &mut self.heard.lock().unwrap_or_else(PoisonError::into_inner).items;
        if items.len() <= MOST_ITEMS {
            // The atoms hold the rest of the sentence, and only their names are needed.
            let name = item.top.split_inclusive('(').next().unwrap_or_default();
            items.push(Item { top: name.into(), below: String::new(), ..item.clone() });
        }
    }

    fn note(&mut self, message: &str) {
        self.pass_on(|observer| observer.note(message));
    }

    fn progress(&mut self, stats: &Stats) {
        self.pass_on(|observer| observer.progress(stats));
    }
}
