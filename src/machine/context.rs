//! What lies ahead of a computation that cares how its solutions arrive.

use super::code::{Pc, Reg};
use super::stack::Alt;
use super::{Machine, Scope};
use crate::automaton::ScopeKind;
use crate::index::Id;
use crate::program::PredId;
use crate::term::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    /// They become answers of a table.
    Table,
    Query,
    /// A cut, a condition or a negation will keep the first.
    Commit,
    /// `limit/2` will keep the first few.
    Limit,
    /// All of them are collected. It says whether a repeated one would change the result.
    Bag {
        minds_repeats: bool,
    },
    Catch,
    /// The base frame of a scope.
    Scope(usize),
    /// It lies too deep to look for.
    Unknown,
}

impl<R: Copy> Machine<R> {
    /// The nearest context within `depth` frames that is no scope, nor a `catch/3` unless it `minds_catch`.
    #[inline]
    pub fn context(&mut self, depth: usize, minds_catch: bool) -> Context {
        let mut frame = self.stack.frame;
        for _ in 0..depth {
            let (pc, caller) = self.stack.continuation(frame);
            match self.context_at(pc, caller) {
                Some(Context::Catch) if !minds_catch => {}
                Some(Context::Scope(_)) | None => {}
                Some(context) => return context,
            }
            frame = caller;
        }
        Context::Unknown
    }

    /// The nearest scope that `is_wanted` with its arguments, unless it `minds_catch` and a `catch/3` is nearer.
    pub fn nearest_scope(
        &mut self,
        minds_catch: bool,
        is_wanted: impl Fn(Scope, &[Term]) -> bool,
    ) -> Option<Scope> {
        let mut frame = self.stack.frame;
        loop {
            let (pc, caller) = self.stack.continuation(frame);
            match self.context_at(pc, caller) {
                _ if pc.is_outermost() || pc == Pc::FAIL => return None,
                Some(Context::Catch) if minds_catch => return None,
                Some(Context::Scope(_))
                    if let scope = self.scope(caller)
                        && is_wanted(scope, self.scope_args(scope)) =>
                {
                    return Some(scope);
                }
                _ => frame = caller,
            }
        }
    }

    /// The predicate of the clause that the current call returns to.
    pub fn caller(&self) -> Option<PredId> {
        let (pc, _) = self.stack.chain(self.stack.frame).find(|(pc, _)| !pc.is_scope())?;
        self.linker.code().clause_of_caller(pc).map(|clause| self.runtime.program.clause(clause).pred)
    }

    /// Every context of the computation that the choice at `height` will resume, the nearest first.
    pub fn contexts_of_choice(&mut self, height: usize) -> Vec<Context> {
        match self.stack.choices[height].alt {
            Alt::Bottom => Vec::new(),
            _ => self.contexts_from(self.stack.choices[height].frame as usize),
        }
    }

    /// Every context of `frame`, the nearest first. Each frame on the way counts as a little work.
    pub fn contexts_from(&mut self, frame: usize) -> Vec<Context> {
        let chain: Vec<(Pc, usize)> = self.stack.chain(frame).collect();
        self.meter.spend(chain.len() as u64 / 8);
        chain.into_iter().filter_map(|(pc, frame)| self.context_at(pc, frame)).collect()
    }

    /// Whether the computation that the choice at `height` will resume has any, before it returns to the `base` frame.
    pub(super) fn has_context(&mut self, height: usize, base: usize) -> bool {
        let (alt, mut frame) = (self.stack.choices[height].alt, self.stack.choices[height].frame as usize);
        if let Alt::Else(pc) = alt
            && self
                .linker
                .live(pc)
                .iter()
                .any(|register| self.stack.cells[frame + register.index()].is_marker())
        {
            return true;
        }
        loop {
            let (pc, caller) = self.stack.continuation(frame);
            if caller == base || self.context_at(pc, caller).is_some() {
                return caller != base;
            }
            frame = caller;
        }
    }

    /// Whether any collection is under way that a repeated solution would change.
    pub fn is_collecting(&self) -> bool {
        self.bags.any_minds_repeats()
    }

    /// Whether the current call is the whole of what is left of a scope's goal.
    pub fn ends_scope(&self) -> bool {
        self.stack.continuation(self.stack.frame).0.is_scope()
            && !matches!(self.newest_scope().kind, ScopeKind::Watch | ScopeKind::Stretch)
    }

    #[inline(always)]
    fn context_at(&mut self, pc: Pc, frame: usize) -> Option<Context> {
        match pc {
            Pc::ANSWER => return Some(Context::Table),
            Pc::SOLUTION => return Some(Context::Query),
            _ if pc.is_base() => return Some(Context::Scope(frame)),
            _ if !self.linker.code().may_be_marked(pc) => {
                let is_marker = |register: &Reg| self.stack.cells[frame + register.index()].is_marker();
                debug_assert!(!self.linker.live(pc).iter().any(is_marker));
                return None;
            }
            _ => {}
        }
        let values = self.linker.live(pc).iter().map(|register| self.stack.cells[frame + register.index()]);
        let mut markers = values.filter(|value| value.is_marker()).peekable();
        markers.peek()?;
        let bag = markers.clone().find_map(|marker| marker.as_handle());
        Some(match (bag, markers.filter_map(|marker| marker.as_barrier()).max()) {
            (Some(bag), None) => Context::Bag { minds_repeats: self.bags.minds_repeats(bag) },
            (Some(_), Some(_)) => Context::Limit,
            (None, barrier) if barrier.is_some_and(|height| self.is_catch(height, frame)) => Context::Catch,
            (None, _) => Context::Commit,
        })
    }

    /// Whether the choice at `height` is that of the `catch/3` whose frame this is.
    pub(super) fn is_catch(&self, height: usize, frame: usize) -> bool {
        let choice = self.stack.choices.get(height);
        choice.is_some_and(|choice| matches!(choice.alt, Alt::Catch) && choice.frame as usize == frame)
    }
}
