//! Choosing among the ways of a rule by as many words as it takes.
//!
//! All the ways are followed through the backbone side by side, and on into the rules that may have called them,
//! until one is left. A way that comes to something that must not be skipped, or to a recursion, stays whatever the next words are. So only ways
//! that would fail unobserved are ruled out, and the order of the others is kept.
//!
//! Each set of places that is met becomes a state of a finite automaton, so that a choice takes one look-up
//! for each word. This is the regular part of adaptive LL(*) parsing.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::guard::Passage;
use super::reading::Reading;
use super::{CategoryId, Next, ProductionId, Symbol, WordId};
use crate::hash::{Map, Set};
use crate::index::Id;
use crate::term::{Term, Terms, Waited};
use crate::tuning::Tuning;

/// A bit for each way, the first lowest. It fits a small integer.
pub type Ways = u64;
pub const MOST_WAYS: usize = 60;

/// The codes that have a column in the table of moves.
const ASCII: usize = 128;
/// How many places are followed past one word.
const MOST_PLACES: usize = 2048;

/// What is left of a rule.
#[derive(Clone)]
pub struct Rest {
    pub symbols: Vec<Symbol>,
    pub sequel: Sequel,
    /// The only words before which it is wanted, if not all are.
    pub before: Option<FixedBitSet>,
}

impl Rest {
    pub fn new(symbols: Vec<Symbol>, sequel: Sequel) -> Rest {
        Rest { symbols, sequel, before: None }
    }
}

/// What must come after a phrase, for its caller to have a use for it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sequel {
    Anything,
    /// The end of the input, or what some rule has after this category.
    Of(CategoryId),
    /// Likewise, but not in its own left recursion.
    Beyond(CategoryId),
}

/// How far a choice may look, and what it is for.
#[derive(Clone, Copy)]
pub struct Sight {
    /// Whether each caller, up to one that must end the input, has no use for a phrase that its own cannot go on from.
    pub is_enclosed: bool,
    /// Whether the ways that get furthest stay even so, for a run that is to show how far the input can be read.
    pub keeps_furthest: bool,
}

/// How far a way has come: a dot in its base, and those in the productions that this has called, the newest last.
/// A left-recursive production with its dot at the start stands for any number of turns of its category.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Place {
    base: Base,
    dot: usize,
    calls: Vec<(ProductionId, usize)>,
    way: Ways,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Base {
    Rest(usize),
    /// A production that the phrase may have been called from, and whether its own sequel is then known.
    Caller(ProductionId, bool),
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct State {
    /// The ways that stay.
    kept: Ways,
    places: Vec<Place>,
}

/// A state, or with the highest bit the ways that are left. Zero leads to the first state, and so is no move.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Move(u64);

impl Move {
    const DECIDED: u64 = 1 << 63;
}

pub struct Predictor {
    reading: Arc<Reading>,
    rests: Vec<Rest>,
    /// With the ways that are left in each.
    states: Vec<(Ways, State)>,
    numbers: Map<State, usize>,
    by_code: Vec<Move>,
    by_key: Map<(usize, Next), Move>,
    most_words: usize,
    most_states: usize,
    sight: Sight,
}

impl Predictor {
    pub(super) fn new(
        reading: Arc<Reading>,
        ways: Vec<Vec<Rest>>,
        tuning: &Tuning,
        sight: Sight,
    ) -> Predictor {
        let all = (1 << ways.len()) - 1;
        let (mut rests, mut places) = (Vec::new(), Vec::new());
        for (way, rest) in ways
            .into_iter()
            .enumerate()
            .flat_map(|(way, rests)| rests.into_iter().map(move |rest| (way, rest)))
        {
            places.push(Place { base: Base::Rest(rests.len()), dot: 0, calls: Vec::new(), way: 1 << way });
            rests.push(rest);
        }
        Predictor {
            reading,
            rests,
            states: vec![(all, State { kept: 0, places })],
            numbers: Map::default(),
            by_code: Vec::new(),
            by_key: Map::default(),
            most_words: tuning.words_ahead,
            most_states: tuning.states_ahead,
            sight,
        }
    }

    /// The ways that may fit the input. The error is a move that has to be [learnt](Predictor::learn) first.
    #[inline(always)]
    pub fn predict(&self, terms: &Terms, input: Term) -> Result<Ways, (usize, Next)> {
        let code = terms.cons(terms.deref(input)).and_then(|(word, _)| Predictor::column(Next::Word(word)));
        match code.and_then(|code| self.by_code.get(code)) {
            Some(&Move(ways)) if ways & Move::DECIDED != 0 && terms.waited() < Waited::Goals => {
                Ok(ways ^ Move::DECIDED)
            }
            _ => self.read_ahead(terms, input),
        }
    }

    /// The same, where one ASCII code does not settle it.
    #[inline(never)]
    fn read_ahead(&self, terms: &Terms, mut input: Term) -> Result<Ways, (usize, Next)> {
        let mut state = 0;
        for _ in 0..self.most_words {
            let Some((next, rest)) = Next::of(terms, input) else { break };
            let known = match Predictor::column(next) {
                Some(code) => self.by_code.get(state * ASCII + code),
                None => self.by_key.get(&(state, next)),
            };
            match known.copied().unwrap_or_default() {
                Move(0) => return Err((state, next)),
                Move(ways) if ways & Move::DECIDED != 0 => return Ok(ways ^ Move::DECIDED),
                Move(number) => (state, input) = (number as usize, rest),
            }
        }
        Ok(self.states[state].0)
    }

    #[inline(always)]
    fn column(next: Next) -> Option<usize> {
        let Next::Word(word) = next else { return None };
        usize::try_from(word.as_small()?).ok().filter(|&code| code < ASCII)
    }

    #[cold]
    pub fn learn(&mut self, (from, next): (usize, Next)) {
        let state = self.advance(from, self.reading.backbone.word_of(next));
        let open = state.places.iter().fold(0, |ways, place| ways | place.way);
        let (were_left, before) = &self.states[from];
        let all_fail = open == 0 && state.kept == before.kept;
        let ways =
            if all_fail && from > 0 && self.sight.keeps_furthest { *were_left } else { state.kept | open };
        let is_decided = open == 0 || ways.is_power_of_two() || self.states.len() >= self.most_states;
        let found = match self.numbers.get(&state) {
            Some(&number) => Move(number as u64),
            None if is_decided => Move(ways | Move::DECIDED),
            None => {
                self.numbers.insert(state.clone(), self.states.len());
                self.states.push((ways, state));
                Move(self.states.len() as u64 - 1)
            }
        };
        match Predictor::column(next) {
            Some(code) => {
                self.by_code.resize(self.by_code.len().max((from + 1) * ASCII), Move::default());
                self.by_code[from * ASCII + code] = found;
            }
            None => _ = self.by_key.insert((from, next), found),
        }
    }

    /// The state after a word.
    fn advance(&self, from: usize, word: WordId) -> State {
        let State { mut kept, places: mut pending } = self.states[from].1.clone();
        let is_unwanted =
            |rest: &Rest| rest.before.as_ref().is_some_and(|words| !words.contains(word.index()));
        pending.retain(|place| {
            !(from == 0 && matches!(place.base, Base::Rest(at) if is_unwanted(&self.rests[at])))
        });
        let (mut places, mut seen) = (Vec::new(), Set::default());
        while let Some(mut place) = pending.pop() {
            let way = place.way;
            if kept & way != 0 || !seen.insert(place.clone()) {
                continue;
            }
            if seen.len() > MOST_PLACES {
                kept |= if self.may_go_on(&place, word) { way } else { 0 };
                continue;
            }
            if let Some(category) = place.calls.last().and_then(|&call| self.looping(call)) {
                let turn = |tail| Place {
                    calls: [&place.calls[..], self.call(tail, 1).as_slice()].concat(),
                    ..place
                };
                pending.extend(self.reading.tails(category).map(turn));
                place.calls.pop();
                pending.push(place);
                continue;
            }
            let passage = match self.step(&mut place) {
                Some((symbol @ (Symbol::Word(_) | Symbol::AnyWord), _)) => {
                    places.extend(symbol.matches(word).then_some(place));
                    continue;
                }
                Some((Symbol::Category(category), _)) => self.descend(place, category, word, &mut pending),
                None => self.ascend(&place, word, &mut pending),
                Some((symbol, is_in_base)) => {
                    let passage = match symbol {
                        Symbol::Guard(guard) => self.reading.backbone.guards[guard].passage(word),
                        Symbol::Cut if !is_in_base => Passage::Open,
                        // As for look-ahead by one word, a rule that cannot begin here has no error to raise.
                        Symbol::Risk if from == 0 && !self.may_go_on(&place, word) => Passage::Closed,
                        Symbol::Fail => Passage::Closed,
                        _ => Passage::Doubtful,
                    };
                    pending.extend((passage == Passage::Open).then_some(place));
                    passage
                }
            };
            kept |= if passage == Passage::Doubtful { way } else { 0 };
        }
        places.sort_unstable();
        places.dedup();
        // Two ways that have come to the same place are ambiguous, unless both fail.
        for pair in places.windows(2) {
            let [one, other] = [&pair[0], &pair[1]].map(|place| (place.base, place.dot, &place.calls));
            kept |= if one == other { pair[0].way | pair[1].way } else { 0 };
        }
        places.retain(|place| kept & place.way == 0);
        State { kept, places }
    }

    /// Goes into the productions of a category, unless that is a recursion.
    fn descend(&self, place: Place, category: CategoryId, word: WordId, pending: &mut Vec<Place>) -> Passage {
        if self.reading.begins(&[Symbol::Category(category)], word) == Some(false) {
            return Passage::Closed;
        }
        let turns = self.reading.tails(category).next().map(|tail| (tail, 0));
        let recurs = place.calls.split_last().is_some_and(|(last, earlier)| earlier.contains(last));
        if recurs || turns.is_some_and(|turns| place.calls.contains(&turns)) {
            return Passage::Doubtful;
        }
        let enter = |production| {
            let calls = [&place.calls[..], turns.as_slice(), self.call(production, 0).as_slice()].concat();
            Place { calls, ..place }
        };
        let bases =
            self.reading.alternatives_of(category).filter(|id| !self.reading.all_tails().contains(id));
        match turns {
            Some(_) => pending.extend(bases.map(enter)),
            None => pending.extend(self.reading.productions(category).iter().copied().map(enter)),
        }
        Passage::Open
    }

    /// A dot in a production, unless it is at the end. So right recursion is a loop too.
    fn call(&self, production: ProductionId, dot: usize) -> Option<(ProductionId, usize)> {
        (dot < self.reading.backbone.symbols(production).len()).then_some((production, dot))
    }

    /// The category whose turns a dot stands for, if it does.
    fn looping(&self, (production, dot): (ProductionId, usize)) -> Option<CategoryId> {
        match self.reading.backbone.symbols(production)[0] {
            Symbol::Category(category) if dot == 0 && self.reading.all_tails().contains(&production) => {
                Some(category)
            }
            _ => None,
        }
    }

    /// Goes on from the end of a base, in each rule that may have called it.
    fn ascend(&self, place: &Place, word: WordId, pending: &mut Vec<Place>) -> Passage {
        let sequel = self.sequel(place.base);
        let (Sequel::Of(category) | Sequel::Beyond(category), false) = (sequel, word == WordId::END) else {
            return Passage::Doubtful;
        };
        if !self.reading.lookahead.follow(category).contains(word.index()) {
            return Passage::Closed;
        }
        let uses =
            self.reading.uses(category).iter().filter(|used| !used.is_tail || sequel == Sequel::Of(category));
        pending.extend(uses.map(|used| Place {
            base: Base::Caller(used.production, used.inherits),
            dot: used.dot,
            calls: Vec::new(),
            way: place.way,
        }));
        Passage::Open
    }

    fn symbols(&self, base: Base) -> &[Symbol] {
        match base {
            Base::Rest(rest) => &self.rests[rest].symbols,
            Base::Caller(production, _) => self.reading.backbone.symbols(production),
        }
    }

    fn sequel(&self, base: Base) -> Sequel {
        match base {
            Base::Rest(rest) => self.rests[rest].sequel,
            Base::Caller(production, inherits) => {
                let (backbone, is_enclosed) = (&self.reading.backbone, self.sight.is_enclosed);
                let category = backbone.productions[production].category;
                // The site of a call says nothing of the disjunction that it stands in.
                let is_open =
                    || backbone.categories[category].is_disjunction && self.reading.uses(category).is_empty();
                let is_known = if is_enclosed { !is_open() } else { inherits };
                if is_known { Sequel::Of(category) } else { Sequel::Anything }
            }
        }
    }

    /// Moves the dot over the next symbol, and says whether that is in the base.
    fn step(&self, place: &mut Place) -> Option<(Symbol, bool)> {
        if let Some((production, dot)) = place.calls.pop() {
            place.calls.extend(self.call(production, dot + 1));
            return Some((self.reading.backbone.symbols(production)[dot], false));
        }
        let symbol = *self.symbols(place.base).get(place.dot)?;
        place.dot += 1;
        Some((symbol, true))
    }

    /// Whether what lies after a place can begin with the word.
    fn may_go_on(&self, place: &Place, word: WordId) -> bool {
        let begins =
            |production, dot| self.reading.begins(&self.reading.backbone.symbols(production)[dot..], word);
        let in_calls = place.calls.iter().rev().find_map(|&call| match self.looping(call) {
            Some(category) => {
                self.reading.tails(category).any(|tail| begins(tail, 1) == Some(true)).then_some(true)
            }
            None => begins(call.0, call.1),
        });
        in_calls.or_else(|| self.reading.begins(&self.symbols(place.base)[place.dot..], word)).unwrap_or_else(
            || match self.sequel(place.base) {
                Sequel::Anything => true,
                Sequel::Of(category) | Sequel::Beyond(category) => {
                    self.reading.lookahead.follow(category).contains(word.index())
                }
            },
        )
    }
}
