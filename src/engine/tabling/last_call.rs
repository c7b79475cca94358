//! Last calls that do without a table.
//!
//! Along a chain of last calls each answer would be copied into every table, which is quadratic
//! where backtracking is linear. So such a call runs its rules for its caller's table, and is only
//! noted. If it is made again it gets a table after all: no call is run more than twice.

use super::DirectoryId;
use super::growth::Growth;
use crate::engine::Engine;
use crate::engine::code::Pc;
use crate::hash::hash_all;
use crate::index::Id;
use crate::term::Term;

impl Engine {
    /// Whether a frozen call, which has no table and whose arguments are in the frame, needs none yet.
    #[inline(always)]
    pub(super) fn skips_table(&mut self, directory: DirectoryId, call: &[Term]) -> bool {
        let ((Pc::ANSWER, base), Some(owner)) = (self.stack.continuation(self.stack.frame), self.stack.owner)
        else {
            return false;
        };
        let policy = self.tables.policy(owner);
        if self.groups.is_looping || !self.tables.directories[directory].policy.may_skip || !policy.may_skip {
            return false;
        }
        // An answer that is half built would be copied into every item, and a call whose terms grow
        // is generalised by way of the tables above it.
        let is_half_built = |&value: &Term| {
            let value = self.runtime.terms.deref(value);
            value.is_on_heap() && !value.is_var()
        };
        let size = |call: &[Term]| call.iter().map(|arg| u64::from(arg.size())).sum::<u64>();
        let growth = Growth::of(call, Some(self.tables[owner].growth));
        if self.stack.base_values(base).iter().any(is_half_built)
            || size(call) > size(self.tables.call(owner))
            || self.is_runaway(growth)
        {
            return false;
        }
        if growth.is_step {
            self.tables[owner].growth = growth;
        }
        // Two calls with one hash only cost the second a table.
        self.tables.skipped.insert(hash_all(call.iter().chain([&Term::count(directory.index())])))
    }
}
