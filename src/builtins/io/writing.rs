//! Writing characters and terms.

use super::{Sink, stream_term};
use crate::builtins::text::{Form, expect_letter};
use crate::builtins::{Success, family};
use crate::runtime::arithmetic::evaluate;
use crate::runtime::{Exception, Runtime, StopReason, count_of};
use crate::syntax::{TooLong, Writer, slot_names};
use crate::term::{Atom, Functor, Shape, Term};

/// Wraps a term that `portray/1` has seen, and within it each text that this wrote.
const PORTRAYED: &str = "$portrayed";

family! { "Output":
    /// Writes Term with operators, and with no quotes.
    Effect "write(@Term)" => |rt, [term]| write(rt, Sink::current(rt), term, Style::PLAIN);
    /// As write/1, to Stream.
    Effect "write(+Stream, @Term)" => |rt, args| write_to(rt, args, Style::PLAIN);
    /// As write/1, and ends the line.
    Effect "writeln(@Term)" => |rt, [term]| write(rt, Sink::current(rt), term, Style::LINE);
    /// As writeln/1, to Stream.
    Effect "writeln(+Stream, @Term)" => |rt, args| write_to(rt, args, Style::LINE);
    /// Writes Term so that it reads back.
    Effect "writeq(@Term)" => |rt, [term]| write(rt, Sink::current(rt), term, Style::QUOTED);
    /// As writeq/1, to Stream.
    Effect "writeq(+Stream, @Term)" => |rt, args| write_to(rt, args, Style::QUOTED);
    /// As writeq/1, but the program's portray/1 writes each part of Term for which it succeeds.
    Effect "print(@Term)" => |rt, [term]| write(rt, Sink::current(rt), term, Style::PORTRAYED);
    /// As print/1, to Stream.
    Effect "print(+Stream, @Term)" => |rt, args| write_to(rt, args, Style::PORTRAYED);
    /// Writes Term so that it reads back whatever the operators are.
    Effect "write_canonical(@Term)" => |rt, [term]| write(rt, Sink::current(rt), term, Style::CANONICAL);
    /// As write_canonical/1, to Stream.
    Effect "write_canonical(+Stream, @Term)" => |rt, args| write_to(rt, args, Style::CANONICAL);
    /// Writes Term with the options `quoted`, `ignore_ops`, `numbervars`, `max_depth`, `priority`,
    /// `portray`, `spacing`, `variable_names`, `fullstop` and `nl`.
    Effect "write_term(+Stream, @Term, +Options)" => |rt, [stream, term, options]| {
        let style = Style::of_options(rt, options)?;
        if style.portrays && let Some(goal) = portraying(rt, term, |rt, shown| rt.structure("write_term", &[stream, shown, options])) {
            return Err(goal);
        }
        write_to(rt, [stream, term], style)
    };
    /// Writes Clause to Stream as a listing shows it.
    Effect "portray_clause(+Stream, @Clause)" => |rt, [stream, clause]| {
        let (sink, frozen) = (Sink::named(rt, stream)?, rt.freeze(clause)?);
        portray(rt, sink, frozen.term)
    };
    /// Ends the line.
    Effect "nl" => |rt, []| Sink::current(rt).write(rt, "\n");
    /// Ends the line on Stream.
    Effect "nl(+Stream)" => |rt, [stream]| Sink::named(rt, stream)?.write(rt, "\n");
    /// Writes a character to Stream.
    Effect "put_char(+Stream, +Char)" => put_char;
    /// Writes the character with a code to Stream.
    Effect "put_code(+Stream, +Code)" => put_char;
    /// Writes a byte to a binary Stream.
    Effect "put_byte(+Stream, +Byte)" => put_byte;
    /// Writes as many spaces to Stream as the expression Count says.
    Effect "tab(+Stream, +Count)" => tab;
    Test "$term_text(+Form, @Term, -Text)" => |rt, [form, term, text]| {
        let (form, written) = (Form::expect(rt, form)?, Style { numbervars: false, ..Style::QUOTED }.text(rt, term)?);
        form.unify(rt, text, &written)
    };
}

#[derive(Clone, Copy)]
pub(super) struct Style {
    quoted: bool,
    ignore_ops: bool,
    numbervars: bool,
    spacing: bool,
    pub portrays: bool,
    max_depth: u32,
    priority: u16,
    naming: Naming,
    full_stop: bool,
    ends_line: bool,
}

/// What variables are called.
#[derive(Clone, Copy)]
enum Naming {
    Addresses,
    Letters,
    /// A list of `Name = Variable`.
    Given(Term),
}

impl Style {
    pub const PLAIN: Style = Style {
        quoted: false,
        ignore_ops: false,
        numbervars: true,
        spacing: false,
        portrays: false,
        max_depth: 0,
        priority: 1200,
        naming: Naming::Addresses,
        full_stop: false,
        ends_line: false,
    };
    const LINE: Style = Style { ends_line: true, ..Style::PLAIN };
    pub const QUOTED: Style = Style { quoted: true, ..Style::PLAIN };
    pub const PORTRAYED: Style = Style { portrays: true, ..Style::QUOTED };
    pub const CANONICAL: Style =
        Style { ignore_ops: true, numbervars: false, naming: Naming::Letters, ..Style::QUOTED };

    pub fn of_options(rt: &mut Runtime, options: Term) -> Result<Style, Exception> {
        let mut style = Style { numbervars: false, ..Style::PLAIN };
        for (name, value) in rt.expect_known_options(options, "write_option")? {
            match rt.terms.name(name) {
                "quoted" => style.quoted = rt.expect_bool(value)?,
                "ignore_ops" => style.ignore_ops = rt.expect_bool(value)?,
                "numbervars" => style.numbervars = rt.expect_bool(value)?,
                "portray" => style.portrays = rt.expect_bool(value)?,
                "fullstop" => style.full_stop = rt.expect_bool(value)?,
                "nl" => style.ends_line = rt.expect_bool(value)?,
                "spacing" => style.spacing = rt.name_of(value) == Some("next_argument"),
                "max_depth" => style.max_depth = rt.expect_count(value)?.try_into().unwrap_or(0),
                "priority" => style.priority = rt.expect_count(value)?.min(1200) as u16,
                "variable_names" => style.naming = Naming::Given(value),
                _ => {}
            }
        }
        Ok(style)
    }

    pub fn text(self, rt: &mut Runtime, term: Term) -> Result<String, Exception> {
        let verbatim = self.portrays.then(|| rt.terms.atom(PORTRAYED));
        let term = verbatim.and_then(|name| rt.terms.unpack(term, name)).map_or(term, |[shown]| shown);
        let (term, names) = match self.naming {
            Naming::Addresses => (term, Vec::new()),
            Naming::Letters => match rt.terms.freeze(term) {
                Ok(frozen) => (frozen.term, slot_names(&rt.terms, frozen.term)),
                Err(_) => (term, Vec::new()),
            },
            Naming::Given(pairs) => with_names(rt, term, pairs)?,
        };
        let writer = writer(rt).quoted(self.quoted).ignore_ops(self.ignore_ops).numbervars(self.numbervars);
        let writer = writer.spacing(self.spacing).max_depth(self.max_depth).priority(self.priority);
        let mut text = String::new();
        writer.verbatim(verbatim).names(&names).try_write(term, &mut text).map_err(too_long)?;
        if self.full_stop {
            text.push_str(if text.ends_with(|last| "#$&*+-./:<=>?@\\^~".contains(last)) {
                " ."
            } else {
                "."
            });
        }
        text.extend(if self.ends_line { Some('\n') } else { self.full_stop.then_some(' ') });
        Ok(text)
    }
}

fn writer(rt: &Runtime) -> Writer<'_> {
    Writer::new(&rt.terms, &rt.syntax.ops).limit(rt.room().min(1 << 28))
}

fn too_long(_: TooLong) -> Exception {
    Exception::Stop(StopReason::Memory)
}

/// A frozen copy of a term, and the names that a list of `Name = Variable` gives to its slots.
fn with_names(rt: &mut Runtime, term: Term, pairs: Term) -> Result<(Term, Vec<String>), Exception> {
    let pairs = rt.expect_options(pairs)?;
    let mut tuple: Vec<Term> =
        [term].into_iter().chain(pairs.iter().map(|&(_, variable)| variable)).collect();
    let mut variables = Vec::new();
    rt.terms.freeze_all(&mut tuple, &mut variables).map_err(|cyclic| rt.cyclic_error(cyclic))?;
    let mut names = vec![String::new(); variables.len()];
    for (&(name, _), &value) in pairs.iter().zip(&tuple[1..]).rev() {
        if let Shape::Slot(slot) = rt.terms.shape(value) {
            names[slot as usize] = rt.terms.name(name).into();
        }
    }
    Ok((tuple[0], names))
}

/// If the program has a `portray/1` that has not yet seen a term: the goal that shows it the term, and then goes on
/// with what `retry` makes of the result.
pub(super) fn portraying(
    rt: &mut Runtime,
    term: Term,
    retry: impl FnOnce(&mut Runtime, Term) -> Term,
) -> Option<Exception> {
    let hook = rt.program.find(Atom::USER, Functor::new(rt.terms.find_atom("portray")?, 1))?;
    let name = rt.terms.atom(PORTRAYED);
    (rt.program[hook].clause_count() > 0
        && rt.terms.unpack::<1>(term, name).is_none()
        && !rt.terms.is_cyclic(term))
    .then(|| {
        let shown = rt.terms.new_var();
        let wrapped = rt.terms.new_compound(name, &[shown]);
        let retry = retry(rt, wrapped);
        Exception::Instead(rt.library_goal("$portray", &[term, shown, retry]))
    })
}

fn write(rt: &mut Runtime, sink: Sink, term: Term, style: Style) -> Success {
    let print = |rt: &mut Runtime, shown| {
        let stream = stream_term(rt, sink.0);
        rt.structure("print", &[stream, shown])
    };
    if style.portrays
        && let Some(goal) = portraying(rt, term, print)
    {
        return Err(goal);
    }
    let text = style.text(rt, term)?;
    sink.write(rt, &text)
}

fn write_to(rt: &mut Runtime, [stream, term]: [Term; 2], style: Style) -> Success {
    let sink = Sink::named(rt, stream)?;
    write(rt, sink, term, style)
}

/// Writes a frozen clause as a listing shows it.
pub(in crate::builtins) fn portray(rt: &mut Runtime, sink: Sink, clause: Term) -> Success {
    let clause = match rt.terms.unpack(clause, Atom::NECK) {
        Some([head, Term::TRUE]) => head,
        _ => clause,
    };
    let mut text = String::new();
    writer(rt).portray(clause, &mut text).map_err(too_long)?;
    sink.write(rt, &text)
}

fn put_char(rt: &mut Runtime, [stream, char]: [Term; 2]) -> Success {
    let (sink, letter) = (Sink::named(rt, stream)?, expect_letter(rt, char)?);
    sink.write(rt, letter.encode_utf8(&mut [0; 4]))
}

fn put_byte(rt: &mut Runtime, [stream, byte]: [Term; 2]) -> Success {
    let sink = Sink::named(rt, stream)?;
    let value = byte
        .as_small()
        .and_then(|value| u8::try_from(value).ok())
        .ok_or_else(|| rt.type_error("byte", byte))?;
    super::expect_bytes(rt, sink.0, stream)?;
    let written = sink.output(rt).write_byte(value);
    sink.outcome(rt, written)
}

fn tab(rt: &mut Runtime, [stream, count]: [Term; 2]) -> Success {
    let (sink, count) = (Sink::named(rt, stream)?, evaluate(rt, count)?);
    let count = count_of(rt.expect_integer(count)?).unwrap_or(0);
    rt.reserve(count, 1)?;
    sink.write(rt, &" ".repeat(count))
}
