//! What the plan says of one predicate.

use std::fmt;

use thin_vec::ThinVec;

use crate::index::id_type;
use crate::program::Purity;

id_type!(
    /// Predicates that call each other share one.
    pub ComponentId
);

#[derive(Clone, Debug)]
pub struct Verdict {
    pub tabled: Tabled,
    pub reason: Reason,
    pub reach: Reach,
    pub component: ComponentId,
    pub recursive: bool,
    /// Its component does not recurse through a negation, a cut, a condition or the likes of `findall/3`.
    pub stratified: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Tabled {
    No,
    Yes,
    /// A call backtracks if any of these arguments, counted from zero, is bound. Others get a table.
    UnlessBound(ThinVec<usize>),
}

pub(super) type Decision = (Tabled, Reason);

/// The worst that running a goal can come to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reach {
    /// A cut, a condition and a negation count as tests.
    pub purity: Purity,
    /// It calls a goal that is not known until then.
    pub open: bool,
    /// It may use a table.
    pub tables: bool,
    /// It may use one however its arguments are bound.
    pub needs_tables: bool,
    /// Its answers may be undefined in the well-founded model.
    pub undefined: bool,
    /// It may make a term or a number that neither the program nor the call holds. Datalog does not.
    pub builds: bool,
    /// It may use a table that builds, and so may have infinitely many calls or answers.
    pub endless: bool,
    /// It may come to a left recursion.
    pub restarts: bool,
    /// It may read clauses that can change.
    pub dynamic: bool,
    /// It may depend on the standard order of two unbound variables.
    pub compares: bool,
}

impl Default for Reach {
    fn default() -> Reach {
        Reach {
            purity: Purity::Logical,
            open: false,
            tables: false,
            needs_tables: false,
            undefined: false,
            builds: false,
            endless: false,
            restarts: false,
            dynamic: false,
            compares: false,
        }
    }
}

impl Reach {
    pub(super) fn include(&mut self, other: Reach) {
        self.worsen(other.purity);
        self.open |= other.open;
        self.tables |= other.tables;
        self.needs_tables |= other.needs_tables;
        self.undefined |= other.undefined;
        self.builds |= other.builds;
        self.endless |= other.endless;
        self.restarts |= other.restarts;
        self.dynamic |= other.dynamic;
        self.compares |= other.compares;
    }

    /// Sets whether it calls an unknown goal, which may do anything.
    pub(super) fn with_open(self, open: bool) -> Reach {
        if open {
            Reach { open, builds: true, endless: true, dynamic: true, compares: true, ..self }
        } else {
            Reach { open, ..self }
        }
    }

    pub(super) fn worsen(&mut self, purity: Purity) {
        self.purity = self.purity.max(purity);
    }
}

/// Why a predicate is tabled, or is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Library,
    Undefined,
    Facts,
    DeclaredTabled,
    DeclaredUntabled,
    Effect,
    NotRecursive,
    ThroughDeclaredTable,
    Descends,
    DescendsOnArgument,
    Counts,
    ArithmeticLoop,
    LeftRecursive,
    MayLoop,
    MayRepeat,
    ThroughMetaCall,
    TooLarge,
    JoinsTables,
    JoinsRecursions,
    ManyPaths,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Reason::Library => "part of the library",
            Reason::Undefined => "not defined",
            Reason::Facts => "only facts",
            Reason::DeclaredTabled => "declared with table/1",
            Reason::DeclaredUntabled => "declared with untable/1",
            Reason::Effect => "can reach a side effect",
            Reason::NotRecursive => "not recursive",
            Reason::ThroughDeclaredTable => "recurses only through a declared table",
            Reason::Descends => "descends on a term and repeats no work",
            Reason::DescendsOnArgument => "descends on that argument, but may loop or repeat work without it",
            Reason::Counts => "counts towards a bound and repeats no work",
            Reason::ArithmeticLoop => "a deterministic loop driven by arithmetic",
            Reason::LeftRecursive => "left recursive",
            Reason::MayLoop => "its recursion may loop",
            Reason::MayRepeat => "its recursion may repeat work",
            Reason::ThroughMetaCall => "may recurse through a goal passed as data",
            Reason::TooLarge => "part of a large recursion",
            Reason::JoinsTables => "a rule joins several tabled nonterminals",
            Reason::JoinsRecursions => "a rule joins several recursive nonterminals",
            Reason::ManyPaths => "backtracking would try many paths",
        })
    }
}
