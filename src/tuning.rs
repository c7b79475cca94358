//! Every number that decides when work is done, and the switch of every fast path.
//!
//! None of them may change what is true. The property tests hold the engine to that, by running with
//! each threshold at 1, 2 and 3 and with each fast path off.

/// Declares [`Tuning`], so that no field can be left out of the variations that the tests run.
macro_rules! tuning {
    (
        thresholds { $($(#[$about:meta])* $threshold:ident: $kind:ty = $usual:expr,)* }
        fast_paths { $($(#[$what:meta])* $path:ident,)* }
    ) => {
        /// How the engine spends its effort.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct Tuning {
            $($(#[$about])* pub(crate) $threshold: $kind,)*
            $($(#[$what])* pub(crate) $path: bool,)*
        }

        impl Default for Tuning {
            fn default() -> Tuning {
                Tuning { $($threshold: $usual,)* $($path: true,)* }
            }
        }

        impl Tuning {
            /// Every threshold at `value`, so that a small program crosses them all.
            pub fn with_thresholds(value: u8) -> Tuning {
                Tuning { $($threshold: value.max(1).into(),)* ..Tuning::default() }
            }

            /// The same, but with joins and their threads for however few facts.
            pub fn with_eager_joins(self) -> Tuning {
                Tuning { facts_for_joins: 0, steps_before_extension: 0, rows_for_threads: 1, ..self }
            }

            /// For each fast path, its name and the usual tuning without it.
            pub fn without_each_fast_path() -> Vec<(&'static str, Tuning)> {
                vec![$((stringify!($path), Tuning { $path: false, ..Tuning::default() })),*]
            }
        }
    };
}

tuning! {
    thresholds {
        /// The mean number of steps between two looks at the clock.
        tick: u64 = 512,
        /// How often a procedure is called before it gets a shortcut.
        calls_before_shortcut: u32 = 16,
        /// A procedure with more clauses than this gets no decision tree.
        clauses_in_tree: usize = 48,
        /// One with no more than this gets it at once, if its first call has a fresh argument.
        clauses_in_early_tree: usize = 6,
        /// The most questions that a decision tree grows.
        questions_in_tree: u32 = 256,
        /// A clause with more parts than this is not inlined.
        largest_leaf: u32 = 96,
        /// The most words that are read to choose among the ways of a rule.
        words_ahead: usize = 256,
        /// The most states that the automaton for one such choice grows.
        states_ahead: usize = 256,
        /// The tables of a grammar with more rules than this are filled with one word of look-ahead.
        rules_in_predicted_tables: usize = 1 << 9,
        /// The fewest words for which a deterministic stretch is tried.
        shortest_stretch: u32 = 64,
        /// One that returns with no more choices than this tries them, since most lead nowhere.
        leftover_choices: usize = 8,
        /// A stretch is given up if it takes more steps than this for each word.
        steps_per_word: u64 = 128,
        /// A rejected sentence of so many words is parsed again with only the probes that each question needs.
        long_rejection: usize = 1 << 14,
        /// Fewer cells of the heap than this are not worth collecting.
        garbage_cells: usize = 1 << 20,
        /// Nor are fewer bytes of tables and frozen terms than this.
        garbage_bytes: usize = 3 << 20,
        /// Nor are fewer outdated tables than this.
        garbage_tables: usize = 1 << 12,
        /// A collection also waits for the allocation of this percentage of what it will trace.
        garbage_percent: u64 = 100,
        /// The cells that the occurs check inspects before it begins to mark the ground ones.
        quick_scan: usize = 32,
        /// The steps that a recursion backtracks before it first tries tables.
        first_sample: u64 = 1 << 10,
        /// From then on it backtracks this many steps for each that such tables cost.
        sample_share: u64 = 32,
        /// What a table costs, in steps.
        table_cost: u64 = 32,
        /// The answers that one table asks of another at first. It then asks for twice as many.
        first_demand: u32 = 16,
        /// The steps for which a table may sit on an answer that its caller has not had.
        run_ahead: u64 = 1 << 8,
        /// The most solutions that are turned into answers at once, so that the clock is still looked at.
        largest_batch: usize = 1 << 12,
        /// A table with fewer subsumed calls than this is not worth an index.
        few_subsumed: usize = 4,
        /// A table with this many answers is checked for ambiguity, and again whenever they have doubled.
        many_answers: u32 = 1 << 8,
        /// It is ambiguous if it has this many times more than it would have without its trees.
        many_trees: usize = 16,
        /// In a longer sentence than this, a count that outgrows a word is read off the forest.
        words_in_large_counts: usize = 1 << 10,
        /// Nor is the outside pass of training folded in one longer than this, since it has a row for each word.
        words_in_outside_pass: usize = 1 << 8,
        /// The steps for each term of a cycle's equations that elimination takes before iteration has a turn.
        elimination: usize = 1 << 8,
        /// Calls that have grown this often, or a loop with this many answers, may be endless.
        signs_of_growth: u32 = 16,
        /// For each goal that waits on a call, so many of its ancestors are compared with it.
        ancestors_per_goal: usize = 64,
        /// The steps that a goal runs alone before a bounded search may run beside it.
        head_start: u64 = 1 << 10,
        /// Prolog's branch gets this many steps for each of that search.
        share: u64 = 16,
        /// The answers that an endless query gives in Prolog's order.
        in_order: u32 = 100,
        /// How long a commit waits for Prolog's branch where rule 4 allows another, in units of 65,536 steps.
        patience: u64 = 16,
        /// Likewise where nothing is proved, and no commit is waiting.
        last_resort: u64 = 256,
        /// A context-free grammar of so many rules has its forests found from a folded chart.
        rules_in_retraced_forest: usize = 1 << 10,
        /// A goal that reaches fewer facts than this is not worth planning joins for.
        facts_for_joins: usize = 1 << 8,
        /// Nor is a negation, until so many steps after it was first made.
        steps_before_extension: u64 = 1 << 15,
        /// Nor are fewer rows than this worth starting threads for.
        rows_for_threads: usize = 1 << 12,
    }
    fast_paths {
        /// A small procedure's clauses are chosen by a table of jumps.
        shortcuts,
        /// Its rules take in the short ones that they call.
        inlining,
        /// A rule passes on a compound that its head has matched, and does not build it again.
        reused_terms,
        /// A variable that is known to be fresh is bound without an occurs check.
        fresh_variables,
        /// `arg/3` with a number takes the argument without a call.
        inline_arg,
        /// A call with only ground arguments and new variables is made without a frame.
        flat_calls,
        /// A lambda is compiled once for all calls of its form.
        lambdas,
        /// A call backtracks until there is evidence that it needs a table.
        trials,
        /// A recursion that backtracks remembers the calls that have failed, if they come again.
        failures,
        /// A last call does without a table the first time that it is made.
        last_calls,
        /// Solutions become answers a set at a time.
        batches,
        /// A set of answers is joined with facts at once.
        joins,
        /// A rule is not tried if the next word cannot begin it.
        look_ahead,
        /// Nor if the words after that rule it out, and likewise a branch.
        prediction,
        /// The turns of a loop that only read a letter each are taken at once.
        spans,
        /// Where look-ahead leaves no choice, left recursion runs as a loop and nothing gets a table.
        stretches,
        /// There, of two runs of white space that meet, the first reads all that it can.
        fillers,
        /// Rules that begin alike run as one until they part.
        shared_prefixes,
        /// Paths through a rule that no longer differ go on as one.
        merging,
        /// The values of a context-free parse are folded into its chart, many items at a time.
        folding,
        /// Tables outlast their query.
        kept_tables,
        /// A function-free goal whose order cannot be seen is solved by joins.
        relations,
        /// They push bound arguments into a recursion.
        demand,
        /// They derive a recursion apart for each value that it passes on unchanged.
        partitions,
        /// Their relations follow a change of facts, and are not derived again.
        updates,
        /// They are shared among threads.
        threads,
    }
}
