//! The LALR(1) strategy of Vilares and Alonso.

pub mod table;
