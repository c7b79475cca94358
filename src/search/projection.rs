//! Making the solutions of a last call into answers, just by rearranging their values.

use crate::chart::Rows;
use crate::term::{Term, Terms};

/// Wider calls and answers are left to the machine.
pub const WIDEST: usize = 4;

/// How a solution of the last call becomes an answer.
pub struct Projection {
    /// The answer, in which the values that the call does not give are already filled in.
    answer: [Term; WIDEST],
    /// The arguments of the call.
    args: [Term; WIDEST],
    /// For each column of the answer, the argument that gives it, if any.
    sources: [Option<u8>; WIDEST],
    shape: Option<Simple>,
    /// How many solutions it has taken, and how many of them did not fit the arguments.
    taken: usize,
    misfits: usize,
    /// The most that it takes at once.
    largest: usize,
}

/// The usual case: one argument gives one column, and no more than one other is bound.
#[derive(Clone, Copy)]
struct Simple {
    source: usize,
    column: usize,
    bound: Option<usize>,
}

impl Projection {
    /// There is one if the live `args` and `answer` hold nothing but ground terms, the call's distinct
    /// variables, and the variables that are `given` later.
    #[inline(always)]
    pub fn new(
        terms: &Terms,
        args: &[Term],
        answer: &[Term],
        given: &[Term],
        largest: usize,
    ) -> Option<Projection> {
        if terms.waits() && args.iter().chain(given).any(|&arg| terms.has_goals(arg)) {
            return None;
        }
        let value =
            |&term: &Term| Some(terms.deref(term)).filter(|term| !given.contains(term)).unwrap_or(Term::NIL);
        let (blank, sources) = ([Term::NIL; WIDEST], [None; WIDEST]);
        let mut new =
            Projection { answer: blank, args: blank, sources, shape: None, taken: 0, misfits: 0, largest };
        let (mut bound, mut bound_count, mut source_count) = (None, 0, 0);
        for (index, arg) in args.iter().map(value).enumerate() {
            if !arg.is_on_heap() {
                (bound, bound_count) = (Some(index), bound_count + 1);
            } else if !arg.is_var() || new.args.contains(&arg) {
                return None;
            }
            *new.args.get_mut(index)? = arg;
        }
        for (column, term) in answer.iter().map(value).enumerate() {
            *new.answer.get_mut(column)? = term;
            if term.is_on_heap() {
                let source = new.args.iter().position(|&arg| arg == term)?;
                (new.sources[column], source_count) = (Some(source as u8), source_count + 1);
                new.shape =
                    (source_count == 1 && bound_count <= 1).then_some(Simple { source, column, bound });
            }
        }
        Some(new)
    }

    pub fn taken(&self) -> usize {
        self.taken
    }

    /// How many of the solutions taken have given an answer, new or not.
    pub fn fitting(&self) -> usize {
        self.taken - self.misfits
    }

    /// Binds the given variables. Each pair is a place in the arguments or in the answer, and one in `values`.
    #[inline(always)]
    pub fn give(&mut self, values: &[Term], args: &[(usize, usize)], answer: &[(usize, usize)]) {
        args.iter().for_each(|&(place, column)| self.args[place] = values[column]);
        answer.iter().for_each(|&(place, column)| self.answer[place] = values[column]);
    }

    /// Makes answers of a batch of solutions, until there are `enough`.
    #[inline(always)]
    pub fn pass<'a>(
        &mut self,
        solutions: impl ExactSizeIterator<Item = &'a [Term]>,
        answers: &mut Rows,
        enough: u32,
    ) {
        let Projection { answer, sources, args, misfits, largest, .. } = self;
        let (answer, mut solutions) = (&mut answer[..answers.width()], solutions.take(*largest));
        let offered = solutions.len();
        let mut misfit = || {
            *misfits += 1;
            false
        };
        if let Some(Simple { source, column, bound }) = self.shape {
            let test = bound.map(|at| (at, args[at]));
            let fitting = solutions
                .by_ref()
                .filter(|values| test.is_none_or(|(at, arg)| values[at] == arg || misfit()));
            answers.insert_each(answer, column, fitting.map(|values| values[source]), enough);
        } else {
            let fits = |values: &&[Term]| {
                values.iter().zip(*args).all(|(&value, arg)| arg == value || arg.is_var()) || misfit()
            };
            for values in solutions.by_ref().filter(fits) {
                for (value, source) in answer.iter_mut().zip(*sources) {
                    source.into_iter().for_each(|source| *value = values[usize::from(source)]);
                }
                if answers.insert(answer) && answers.len() >= enough {
                    break;
                }
            }
        }
        self.taken += offered - solutions.len();
    }
}
