//! The places at which a rule can pause for another goal to run: between any two of its steps.
//! See `machine::interrupt`.

use fixedbitset::FixedBitSet;

use super::{Code, Instr, Pc};
use crate::index::Id;

#[derive(Default)]
pub struct Pauses {
    steps: FixedBitSet,
    /// Where each rule starts, and the size of its frame.
    sizes: Vec<(Pc, u32)>,
}

impl Pauses {
    pub(super) fn add_step(&mut self, start: Pc) {
        self.steps.grow_and_insert(start.index());
    }

    pub(super) fn add_rule(&mut self, start: Pc, size: usize) {
        self.sizes.push((start, size as u32));
    }
}

impl Code {
    #[inline(always)]
    pub fn may_pause(&self, pc: Pc) -> bool {
        let is_cut = matches!(self[pc], Instr::Cut(_) | Instr::SoftCut(_) | Instr::NeckCut);
        let is_end = matches!(self[pc], Instr::Answer | Instr::Leave | Instr::Solution);
        is_cut || is_end || pc == Pc::RECOVER || self.pauses.steps.contains(pc.index())
    }

    /// The size of the frame of the rule that `pc` lies in. That of [`Pc::RECOVER`] holds one goal.
    pub fn frame_size(&self, pc: Pc) -> usize {
        let sizes = &self.pauses.sizes;
        sizes[..sizes.partition_point(|&(start, _)| start <= pc)].last().map_or(1, |&(_, size)| size as usize)
    }

    /// Whether the rule will still ask how high the choice stack was when it was called.
    pub fn is_before_neck_cut(&self, pc: Pc) -> bool {
        let mut rest = self.instructions.iter().skip(pc.index());
        let is_decisive = |instruction: &&Instr| {
            matches!(
                instruction,
                Instr::NeckCut | Instr::Fail | Instr::Proceed | Instr::Call { .. } | Instr::Execute { .. }
            )
        };
        !pc.is_base() && matches!(rest.find(is_decisive), Some(Instr::NeckCut))
    }
}
