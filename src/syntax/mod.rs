//! Text to terms and back.

mod source;

pub use source::{Source, SourceId, Span};
