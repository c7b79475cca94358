//! The integration tests, in one binary so that they are linked once.

mod common;
mod forest_properties;
mod forests;
mod fuzz;
mod nltk;
#[cfg(feature = "cli")]
mod parsing;
mod reader;
mod suite_fuzz;
mod text;
mod transform;
mod tree_adjoining;
mod writer;
