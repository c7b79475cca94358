//! How a query is to be run.

/// How clauses are compiled to an automaton.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// Earley deduction, with tables only where the plan wants them.
    #[default]
    Auto,
    /// Lang's construction: a goal is solved once for each place that calls it.
    TopDown,
    /// Earley deduction, with a table for every predicate that can have one.
    Earley,
    /// No prediction: every fact is derived, and the query looks among them.
    BottomUp,
    /// Vilares and Alonso's: an LALR(1) driver, with conflicts kept.
    Lalr,
    /// Kanamori's: Earley deduction in semi-naive repetitions.
    Alexander,
}

impl Strategy {
    /// Every strategy, the default first.
    pub const ALL: &[Strategy] = &[
        Strategy::Auto,
        Strategy::TopDown,
        Strategy::Earley,
        Strategy::BottomUp,
        Strategy::Lalr,
        Strategy::Alexander,
    ];

    /// The word for it, as `--strategy` takes it.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// What it does, in a line.
    pub fn summary(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Strategy::Auto => ("auto", "Earley deduction, with tables only where they pay"),
            Strategy::TopDown => ("top-down", "Lang's construction, clause by clause"),
            Strategy::Earley => ("earley", "Earley deduction, with a table for every predicate"),
            Strategy::BottomUp => ("bottom-up", "no prediction; on a grammar, CYK"),
            Strategy::Lalr => ("lalr", "an LALR(1) driver that keeps its conflicts"),
            Strategy::Alexander => ("alexander", "Kanamori's semi-naive repetitions"),
        }
    }
}

/// How an automaton is run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Search {
    /// Dynamic programming: each item is found once.
    #[default]
    Tabled,
    /// Backtracking, as in Prolog.
    DepthFirst,
    /// All computations side by side, with nothing shared.
    BreadthFirst,
    /// As [`Search::Tabled`], but a commit takes any answer rather than wait for an earlier branch that may
    /// never end.
    Fair,
}

impl Search {
    /// Every search, the default first.
    pub const ALL: &[Search] = &[Search::Tabled, Search::Fair, Search::DepthFirst, Search::BreadthFirst];

    /// The word for it, as `--search` takes it.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// What it does, in a line.
    pub fn summary(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Search::Tabled => ("tabled", "dynamic programming: each item is found once"),
            Search::Fair => ("fair", "the same, but a cut does not wait for a branch that may never end"),
            Search::DepthFirst => ("depth-first", "backtracking, as in Prolog"),
            Search::BreadthFirst => ("breadth-first", "all computations side by side"),
        }
    }
}

/// Which points of a rule a trace has items for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ItemNotation {
    /// Those between the transitions of the automaton, as in Lang's paper.
    #[default]
    Atoms,
    /// Also those between the words of a list and at the start of each alternative, as in a textbook's chart.
    Rules,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    pub strategy: Strategy,
    pub search: Search,
    /// Report items to the observer.
    pub trace: bool,
    pub notation: ItemNotation,
    /// Whether the trace shows the codes in the input as characters.
    pub traces_text: bool,
    /// Keep back pointers, for a forest or a proof.
    pub record: bool,
    /// Every solution will be taken before any is used, so no table need pause.
    pub is_exhausted: bool,
    /// The back pointers will only be counted, so they need not say what they prove or by which rule.
    pub only_counts: bool,
    /// Every predicate has a table, and every goal of a clause is a premise, so that a proof can bind its goal.
    pub whole_proofs: bool,
    /// Read `'$word'` in the input as one unknown word, and `'$words'` as any number of them.
    pub holes: bool,
    /// Report how far the input is read, and what the rules ask for where it is cut off.
    pub probes: bool,
    pub probing: Probing,
    /// The words of the input may be variables, which a test or a negation cannot judge.
    pub generates: bool,
    /// The sentence is a whole file.
    pub is_file: bool,
    /// The caller has no use for the values of the query's tree arguments.
    pub erase_trees: bool,
    /// Find out which items led to an answer, where the strategy counts that.
    pub audit: bool,
}

/// Which probes the rules carry. A long input is worth code for each question by itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Probing {
    #[default]
    All,
    /// Only those that tell how far the input is read.
    Reading,
    /// Only those that report at a frontier.
    Frontiers,
}

impl Settings {
    /// The same, with what follows from them filled in.
    pub fn effective(self) -> Settings {
        let audit = self.audit && self.strategy == Strategy::Lalr;
        let search = if self.search == Search::Fair { Search::Tabled } else { self.search };
        let notation = if self.trace { self.notation } else { ItemNotation::default() };
        Settings {
            audit,
            search,
            notation,
            traces_text: self.trace && self.traces_text,
            record: self.record || audit,
            ..self
        }
    }

    /// Whether derivations are kept with their goals, clauses and words.
    pub fn keeps_labels(self) -> bool {
        self.record && !self.only_counts
    }

    /// Whether the rules may meet a word that is not known.
    pub fn watches_words(self) -> bool {
        self.holes || self.probes || self.generates
    }

    /// Whether look-ahead uses all that it can. The trees of a forest come in the order in which they were found,
    /// which that may change, so those of a sentence are found with one named word of it. So is a trace.
    pub fn looks_far_ahead(self) -> bool {
        !self.trace && (!self.keeps_labels() || self.is_file)
    }

    /// Whether nobody has chosen a method, or is watching one.
    pub fn allows_joins(self) -> bool {
        self.strategy == Strategy::Auto
            && self.search == Search::Tabled
            && !(self.trace || self.record || self.holes)
    }

    pub fn goes_by_rounds(self) -> bool {
        self.search == Search::BreadthFirst
            || (self.strategy == Strategy::Alexander && self.search == Search::Tabled)
    }
}
