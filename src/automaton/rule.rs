//! The form in which a strategy hands its transitions to the engine.
//!
//! The transitions that follow one another within a clause make one [`Rule`]: a call is a push and
//! the pop that answers it, and every other step is horizontal. All terms are frozen.

use super::lalr::ParserId;
use super::{DecisionId, DotId, Move, ProcId};
use crate::index::id_type;
use crate::program::grammar::CategoryId;
use crate::program::{Body, ClauseId, PredId, Recursion};
use crate::term::{Term, Terms};

#[derive(Clone, Debug)]
pub struct Rule {
    pub params: Vec<Term>,
    pub steps: Vec<Step>,
    pub slots: u32,
    /// The clause that an error in this rule is blamed on.
    pub clause: Option<ClauseId>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Unify(Term, Term),
    Call(ProcId, Vec<Term>),
    /// A call that a bounded search may run beside. Nothing outside it looks at any argument but the first
    /// `observed`.
    Scope {
        procedure: ProcId,
        kind: ScopeKind,
        observed: usize,
        args: Vec<Term>,
    },
    /// A closure and the arguments that it lacks.
    Meta(Vec<Term>),
    /// The number of a procedure, and its arguments.
    Computed(Vec<Term>),
    Builtin(PredId, Vec<Term>),
    Primitive(Primitive, Vec<Term>),
    Cut,
    Fail,
    Choice(Vec<Alternative>),
    /// A test: the term is one of these characters.
    Among(Term, Vec<Term>),
    /// A choice without conditions, among the alternatives that may fit this input.
    Predicted(DecisionId, Term, Vec<Alternative>),
}

id_type!(pub NegationId);

/// Negated goals that joins may come to solve, with the number of slots of their rule, and those that they use.
#[derive(Clone)]
pub struct Negation {
    pub goals: Body,
    pub slots: u32,
    pub variables: Vec<Term>,
}

/// Which solutions of a scope are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ScopeKind {
    /// The first.
    Commit,
    /// Each different one: it is the whole of a query.
    Query,
    /// Likewise: it is the outermost call of a tabled predicate.
    Call,
    /// Likewise, but it backtracks.
    Trial,
    /// All, repeats too.
    Sequence,
    /// Likewise, but only whether there is any is noted.
    Watch,
    /// The only one: it is a deterministic stretch of a parse.
    Stretch,
}

impl ScopeKind {
    pub const ALL: [ScopeKind; 7] = [
        ScopeKind::Commit,
        ScopeKind::Query,
        ScopeKind::Call,
        ScopeKind::Trial,
        ScopeKind::Sequence,
        ScopeKind::Watch,
        ScopeKind::Stretch,
    ];
}

#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    pub condition: Option<Vec<Step>>,
    pub soft: bool,
    pub steps: Vec<Step>,
}

impl Alternative {
    pub fn plain(steps: Vec<Step>) -> Alternative {
        Alternative { condition: None, soft: false, steps }
    }

    pub fn guarded(condition: Vec<Step>, steps: Vec<Step>) -> Alternative {
        Alternative { condition: Some(condition), soft: false, steps }
    }
}

/// An operation on the engine's own state. Where it has a result, that is its first argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    /// `(-Barrier)`: opens the scope of `catch/3`, in whose frame it runs.
    Catch,
    /// `(+Barrier)`: leaves it.
    Leave,
    /// `(+Barrier, +Place)`: ends a goal that has interrupted a rule.
    Resume,
    /// `(+Goal)`: fails if the goal is sure to meet no endless table.
    MayBeEndless,
    /// `(-Height)` of the choice stack.
    Choices,
    /// `(-Bag, +MindsRepeats)`
    OpenBag,
    /// `(+Bag, +Term)`
    Put,
    /// `(+Bag, ?List, ?Tail)`
    Take,
    /// `(-Count, +Bag)`: counts a solution without keeping it.
    Tally,
    /// `(-Count, +Bag)`: closes a bag of counted solutions.
    Total,
    /// `(-Key, +Term)`: the ground term that stands for an answer in a set.
    Key,
    /// `(-Set, +Bag)` of keys. Fails if there are none.
    TakeKeys,
    /// `(+Key, +Set)`: fails only if the answer unifies with none in the set.
    HasKey,
    /// `(?Head, ?Body, ?Reference)`
    Clause,
    /// `(+Reference)`
    Erase,
    /// `(?Argument, ...)`: the facts of a block. It is the whole of its rule, and returns to the caller.
    Columns(ClauseId),
    /// `(-Result, +How, +Template, +Goal)`: a `count` or a `sum`, or in any order a `set`, a set of `integers` or a
    /// `bag`. Fails if joins cannot find it.
    Join,
    /// `(-Truth, +Variables)`: whether the goals of a negation have a solution. Fails if joins cannot tell.
    Holds(NegationId),
    AbolishTables,
    Undefined,
    /// Fails if the table being filled has reached this point before with the same values.
    /// An argument, if it has one, is the goal that this point proves.
    Merge,
    /// Tells the search what is certain of backtracking from here on.
    Loops(Recursion),
    /// `(+Rest)`: fails if the nonterminal cannot be followed by the next word.
    Follow(PredId),
    /// The rules of this stretch do not hold for its call.
    GiveUp,
    /// The phrases from here on would usually come after those of any choice that this stretch has left.
    Overtake,
    /// No step: says which clause those after it came from.
    Blame(ClauseId),
    /// `(?Values)`: a list of what a mode-directed table holds for the answer in hand. Fails if nothing.
    Kept,
    /// `(+Most)`: fails if the answer in hand is new, and its table has that many. `[]` is no limit.
    HasRoom,
    /// Drops what is left of the search for the table, if no other table needs that.
    IsFull,
    /// `(-Actions, +State, +Input)`
    Actions(ParserId),
    /// `(-To, +From)`
    Goto(ParserId, CategoryId),
    /// Starts the premises of a goal. With `true`, a table that runs this rule takes them instead.
    Begin(bool),
    /// `(+Goal)`: makes the premises since the matching `Begin` into a derivation.
    Conclude(bool),
    /// Leaves each premise since the last `Begin` only its first proof, as a commit does. With `true`, that `Begin` goes.
    Settle(bool),
    Cite(ClauseId),
    /// `(+Weight)`, which `weight/1` has checked.
    Weigh,
    /// `(+Word, +Input)`
    Word,
    /// `(-Number, +Top, +Below)`, and the number of a push item if `joins` needs one.
    Item {
        by: Move,
        joins: Joins,
        pred: Option<PredId>,
    },
    /// `(+Values, +Start, +End)`: the rule and the dot of the item just reported. Only a grammar rule has places.
    Dot(DotId),
    /// `(-Number)`
    CurrentItem,
    /// `(+Atom)`: the atom that the next rules find below them.
    SetBelow,
    /// `(-Atom)`
    GetBelow,
    Probe(Probe, Option<ClauseId>),
}

/// What a rule tells of its input. A *frontier* is a number that stands where the input has been cut off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Probe {
    /// `(+Before, +After)`: the words between them have been read.
    Read,
    /// `(-After, +Words, +Before)`: reads terminals that are given as data. `After` is `true` if they may be
    /// something else, or may reach a frontier.
    Terminals,
    /// `(+Frontier, +Word)`: the rule asks for that word.
    Word,
    /// `(+Frontier, +Trial)`: it asks for a word that some goals accept.
    Trial,
    /// `(+Frontier, +Goal)`: it is about to make a test.
    Test,
    /// `(+Place, +Goal)`: it asks for a phrase with these features.
    Phrase,
    /// `(-Negation)` and `(+Negation)`: what is read between them does not count.
    Save,
    Restore,
    /// `(-Copy, +Place)`: the same words, before a frontier at which nothing is reported.
    Copy,
    /// `(-Narrowed, +Place, +Copy, +Goal)`: the same words, before a frontier that the goal must not get past.
    Forbid,
    /// A negation has been passed over, since its words are variables.
    Postponed,
    /// `(+Outcome)`: fails if a test could not judge such a word.
    Tested,
}

/// The second parent of an item that a pop made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Joins {
    Nothing,
    /// The item that pushed the call.
    Call,
    /// The item from which it was pushed.
    Caller,
    /// The item that was waiting for the answer.
    Consumer,
}

impl Primitive {
    /// The primitive that the prelude calls by this name.
    pub fn named(name: &str) -> Option<Primitive> {
        Some(match name {
            "$catch" => Primitive::Catch,
            "$may_be_endless" => Primitive::MayBeEndless,
            "$leave" => Primitive::Leave,
            "$resume" => Primitive::Resume,
            "$choices" => Primitive::Choices,
            "$open_bag" => Primitive::OpenBag,
            "$put" => Primitive::Put,
            "$take" => Primitive::Take,
            "$total" => Primitive::Total,
            "$by_joins" => Primitive::Join,
            "$tally" => Primitive::Tally,
            "$clause" => Primitive::Clause,
            "$erase_clause" => Primitive::Erase,
            "$abolish_tables" => Primitive::AbolishTables,
            "$undefined" => Primitive::Undefined,
            _ => return None,
        })
    }

    /// Whether it is about tables, proofs or the trace, of which the machine knows nothing.
    pub fn concerns_search(self) -> bool {
        use Primitive as P;
        matches!(self, P::AbolishTables | P::Undefined | P::Merge | P::Loops(_) | P::Kept | P::Columns(_))
            || matches!(self, P::GiveUp | P::Join | P::Holds(_))
            || matches!(self, P::Begin(_) | P::Conclude(_) | P::Settle(_) | P::Cite(_) | P::Weigh | P::Word)
            || matches!(self, P::HasRoom | P::IsFull)
            || matches!(self, P::Item { .. } | P::Dot(_) | P::CurrentItem | P::SetBelow | P::GetBelow)
    }

    pub fn has_result(self) -> bool {
        use Primitive as P;
        matches!(self, P::Catch | P::Choices | P::OpenBag | P::Tally | P::Total | P::Key | P::TakeKeys)
            || matches!(self, P::Actions(_) | P::Goto(..) | P::Item { .. } | P::CurrentItem | P::GetBelow)
            || matches!(self, P::Probe(Probe::Terminals | Probe::Save | Probe::Copy | Probe::Forbid, _))
            || matches!(self, P::Join | P::Holds(_))
    }
}

impl Step {
    /// Whether it only says which clause the next steps came from.
    pub fn is_blame(&self) -> bool {
        matches!(self, Step::Primitive(Primitive::Blame(_), _))
    }

    /// Visits the terms of the steps at all depths, in the order written.
    pub fn each_term(steps: &[Step], visit: &mut impl FnMut(Term)) {
        for step in steps {
            match step {
                Step::Unify(left, right) => [*left, *right].into_iter().for_each(&mut *visit),
                Step::Call(_, args)
                | Step::Scope { args, .. }
                | Step::Meta(args)
                | Step::Computed(args)
                | Step::Builtin(_, args)
                | Step::Primitive(_, args) => args.iter().copied().for_each(&mut *visit),
                Step::Cut | Step::Fail => {}
                Step::Predicted(_, term, _) | Step::Among(term, _) => visit(*term),
                Step::Choice(_) => {}
            }
            if let Step::Choice(alternatives) | Step::Predicted(.., alternatives) = step {
                for alternative in alternatives {
                    Step::each_term(alternative.condition.as_deref().unwrap_or_default(), visit);
                    Step::each_term(&alternative.steps, visit);
                }
            }
        }
    }

    /// Replaces the same terms.
    pub fn map_terms(steps: &mut [Step], map: &mut impl FnMut(Term) -> Term) {
        for step in steps {
            match step {
                Step::Unify(left, right) => (*left, *right) = (map(*left), map(*right)),
                Step::Call(_, args)
                | Step::Scope { args, .. }
                | Step::Meta(args)
                | Step::Computed(args)
                | Step::Builtin(_, args)
                | Step::Primitive(_, args) => args.iter_mut().for_each(|arg| *arg = map(*arg)),
                Step::Predicted(_, term, _) | Step::Among(term, _) => *term = map(*term),
                Step::Cut | Step::Fail | Step::Choice(_) => {}
            }
            if let Step::Choice(alternatives) | Step::Predicted(.., alternatives) = step {
                for alternative in alternatives {
                    Step::map_terms(alternative.condition.as_deref_mut().unwrap_or_default(), map);
                    Step::map_terms(&mut alternative.steps, map);
                }
            }
        }
    }

    /// Puts the slot `new` wherever the steps have the slot `old`.
    pub fn rename(steps: &mut [Step], terms: &mut Terms, old: Term, new: Term) {
        let value = |slot| if Term::slot(slot) == old { new } else { Term::slot(slot) };
        Step::map_terms(steps, &mut |term| terms.substitute(term, value));
    }

    /// Whether a cut among the steps reaches beyond them.
    pub fn cuts(steps: &[Step]) -> bool {
        steps.iter().any(|step| match step {
            Step::Choice(alternatives) | Step::Predicted(.., alternatives) => {
                alternatives.iter().any(|alternative| Step::cuts(&alternative.steps))
            }
            step => matches!(step, Step::Cut),
        })
    }
}

/// The first `count` slots.
pub fn slots(count: usize) -> Vec<Term> {
    (0..count as u32).map(Term::slot).collect()
}
