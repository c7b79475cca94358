//! SWI-Prolog's `library(csv)`, whose rows are terms. It guesses nothing, unlike the loading of a table.

use std::io::Write;

use csv::{ReaderBuilder, StringRecord, Terminator, WriterBuilder};

use super::files::refusal;
use crate::builtins::text::expect_text;
use crate::builtins::{Success, family};
use crate::runtime::{Exception, Runtime};
use crate::syntax::{parse_number, read_file};
use crate::term::{Atom, Functor, Term};

family! { "CSV files":
    /// Rows has a term `row(Cell, ...)` for each row of File. A cell that reads as a number is one.
    Effect "csv_read_file(+File, -Rows)" => |rt, [file, rows]| read(rt, [file, rows, Term::NIL]);
    /// As csv_read_file/2, with the options `separator(Code)`, `functor(Name)`, `arity(N)`, `convert(Bool)`,
    /// `strip(Bool)`, `match_arity(Bool)`, `ignore_quotes(Bool)`, `skip_header(Prefix)` and `case(Case)`.
    Effect "csv_read_file(+File, -Rows, +Options)" => read;
    /// Writes the arguments of each term in Rows as a row of File.
    Effect "csv_write_file(+File, +Rows)" => |rt, [file, rows]| write(rt, [file, rows, Term::NIL]);
    /// As csv_write_file/2, with the options `separator(Code)` and `match_arity(Bool)`.
    Effect "csv_write_file(+File, +Rows, +Options)" => write;
    Test "$csv_rows(+Text, -Rows, +Options)" => |rt, [text, rows, options]| {
        let (text, options) = (expect_text(rt, text, "text")?, Options::of(rt, "", options)?);
        parse(rt, &text, rows, &options)
    };
    Test "$csv_text(+Rows, -Text, +Options)" => |rt, [rows, text, options]| {
        let options = Options::of(rt, "", options)?;
        let spelt = spell(rt, rows, &options)?;
        let spelt = rt.terms.string(&spelt);
        rt.unify(text, spelt)
    };
}

struct Options {
    separator: u8,
    functor: Atom,
    /// Bound, or to be bound, to the length of the rows.
    arity: Term,
    converts: bool,
    strips: bool,
    matches_arity: bool,
    ignores_quotes: bool,
    comment: Option<String>,
    case: Option<fn(&str) -> String>,
}

impl Options {
    fn of(rt: &mut Runtime, path: &str, list: Term) -> Result<Options, Exception> {
        let mut options = Options {
            separator: if path.to_ascii_lowercase().ends_with(".tsv") { b'\t' } else { b',' },
            functor: rt.terms.atom("row"),
            arity: rt.terms.new_var(),
            converts: true,
            strips: false,
            matches_arity: true,
            ignores_quotes: false,
            comment: None,
            case: None,
        };
        for (name, value) in rt.expect_options(list)?.into_iter().rev() {
            match rt.terms.name(name) {
                "separator" => {
                    let code = u8::try_from(rt.expect_integer(value)?).ok().filter(u8::is_ascii);
                    options.separator = code.ok_or_else(|| rt.domain_error("separator", value))?;
                }
                "functor" => options.functor = rt.expect_atom(value)?,
                "arity" => options.arity = value,
                "convert" => options.converts = rt.expect_bool(value)?,
                "strip" => options.strips = rt.expect_bool(value)?,
                "match_arity" => options.matches_arity = rt.expect_bool(value)?,
                "ignore_quotes" => options.ignores_quotes = rt.expect_bool(value)?,
                "skip_header" => options.comment = Some(expect_text(rt, value, "text")?),
                "case" => {
                    options.case = match rt.name_of(value) {
                        Some("down") => Some(str::to_lowercase),
                        Some("up") => Some(str::to_uppercase),
                        Some("preserve") => None,
                        _ => return Err(rt.domain_error("case", value)),
                    }
                }
                _ => {}
            }
        }
        Ok(options)
    }

    fn check_arity(&self, rt: &mut Runtime, length: usize) -> Result<(), Exception> {
        if length > Functor::MAX_ARITY {
            return Err(rt.representation_error("max_arity"));
        }
        if rt.unify(self.arity, Term::count(length))? || !self.matches_arity {
            return Ok(());
        }
        let expected = rt.structure("row_arity", &[self.arity]);
        Err(rt.error("domain_error", &[], &[expected, Term::count(length)]))
    }

    fn cell(&self, rt: &mut Runtime, text: &str) -> Term {
        let text = if self.strips { text.trim_matches([' ', '\t']) } else { text };
        let may_be_number =
            self.converts && text.starts_with(|c: char| c.is_ascii_digit() || "+-".contains(c));
        let number = may_be_number.then(|| parse_number(&mut rt.terms, text)).flatten();
        number.unwrap_or_else(|| match self.case {
            Some(change) => rt.atom(&change(text)),
            None => rt.atom(text),
        })
    }
}

fn read(rt: &mut Runtime, [file, list, options]: [Term; 3]) -> Success {
    let path = expect_text(rt, file, "atom")?;
    let options = Options::of(rt, &path, options)?;
    let decoded = read_file(&path).map_err(|error| refusal(rt, error, "open", "source_sink", file))?;
    parse(rt, &decoded.text, list, &options)
}

fn parse(rt: &mut Runtime, mut text: &str, list: Term, options: &Options) -> Success {
    if let Some(prefix) = &options.comment {
        while !text.is_empty() && (text.starts_with(prefix) || text.starts_with('\n')) {
            text = text.split_once('\n').map_or("", |(_, rest)| rest);
        }
    }
    rt.reserve(text.bytes().filter(|&byte| byte == options.separator || byte == b'\n').count(), 16)?;
    let mut reader = ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .quoting(!options.ignores_quotes)
        .delimiter(options.separator)
        .from_reader(text.as_bytes());
    let (mut record, mut rows, mut cells) = (StringRecord::new(), Vec::new(), Vec::new());
    while reader.read_record(&mut record).unwrap_or(false) {
        options.check_arity(rt, record.len())?;
        cells.clear();
        cells.extend(record.iter().map(|text| options.cell(rt, text)));
        rows.push(rt.terms.new_compound(options.functor, &cells));
        if rows.len().is_multiple_of(1 << 12) {
            rt.check_clock()?;
        }
    }
    rt.unify_list(list, &rows)
}

fn write(rt: &mut Runtime, [file, rows, options]: [Term; 3]) -> Success {
    let path = expect_text(rt, file, "atom")?;
    let options = Options::of(rt, &path, options)?;
    let text = spell(rt, rows, &options)?;
    let failure = |rt: &mut Runtime, error: std::io::Error, action| {
        refusal(rt, error.into(), action, "source_sink", file)
    };
    let mut opened = std::fs::File::create(&path).map_err(|error| failure(rt, error, "open"))?;
    opened.write_all(text.as_bytes()).map(|()| true).map_err(|error| failure(rt, error, "write"))
}

fn spell(rt: &mut Runtime, rows: Term, options: &Options) -> Result<String, Exception> {
    let rows = rt.expect_list(rows)?;
    let mut writer = WriterBuilder::new()
        .flexible(true)
        .terminator(Terminator::CRLF)
        .delimiter(options.separator)
        .from_writer(Vec::new());
    for row in rows {
        rt.expect_callable(row)?;
        let cells = rt.terms.args(row).to_vec();
        options.check_arity(rt, cells.len())?;
        let text = |cell| expect_text(rt, rt.terms.deref(cell), "atomic");
        let cells = cells.into_iter().map(text).collect::<Result<Vec<_>, _>>()?;
        writer.write_record(cells).expect("memory takes rows of any length");
    }
    let bytes = writer.into_inner().expect("memory needs no flushing");
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
