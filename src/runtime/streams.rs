//! The open streams. The standard three lead nowhere until the host connects them.

use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::sync::{Mutex, PoisonError};

use super::Encoding;
use crate::index::{IdVec, id_type};
use crate::term::{Atom, Terms};

id_type!(
    /// Never used twice, so that a closed stream stays closed.
    pub StreamId
);

impl StreamId {
    pub const INPUT: StreamId = StreamId(0);
    pub const OUTPUT: StreamId = StreamId(1);
    pub const ERROR: StreamId = StreamId(2);

    pub fn is_standard(self) -> bool {
        self <= StreamId::ERROR
    }
}

pub enum Stream {
    Input(Input),
    Output(Output),
}

/// A reader or a writer that only its owner reaches, so that threads can share a forest, which looks into the runtime.
struct Exclusive<T: ?Sized>(Mutex<Box<T>>);

impl<T: ?Sized> Exclusive<T> {
    fn get(&mut self) -> &mut T {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Streams {
    table: IdVec<StreamId, Option<Box<Stream>>>,
    /// The names that streams go by, the latest first.
    pub aliases: Vec<(Atom, StreamId)>,
    /// The files that streams were opened on.
    pub files: Vec<(Atom, StreamId)>,
    pub current_input: StreamId,
    pub current_output: StreamId,
}

impl Streams {
    pub(super) fn new(terms: &mut Terms) -> Streams {
        let mut streams = Streams {
            table: IdVec::default(),
            aliases: Vec::new(),
            files: Vec::new(),
            current_input: StreamId::INPUT,
            current_output: StreamId::OUTPUT,
        };
        let nowhere = || Stream::Output(Output::to(Box::new(io::sink())));
        let nothing = Stream::Input(Input::of_text(String::new()));
        for (name, stream) in [("user_input", nothing), ("user_output", nowhere()), ("user_error", nowhere())]
        {
            let id = streams.open(stream);
            streams.aliases.push((terms.atom(name), id));
        }
        streams
    }

    /// Connects standard input. It is read a byte at a time and no further than the line that is
    /// needed, so `source` should have a buffer of its own.
    pub fn set_input(&mut self, source: Box<dyn Read + Send>) {
        let source = Some(Exclusive(source.into()));
        let input = Input { source, at_end: AtEnd::Reset, ..Input::of_text(String::new()) };
        self.table[StreamId::INPUT] = Some(Box::new(Stream::Input(input)));
    }

    /// Connects standard output. Each write goes straight to `sink`, so that the host can share its buffer.
    pub fn set_output(&mut self, sink: Box<dyn Write + Send>) {
        self.table[StreamId::OUTPUT] = Some(Box::new(Stream::Output(Output::to(sink))));
    }

    pub fn set_error(&mut self, sink: Box<dyn Write + Send>) {
        self.table[StreamId::ERROR] = Some(Box::new(Stream::Output(Output::to(sink))));
    }

    /// Makes the standard streams the current ones, as after a query that was cut short.
    pub fn restore_standard(&mut self) {
        (self.current_input, self.current_output) = (StreamId::INPUT, StreamId::OUTPUT);
    }

    /// Writes out what every stream holds, as far as it can.
    pub fn flush_all(&mut self) {
        for stream in self.table.iter_mut().flatten() {
            if let Stream::Output(output) = &mut **stream {
                let _ = output.flush();
            }
        }
    }

    pub fn open(&mut self, stream: Stream) -> StreamId {
        self.table.push(Some(Box::new(stream)))
    }

    /// Makes a name mean a stream, whatever it meant before.
    pub fn add_alias(&mut self, alias: Atom, id: StreamId) {
        self.aliases.insert(0, (alias, id));
    }

    /// Takes a stream out of use. The standard ones stay.
    pub fn close(&mut self, id: StreamId) -> Option<Stream> {
        if id.is_standard() {
            return None;
        }
        self.aliases.retain(|&(_, stream)| stream != id);
        self.files.retain(|&(_, stream)| stream != id);
        if self.current_input == id {
            self.current_input = StreamId::INPUT;
        }
        if self.current_output == id {
            self.current_output = StreamId::OUTPUT;
        }
        self.table[id].take().map(|stream| *stream)
    }

    pub fn get(&mut self, id: StreamId) -> Option<&mut Stream> {
        self.table.get(id)?;
        self.table[id].as_deref_mut()
    }

    pub fn ids(&self) -> impl Iterator<Item = StreamId> + '_ {
        self.table.ids().filter(|&id| self.table[id].is_some())
    }
}

/// How much has been read or written.
#[derive(Clone, Copy, Default)]
pub struct Position {
    pub chars: usize,
    pub lines: usize,
    pub column: usize,
    pub bytes: usize,
}

impl Position {
    fn pass(&mut self, text: &str, encoding: Encoding) {
        for letter in text.chars() {
            self.column = column_after(self.column, letter);
            (self.chars, self.bytes) = (self.chars + 1, self.bytes + encoding.width(letter));
            self.lines += usize::from(letter == '\n');
        }
    }
}

#[inline]
fn column_after(column: usize, letter: char) -> usize {
    match letter {
        '\n' | '\r' => 0,
        '\t' => (column | 7) + 1,
        _ => column + 1,
    }
}

/// What comes of reading on after the end of a stream has been read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AtEnd {
    Code,
    Error,
    Reset,
}

impl AtEnd {
    pub fn from_name(name: &str) -> Option<AtEnd> {
        [AtEnd::Code, AtEnd::Error, AtEnd::Reset].into_iter().find(|action| action.name() == name)
    }

    pub fn name(self) -> &'static str {
        ["eof_code", "error", "reset"][self as usize]
    }
}

/// A stream to read from. A file is read whole when it is opened; standard input comes by lines.
pub struct Input {
    /// For a binary stream, each character stands for the byte with its code.
    text: String,
    position: usize,
    /// An earlier position, and the counts as far as that. They are brought up to date on demand.
    counted: (usize, Position),
    encoding: Encoding,
    source: Option<Exclusive<dyn Read + Send>>,
    pub binary: bool,
    pub at_end: AtEnd,
    pub is_past_end: bool,
}

impl Input {
    pub fn of_text(text: String) -> Input {
        Input::decoded(Encoding::Utf8, text)
    }

    pub fn decoded(encoding: Encoding, text: String) -> Input {
        Input {
            text,
            position: 0,
            counted: Default::default(),
            encoding,
            source: None,
            binary: false,
            at_end: AtEnd::Code,
            is_past_end: false,
        }
    }

    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// Reads the bytes that are still pending in another way.
    pub fn recode(&mut self, encoding: Encoding) {
        if encoding != self.encoding {
            self.place();
            let pending = self.text.split_off(self.position);
            self.text += &encoding.decode(self.encoding.encode(&pending).unwrap_or_else(|| pending.into()));
            self.encoding = encoding;
        }
    }

    pub fn place(&mut self) -> Position {
        let (counted, place) = &mut self.counted;
        place.pass(&self.text[std::mem::replace(counted, self.position)..self.position], self.encoding);
        *place
    }

    /// Goes to the first character from so many bytes on, or to the end, and tells where that is.
    pub fn seek(&mut self, bytes: usize) -> usize {
        if bytes < self.place().bytes {
            (self.position, self.counted) = Default::default();
        }
        while self.place().bytes < bytes
            && let Some(letter) = self.pending().chars().next()
        {
            self.advance(letter.len_utf8());
        }
        self.is_past_end = false;
        self.place().bytes
    }

    fn forget_what_was_read(&mut self) {
        self.counted = (0, self.place());
        self.text.drain(..std::mem::take(&mut self.position));
    }

    /// What has arrived and has not been read yet.
    pub fn pending(&self) -> &str {
        &self.text[self.position..]
    }

    pub fn advance(&mut self, bytes: usize) {
        self.position += bytes;
    }

    /// Reads all that is pending, and keeps no copy of it.
    pub fn take_pending(&mut self) -> String {
        self.forget_what_was_read();
        std::mem::take(&mut self.text)
    }

    /// Waits for another line, or for a good part of a long one, and tells whether there was any.
    pub fn fetch(&mut self) -> io::Result<bool> {
        const ENOUGH: usize = 1 << 20;
        let Some(source) = self.source.as_mut().map(Exclusive::get) else { return Ok(false) };
        let (mut line, mut byte) = (Vec::<u8>::new(), [0]);
        while line.last().is_none_or(|&last| last != b'\n' && (line.len() < ENOUGH || !last.is_ascii())) {
            match source.read_exact(&mut byte) {
                Ok(()) if line.len() < 2 * ENOUGH => line.push(byte[0]),
                Ok(()) => return Err(ErrorKind::InvalidData.into()),
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => break,
                Err(error) => return Err(error),
            }
        }
        self.forget_what_was_read();
        let has_any = !line.is_empty();
        self.text.push_str(&self.encoding.decode(line));
        Ok(has_any)
    }
}

/// A stream to write to.
pub struct Output {
    /// With none, the text is kept in `captured`.
    sink: Option<Exclusive<dyn Write + Send>>,
    pub captured: String,
    pub place: Position,
    pub encoding: Encoding,
    pub binary: bool,
    pub appends: bool,
}

impl Output {
    fn to(sink: Box<dyn Write + Send>) -> Output {
        Output { sink: Some(Exclusive(sink.into())), ..Output::capturing() }
    }

    pub fn to_file(file: std::fs::File, appends: bool) -> Output {
        Output { appends, ..Output::to(Box::new(BufWriter::new(file))) }
    }

    pub fn capturing() -> Output {
        Output {
            sink: None,
            captured: String::new(),
            place: Position::default(),
            encoding: Encoding::Utf8,
            binary: false,
            appends: false,
        }
    }

    pub fn write(&mut self, text: &str) -> io::Result<()> {
        self.place.pass(text, self.encoding);
        match self.sink.as_mut().map(Exclusive::get) {
            Some(sink) if self.encoding == Encoding::Utf8 => sink.write_all(text.as_bytes())?,
            Some(sink) => {
                let lacking = || {
                    io::Error::other(format!("a character is not in the encoding {}", self.encoding.name()))
                };
                sink.write_all(&self.encoding.encode(text).ok_or_else(lacking)?)?;
            }
            None => self.captured.push_str(text),
        }
        Ok(())
    }

    pub fn write_byte(&mut self, byte: u8) -> io::Result<()> {
        self.place.pass(char::from(byte).encode_utf8(&mut [0; 4]), Encoding::Octet);
        match self.sink.as_mut().map(Exclusive::get) {
            Some(sink) => sink.write_all(&[byte])?,
            None => self.captured.push(byte.into()),
        }
        Ok(())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.sink.as_mut().map_or(Ok(()), |sink| sink.get().flush())
    }

    /// The column that writing `text` leads to from `column`.
    pub fn column_after(column: usize, text: &str) -> usize {
        text.chars().fold(column, column_after)
    }
}
