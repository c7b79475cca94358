//! The transitions of the LALR(1) scheme, as rules.
//!
//! Every procedure ends with the same five parameters: the state and the place of the table that it
//! works for, and that table's answer. An answer is a dynamic transition: the procedure that will pop
//! the next symbol, the values found so far, and the place where the reduction began.

use super::reading::Reading;
use super::table::Table;
use super::{NAME, ParserId, Part};
use crate::automaton::outline::body_term;
use crate::automaton::{
    Alternative, Builder, Definition, Dot, Flavor, Inference, Joins, Listing, Move, Outline, Primitive, Rule,
    Schedule, Search, Signature, Step, TablePolicy, Translation, earley, slots,
};
use crate::index::Id;
use crate::program::grammar::{CategoryId, ProductionId, Symbol};
use crate::program::{ClauseId, Goal};
use crate::term::{Atom, Term};

/// A rule that is being written.
struct Draft<'a, 'b> {
    builder: &'a mut Builder<'b>,
    parser: ParserId,
    steps: Vec<Step>,
    slots: u32,
    state: Term,
    place: Term,
    /// The popping procedure, the values and the end.
    answer: [Term; 3],
    clause: Option<ClauseId>,
}

/// Runs the parser for a call from outside the grammar.
pub fn entry(builder: &mut Builder<'_>, parser: ParserId, call: &Signature) -> Definition {
    let goal = earley::goal(builder, call);
    let mut args = builder.terms.args(goal).to_vec();
    let ends = args.split_off(args.len() - 2);
    let category = builder.terms.callable(builder.program[call.pred].functor.name(), &args);
    let mut draft = Draft::new(builder, parser, 2 * (args.len() as u32 + 2) + 1);
    let ([_, values, end], name) = (draft.answer, draft.builder.terms.atom(NAME).into());
    let initial = draft.builder.part(parser, Part::Initial);
    draft.steps.extend([
        draft.builder.library_call("$must_be_sentence", vec![ends[0], name, goal]),
        Step::Call(initial, [&[Term::count(Table::INITIAL.index()), ends[0]], &draft.answer[..]].concat()),
        Step::Unify(values, category),
        Step::Unify(end, ends[1]),
    ]);
    Definition::of_rule(
        Rule { params: slots(call.columns.len()), steps: draft.steps, slots: draft.slots, clause: None },
        None,
    )
}

pub fn definition(builder: &mut Builder<'_>, parser: ParserId, part: Part) -> Definition {
    let reading = match part {
        Part::Reduce(production) | Part::Pop(production, _) => Some(builder.reading(parser, production)),
        _ => None,
    };
    let mut draft = Draft::new(builder, parser, reading.as_ref().map_or(0, |reading| reading.slots));
    draft.clause = reading.as_ref().map(|reading| reading.clause);
    let params = match (part, reading) {
        (Part::Shift, _) => draft.shift(),
        (Part::Goto(category), _) => draft.goto(category),
        (Part::Reduce(production), Some(reading)) => draft.reduce(production, &reading),
        (Part::Pop(production, dot), Some(reading)) => draft.pop(production, &reading, dot),
        _ => draft.state(),
    };
    let schedule = match part {
        Part::Initial => Some(Schedule::FirstItemset),
        Part::AfterCategory => Some(Schedule::SameItemset),
        Part::AfterWord => Some(Schedule::NextItemset),
        _ => None,
    };
    let owner = Some(draft.builder.parser(parser).start);
    let table = schedule.and_then(|schedule| {
        draft.builder.searched(TablePolicy { owner, schedule, ..TablePolicy::default() })
    });
    let params = draft.with_context(&params);
    Definition::of_rule(Rule { params, steps: draft.steps, slots: draft.slots, clause: draft.clause }, table)
}

impl<'a, 'b> Draft<'a, 'b> {
    fn new(builder: &'a mut Builder<'b>, parser: ParserId, used: u32) -> Self {
        let [state, place, answer @ ..] = [0, 1, 2, 3, 4].map(|index| Term::slot(used + index));
        Draft { builder, parser, steps: Vec::new(), slots: used + 5, state, place, answer, clause: None }
    }

    /// Follows each action that the driver has for the next word.
    fn state(&mut self) -> Vec<Term> {
        let [actions, procedure, argument] = self.fresh();
        let action = self.builder.terms.compound(Atom::MINUS, &[procedure, argument]);
        self.steps.extend([
            Step::Primitive(Primitive::Actions(self.parser), vec![actions, self.state, self.place]),
            self.builder.library_call("member", vec![action, actions]),
            Step::Computed(self.with_context(&[procedure, argument])),
        ]);
        Vec::new()
    }

    /// Transitions 4 and 5: pushes the next word.
    fn shift(&mut self) -> Vec<Term> {
        let [to, expected, word, next] = self.fresh();
        if self.builder.automaton.settings.holes {
            let is_named = Step::Unify(expected, self.builder.terms.list(&[word], Term::NIL));
            self.steps.push(Step::Choice(vec![
                Alternative::guarded(vec![is_named], Vec::new()),
                Alternative::plain(Vec::new()),
            ]));
            self.steps.push(self.builder.library_call("$scan", vec![self.place, word, next]));
        } else {
            self.steps.push(Step::Unify(self.place, self.builder.terms.list(&[word], next)));
        }
        if self.builder.automaton.settings.keeps_labels() {
            self.steps.push(Step::Primitive(Primitive::Word, vec![word, self.place]));
        }
        let shown = self.builder.terms.list(&[word], Term::NIL);
        self.report(Move::Push, shown);
        if self.builder.automaton.settings.trace {
            let dot = Dot { rule: None, at: 0, step: Inference::Shift, slots: vec![word] };
            self.steps.push(self.builder.dot(dot, Some([self.place, next])));
        }
        let ascent = self.ascend(Part::AfterWord, to, next, word);
        self.steps.extend(ascent);
        vec![self.builder.terms.compound(Atom::MINUS, &[to, expected])]
    }

    /// Transition 1: selects a rule whose symbols are all on the stack.
    fn reduce(&mut self, production: ProductionId, reading: &Reading) -> Vec<Term> {
        let backbone = self.builder.parser(self.parser).table.backbone();
        if !backbone.categories[backbone.productions[production].category].is_disjunction
            && self.builder.automaton.settings.keeps_labels()
        {
            self.steps.push(Step::Primitive(Primitive::Cite(reading.clause), Vec::new()));
        }
        self.arrive(Move::Push, production, reading, reading.symbols.len(), self.place);
        self.fresh::<1>().into()
    }

    /// Transition 2: unifies one symbol with its literal.
    fn pop(&mut self, production: ProductionId, reading: &Reading, dot: usize) -> Vec<Term> {
        let [end] = self.fresh();
        self.arrive(Move::Pop, production, reading, dot - 1, end);
        vec![reading.symbols[dot - 1], values(self.builder, reading, dot), end]
    }

    /// Leaves a dynamic transition if symbols remain, and otherwise applies transition 3.
    fn arrive(&mut self, by: Move, production: ProductionId, reading: &Reading, dot: usize, end: Term) {
        if self.builder.automaton.settings.trace {
            let position = position(self.builder, reading, dot);
            self.report(by, position);
            if dot == 0 {
                self.describe_reduction(production, reading, end);
            }
        }
        if dot > 0 {
            let pop = Term::count(self.builder.part(self.parser, Part::Pop(production, dot)).index());
            let answer = [pop, values(self.builder, reading, dot), end];
            return self
                .steps
                .extend(self.answer.into_iter().zip(answer).map(|(slot, value)| Step::Unify(slot, value)));
        }
        let mut translation = Translation::of_clause(
            self.builder,
            reading.clause,
            Flavor::default(),
            self.slots,
            &reading.tests,
            false,
        );
        translation.aside(|translation| translation.sequence(&reading.tests, None, false, &mut self.steps));
        self.slots = translation.slot_count();
        let category = self.builder.parser(self.parser).table.backbone().productions[production].category;
        let goto = self.builder.part(self.parser, Part::Goto(category));
        self.steps.push(Step::Call(goto, self.with_context(&[reading.head, end])));
    }

    /// A disjunction is a production of its own, which is shown if it is one of its rule's alternatives.
    fn describe_reduction(&mut self, production: ProductionId, reading: &Reading, end: Term) {
        let (written, number) =
            (self.builder.written(reading.clause), self.builder.clause_number(reading.clause));
        let backbone = self.builder.parser(self.parser).table.backbone();
        let Some(whole) = backbone.production(reading.clause) else { return };
        let category = backbone.productions[production].category;
        let is_earlier =
            |&other: &ProductionId| other < production && backbone.productions[other].category == category;
        let at = match &written.alternatives[..] {
            [] if production == whole => written.end(),
            branches @ [_, ..] if backbone.symbols(whole) == [Symbol::Category(category)] => {
                branches[backbone.productions_of_rule(reading.clause).filter(is_earlier).count()].end
            }
            _ => return,
        };
        let mut slots = known(self.builder, reading, 0);
        slots.extend(
            reading.symbols.first().into_iter().flat_map(|&first| self.builder.terms.variables(first)),
        );
        slots.retain(|slot| slot.as_slot().is_some_and(|slot| slot < written.slots));
        let dot = Dot { rule: Some((written, number)), at, step: Inference::Reduce, slots };
        self.steps.push(self.builder.dot(dot, Some([self.place, end])));
    }

    /// Pushes a category that has been found up to `end`, unless that item is already there.
    fn goto(&mut self, id: CategoryId) -> Vec<Term> {
        let parser = self.builder.parser(self.parser);
        let (category, start) = (parser.table.backbone().categories[id].clone(), parser.start);
        let functor = self.builder.program[category.pred].functor;
        let [mut symbol, end, to] = self.fresh();
        let (mut goal, settings) = (None, self.builder.automaton.settings);
        if !category.is_disjunction && (settings.record || settings.trace) {
            let features: Vec<Term> = (2..functor.arity()).map(|_| self.fresh::<1>()[0]).collect();
            symbol = self.builder.terms.callable(functor.name(), &features);
            goal = Some(
                self.builder.terms.compound(functor.name(), &[&features[..], &[self.place, end]].concat()),
            );
        }
        self.report(Move::Horizontal, goal.unwrap_or(symbol));
        if settings.search == Search::Tabled {
            self.steps.push(Step::Primitive(Primitive::Merge, goal.into_iter().collect()));
        } else if let Some(goal) = goal.filter(|_| settings.record) {
            self.steps.push(Step::Primitive(Primitive::Conclude(false), vec![goal]));
        }

        let mut onwards = vec![Step::Primitive(Primitive::Goto(self.parser, id), vec![to, self.state])];
        onwards.extend(self.ascend(Part::AfterCategory, to, end, symbol));
        if category.pred == start && !category.is_disjunction {
            let wanted = [self.state].into_iter().chain(self.answer);
            let accept = wanted.zip([Term::count(Table::INITIAL.index()), Term::NIL, symbol, end]);
            let accept = accept.map(|(slot, value)| Step::Unify(slot, value)).collect();
            onwards = vec![Step::Choice(vec![Alternative::plain(accept), Alternative::plain(onwards)])];
        }
        self.steps.extend(onwards);
        vec![symbol, end]
    }

    /// Enters a state with `symbol` on the stack, and applies to it the transitions that come back.
    fn ascend(&mut self, part: Part, state: Term, place: Term, symbol: Term) -> Vec<Step> {
        let [pop, values, end] = self.fresh();
        let enter = Step::Call(self.builder.part(self.parser, part), vec![state, place, pop, values, end]);
        vec![enter, Step::Computed(self.with_context(&[pop, symbol, values, end]))]
    }

    fn report(&mut self, by: Move, top: Term) {
        if self.builder.automaton.settings.trace {
            let ([number], below) = (self.fresh(), self.builder.term("state", &[self.state, self.place]));
            let pred = self
                .clause
                .map(|clause| self.builder.program.clause(clause).pred)
                .or(Some(self.builder.parser(self.parser).start));
            let joins = if by == Move::Pop { Joins::Consumer } else { Joins::Nothing };
            self.steps.push(Step::Primitive(Primitive::Item { by, joins, pred }, vec![number, top, below]));
        }
    }

    fn with_context(&self, args: &[Term]) -> Vec<Term> {
        [args, &[self.state, self.place], &self.answer].concat()
    }

    fn fresh<const N: usize>(&mut self) -> [Term; N] {
        self.slots += N as u32;
        std::array::from_fn(|index| Term::slot(self.slots - (N - index) as u32))
    }
}

/// The variables of the symbols after `dot` that something before it still needs.
fn known(builder: &mut Builder<'_>, reading: &Reading, dot: usize) -> Vec<Term> {
    let mut needers = [&[reading.head], &reading.symbols[..dot]].concat();
    Goal::walk(&reading.tests, &mut |test| test.each_term(|term| needers.push(term)));
    let [needers, popped] =
        [&needers[..], &reading.symbols[dot..]].map(|terms| builder.terms.list(terms, Term::NIL));
    let (needed, mut known) = (builder.terms.variables(needers), builder.terms.variables(popped));
    known.retain(|var| needed.contains(var));
    known
}

fn values(builder: &mut Builder<'_>, reading: &Reading, dot: usize) -> Term {
    let known = known(builder, reading, dot);
    builder.terms.callable(Atom::CURLY, &known)
}

/// `nabla.K.I(Values)`: the literals after the first `I` have been popped.
fn position(builder: &mut Builder<'_>, reading: &Reading, dot: usize) -> Term {
    let (name, known) =
        (format!("nabla.{}.{dot}", builder.clause_number(reading.clause)), known(builder, reading, dot));
    builder.term(&name, &known)
}

pub fn last_position(builder: &mut Builder<'_>, parser: ParserId, production: ProductionId) -> Term {
    let reading = builder.reading(parser, production);
    position(builder, &reading, reading.symbols.len())
}

/// Transitions 2 and 3 for a grammar rule.
pub fn list_reductions(listing: &mut Listing<'_, '_>, parser: ParserId, outline: &Outline) {
    let Some(clause) = outline.clause else { return };
    listing.name_slots(&[outline]);
    let backbone = listing.builder.parser(parser).table.backbone();
    for production in backbone.productions_of_rule(clause).collect::<Vec<_>>() {
        let reading = listing.builder.reading(parser, production);
        let symbols = listing.builder.parser(parser).table.backbone().symbols(production).to_vec();
        let positions: Vec<Term> =
            (0..=reading.symbols.len()).map(|dot| position(listing.builder, &reading, dot)).collect();
        for (index, &symbol) in reading.symbols.iter().enumerate().rev() {
            let is_word = !matches!(symbols.get(index), Some(Symbol::Category(_)));
            let shown = if is_word { listing.builder.terms.list(&[symbol], Term::NIL) } else { symbol };
            listing.pop(positions[index + 1], shown, positions[index]);
        }
        let guard = body_term(listing.builder.terms, &reading.tests);
        listing.horizontal(positions[0], reading.head, guard);
    }
}
