//! How the bytes of a file that a program opens stand for characters.
//!
//! Unlike a source, such a file is data: nothing is composed, dropped or refused.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Octet,
    Ascii,
    Latin1,
    Utf16Be,
    Utf16Le,
}

const NAMES: [(&str, Encoding); 9] = [
    ("utf8", Encoding::Utf8),
    ("octet", Encoding::Octet),
    ("ascii", Encoding::Ascii),
    ("iso_latin_1", Encoding::Latin1),
    ("utf16be", Encoding::Utf16Be),
    ("utf16le", Encoding::Utf16Le),
    ("unicode_be", Encoding::Utf16Be),
    ("unicode_le", Encoding::Utf16Le),
    ("text", Encoding::Utf8),
];

impl Encoding {
    pub fn from_name(name: &str) -> Option<Encoding> {
        NAMES.iter().find(|(known, _)| *known == name).map(|&(_, encoding)| encoding)
    }

    pub fn name(self) -> &'static str {
        NAMES.iter().find(|(_, known)| *known == self).map_or("utf8", |(name, _)| name)
    }

    /// The encoding that a byte order mark names, and the length of that mark.
    pub fn of_mark(bytes: &[u8]) -> Option<(Encoding, usize)> {
        let (found, length) = encoding_rs::Encoding::for_bom(bytes)?;
        let known = [(UTF_8, Encoding::Utf8), (UTF_16BE, Encoding::Utf16Be), (UTF_16LE, Encoding::Utf16Le)];
        known.into_iter().find(|&(other, _)| other == found).map(|(_, encoding)| (encoding, length))
    }

    /// The text of a file that does not say how it is encoded. It is UTF-16 if most of its characters have a
    /// zero byte on the same side, and else UTF-8 if it can be.
    pub fn guess(bytes: Vec<u8>) -> (Encoding, String) {
        const SAMPLE: std::ops::RangeInclusive<usize> = 4..=2048;
        let units = bytes.chunks_exact(2).take(*SAMPLE.end());
        let has_zeros = |side: usize| {
            let lopsided = units.clone().filter(|unit| unit[side] == 0 && unit[1 - side] != 0).count();
            bytes.len().is_multiple_of(2) && SAMPLE.contains(&units.len()) && 4 * lopsided >= 3 * units.len()
        };
        match [Encoding::Utf16Be, Encoding::Utf16Le].into_iter().zip(0..).find(|&(_, side)| has_zeros(side)) {
            Some((encoding, _)) => (encoding, encoding.decode(bytes)),
            None => match String::from_utf8(bytes) {
                Ok(text) => (Encoding::Utf8, text),
                Err(error) => {
                    let latin = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
                    let chunks = error.as_bytes().utf8_chunks();
                    (
                        Encoding::Latin1,
                        chunks.flat_map(|chunk| [chunk.valid().into(), latin(chunk.invalid())]).collect(),
                    )
                }
            },
        }
    }

    /// What is not valid becomes U+FFFD.
    pub fn decode(self, bytes: Vec<u8>) -> String {
        match self {
            Encoding::Utf8 => String::from_utf8(bytes)
                .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into()),
            Encoding::Octet | Encoding::Ascii | Encoding::Latin1 => {
                bytes.into_iter().map(char::from).collect()
            }
            Encoding::Utf16Be => UTF_16BE.decode_without_bom_handling(&bytes).0.into(),
            Encoding::Utf16Le => UTF_16LE.decode_without_bom_handling(&bytes).0.into(),
        }
    }

    /// Gives nothing if there is a character that the encoding lacks.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        match self {
            Encoding::Utf8 => Some(text.into()),
            Encoding::Ascii => text.is_ascii().then(|| text.into()),
            Encoding::Octet | Encoding::Latin1 => {
                text.chars().map(|letter| u8::try_from(letter).ok()).collect()
            }
            Encoding::Utf16Be => Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            Encoding::Utf16Le => Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        }
    }

    /// How many bytes a character takes.
    #[inline]
    pub fn width(self, letter: char) -> usize {
        match self {
            Encoding::Utf8 => letter.len_utf8(),
            Encoding::Octet | Encoding::Ascii | Encoding::Latin1 => 1,
            Encoding::Utf16Be | Encoding::Utf16Le => 2 * letter.len_utf16(),
        }
    }
}
