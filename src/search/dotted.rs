//! Items as dotted rules.
//!
//! An item holds only the values that its rule still needs, and the rest of the input for a position. So the
//! other values, and the sentence in which to count, are handed down from the items that it came from.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::automaton::{Dot, Inference, Instance, Move, Written};
use crate::hash::Map;
use crate::program::ClauseId;
use crate::runtime::Runtime;
use crate::syntax::Writer;
use crate::term::{Term, Terms};

/// An item as a textbook has it: a rule, and a dot after what has been found of it.
///
/// It shows as `np --> det • n  [2,3]`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DottedRule {
    /// Counts the items that have a dotted rule, from 1 in each query.
    pub number: usize,
    /// The step that made it.
    pub step: Inference,
    /// The items that it came from, by those numbers.
    pub from: Vec<usize>,
    /// The earlier item that has found the same, so that this one goes no further.
    pub repeats: Option<usize>,
    /// The rule up to the dot, with its values filled in. For a shift, the word.
    pub before: String,
    /// The rest of it, which is empty once the rule is complete.
    pub after: String,
    /// The number of the rule, as a listing gives it. A query is rule 0, and a shift has none.
    pub rule: Option<usize>,
    /// The file that has the rule.
    pub file: Option<String>,
    /// The line on which it begins, counted from 1.
    pub line: Option<usize>,
    /// How many words, phrases and goals stand before the dot.
    pub dot: usize,
    /// The words that they cover, counted from 0, if it is a grammar rule and the sentence is known.
    pub span: Option<Range<usize>>,
}

impl DottedRule {
    /// The rule with its dot, but no span.
    pub fn text(&self) -> String {
        format!("{} • {}", self.before, self.after).trim_end().into()
    }
}

impl fmt::Display for DottedRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text())?;
        self.span.iter().try_for_each(|span| write!(f, "  [{},{}]", span.start, span.end))
    }
}

/// What each item hands down, in the order of their numbers.
#[derive(Default)]
pub struct Lineage {
    items: Vec<Heritage>,
    dotted: usize,
    /// The last list that an item began to read with no sentence handed down.
    sentence: Option<(Term, usize)>,
    lines: Map<ClauseId, usize>,
}

#[derive(Clone, Default)]
struct Heritage {
    /// Its own number as a dotted rule, or else those of the nearest items that it came from.
    shown: SmallVec<[usize; 2]>,
    /// The rule that it is a point of, and the frozen list of that rule's values.
    values: Option<(Arc<Written>, Term)>,
    /// The length of the sentence that it reads.
    length: Option<usize>,
    /// Whether it was called on words that had no end yet, which leaves nothing to count from.
    is_open: bool,
}

impl Lineage {
    /// Adds the next item. Unless it is pushed, it carries on the last of those that it came from.
    pub fn add(&mut self, by: Move, from: &[usize]) {
        let parents = || from.iter().map(|&parent| &self.items[parent - 1]);
        let mut shown: SmallVec<_> = parents().flat_map(|parent| parent.shown.iter().copied()).collect();
        shown.sort_unstable();
        shown.dedup();
        let values =
            parents().next_back().filter(|_| by != Move::Push).and_then(|parent| parent.values.clone());
        let length = parents().rev().find_map(|parent| parent.length);
        let is_open = length.is_none() && parents().any(|parent| parent.is_open);
        self.items.push(Heritage { shown, values, length, is_open });
    }

    /// The dotted rule that stands for an item.
    pub fn shown_for(&self, item: usize) -> Option<usize> {
        self.items.get(item.checked_sub(1)?).filter(|item| item.shown.len() == 1).map(|item| item.shown[0])
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..])
    }

    /// Describes the last item. `live` is the list of the dot's values, and its two places in the input.
    pub fn describe(
        &mut self,
        runtime: &mut Runtime,
        dot: &Dot,
        live: [Term; 3],
        instance: Instance,
    ) -> Option<DottedRule> {
        let Runtime { terms, program, syntax, .. } = runtime;
        let [values, start, end] = live;
        let span = self.span(terms, [start, end], dot.step == Inference::Predict);
        let heritage = self.items.last_mut()?;
        let (mut file, mut line, mut symbols) = (None, None, 1);
        let [before, after] = match &dot.rule {
            Some((written, _)) => {
                let is_earlier = |(rule, _): &(Arc<Written>, Term)| Arc::ptr_eq(rule, written);
                let earlier =
                    heritage.values.take().filter(is_earlier).filter(|_| written.symbols_before(dot.at) > 0);
                let all =
                    all_values(terms, written.slots, earlier.map(|(_, values)| values), &dot.slots, values)?;
                heritage.values = Some((Arc::clone(written), all));
                if let Some((clause, span)) =
                    written.clause.and_then(|id| Some((id, program.clause(id).span?)))
                {
                    let source = &program.sources[span.source];
                    file = Some(source.name.clone());
                    line = Some(
                        *self.lines.entry(clause).or_insert_with(|| source.line_and_column(span.start).0),
                    );
                }
                let names = written.clause.map_or(instance.names, |clause| program.variable_names(clause));
                let instance = Instance { values: &terms.items(all).ok()?, names, ..instance };
                symbols = written.symbols_before(dot.at);
                written.text(terms, program, &syntax.ops, &instance, dot.at)
            }
            None => {
                let code = terms.cons(terms.deref(values)).and_then(|(word, _)| terms.deref(word).as_small());
                let letter = code.filter(|_| instance.is_text).and_then(|code| char::from_u32(code as u32));
                let word = letter.map_or(values, |letter| terms.string(&letter.to_string()));
                [Writer::new(terms, &syntax.ops).text(word), String::new()]
            }
        };
        self.dotted += 1;
        let from = std::mem::replace(&mut heritage.shown, SmallVec::from_elem(self.dotted, 1)).into_vec();
        let (number, step, rule) = (self.dotted, dot.step, dot.rule.as_ref().map(|&(_, number)| number));
        Some(DottedRule {
            number,
            step,
            from,
            repeats: None,
            before,
            after,
            rule,
            file,
            line,
            dot: symbols,
            span,
        })
    }

    /// Positions are counted back from the end, which holds for words that were put back too.
    fn span(&mut self, terms: &mut Terms, [start, end]: [Term; 2], is_called: bool) -> Option<Range<usize>> {
        let heritage = self.items.last_mut()?;
        if start == Term::UNSET {
            (heritage.length, heritage.is_open) = (None, false);
            return None;
        }
        let [before, after] = [start, end].map(|list| terms.items(list).ok().map(|words| words.len()));
        heritage.is_open |= is_called && before.is_none();
        let (before, after) = before.zip(after).filter(|_| !heritage.is_open)?;
        if heritage.length.is_none() {
            let list = terms.freeze(start).ok()?.term;
            let is_suffix = |&(sentence, length): &(Term, usize)| {
                let mut suffixes = std::iter::successors(Some(sentence), |&list| Some(terms.cons(list)?.1));
                length.checked_sub(before).and_then(|position| suffixes.nth(position)) == Some(list)
            };
            self.sentence = self.sentence.filter(is_suffix).or(Some((list, before)));
            heritage.length = self.sentence.map(|(_, length)| length);
        }
        let [start, end] = [before, after].map(|left| heritage.length.unwrap_or(0).saturating_sub(left));
        Some(start..end.max(start))
    }
}

/// The frozen list of the values of all of a rule's slots: those that it had `earlier`, with what `live` adds for some.
fn all_values(
    terms: &mut Terms,
    count: u32,
    earlier: Option<Term>,
    slots: &[Term],
    live: Term,
) -> Option<Term> {
    terms.tentatively(|terms| {
        let mut values = match earlier {
            Some(earlier) => {
                let earlier = terms.thaw(earlier);
                terms.items(earlier).ok()?
            }
            None => (0..count).map(|_| terms.new_var()).collect(),
        };
        // A copy, so that no goal that waits for one of its variables is woken.
        let live = terms.freeze(live).ok()?.term;
        let live = terms.thaw(live);
        for (slot, value) in slots.iter().filter_map(|slot| slot.as_slot()).zip(terms.items(live).ok()?) {
            terms.unify(values[slot as usize], value);
            values[slot as usize] = value;
        }
        let list = terms.new_list(&values, Term::NIL);
        terms.freeze(list).ok().map(|frozen| frozen.term)
    })
}
