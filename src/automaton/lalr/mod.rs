//! Vilares and Alonso's LALR(1) extension for DCGs.
//!
//! An LALR(1) table for the context-free backbone drives the parse, and every action of a conflict
//! is followed. The arguments are unified as a rule is reduced, from its last literal to its first.
//!
//! In the paper's frame S1 an item is the top of a stack, and a pop leaves a *dynamic transition*
//! that applies to every item that could lie under it. Here each state of the driver has a table
//! at each place in the input. The items that entered the state there are the table's consumers,
//! and the dynamic transitions that come back to it are its answers.

mod reading;
mod rules;
pub mod table;

use super::refusal::Refusal;
use super::{
    Builder, Definition, Listing, Move, Outline, ProcId, Procedure, Scheme, Signature, TablePolicy, Trees,
    earley,
};
use crate::hash::Map;
use crate::index::{Id, id_type};
use crate::program::grammar::{CategoryId, ProductionId, Symbol};
use crate::program::{Goal, PredId, WordId};
use crate::term::{Atom, Term};
use reading::Reading;
use table::{StateId, Table};

id_type!(pub ParserId);

pub const NAME: &str = "the lalr strategy";
/// A table of more dotted productions than this is built as the parse visits its states.
const EFFORT: usize = 200_000;

pub struct Lalr;

/// The driver for one start symbol.
pub struct Parser {
    table: Table,
    start: PredId,
    /// Whether the phrase must reach the end of the input, without which there is no look-ahead.
    ends_input: bool,
    erases_trees: bool,
    readings: Map<ProductionId, Reading>,
    parts: Map<Part, ProcId>,
    actions: Map<(StateId, Option<Term>), Term>,
}

/// The procedures of a parser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    /// The states, by how they are entered.
    Initial,
    AfterWord,
    AfterCategory,
    Shift,
    Reduce(ProductionId),
    /// Pops the last of this many symbols of a production.
    Pop(ProductionId, usize),
    Goto(CategoryId),
}

impl Scheme for Lalr {
    fn admit(&self, builder: &mut Builder<'_>, pred: PredId) -> Result<(), Refusal> {
        if builder.is_nonterminal(pred) {
            super::refusal::require(builder, pred, NAME, reading::obstacle)
        } else {
            Ok(())
        }
    }

    fn admit_query(&self, builder: &mut Builder<'_>, query: &[Goal]) -> Result<(), Refusal> {
        let Builder { automaton, terms, program } = builder;
        let is_open = automaton.plan.of_body(terms, program, query).open;
        let mut reached = automaton.plan.reached_by(terms, program, query);
        reached.retain(|&pred| !program[pred].is_library() && program[pred].defined);
        if is_open || reached.is_empty() || reached.iter().any(|&pred| builder.is_nonterminal(pred)) {
            return Ok(());
        }
        let goal = super::outline::body_term(builder.terms, query);
        Err(Refusal::Goal { by: NAME, goal, why: "has no sentence to read", clause: None })
    }

    fn wrapper(&self, builder: &mut Builder<'_>, call: &Signature) -> Option<Definition> {
        let parser = builder.is_nonterminal(call.pred).then(|| builder.new_parser(call))??;
        Some(rules::entry(builder, parser, call))
    }

    /// The predicates that the rules call in braces run as planned.
    fn table(&self, builder: &mut Builder<'_>, call: &Signature) -> Option<TablePolicy> {
        earley::planned(builder, call)
    }

    fn list(&self, listing: &mut Listing<'_, '_>, outlines: &[Outline]) {
        let is_parsed = |outline: &&Outline| outline.is_grammar_rule;
        outlines
            .iter()
            .filter(|outline| !is_parsed(outline))
            .for_each(|outline| earley::list(listing, outline));
        let queried = outlines
            .iter()
            .filter(|outline| outline.pred.is_none())
            .flat_map(Outline::calls)
            .map(|arc| arc.callee);
        let mut candidates = queried.chain(outlines.iter().map(|outline| outline.pred)).flatten();
        let Some(start) = candidates.find(|&pred| listing.builder.is_nonterminal(pred)) else { return };
        let call = listing.builder.signature(start, super::Flavor::ending(true));
        let Some(parser) = listing.builder.new_parser(&call) else { return };
        for outline in outlines.iter().filter(is_parsed) {
            rules::list_reductions(listing, parser, outline);
        }
        list_driver(listing, parser);
    }
}

/// The shifts, the gotos and the starts of reductions, for the states that have been built.
fn list_driver(listing: &mut Listing<'_, '_>, parser: ParserId) {
    for from in (0..listing.builder.parser(parser).table.state_count()).map(StateId::new) {
        let state = listing.term("state", &[Term::count(from.index())]);
        for symbol in listing.builder.parser(parser).table.expected(from) {
            let Some(to) = listing.builder.parser(parser).table.goto(from, symbol) else { continue };
            let (name, pushed) = listing.builder.symbol_term(parser, symbol);
            let (guard, next) =
                (listing.term(name, &[pushed]), listing.term("state", &[Term::count(to.index())]));
            listing.add(Move::Push, &[state], &[next, state], guard);
        }
        let table = &listing.builder.parser(parser).table;
        let reductions = table.reductions(from, None).map(|production| {
            let admits = |word: &WordId| table.reductions(from, Some(*word)).any(|other| other == production);
            (production, table.backbone().words.ids().filter(admits).collect::<Vec<_>>())
        });
        for (production, words) in reductions.collect::<Vec<_>>() {
            let words: Vec<Term> = words
                .into_iter()
                .map(|word| listing.builder.symbol_term(parser, Symbol::Word(word)).1)
                .collect();
            let words = listing.builder.terms.list(&words, Term::NIL);
            let (guard, position) = (
                listing.term("next_in", &[words]),
                rules::last_position(listing.builder, parser, production),
            );
            listing.add(Move::Push, &[state], &[position, state], guard);
        }
    }
}

impl Builder<'_> {
    fn new_parser(&mut self, call: &Signature) -> Option<ParserId> {
        let backbone = self.automaton.grammar.backbone(self.terms, self.program);
        let table = Table::new(backbone, &[backbone.category(call.pred)?], EFFORT);
        let settings = self.automaton.settings;
        let parser = Parser {
            table,
            start: call.pred,
            ends_input: call.flavor.followed && !settings.holes,
            erases_trees: call.flavor.trees == Trees::Erased && self.erases_throughout(call.pred),
            readings: Map::default(),
            parts: Map::default(),
            actions: Map::default(),
        };
        Some(self.automaton.parsers.push(parser))
    }

    fn parser(&mut self, id: ParserId) -> &mut Parser {
        &mut self.automaton.parsers[id]
    }

    fn part(&mut self, parser: ParserId, part: Part) -> ProcId {
        let super::Automaton { parsers, procedures, .. } = self.automaton;
        *parsers[parser].parts.entry(part).or_insert_with(|| procedures.push(Procedure::Lalr(parser, part)))
    }

    pub(super) fn define_part(&mut self, parser: ParserId, part: Part) -> Definition {
        rules::definition(self, parser, part)
    }

    /// What the driver does in a state, as a frozen list of `Procedure-Argument`.
    /// `next` is the key of the next word, if there is one.
    pub fn actions(&mut self, id: ParserId, state: usize, next: Option<Term>) -> Term {
        let state = StateId::new(state);
        if let Some(&known) = self.parser(id).actions.get(&(state, next)) {
            return known;
        }
        let is_hole = self.automaton.settings.holes
            && next
                .and_then(Term::as_atom)
                .is_some_and(|word| matches!(self.terms.name(word), "$word" | "$words"));
        let Parser { table, ends_input, .. } = self.parser(id);
        let word = next.map_or(WordId::END, |key| table.backbone().word(key));
        let reductions: Vec<ProductionId> = table.reductions(state, ends_input.then_some(word)).collect();
        let symbols = if is_hole { table.expected(state) } else { vec![Symbol::Word(word), Symbol::AnyWord] };
        let terminals =
            symbols.into_iter().filter(|symbol| next.is_some() && !matches!(symbol, Symbol::Category(_)));
        let shifts: Vec<(Symbol, StateId)> =
            terminals.filter_map(|symbol| Some((symbol, table.goto(state, symbol)?))).collect();

        let mut actions: Vec<(Part, Term)> =
            reductions.into_iter().map(|production| (Part::Reduce(production), Term::NIL)).collect();
        for (symbol, to) in shifts {
            let expected = match symbol {
                Symbol::Word(word) => self.parser(id).table.backbone().words[word],
                _ => Term::UNSET,
            };
            // Only an atomic word is its own key. The rule that asks for any other will check it.
            let word =
                if expected.is_functor() { Term::NIL } else { self.terms.list(&[expected], Term::NIL) };
            actions.push((Part::Shift, self.terms.compound(Atom::MINUS, &[Term::count(to.index()), word])));
        }
        let action = |(part, argument)| {
            let procedure = Term::count(self.part(id, part).index());
            self.terms.compound(Atom::MINUS, &[procedure, argument])
        };
        let actions: Vec<Term> = actions.into_iter().map(action).collect();
        let list = self.terms.list(&actions, Term::NIL);
        self.terms.pin();
        self.parser(id).actions.insert((state, next), list);
        list
    }

    pub fn goto(&mut self, parser: ParserId, state: usize, category: CategoryId) -> Option<usize> {
        self.parser(parser).table.goto(StateId::new(state), Symbol::Category(category)).map(Id::index)
    }

    /// How a listing shows a symbol, and the action on it.
    fn symbol_term(&mut self, parser: ParserId, symbol: Symbol) -> (&'static str, Term) {
        let backbone = self.automaton.parsers[parser].table.backbone();
        match symbol {
            Symbol::Category(id) if backbone.categories[id].is_disjunction => {
                ("goto", reading::disjunction_name(self.terms, id).into())
            }
            Symbol::Category(id) => {
                ("goto", self.program[backbone.categories[id].pred].functor.name().into())
            }
            Symbol::Word(WordId::END) => ("shift", self.terms.atom("end_of_input").into()),
            Symbol::Word(word) if !backbone.words[word].is_functor() => ("shift", backbone.words[word]),
            _ => ("shift", self.terms.atom("any_word").into()),
        }
    }
}
