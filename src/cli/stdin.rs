//! Standard input, a line at a time.

use std::io::{self, BufRead, Read};

use crate::syntax::{DecodeError, decode};

/// The most that is held at once: one line, or all of an input in UTF-16.
const MOST_BYTES: u64 = 256 << 20;

/// The next line with its end. In UTF-16 a line's end is more than one byte, so all of it is read.
pub fn read_piece(reader: &mut impl BufRead, is_first: bool) -> Result<Vec<u8>, DecodeError> {
    let head = reader.fill_buf()?;
    let head = &head[..head.len().min(4096) & !1];
    let mut is_wide = false;
    if is_first && (head.contains(&0) || head.starts_with(b"\xff\xfe") || head.starts_with(b"\xfe\xff")) {
        match decode(head) {
            Ok(decoded) => is_wide = !decoded.text.contains('\0'),
            Err(error) if str::from_utf8(head).is_err() => return Err(error),
            Err(_) => {}
        }
    }
    let (mut piece, mut reader) = (Vec::new(), reader.take(MOST_BYTES));
    let length =
        if is_wide { reader.read_to_end(&mut piece)? } else { reader.read_until(b'\n', &mut piece)? };
    if length as u64 == MOST_BYTES {
        let problem = if is_wide {
            "it is over 256 MiB of UTF-16; convert it to UTF-8"
        } else {
            "a line is over 256 MiB long"
        };
        return Err(io::Error::other(problem).into());
    }
    Ok(piece)
}
