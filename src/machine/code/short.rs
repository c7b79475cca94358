//! The arguments of a call that are few and all in registers, and so can be passed without a loop.

use super::Operand;
use crate::index::Id;

/// Every frame has room for as many registers as a byte can name.
pub const SHORT_REACH: usize = 1 << u8::BITS;

#[derive(Clone, Copy, Debug)]
pub enum Short {
    None,
    Four(Sources<4>),
    Eight(Sources<8>),
}

#[derive(Clone, Copy, Debug)]
pub struct Sources<const N: usize> {
    /// The registers that become the first `N` of the callee's frame.
    pub registers: [u8; N],
    /// So many registers, from the first one on, get new variables beforehand.
    pub first_new: u8,
    pub new_count: u8,
}

impl Short {
    pub fn of(operands: &[Operand]) -> Short {
        let eight = || Sources::of(operands).map(Short::Eight);
        Sources::of(operands).map(Short::Four).or_else(eight).unwrap_or(Short::None)
    }
}

impl<const N: usize> Sources<N> {
    fn of(operands: &[Operand]) -> Option<Sources<N>> {
        let (mut registers, mut new) = (std::array::from_fn(|place| place as u8), Vec::new());
        for (place, operand) in operands.iter().enumerate() {
            let (Operand::Reg(register) | Operand::Fresh(register)) = operand else { return None };
            *registers.get_mut(place)? = u8::try_from(register.index()).ok()?;
            new.extend(matches!(operand, Operand::Fresh(_)).then_some(registers[place]));
        }
        let (first_new, new_count) = (new.first().copied().unwrap_or(0), new.len() as u8);
        let is_run = new.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]));
        is_run.then_some(Sources { registers, first_new, new_count })
    }
}
