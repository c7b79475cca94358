//! The primitives that concern tables, proofs or the trace.

use super::Engine;
use super::agenda::{Component, Course, Delay};
use super::premises::Premise;
use super::retry::Retry;
use crate::automaton::Primitive;
use crate::chart::{Manner, Order};
use crate::index::Id;
use crate::machine::{Context, Pc};
use crate::program::Recursion;
use crate::term::Term;

impl Engine {
    #[inline(never)]
    pub(super) fn primitive(&mut self, pc: Pc) -> Pc {
        let (primitive, [first, second, third]) = self.machine.primitive_at(pc);
        let mut result = Term::TRUE;
        match primitive {
            Primitive::Merge if !self.merge(pc.next(), Some(first).filter(|&goal| goal != Term::UNSET)) => {
                return Pc::FAIL;
            }
            Primitive::Merge => return pc.next(),
            Primitive::Join => {
                let found = self.join(first, second, third);
                return self.machine.end_primitive(pc, found);
            }
            Primitive::Holds(negation) => {
                let truth = self
                    .holds_by_joins(negation, first)
                    .map(|holds| if holds { Term::TRUE } else { Term::NIL });
                return self.machine.end_primitive(pc, truth);
            }
            Primitive::Columns(block) => return self.call_columns(block),
            Primitive::Loops(recursion) => return self.foresee(recursion, pc),
            Primitive::GiveUp => return self.give_up_stretch(),
            Primitive::Kept if !self.recall_best(first) => return Pc::FAIL,
            Primitive::HasRoom if !self.has_room(first) => return Pc::FAIL,
            Primitive::Kept | Primitive::HasRoom => {}
            Primitive::IsFull => {
                let is_alone =
                    |top: &&Component| !top.has_loop() && self.agenda.tables_from(top.depth()).len() == 1;
                self.agenda
                    .top()
                    .filter(is_alone)
                    .into_iter()
                    .for_each(|top| self.machine.cut(top.barrier() + 1));
            }
            Primitive::AbolishTables => {
                self.chart.outdate_all();
                self.joins.kept.discard_derived();
                self.reclaim_outdated();
            }
            Primitive::Undefined if self.is_on_trial() => return self.end_trials_at(pc),
            Primitive::Undefined => {
                self.machine.owner().into_iter().for_each(|owner| self.lose_order(owner, Order::Borrowed));
                self.premises().assume(Premise::Delay(Delay::Undefined))
            }

            Primitive::Begin(is_clause) => self.begin_goal(is_clause),
            Primitive::Conclude(is_clause) => self.conclude_goal(is_clause, first),
            Primitive::Settle(closes) => self.settle(closes),
            Primitive::Cite(clause) => self.cite_clause(clause),
            Primitive::Weigh => self.cite_weight(first),
            Primitive::Word => self.cite_word(first, second),

            Primitive::Item { by, joins, pred } => {
                result = Term::count(self.report_item(by, joins, pred, [first, second], third))
            }
            Primitive::Dot(dot) => self.report_dot(dot, [first, second, third]),
            Primitive::CurrentItem => result = Term::count(self.premises().current_item().unwrap_or(0)),
            Primitive::SetBelow => self.premises().assume(Premise::Below(first)),
            Primitive::GetBelow => result = self.premises().below(),
            _ => unreachable!("the machine performs {primitive:?} itself"),
        }
        self.machine.end_primitive(pc, Some(result))
    }

    /// The plan has proved what backtracking would come to, from the instruction at `pc` on.
    fn foresee(&mut self, recursion: Recursion, pc: Pc) -> Pc {
        match recursion {
            _ if !self.is_on_trial() => {}
            Recursion::NeverAnswers => return self.end_trials_at(pc),
            Recursion::NeverEnds => {
                self.beside.doubt_trials(Course::Endless);
                return pc.next();
            }
        }
        let course = if recursion == Recursion::NeverAnswers { Course::Stalled } else { Course::Endless };
        let is_news = self.agenda.top().is_some_and(|top| top.course() < course);
        let Some(owner) = self.machine.owner().filter(|_| is_news) else { return pc.next() };
        if self.machine.context(super::push::NEARBY, false) != Context::Table {
            return pc.next();
        }
        if course == Course::Stalled {
            self.machine.put_off(pc);
            if self.deliver_first(usize::MAX, true) {
                return Pc::FAIL;
            }
            self.machine.pop_choice();
            self.lose_order(owner, Order::Borrowed);
        }
        self.agenda.foresee(course);
        pc.next()
    }

    /// Whether the table being filled is at `pc` with these values for the first time.
    /// `goal` is what that point proves, if anything.
    #[inline(always)]
    fn merge(&mut self, pc: Pc, goal: Option<Term>) -> bool {
        let Some(owner) = self.machine.owner() else { return true };
        // With no other way left to come here, and none taken before, there is nothing to merge with.
        let is_last_way =
            matches!(self.machine.parked(self.machine.height() - 1), Some((Retry::Generator(_), _)))
                && self.agenda.top().is_some_and(|top| !top.has_loop());
        if (is_last_way && goal.is_none() && !self.chart.merged().has_items_of(owner))
            || self.chart.subgoals(owner).manner() == Manner::Private
        {
            return true;
        }
        self.tuple.clear();
        self.tuple.push(Term::wide((owner.index() as u64) << 30 | pc.index() as u64));
        if !self.machine.item_at(pc, &mut self.tuple) || self.premises().has_delay() {
            return true;
        }
        let (place, is_new) = self.chart.merged().insert(owner, &self.tuple);
        if is_new {
            self.stats.items += 1;
        } else {
            self.drop_repeats(owner, 1, u32::MAX);
        }
        if self.machine.settings().record || self.machine.settings().trace {
            self.record_merged(place, is_new, goal);
        }
        is_new
    }

    /// Whether the table being filled has the answer in hand, or has fewer than the `most`.
    fn has_room(&mut self, most: Term) -> bool {
        let answer = self.machine.answer_after(self.machine.current_frame()).map(<[Term]>::to_vec);
        let (Some(table), Some(mut answer), Some(most)) = (self.machine.owner(), answer, most.as_small())
        else {
            return true;
        };
        i64::from(self.chart[table].answers().len()) < most
            || (self.machine.terms_mut().freeze_all(&mut answer, &mut self.vars).is_ok()
                && self.chart[table].answers_mut().find(&answer).is_some())
    }

    /// Unifies `values` with the list of what the table being filled has for the answer in hand.
    fn recall_best(&mut self, values: Term) -> bool {
        let answer = self.machine.answer_after(self.machine.current_frame()).map(<[Term]>::to_vec);
        let (table, terms) = (self.machine.owner(), self.machine.terms_mut());
        let best = table.zip(answer).and_then(|(table, answer)| self.chart.best_for(terms, table, &answer));
        best.is_some_and(|best| terms.unify(values, best))
    }
}
