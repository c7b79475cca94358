//! Relations: sets of ground rows.

mod index;

pub use index::{Index, Key};
