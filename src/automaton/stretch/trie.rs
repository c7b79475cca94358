//! Alternatives that run as one for as long as their steps are the same.

use crate::automaton::translate::Strand;
use crate::automaton::{Alternative, Builder, Flavor, Latitude, Primitive, Step, Stretch};
use crate::hash::Map;
use crate::program::ClauseId;
use crate::program::grammar::Rest;
use crate::term::{Term, Terms};

/// A strand over the parameters of the rule that it is part of. Its other variables are numbered as they
/// occur, so steps that are variants are equal.
pub struct Way {
    clause: Option<ClauseId>,
    steps: Vec<Step>,
    /// What is left of it at its start and after each nonterminal, with the number of steps up to there.
    rests: Vec<(usize, Rest)>,
    /// The unifications that wait until it has parted from the others.
    head: Vec<Step>,
}

impl Way {
    /// The terms that are `given` are parameters from the start. Those in the `head` are unified with theirs later.
    pub fn new(
        terms: &mut Terms,
        strand: Strand,
        arity: usize,
        given: &[(Term, usize)],
        head: &[(Term, usize)],
    ) -> Way {
        let Strand { clause, mut steps, mut rests, .. } = strand;
        let (mut names, mut head) = (Map::default(), head.to_vec());
        for &(term, param) in given {
            if term.as_slot().is_some() && !names.contains_key(&term) {
                names.insert(term, param as u32);
            } else {
                // No step may run before this is unified.
                head.push((term, param));
                rests.truncate(1);
            }
        }
        let mut next = arity as u32;
        let mut rename = |term| {
            terms.substitute(term, |slot| {
                Term::slot(*names.entry(Term::slot(slot)).or_insert_with(|| {
                    next += 1;
                    next - 1
                }))
            })
        };
        Step::map_terms(&mut steps, &mut rename);
        let head = head
            .into_iter()
            .map(|(term, param)| Step::Unify(Term::slot(param as u32), rename(term)))
            .collect();
        Way { clause: Some(clause), steps, rests, head }
    }

    pub fn exit(steps: Vec<Step>, rest: Rest) -> Way {
        Way { clause: None, steps, rests: vec![(0, rest)], head: Vec::new() }
    }

    /// The steps from after so many nonterminals to the end of the next.
    fn stage(&self, read: usize) -> Option<&[Step]> {
        Some(&self.steps[self.rests[read].0..self.rests.get(read + 1)?.0])
    }

    fn blame(&self) -> Option<Step> {
        self.clause.map(|clause| Step::Primitive(Primitive::Blame(clause), Vec::new()))
    }
}

impl Builder<'_> {
    /// The steps of ways that have `read` the same nonterminals, and have come to `input`.
    pub(super) fn trie(&mut self, ways: Vec<Way>, read: usize, input: Term, flavor: Flavor) -> Vec<Step> {
        let mut groups: Vec<Vec<Way>> = Vec::new();
        for way in ways {
            match groups
                .iter_mut()
                .find(|group| way.stage(read).is_some() && group[0].stage(read) == way.stage(read))
            {
                Some(group) => group.push(way),
                None => groups.push(vec![way]),
            }
        }
        let rests =
            groups.iter().map(|group| group.iter().map(|way| way.rests[read].1.clone()).collect()).collect();
        let decision = self.decision(rests, flavor);
        let mut branches = Vec::from_iter(
            groups.into_iter().map(|group| Alternative::plain(self.branch(group, read, flavor))),
        );
        // Usually an earlier rule has all the phrases of a common beginning first, and a turn those before it.
        let in_order = match flavor.stretch {
            _ if flavor.latitude < Latitude::Outermost => branches.len(),
            Stretch::Loop { is_late } => usize::from(!is_late || read > 0),
            _ if read > 0 => 1,
            _ => branches.len(),
        };
        for branch in branches.iter_mut().skip(in_order) {
            branch.steps.insert(0, Step::Primitive(Primitive::Overtake, Vec::new()));
        }
        match (decision, &mut branches[..]) {
            (_, []) => vec![Step::Fail],
            (_, [only]) => std::mem::take(&mut only.steps),
            (Some(decision), _) => vec![Step::Predicted(decision, input, branches)],
            (None, _) => vec![Step::Choice(branches)],
        }
    }

    fn branch(&mut self, group: Vec<Way>, mut read: usize, flavor: Flavor) -> Vec<Step> {
        let (first, mut steps) = (&group[0], Vec::from_iter(group[0].blame()));
        if group.len() == 1 {
            steps.extend(first.head.iter().chain(&first.steps[first.rests[read].0..]).cloned());
            return steps;
        }
        while let Some(stage) =
            first.stage(read).filter(|&stage| group.iter().all(|way| way.stage(read) == Some(stage)))
        {
            steps.extend_from_slice(stage);
            read += 1;
        }
        let Some(Step::Call(_, args)) = steps.last() else { unreachable!("a stage ends with a call") };
        let reached = args[args.len() - 1];
        steps.extend(self.trie(group, read, reached, flavor));
        steps
    }
}
