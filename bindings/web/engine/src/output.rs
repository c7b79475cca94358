//! What the program writes.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::event::Event;
use crate::limits::{OUTPUT_LINE_BYTES, OUTPUT_LINES, cut};
use crate::message::Message;

/// Sends the page a line at a time. Its clones share their line.
#[derive(Clone, Default)]
pub struct Output(Arc<Mutex<Lines>>);

#[derive(Default)]
struct Lines {
    open: Vec<u8>,
    ended: usize,
}

impl Output {
    /// Sends the line that has been begun, so that it comes before an answer.
    pub fn finish_line(&self) {
        let mut lines = self.lines();
        if !lines.open.is_empty() {
            lines.end();
        }
    }

    fn lines(&self) -> MutexGuard<'_, Lines> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Lines {
    fn end(&mut self) {
        if self.ended < OUTPUT_LINES {
            Event::Output { text: cut(&String::from_utf8_lossy(&self.open), OUTPUT_LINE_BYTES) }.send();
        } else if self.ended == OUTPUT_LINES {
            Message::note(&format!("only the first {OUTPUT_LINES} lines of output are shown")).send();
        }
        self.ended = self.ended.saturating_add(1);
        self.open.clear();
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut lines = self.lines();
        for &byte in bytes {
            if byte == b'\n' {
                lines.end();
            } else if lines.open.len() <= OUTPUT_LINE_BYTES {
                lines.open.push(byte);
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
