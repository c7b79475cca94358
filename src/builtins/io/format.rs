//! `format/2` and its directives.

use std::str::Chars;

use num_bigint::BigInt;

use super::writing::{Style, portraying};
use super::{Sink, numerals, stream_term};
use crate::builtins::text::{Form, atomic_text, expect_text, letter};
use crate::builtins::types::is_number;
use crate::builtins::{Success, family};
use crate::runtime::Output;
use crate::runtime::arithmetic::{Number, value_of};
use crate::runtime::{Exception, Runtime};
use crate::term::{Shape, Term};

family! { "Output":
    /// As format/2, with no arguments.
    Effect "format(+Format)" => |rt, [format]| format_to(rt, Sink::current(rt), format, Term::NIL);
    /// Writes Format, with each directive replaced: `~w ~p ~q ~k ~W` terms, `~a ~s ~c` text, `~d ~D ~I ~r ~R`
    /// integers, `~f ~e ~g` floats, `~n ~N` lines, `~t ~| ~+` columns, `~@` what a goal writes, `~i` skips
    /// and `~~` is a tilde.
    Effect "format(+Format, +Arguments)" => |rt, [format, args]| format_to(rt, Sink::current(rt), format, args);
    /// As format/2, to a stream, or into `atom(A)`, `string(S)`, `codes(Cs)`, `codes(Cs, Tail)`, `chars(Cs)`
    /// or `chars(Cs, Tail)`.
    Effect "format(+Output, +Format, +Arguments)" => format_into;
}

fn format_to(rt: &mut Runtime, sink: Sink, format: Term, args: Term) -> Success {
    let mut page = Page { column: sink.output(rt).place.column, ..Page::default() };
    let result = fill(rt, &mut page, |rt| stream_term(rt, sink.0), format, args);
    if !matches!(result, Err(Exception::Instead(_))) {
        sink.write(rt, &page.text)?;
    }
    result.map(|()| true)
}

fn format_into(rt: &mut Runtime, [output, format, args]: [Term; 3]) -> Success {
    let (form, result, tail) = match rt.terms.shape(output) {
        Shape::Compound(name, &[result]) => (Form::from_name(rt.terms.name(name)), result, Term::NIL),
        Shape::Compound(name, &[result, tail]) => (Form::from_name(rt.terms.name(name)), result, tail),
        _ => (None, output, Term::NIL),
    };
    let Some(form) = form else {
        let sink = Sink::named(rt, output)?;
        return format_to(rt, sink, format, args);
    };
    let mut page = Page::default();
    fill(rt, &mut page, |_| output, format, args)?;
    let made = form.open_term(rt, &page.text, tail)?;
    rt.unify(result, made)
}

/// The text so far, and what is needed to pad it out to the next column stop.
#[derive(Default)]
struct Page {
    text: String,
    column: usize,
    last_stop: usize,
    /// The offsets since the last stop at which padding may go, each with its character.
    fills: Vec<(usize, char)>,
}

impl Page {
    fn push(&mut self, text: &str) {
        self.text.push_str(text);
        self.column = Output::column_after(self.column, text);
    }

    /// Pads out to a column, sharing the padding among the fill points. The last get what is left over.
    fn stop_at(&mut self, rt: &Runtime, column: usize) -> Result<(), Exception> {
        let mut padding = column.saturating_sub(self.column);
        rt.reserve(padding, size_of::<char>())?;
        if self.fills.is_empty() {
            self.fills.push((self.text.len(), ' '));
        }
        while let Some((offset, letter)) = self.fills.pop() {
            let share = padding.div_ceil(self.fills.len() + 1);
            self.text.insert_str(offset, &letter.to_string().repeat(share));
            padding -= share;
        }
        (self.column, self.last_stop) = (column, column);
        Ok(())
    }
}

/// A directive that needs a goal called has the library do that, and begins again with the text in place of its argument.
fn fill(
    rt: &mut Runtime,
    page: &mut Page,
    output: impl Fn(&mut Runtime) -> Term,
    template: Term,
    args: Term,
) -> Result<(), Exception> {
    let format = expect_text(rt, template, "text")?;
    let args = rt.terms.items(args).unwrap_or_else(|_| vec![args]);
    let retry = |rt: &mut Runtime, left: usize, arg: Term| {
        let mut args = args.clone();
        let place = args.len() - left - 1;
        args[place] = arg;
        let args = [output(rt), template, rt.list(&args)];
        rt.structure("format", &args)
    };
    let mut formatter = Formatter { rt, page, args: args.iter(), retry: &retry };
    let mut rest = format.as_str();
    while let Some((literal, after)) = rest.split_once('~') {
        formatter.page.push(literal);
        let mut letters = after.chars();
        formatter.directive(&mut letters)?;
        formatter.rt.reserve(formatter.page.text.len(), 1)?;
        rest = letters.as_str();
    }
    formatter.page.push(rest);
    formatter.args.next().map_or(Ok(()), |_| Err(formatter.error("too many arguments")))
}

struct Formatter<'a> {
    rt: &'a mut Runtime,
    page: &'a mut Page,
    args: std::slice::Iter<'a, Term>,
    /// The same call with another argument in place of the one that has so many after it.
    retry: &'a dyn Fn(&mut Runtime, usize, Term) -> Term,
}

impl Formatter<'_> {
    fn error(&mut self, message: &str) -> Exception {
        self.rt.error("format", &[message], &[])
    }

    fn wrong_type(&mut self, directive: char, arg: Term) -> Exception {
        if arg.is_var() {
            return self.rt.instantiation_error();
        }
        self.rt.error("format_argument_type", &[&directive.to_string()], &[arg])
    }

    fn arg(&mut self) -> Result<Term, Exception> {
        self.args.next().copied().ok_or_else(|| self.error("not enough arguments"))
    }

    /// The number between the tilde and the letter: digits, `*` for an argument, or a character
    /// after a backquote.
    fn count(&mut self, letters: &mut Chars<'_>) -> Result<Option<usize>, Exception> {
        let text = letters.as_str();
        let (digits, rest) =
            text.split_at(text.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(text.len()));
        *letters = rest.chars();
        if !digits.is_empty() {
            Ok(Some(digits.parse().unwrap_or(usize::MAX)))
        } else if rest.starts_with('`') {
            Ok(letters.nth(1).map(|letter| letter as usize))
        } else if rest.starts_with('*') {
            letters.next();
            let arg = self.arg()?;
            self.rt
                .expect_count(arg)
                .map(Some)
                .map_err(|_| self.error("no or negative integer for `*' argument"))
        } else {
            Ok(None)
        }
    }

    fn directive(&mut self, letters: &mut Chars<'_>) -> Result<(), Exception> {
        let count = self.count(letters)?;
        self.rt.reserve(count.unwrap_or(0), size_of::<char>())?;
        // A colon asks for the digit groups of the locale, and there is none.
        let text = match letters.find(|&letter| letter != ':').unwrap_or('\0') {
            '~' => "~".into(),
            'n' => "\n".repeat(count.unwrap_or(1)),
            'N' => "\n".repeat((self.page.column > 0).into()),
            'i' => self.arg().map(|_| String::new())?,
            'w' => self.term(Style::PLAIN)?,
            'p' => self.term(Style::PORTRAYED)?,
            'q' => self.term(Style::QUOTED)?,
            '@' => self.output_of_goal()?,
            'k' => self.term(Style::CANONICAL)?,
            'W' => {
                let (term, options) = (self.arg()?, self.arg()?);
                Style::of_options(self.rt, options)?.text(self.rt, term)?
            }
            directive @ ('a' | 's' | 'c') => self.text(directive, count)?,
            directive @ ('d' | 'D' | 'I' | 'r' | 'R') => self.integer(directive, count)?,
            directive @ ('e' | 'f' | 'g') => self.float(directive, count.unwrap_or(6))?,
            't' => {
                let padding = count.and_then(|code| char::from_u32(code as u32)).unwrap_or(' ');
                self.page.fills.push((self.page.text.len(), padding));
                return Ok(());
            }
            '|' => return self.page.stop_at(self.rt, count.unwrap_or(self.page.column)),
            '+' => return self.page.stop_at(self.rt, self.page.last_stop + count.unwrap_or(8)),
            unknown => {
                return Err(self.rt.error(
                    "existence_error",
                    &["format_character", &unknown.to_string()],
                    &[],
                ));
            }
        };
        self.page.push(&text);
        Ok(())
    }

    fn term(&mut self, style: Style) -> Result<String, Exception> {
        let term = self.arg()?;
        let retry = |rt: &mut Runtime, shown| (self.retry)(rt, self.args.len(), shown);
        match style.portrays.then(|| portraying(self.rt, term, retry)).flatten() {
            Some(goal) => Err(goal),
            None => style.text(self.rt, term),
        }
    }

    fn output_of_goal(&mut self) -> Result<String, Exception> {
        let (goal, name) = (self.arg()?, self.rt.terms.atom("$output"));
        if let Some([text]) = self.rt.terms.unpack(goal, name) {
            return expect_text(self.rt, text, "text");
        }
        let text = self.rt.terms.new_var();
        let done = self.rt.terms.new_compound(name, &[text]);
        let retry = (self.retry)(self.rt, self.args.len(), done);
        Err(Exception::Instead(self.rt.library_goal("$capture", &[goal, text, retry])))
    }

    fn text(&mut self, directive: char, count: Option<usize>) -> Result<String, Exception> {
        let arg = self.arg()?;
        let text = match directive {
            'a' => atomic_text(&self.rt.terms, arg).map(String::from),
            's' if !is_number(self.rt, arg) => expect_text(self.rt, arg, "text").ok(),
            'c' if arg.as_small().is_some() => {
                letter(&self.rt.terms, arg).map(|letter| letter.to_string().repeat(count.unwrap_or(1)))
            }
            _ => None,
        };
        text.ok_or_else(|| self.wrong_type(directive, arg))
    }

    fn integer(&mut self, directive: char, count: Option<usize>) -> Result<String, Exception> {
        let arg = self.arg()?;
        let value: BigInt = value_of(self.rt, arg)?.integer().map_err(|_| self.wrong_type(directive, arg))?;
        Ok(match (directive, count.unwrap_or(8)) {
            ('d', _) => numerals::decimal(&value, count.unwrap_or(0), None),
            ('D', _) => numerals::decimal(&value, count.unwrap_or(0), Some((3, ','))),
            ('I', _) => numerals::decimal(&value, 0, Some((count.unwrap_or(3), '_'))),
            ('r', radix @ 2..=36) => value.to_str_radix(radix as u32),
            (_, radix @ 2..=36) => value.to_str_radix(radix as u32).to_uppercase(),
            (_, radix) => return Err(self.rt.domain_error("radix", Term::count(radix))),
        })
    }

    fn float(&mut self, directive: char, places: usize) -> Result<String, Exception> {
        let arg = self.arg()?;
        Ok(match (directive, value_of(self.rt, arg)?) {
            ('f', Number::Int(value)) => numerals::fixed_integer(&value.into(), places),
            ('f', Number::Big(value)) => numerals::fixed_integer(&value, places),
            ('f', number) => numerals::fixed(number.approximate(), places),
            ('e', number) => numerals::scientific(number.approximate(), places),
            (_, number) => numerals::general(number.approximate(), places),
        })
    }
}
