//! A whole file as one sentence.

use std::path::Path;

use super::Parser;
use crate::program::{Characters, characters_read, with_line_ends_for};
use crate::session::{Diagnostic, Error, Severity};
use crate::syntax::{DecodeError, Decoded, decode, read_with_line_ends};
use crate::term::Term;

/// A file as a grammar reads it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TextFile {
    /// Its path, as messages give it.
    pub name: String,
    /// The sentence.
    pub text: String,
    /// What had to be guessed about its encoding.
    pub note: Option<Diagnostic>,
}

impl TextFile {
    /// The text of some bytes in any common encoding, as nabla reads its own input: composed, with `\n` for line ends.
    ///
    /// ```
    /// let file = nabla::TextFile::decode("menu", b"caf\xe9\r\n")?;
    /// assert_eq!((&file.text[..], file.note.is_some()), ("café\n", true));
    /// # Ok::<(), nabla::Error>(())
    /// ```
    pub fn decode(name: &str, bytes: &[u8]) -> Result<TextFile, Error> {
        TextFile::of(name.into(), decode(bytes))
    }

    fn of(name: String, decoded: Result<Decoded, DecodeError>) -> Result<TextFile, Error> {
        let Decoded { text, note } =
            decoded.map_err(|error| Diagnostic::error(format!("cannot read {name}: {error}")))?;
        let note = note.map(|note| Diagnostic::new(Severity::Note, format!("{name}: {note}")));
        Ok(TextFile { name, text, note })
    }
}

impl Parser<'_> {
    /// Reads a file in any common encoding, to be parsed as one sentence. Its line ends become `\n`, unless
    /// the grammar names a carriage return. If the grammar is one for text, the parser takes characters for
    /// its terminals from now on, whatever [`ParseOptions::chars`](super::ParseOptions::chars) was.
    ///
    /// ```
    /// let mut session = nabla::Session::new();
    /// session.load_file("examples/json/json.pl")?;
    /// let mut parser = session.parser(&Default::default())?;
    /// let file = parser.read_file("examples/json/moons.json")?;
    /// assert_eq!(parser.count(&file.text)?, 1.into());
    ///
    /// let file = parser.read_file("examples/json/broken.json")?;
    /// assert_eq!(parser.rejection(&file.name, &file.text)?.unwrap().location.line(), 5);
    /// # Ok::<(), nabla::Error>(())
    /// ```
    pub fn read_file(&mut self, path: impl AsRef<Path>) -> Result<TextFile, Error> {
        let file = TextFile::of(path.as_ref().display().to_string(), read_with_line_ends(&path))?;
        let start = self.question(Term::slot(0), Term::slot(0))?.goal().term;
        let runtime = self.session.engine.runtime();
        let text = with_line_ends_for(&runtime.terms, &runtime.program, start, file.text);
        if let Some(characters) = characters_read(&runtime.terms, &runtime.program, start) {
            self.read_as(characters);
        }
        self.reads_files = true;
        Ok(TextFile { text, ..file })
    }

    pub(super) fn read_as(&mut self, characters: Characters) {
        self.options.chars = true;
        self.lexicon.set_has_codes(characters == Characters::Codes);
    }
}
