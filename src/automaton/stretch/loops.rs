//! Left recursion as a loop: `a --> a, b. a --> c.` runs as `a --> c, loop. loop --> b, loop. loop --> [].`
//!
//! The first rule is a *tail*, and the second a *base*. The loop has the features of the phrase so far, those of the
//! whole, and the two places.

use super::trie::Way;
use crate::automaton::translate::Strand;
use crate::automaton::{Builder, Flavor, Latitude, ProcId, Step, Stretch, slots};
use crate::program::PredId;
use crate::term::Term;

/// The alternatives of a left-recursive nonterminal.
struct Recursion {
    tails: Vec<Strand>,
    bases: Vec<Strand>,
    features: usize,
    /// The features that a tail does not just pass down.
    results: Vec<usize>,
    /// The loop that comes after each of them.
    next: ProcId,
}

impl Builder<'_> {
    /// The steps of the nonterminal or of its loop, if each of its `count` tails can be one of that.
    pub(super) fn left_recursion(
        &mut self,
        pred: PredId,
        flavor: Flavor,
        strands: Vec<Strand>,
        count: usize,
        features: usize,
    ) -> Option<Vec<Step>> {
        let recursion = self.split(pred, flavor, strands, features);
        (recursion.tails.len() == count).then(|| match flavor.stretch {
            Stretch::Loop { .. } => self.turns(pred, flavor, recursion),
            _ => self.beginnings(pred, flavor, recursion),
        })
    }

    fn split(
        &mut self,
        pred: PredId,
        flavor: Flavor,
        mut strands: Vec<Strand>,
        features: usize,
    ) -> Recursion {
        let is_outermost = flavor.latitude == Latitude::Outermost;
        // Without latitude a loop is of use only where the next word can rule out its exit.
        let followed = flavor.followed || is_outermost;
        let whole = [false, true].map(|is_plainly_followed| {
            let (stretch, latitude) = (Stretch::Rules, Latitude::None);
            self.procedure(pred, Flavor { stretch, followed, is_plainly_followed, latitude, ..flavor })
        });
        let is_settled =
            |strand: &&mut Strand| self.automaton.grammar.is_settled(flavor.instance(strand.clause));
        strands.iter_mut().filter(is_settled).for_each(|strand| strand.put_off_tests(self.terms, whole));

        let is_tail = |strand: &Strand| strand.recursive_args(whole).is_some();
        let has_late_base =
            flavor.stretch == Stretch::Rules && strands.last().is_some_and(|last| !is_tail(last));
        let (tails, bases): (Vec<Strand>, Vec<Strand>) = strands.into_iter().partition(is_tail);
        // A recursive call of another flavor has its own table, and this one's phrases then follow the order of its rules.
        let own = whole[usize::from(flavor.is_plainly_followed)];
        let is_one_table = tails.iter().all(|tail| tail.recursive_args([own; 2]).is_some());
        let is_late = is_outermost && !is_one_table && (tails.len() > 1 || has_late_base);
        let next = self.procedure(pred, Flavor { stretch: Stretch::Loop { is_late }, ..flavor });

        let changes = |tail: &Strand, column: usize| {
            tail.recursive_args(whole).is_some_and(|args| args[column] != tail.params[column])
        };
        let results =
            (0..features).filter(|&column| tails.iter().any(|tail| changes(tail, column))).collect();
        Recursion { tails, bases, features, results, next }
    }

    fn beginnings(&mut self, pred: PredId, flavor: Flavor, recursion: Recursion) -> Vec<Step> {
        let Recursion { bases, features, results, next, .. } = recursion;
        let way = |base: Strand| {
            let given = base.columns((0..=features).filter(|column| !results.contains(column)));
            self.way_into(next, base, given, features + 2)
        };
        let ways = bases.into_iter().map(way).collect();
        let steps = self.trie(ways, 0, Term::slot(features as u32), flavor);
        self.given_free(pred, results, features + 1, steps)
    }

    fn turns(&mut self, pred: PredId, flavor: Flavor, recursion: Recursion) -> Vec<Step> {
        let Recursion { tails, features, next, .. } = recursion;
        let (input, params) = (2 * features, slots(2 * features + 2));
        let way = |mut tail: Strand| {
            let mut args = tail.take_first_call();
            args.remove(features);
            let given = args.into_iter().zip((0..features).chain([input])).collect();
            self.way_into(next, tail, given, params.len())
        };
        let mut ways = Vec::from_iter(tails.into_iter().map(way));
        let pairs = (0..features).map(|column| (column, features + column)).chain([(input, input + 1)]);
        let steps = pairs.map(|(from, to)| Step::Unify(params[to], params[from])).collect();
        let exit = Way::exit(steps, self.automaton.grammar.exit(pred, flavor.special, flavor.followed));
        // Otherwise the exit comes last, so that a turn that fails leaves no choice.
        ways.insert(if flavor.latitude == Latitude::Outermost { 0 } else { ways.len() }, exit);
        self.trie(ways, 0, params[input], flavor)
    }

    /// A strand that goes on to the loop, in a rule whose parameters end with the features of the whole and the places.
    fn way_into(
        &mut self,
        next: ProcId,
        mut strand: Strand,
        mut given: Vec<(Term, usize)>,
        arity: usize,
    ) -> Way {
        let features = strand.params.len() - 2;
        let (values, reached) = (strand.params[..features].to_vec(), strand.params[features + 1]);
        let params = (arity - 2 - features..arity - 2).chain([arity - 1]);
        let passed = Vec::from_iter(params.map(|param| (strand.fresh(), param)));
        let (last, outputs) = (passed[features].0, passed[..features].iter().map(|&(term, _)| term));
        strand
            .steps
            .push(Step::Call(next, values.into_iter().chain(outputs).chain([reached, last]).collect()));
        given.extend(passed);
        Way::new(self.terms, strand, arity, &given, &[])
    }
}
