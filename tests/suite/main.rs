//! The integration tests, in one binary so that they are linked once.

mod common;
mod fuzz;
mod nltk;
mod reader;
mod text;
mod transform;
mod tree_adjoining;
mod writer;
