//! Sets of argument positions.

/// One bit for each argument. Those past the last bit are in no set.
pub(super) type Positions = u64;

pub(super) fn only(arg: usize) -> Positions {
    if arg < Positions::BITS as usize { 1 << arg } else { 0 }
}

pub(super) fn has(set: Positions, arg: usize) -> bool {
    set & only(arg) != 0
}

pub(super) fn set_of(flags: impl IntoIterator<Item = bool>) -> Positions {
    flags.into_iter().enumerate().fold(0, |set, (arg, flag)| if flag { set | only(arg) } else { set })
}
