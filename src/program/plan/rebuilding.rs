//! Whether the trees of a predicate may be rebuilt from its forest.
//!
//! The forest is filled before the first tree is given, so the run without trees has to end. It does
//! if, around every cycle of calls, the input or the phrase gets shorter, or else no new term is made.
//! The run without trees also knows nothing of a tree that the caller gives in part, so that part
//! must not be able to change the outcome of a cut or a test.

use super::Plan;
use super::modes::{Link, Mode, Rebuilding, Report, Reports};
use super::positions::{has, only};
use crate::hash::{Map, Set};
use crate::program::{PredId, Program, digraph};
use crate::term::Terms;

impl Plan {
    /// For calls whose input is ground. The input is the last argument but one, not counting trees.
    pub fn rebuilding(&mut self, terms: &mut Terms, program: &mut Program, pred: PredId) -> Rebuilding {
        let trees = self.trees(terms, program, pred);
        let input = (0..program[pred].functor.arity()).filter(|&arg| !has(trees, arg)).nth_back(1);
        let Some(input) = input.filter(|_| trees != 0) else { return Rebuilding::Never };
        let root = Mode { pred, is_erased: true, ground: only(input), terminals: 0, input: Some(input) };
        let mut reports = std::mem::take(&mut self.reports);
        if !reports.contains_key(&root) {
            let found = self.explore(terms, program, &mut reports, root);
            judge(&mut reports, &found);
        }
        let rebuilding = reports[&root].rebuilding;
        self.reports = reports;
        rebuilding
    }

    /// Reports on the new modes that `root` leads to. Each starts from the best, until none gets worse.
    fn explore(
        &mut self,
        terms: &mut Terms,
        program: &mut Program,
        reports: &mut Reports,
        root: Mode,
    ) -> Vec<Mode> {
        let (mut found, mut pending, mut is_pending) = (vec![root], vec![root], Set::from_iter([root]));
        let mut callers = Map::<Mode, Vec<Mode>>::default();
        reports.insert(root, Report::BEST);
        while let Some(mode) = pending.pop() {
            is_pending.remove(&mode);
            let report = self.report(terms, program, reports, mode, found.len());
            let mut stale = Vec::new();
            for &Link { callee, .. } in &report.links {
                let known = callers.entry(callee).or_default();
                known.extend((!known.contains(&mode)).then_some(mode));
                reports.entry(callee).or_insert_with(|| {
                    found.push(callee);
                    stale.push(callee);
                    Report::BEST
                });
            }
            if report.success != reports[&mode].success {
                stale.splice(0..0, callers.get(&mode).into_iter().flatten().copied());
            }
            reports.insert(mode, report);
            pending.extend(stale.into_iter().filter(|&mode| is_pending.insert(mode)));
        }
        found
    }
}

/// Rules out the modes on cycles that may have no end, and passes each verdict on to the callers.
fn judge(reports: &mut Reports, found: &[Mode]) {
    let numbers = Map::from_iter(found.iter().copied().zip(0..));
    let (mut links, mut verdicts) = (Vec::new(), Vec::new());
    for (from, mode) in found.iter().enumerate() {
        let report = &reports[mode];
        links.extend(report.links.iter().filter_map(|&link| Some((from, *numbers.get(&link.callee)?, link))));
        let beneath = report.links.iter().map(|link| reports[&link.callee].rebuilding);
        verdicts.push(beneath.fold(report.rebuilding, Ord::min));
    }
    let edges = |keep: fn(&Link) -> bool| {
        Vec::from_iter(links.iter().filter(|(.., link)| keep(link)).map(|&(from, to, _)| (from, to)))
    };
    let cycles = |keep| digraph::component_numbers(found.len(), &edges(keep));
    let (all, same_input) = (cycles(|_| true), cycles(|link| !link.reads_first));
    let same_phrase = cycles(|link| !link.reads_first && !link.reads_after);
    let making = Set::from_iter((0..found.len()).filter(|&at| reports[&found[at]].makes).map(|at| all[at]));
    for &(from, to, link) in links.iter().filter(|(.., link)| !link.reads_first) {
        let endless_calls = link.grows && same_input[from] == same_input[to];
        let endless_answers = link.makes_answer && !link.reads_after && same_phrase[from] == same_phrase[to];
        let endless_inputs = link.leaves_input && all[from] == all[to] && making.contains(&all[from]);
        if endless_calls || endless_answers || endless_inputs {
            verdicts[from] = Rebuilding::Never;
        }
    }
    for worse in [Rebuilding::IfTreesAreFree, Rebuilding::Never] {
        let seeds = (0..found.len()).filter(|&at| verdicts[at] == worse).collect();
        let upwards = links.iter().map(|&(from, to, _)| (to, from)).collect();
        let callers = digraph::reached(found.len(), upwards, seeds);
        verdicts
            .iter_mut()
            .zip(callers)
            .filter(|(_, calls)| *calls)
            .for_each(|(ours, _)| *ours = worse.min(*ours));
    }
    for (mode, rebuilding) in found.iter().zip(verdicts) {
        reports
            .entry(*mode)
            .and_modify(|report| (report.rebuilding, report.links) = (rebuilding, Vec::new()));
    }
}
