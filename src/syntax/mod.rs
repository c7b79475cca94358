//! Text to terms and back, in ISO syntax with the defaults of SWI-Prolog 9.
//!
//! Bytes become text in [`decode`], text becomes tokens in `lexer`, and the [`Reader`] has `parser`
//! make a frozen term of each clause. The [`Writer`] goes the other way.

mod chars;
pub mod classes;
mod cycles;
mod decode;
mod diagnosis;
mod error;
mod lexer;
mod literal;
mod number;
mod ops;
mod parser;
mod portray;
mod quoted;
mod reader;
mod source;
pub mod table;
mod token;
mod writer;

pub use chars::is_pasted;
pub use decode::{DecodeError, Decoded, compose, decode, plain_line_ends, read_file, read_with_line_ends};
pub use error::{SyntaxError, SyntaxErrorKind};
pub use lexer::word;
pub use literal::{needs_quotes, write_atom, write_float, write_quoted};
pub use number::parse_number;
pub use ops::{Fixity, Op, OpError, OpKind, Ops};
pub use reader::{DoubleQuotes, Read, Reader, Syntax, Variable};
pub use source::{Source, SourceId, Span};
pub use token::{Token, TokenKind, clause_end, is_blank, tokens};
pub use writer::{TooLong, Writer, letter_name, slot_names};
