//! Procedures: the stack symbols that can be pushed, and how calls to each are shared.

use thin_vec::ThinVec;

use super::Rule;
use crate::index::id_type;
use crate::program::grammar::{Instance, Outlook, Special};
use crate::program::{ClauseId, ComponentId, PredId, Reach, Site};
use crate::term::Term;

id_type!(pub ProcId);
id_type!(
    /// A choice that the next words make.
    pub DecisionId
);

/// One predicate may be compiled in several ways, for callers that want different things of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flavor {
    /// The caller has no use for a phrase that the next word cannot follow.
    pub followed: bool,
    /// The plain backbone shows as much. This alone decides how the tables of a left recursion are shared, and
    /// with that the order of their answers, which looking ahead in detail must not change.
    pub is_plainly_followed: bool,
    pub trees: Trees,
    /// The clauses themselves, of a predicate that is normally entered through a wrapper.
    pub bare: bool,
    /// It has no table, nor have the calls within its recursion. Its caller sees to loops and repeats.
    pub is_on_trial: bool,
    pub stretch: Stretch,
    /// In a stretch, the constant arguments of its calls.
    pub special: Special,
    /// In a stretch, whether the outermost call must end the input, and nothing on the way could see a phrase
    /// that leads nowhere.
    pub is_enclosed: bool,
    /// If so, the nonterminal of that call, if it lets a filler read all that it can.
    pub whole: Option<PredId>,
    pub latitude: Latitude,
    /// It only tries a stretch, for a call that reads a whole text and would have no table.
    pub is_gate: bool,
}

impl Flavor {
    /// For a call whose phrase must end the input, or need not.
    pub fn ending(is_followed: bool) -> Flavor {
        Flavor { followed: is_followed, is_plainly_followed: is_followed, ..Flavor::default() }
    }

    pub fn instance(self, clause: ClauseId) -> Instance {
        Instance { clause, special: self.special }
    }

    /// For a call in a rule of this flavor.
    pub fn of_callee(self, outlook: Outlook) -> Flavor {
        let holds = |site, ours| site == Site::Followed || (site == Site::Inherited && ours);
        let is_plainly_followed = holds(outlook.plain_site, self.is_plainly_followed);
        Flavor { followed: holds(outlook.site, self.followed), is_plainly_followed, ..Flavor::default() }
    }
}

/// The part that a procedure plays in a deterministic stretch, which is a kind of trial.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Stretch {
    #[default]
    No,
    Rules,
    /// What is left of the left-recursive ones after their first call. Its exit `is_late` if the phrase so far
    /// would usually come after a longer one.
    Loop {
        is_late: bool,
    },
}

/// Which calls in a stretch may have several phrases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Latitude {
    /// None, within the beginning that some rules share or within a loop.
    #[default]
    None,
    /// Those whose rules run as they are written.
    Plain,
    /// The others too, as long as they keep to the usual order. These are the few calls that lie in no recursion.
    Outermost,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Trees {
    #[default]
    Built,
    /// The tree arguments are left out.
    Erased,
    /// They are built, but only on the way to a given set of the erased procedure's answers.
    Guided,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub arity: usize,
    pub body: Alternatives,
    pub table: Option<TablePolicy>,
}

#[derive(Clone, Debug)]
pub enum Alternatives {
    /// One for each clause, or for each of those listed, translated when it is first tried.
    Clauses(Clauses, Option<Vec<ClauseId>>),
    Rules(Vec<Rule>),
    Undefined(PredId),
}

#[derive(Clone, Debug)]
pub struct Clauses {
    pub pred: PredId,
    /// The head argument that each parameter stands for. Further parameters may follow.
    pub columns: ThinVec<usize>,
    /// Whether a ground fact needs no rule, since unifying its arguments is all there is to do.
    pub plain_facts: bool,
    /// The parameter whose first word selects among the clauses.
    pub input: Option<usize>,
    pub followed: bool,
}

#[derive(Clone, Debug, Default)]
pub struct TablePolicy {
    /// The predicate that messages name, and on whose dependencies the tables rest.
    pub owner: Option<PredId>,
    /// The call backtracks instead if one of these parameters is bound.
    pub unless_bound: ThinVec<usize>,
    /// Whether nobody declared it, so that it must give way to backtracking if it meets a side effect.
    pub is_planned: bool,
    /// Whether it may have infinitely many calls or answers.
    pub may_be_endless: bool,
    /// Whether it rests on clauses that can change while it is in use.
    pub is_dynamic: bool,
    /// Whether it can tell the standard order of its variables.
    pub compares: bool,
    /// Whether it has many answers, each of which is as likely to do as the next.
    pub is_lazy: bool,
    /// Whether a last call may do without a table the first time that it is made.
    pub may_skip: bool,
    pub trial: Option<Trial>,
    /// Whether a call with a long input may try to do without it.
    pub may_stretch: bool,
    /// Whether that is all that it is for, so that no call ever gets it.
    pub is_gate: bool,
    /// Whether its calls must have no answer.
    pub is_negated: bool,
    pub sharing: Sharing,
    /// Parameters that a more general call must leave as they are.
    pub pinned: Pinned,
    pub restriction: Option<Restriction>,
    /// Whether an answer that is an instance of an earlier one may be dropped, unless a caller could tell.
    pub subsumes_answers: bool,
    /// Parameters of which only the best value is kept.
    pub moded: ThinVec<usize>,
    /// Parameters that only carry a tree upwards, if the trees may be rebuilt from a forest.
    pub trees: ThinVec<usize>,
    /// Whether that holds only for a call in which each of them is a variable that occurs once.
    pub needs_free_trees: bool,
    pub schedule: Schedule,
    /// What an answer proves, with a slot for each parameter.
    pub goal: Option<Term>,
    /// The item that stands for a call, likewise.
    pub item: Option<[Term; 2]>,
}

/// How a call may backtrack until there is evidence that it needs its table.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub procedure: ProcId,
    /// The recursion that the evidence is about.
    pub component: ComponentId,
    /// Whether a rule of the nonterminal begins with a call of itself, as in `list([X|Xs]) --> list(Xs), item(X)`.
    pub begins_with_itself: bool,
}

/// Which earlier call may answer a later one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sharing {
    /// None, and repeated answers are kept too.
    Nothing,
    #[default]
    Variant,
    /// A more general one too, once it is clear that Prolog would loop and so has no order to keep.
    OnceLooping,
    Subsuming,
    /// The most general one, but for any parameter past these many.
    MostGeneral(usize),
}

#[derive(Clone, Debug)]
pub enum Pinned {
    /// Those of the owner's arguments that the plan finds sensitive, by the column of each parameter.
    Sensitive(ThinVec<usize>),
    These(ThinVec<bool>),
}

impl Default for Pinned {
    fn default() -> Pinned {
        Pinned::These(ThinVec::new())
    }
}

/// The parameters on which the path of backtracking depends, given that the `outputs` are free.
pub struct Idle {
    pub tested: Vec<usize>,
    pub outputs: Vec<usize>,
}

/// Shieber's restriction: parameters that a nonterminal's caller does not pass down, but filters
/// the answers by. It applies only when the input, which is the last parameter but one, is ground.
#[derive(Clone, Debug)]
pub struct Restriction {
    pub dropped: ThinVec<usize>,
    pub only_once_looping: bool,
    /// The same rules in another order, which fill the table of a restricted call faster.
    pub factored: Option<ProcId>,
}

/// When a new call is worked on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Schedule {
    /// At once, depth first.
    #[default]
    Nested,
    /// In the next round, where its answers also wait for the round after.
    Rounds,
    /// At once, as the start of a parse that finishes with each word before it goes to the next.
    FirstItemset,
    /// Before that parse goes to the next word, or after.
    SameItemset,
    NextItemset,
}

impl TablePolicy {
    /// The parameters that a restricted call leaves free.
    #[inline(always)]
    pub fn dropped(&self) -> &[usize] {
        self.restriction.as_ref().map_or(&[], |restriction| &restriction.dropped)
    }

    /// Whether a frozen call may lead to infinitely many calls or answers. A given sentence has only so
    /// many phrases, unless their features can grow.
    #[inline(always)]
    pub fn may_not_end(&self, call: &[Term]) -> bool {
        let has_finite_features = call.len() > 2 && self.dropped().first() == Some(&0);
        self.may_be_endless && (!has_finite_features || call[call.len() - 2].is_open())
    }

    /// What follows from the reach of its predicate.
    pub fn reaching(reach: Reach, is_planned: bool) -> TablePolicy {
        let Reach { builds: may_be_endless, dynamic: is_dynamic, compares, .. } = reach;
        TablePolicy { is_planned, may_be_endless, is_dynamic, compares, ..TablePolicy::default() }
    }
}

impl Definition {
    /// A procedure of one rule.
    pub fn of_rule(rule: Rule, table: Option<TablePolicy>) -> Definition {
        Definition { arity: rule.params.len(), body: Alternatives::Rules(vec![rule]), table }
    }
}
