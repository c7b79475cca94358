//! What can be wrong with a text, and how to say it.

use std::fmt;

use super::Span;
use super::chars::{is_invisible, pasted};
use crate::term::Functor;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub kind: SyntaxErrorKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SyntaxErrorKind {
    /// A character that has no place outside quotes, or that was pasted where another was meant.
    Character(char),
    UnclosedQuote(char),
    UnclosedComment,
    UnknownEscape(char),
    BadCharacterCode,
    BadNumber,
    FloatOverflow,
    Rational,
    Dict,
    /// A full stop with a name right after it.
    DotBeforeName,
    VariableAsFunctor,
    SpaceBeforeArguments,
    TermExpected,
    OperatorExpected,
    PriorityClash,
    /// An opening bracket with no partner.
    Unclosed(char),
    /// A closing bracket with no partner.
    Unopened(char),
    WrongBracket {
        expected: char,
        found: char,
    },
    AfterTail,
    MissingFullStop,
    TextAfterTerm,
    TooManyArguments,
}

impl SyntaxErrorKind {
    /// The argument of `syntax_error/1` in an exception.
    pub fn name(self) -> &'static str {
        use SyntaxErrorKind::*;
        match self {
            Character(_) => "illegal_character",
            UnclosedQuote(_) => "end_of_file_in_quoted",
            UnclosedComment => "end_of_file_in_block_comment",
            UnknownEscape(_) => "undefined_char_escape",
            BadCharacterCode => "illegal_character_code",
            BadNumber | Rational => "illegal_number",
            FloatOverflow => "float_overflow",
            Dict | DotBeforeName => "dicts_not_supported",
            VariableAsFunctor | SpaceBeforeArguments | OperatorExpected => "operator_expected",
            TermExpected | Unclosed(_) | Unopened(_) | WrongBracket { .. } => "cannot_start_term",
            PriorityClash => "operator_clash",
            AfterTail => "list_rest",
            MissingFullStop => "end_of_file",
            TextAfterTerm => "end_of_clause_expected",
            TooManyArguments => "max_arity",
        }
    }
}

impl fmt::Display for SyntaxErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use SyntaxErrorKind::*;
        match *self {
            Character(c) => {
                let (name, mend) = pasted(c).unwrap_or(("not allowed here", "delete it, or put it in quotes"));
                if is_invisible(c) || ('\u{200c}'..='\u{200d}').contains(&c) {
                    write!(f, "the character U+{:04X} is {name}; {mend}", c as u32)
                } else {
                    write!(f, "the character {c} (U+{:04X}) is {name}; {mend}", c as u32)
                }
            }
            UnclosedQuote(quote) => {
                write!(f, "this {quote} is not closed; for the character itself, write \\{quote} inside quotes")
            }
            UnclosedComment => f.write_str("this comment is not closed with */"),
            UnknownEscape(c) => {
                write!(f, "\\{} is not an escape sequence; for a backslash, write \\\\", c.escape_debug())
            }
            BadCharacterCode => f.write_str("this escape sequence does not give the code of a character"),
            BadNumber => f.write_str("this is not a number; a name that begins with a digit needs quotes"),
            FloatOverflow => f.write_str("this number is too large for a float"),
            Rational => f.write_str("rational numbers are not supported"),
            Dict => f.write_str("dicts are not supported; if this is a goal in braces, a comma is missing"),
            DotBeforeName => f.write_str(
                "a full stop needs a space or a new line after it; dicts and their dot notation are not supported",
            ),
            VariableAsFunctor => {
                f.write_str("a variable cannot take arguments; begin the name in lower case, or use call/N")
            }
            SpaceBeforeArguments => f.write_str("no space may come between a name and its opening bracket"),
            TermExpected => f.write_str("a term is missing here"),
            OperatorExpected => f.write_str("a comma or an operator is missing before this"),
            PriorityClash => f.write_str("the priorities of the operators clash here; add brackets"),
            Unclosed(bracket) => write!(f, "this {bracket} is not closed before the clause ends"),
            Unopened(bracket) => write!(f, "this {bracket} has no opening bracket"),
            WrongBracket { expected, found } => write!(f, "expected {expected} before this {found}"),
            AfterTail => f.write_str("only one term, the rest of the list, may follow |"),
            MissingFullStop => f.write_str("a full stop is missing here"),
            TextAfterTerm => f.write_str("only one term is expected, but more follows the full stop"),
            TooManyArguments => write!(f, "a term can have at most {} arguments", Functor::MAX_ARITY),
        }
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kind.fmt(f)
    }
}

impl std::error::Error for SyntaxError {}
