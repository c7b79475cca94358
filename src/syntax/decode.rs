//! The one way in for text: bytes in any common encoding become composed Unicode with `\n` line ends.

use std::borrow::Cow;
use std::path::Path;
use std::{fmt, fs, io};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

/// A span holds 32-bit offsets, and decoding can make three bytes of one.
const MAX_BYTES: u64 = 1 << 30;
/// How much of a file is looked at to tell what kind it is.
const SAMPLE_BYTES: usize = 4096;
const DOS_END_OF_FILE: char = '\x1a';

#[derive(Debug)]
pub struct Decoded {
    pub text: String,
    /// What had to be guessed about the encoding, in words that follow the name of the file.
    pub note: Option<String>,
}

/// Why there is no text. It is displayed in words that follow the name of the file.
#[derive(Debug)]
pub enum DecodeError {
    Missing,
    Folder,
    Binary,
    Utf32,
    TooLarge,
    Unreadable(io::Error),
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            DecodeError::Missing => f.write_str("there is no such file"),
            DecodeError::Folder => f.write_str("it is a folder, not a file"),
            DecodeError::Binary => f.write_str("it is a binary file, not text"),
            DecodeError::Utf32 => f.write_str("it is in UTF-32; save it as UTF-8"),
            DecodeError::TooLarge => f.write_str("it is larger than 1 GiB, the limit for one file"),
            DecodeError::Unreadable(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for DecodeError {}

impl From<io::Error> for DecodeError {
    fn from(error: io::Error) -> DecodeError {
        match error.kind() {
            io::ErrorKind::NotFound => DecodeError::Missing,
            _ => DecodeError::Unreadable(error),
        }
    }
}

pub fn read_file(path: impl AsRef<Path>) -> Result<Decoded, DecodeError> {
    read_with_line_ends(path).map(|decoded| Decoded { text: plain_line_ends(decoded.text), ..decoded })
}

/// As [`read_file`], but the line ends stay as they are.
pub fn read_with_line_ends(path: impl AsRef<Path>) -> Result<Decoded, DecodeError> {
    let metadata = fs::metadata(&path)?;
    if metadata.is_dir() {
        return Err(DecodeError::Folder);
    }
    if metadata.len() > MAX_BYTES {
        return Err(DecodeError::TooLarge);
    }
    // A device or a pipe has no length, and may have no end.
    let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
    io::Read::read_to_end(&mut io::Read::take(fs::File::open(path)?, MAX_BYTES + 1), &mut bytes)?;
    decode_with_line_ends(bytes.into())
}

/// Takes a slice or a vector. A vector of plain text becomes the result without being copied.
pub fn decode<'a>(bytes: impl Into<Cow<'a, [u8]>>) -> Result<Decoded, DecodeError> {
    decode_with_line_ends(bytes.into())
        .map(|decoded| Decoded { text: plain_line_ends(decoded.text), ..decoded })
}

/// Makes `\n` of each CRLF, and of each CR that stands alone.
pub fn plain_line_ends(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

fn decode_with_line_ends(bytes: Cow<'_, [u8]>) -> Result<Decoded, DecodeError> {
    if bytes.len() as u64 > MAX_BYTES {
        return Err(DecodeError::TooLarge);
    }
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(DecodeError::Utf32);
    }
    let Decoded { mut text, note } = match Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes)) {
        Some((encoding, mark)) if encoding != UTF_8 => from_utf16(encoding, &bytes[mark..]),
        Some((_, mark)) => from_eight_bits(bytes[mark..].to_vec()),
        None => from_eight_bits(bytes.into_owned()),
    };
    let closed = text.trim_end_matches([' ', '\t', '\r', '\n']);
    if closed.ends_with(DOS_END_OF_FILE) {
        text.truncate(closed.trim_end_matches(DOS_END_OF_FILE).len());
    }
    if is_binary(&text) {
        return Err(DecodeError::Binary);
    }
    if let Cow::Owned(composed) = compose(&text) {
        text = composed;
    }
    Ok(Decoded { text, note })
}

/// Normal form C, so that a word is the same atom however its accents were typed.
pub fn compose(text: &str) -> Cow<'_, str> {
    // Nothing below U+0300, whose first byte is 0xcc, composes.
    if text.bytes().fold(0, u8::max) < 0xcc || is_nfc_quick(text.chars()) == IsNormalized::Yes {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.nfc().collect())
    }
}

/// UTF-16 shows in the zero bytes of its ASCII characters, which all fall on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let units = bytes[..bytes.len().min(SAMPLE_BYTES)].chunks_exact(2);
    let zeros = |side: usize| units.clone().filter(|unit| unit[side] == 0).count();
    let prevails = |many: usize, few: usize| many * 8 > units.len() && many > few * 8;
    match (zeros(0), zeros(1)) {
        _ if !bytes.len().is_multiple_of(2) => None,
        (first, second) if prevails(second, first) => Some((UTF_16LE, 0)),
        (first, second) if prevails(first, second) => Some((UTF_16BE, 0)),
        _ => None,
    }
}

fn from_utf16(encoding: &'static Encoding, bytes: &[u8]) -> Decoded {
    let (text, is_damaged) = encoding.decode_without_bom_handling(bytes);
    let note = is_damaged.then(|| "it is damaged UTF-16; the bad bytes were read as U+FFFD".into());
    Decoded { text: text.into_owned(), note }
}

fn from_eight_bits(bytes: Vec<u8>) -> Decoded {
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return Decoded { text, note: None },
        Err(error) => error.into_bytes(),
    };
    let latin = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let (text, note) = if is_mostly_utf8(&bytes) {
        let parts = bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), latin(chunk.invalid())]);
        (parts.collect(), "it is UTF-8 but for some bytes, which were read as Latin-1 (Windows-1252)")
    } else {
        (
            latin(&bytes).into_owned(),
            "it was read as Latin-1 (Windows-1252); if that is wrong, save it as UTF-8",
        )
    };
    Decoded { text, note: Some(note.into()) }
}

/// Whether the bytes beyond ASCII make more characters of UTF-8 than errors.
fn is_mostly_utf8(mut bytes: &[u8]) -> bool {
    let (mut sound, mut stray) = (0, 0);
    while !bytes.is_empty() {
        bytes = &bytes[Encoding::ascii_valid_up_to(bytes)..];
        let run;
        (run, bytes) = bytes.split_at(bytes.iter().take_while(|byte| !byte.is_ascii()).count());
        for chunk in run.utf8_chunks() {
            sound += chunk.valid().chars().count();
            stray += chunk.invalid().len();
        }
    }
    sound >= stray
}

/// A stray control character is left for the reader to point at; a scattering of them is not text.
fn is_binary(text: &str) -> bool {
    let sample = &text.as_bytes()[..text.len().min(SAMPLE_BYTES)];
    let controls = sample.iter().filter(|byte| matches!(byte, 0..=6 | 0x0e..=0x1a | 0x1c..=0x1f)).count();
    controls > 4 + sample.len() / 32
}
