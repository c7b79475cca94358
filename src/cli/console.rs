//! Standard output and standard error: buffering, colour, and a line of progress.
//!
//! The two streams share one buffer, so they keep their order when they lead to the same place.
//! Printing never fails: with nowhere to put its results, the process ends.

use std::borrow::Cow;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use clap::ColorChoice;
use colored::Colorize;

use super::options::{Format, Options};

const BUFFER_BYTES: usize = 1 << 16;
const ERASE_LINE: &str = "\r\x1b[K";

/// A handle to both streams. Its clones share the buffer.
#[derive(Clone)]
pub struct Console {
    /// How to paint what goes to standard output.
    pub out: Palette,
    /// How to paint what goes to standard error.
    pub err: Palette,
    pub is_json: bool,
    buffer: Arc<Mutex<Buffer>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Out,
    Err,
}

struct Buffer {
    bytes: Vec<u8>,
    /// Where `bytes` are bound for.
    stream: Stream,
    /// For each stream, whether someone is watching it, and whether its last line is unfinished.
    is_terminal: [bool; 2],
    is_mid_line: [bool; 2],
    shows_progress: bool,
    /// For each stream, the start of a line of the program's that is to become JSON.
    unquoted: [Vec<u8>; 2],
    /// What takes the bytes in place of the real streams.
    diversion: Option<Diversion>,
}

type Diversion = Box<dyn FnMut(Stream, Vec<u8>) + Send>;

impl Console {
    pub fn new(options: &Options) -> Console {
        // The crate's own switch looks at standard output alone, so each `Palette` decides instead.
        colored::control::set_override(true);
        let is_terminal = [io::stdout().is_terminal(), io::stderr().is_terminal()];
        let is_json = options.format == Format::Json;
        let [out, err] = is_terminal
            .map(|terminal| Palette { is_coloured: !is_json && wants_colour(options.color, terminal) });
        let buffer = Buffer {
            bytes: Vec::with_capacity(BUFFER_BYTES),
            stream: Stream::Out,
            is_terminal,
            is_mid_line: [false; 2],
            shows_progress: false,
            unquoted: Default::default(),
            diversion: None,
        };
        Console { out, err, is_json, buffer: Arc::new(Mutex::new(buffer)) }
    }

    /// A console that looks the same but hands its output to `diversion`, to be printed in its turn.
    pub fn diverted(&self, diversion: impl FnMut(Stream, Vec<u8>) + Send + 'static) -> Console {
        let buffer = Buffer {
            bytes: Vec::new(),
            stream: Stream::Out,
            is_terminal: [false; 2],
            is_mid_line: [false; 2],
            shows_progress: false,
            unquoted: Default::default(),
            diversion: Some(Box::new(diversion)),
        };
        Console { buffer: Arc::new(Mutex::new(buffer)), ..*self }
    }

    /// Prints a line of results. A user's words must have been through [`clean`] or a [`Palette`].
    pub fn print(&self, line: impl AsRef<str>) {
        self.lock().line(Stream::Out, line.as_ref());
    }

    /// Prints a line of JSON as a result.
    pub fn print_json(&self, value: &serde_json::Value) {
        self.print(json_text(value));
    }

    /// Prints a line on standard error, and at once.
    pub fn tell(&self, line: impl AsRef<str>) {
        self.log(line);
        self.flush();
    }

    /// Prints one of many lines on standard error.
    pub fn log(&self, line: impl AsRef<str>) {
        self.lock().line(Stream::Err, line.as_ref());
    }

    /// Finishes a line that the program left open.
    pub fn end_line(&self) {
        self.lock().end_line(Stream::Out);
    }

    /// Shows a line on the terminal until the next output. An empty one only erases the last.
    pub fn show_progress(&self, line: &str) {
        let mut buffer = self.lock();
        buffer.flush();
        if buffer.is_terminal[Stream::Err as usize] && buffer.is_mid_line == [false; 2] && can_move_cursor() {
            let _ = write!(io::stderr(), "{ERASE_LINE}{}", self.err.paint(line, Style::Faint));
            buffer.shows_progress = !line.is_empty();
        }
    }

    pub fn flush(&self) {
        let mut buffer = self.lock();
        [Stream::Out, Stream::Err].into_iter().for_each(|stream| buffer.quote(stream));
        buffer.flush();
    }

    /// Shows a question until a key is pressed. Gives none if the terminal is gone.
    pub fn ask_key(&self, question: &str) -> Option<console::Key> {
        self.end_line();
        self.flush();
        let terminal = console::Term::stderr();
        let _ = terminal.write_str(&self.err.paint(question, Style::Faint));
        let key = terminal.read_key_raw();
        let _ = terminal.clear_line();
        key.ok()
    }

    /// One of the streams, for what the program writes. Among lines of JSON, each line of that is one too.
    pub fn program_output(&self, stream: Stream) -> Box<dyn Write + Send> {
        if self.is_json { Box::new(Quoted(self.clone(), stream)) } else { Box::new(self.raw(stream)) }
    }

    /// One of the streams, for output that is passed on as it is.
    pub fn raw(&self, stream: Stream) -> impl Write + Send + use<> {
        Raw(self.clone(), stream)
    }

    fn lock(&self) -> MutexGuard<'_, Buffer> {
        self.buffer.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Buffer {
    fn quote(&mut self, stream: Stream) {
        if !self.unquoted[stream as usize].is_empty() {
            let text =
                String::from_utf8_lossy(&std::mem::take(&mut self.unquoted[stream as usize])).into_owned();
            self.line(stream, &json_text(&serde_json::json!({ "output": text })));
        }
    }

    fn line(&mut self, stream: Stream, text: &str) {
        self.quote(stream);
        if self.is_terminal == [true; 2] {
            self.end_line(Stream::Out);
        }
        self.end_line(stream);
        self.append(stream, text.as_bytes());
        self.write(stream, b"\n");
    }

    fn end_line(&mut self, stream: Stream) {
        if self.is_mid_line[stream as usize] {
            self.write(stream, b"\n");
        }
    }

    fn append(&mut self, stream: Stream, bytes: &[u8]) {
        if stream != self.stream {
            self.flush();
            self.stream = stream;
        }
        self.bytes.extend_from_slice(bytes);
    }

    fn write(&mut self, stream: Stream, bytes: &[u8]) {
        let Some(&last) = bytes.last() else { return };
        self.append(stream, bytes);
        self.is_mid_line[stream as usize] = last != b'\n';
        if self.bytes.len() >= BUFFER_BYTES || (self.is_terminal[stream as usize] && last == b'\n') {
            self.flush();
        }
    }

    fn flush(&mut self) {
        if self.bytes.is_empty() {
            return;
        }
        if let Some(diversion) = &mut self.diversion {
            return diversion(self.stream, std::mem::take(&mut self.bytes));
        }
        if self.is_terminal[self.stream as usize] && std::mem::take(&mut self.shows_progress) {
            let _ = write!(io::stderr(), "{ERASE_LINE}");
        }
        let result = match self.stream {
            Stream::Out => io::stdout().write_all(&self.bytes).and_then(|()| io::stdout().flush()),
            Stream::Err => io::stderr().write_all(&self.bytes),
        };
        self.bytes.clear();
        match result {
            Ok(()) => {}
            Err(error) if error.kind() == ErrorKind::BrokenPipe => std::process::exit(0),
            Err(error) => {
                let _ = writeln!(io::stderr(), "error: cannot write the output: {error}");
                std::process::exit(2)
            }
        }
    }
}

struct Raw(Console, Stream);

impl Write for Raw {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().write(self.1, bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush();
        Ok(())
    }
}

struct Quoted(Console, Stream);

impl Write for Quoted {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut buffer = self.0.lock();
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            buffer.unquoted[self.1 as usize].extend_from_slice(piece);
            if piece.ends_with(b"\n") || buffer.unquoted[self.1 as usize].len() >= BUFFER_BYTES {
                buffer.quote(self.1);
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush();
        Ok(())
    }
}

fn can_move_cursor() -> bool {
    std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

fn wants_colour(choice: ColorChoice, is_terminal: bool) -> bool {
    let is_declined = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    match choice {
        ColorChoice::Always => true,
        ColorChoice::Never => false,
        ColorChoice::Auto => is_terminal && !is_declined && can_move_cursor(),
    }
}

/// The part that a piece of text plays.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Plain,
    Heading,
    Faint,
    Good,
    Bad,
    Variable,
    Literal,
    Keyword,
    Marked,
}

/// Paints text for one stream.
#[derive(Clone, Copy)]
pub struct Palette {
    pub is_coloured: bool,
}

impl Palette {
    /// The text, cleaned, and coloured if this stream is.
    pub fn paint(self, text: &str, style: Style) -> String {
        self.paint_verbatim(&clean(text), style)
    }

    pub fn paint_verbatim(self, text: &str, style: Style) -> String {
        let painted = match if self.is_coloured && !text.is_empty() { style } else { Style::Plain } {
            Style::Plain => return text.into(),
            Style::Heading => text.bold(),
            Style::Faint => text.dimmed(),
            Style::Good => text.green(),
            Style::Bad => text.red(),
            Style::Variable => text.cyan(),
            Style::Literal => text.yellow(),
            Style::Keyword => text.magenta(),
            Style::Marked => text.bold().underline(),
        };
        painted.to_string()
    }
}

/// Spells out control characters other than line feed and tab, which a terminal might obey.
pub fn clean(text: &str) -> Cow<'_, str> {
    spell_controls(text, |code| format!("\\x{code:X}\\"))
}

/// JSON on one line. The serializer leaves the controls above ASCII's as they are.
pub fn json_text(value: &serde_json::Value) -> String {
    spell_controls(&value.to_string(), |code| format!("\\u{code:04x}")).into_owned()
}

fn spell_controls(text: &str, spell: fn(u32) -> String) -> Cow<'_, str> {
    let is_risky = |c: char| c.is_control() && c != '\n' && c != '\t';
    if !text.contains(is_risky) {
        return text.into();
    }
    text.chars().map(|c| if is_risky(c) { spell(c.into()) } else { c.into() }).collect()
}
