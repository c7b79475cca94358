//! From one form of text to another.

use super::{Form, atomic_text, expect_atomic_text, expect_text, letter, list_text};
use crate::builtins::types::is_number;
use crate::builtins::{Success, family};
use crate::runtime::{Exception, Runtime};
use crate::syntax::classes::{lower, upper};
use crate::syntax::parse_number;
use crate::term::{Shape, Term};

family! { "Atoms and strings":
    /// Codes has the character codes of Atom.
    Test "atom_codes(?Atom, ?Codes)" => |rt, args| spell(rt, args, Form::Atom, Form::Codes);
    /// Chars has the characters of Atom.
    Test "atom_chars(?Atom, ?Chars)" => |rt, args| spell(rt, args, Form::Atom, Form::Chars);
    /// Codes has the character codes of String.
    Test "string_codes(?String, ?Codes)" => |rt, args| spell(rt, args, Form::String, Form::Codes);
    /// An older name of string_codes/2.
    Test "string_to_list(?String, ?Codes)" => |rt, args| spell(rt, args, Form::String, Form::Codes);
    /// Chars has the characters of String.
    Test "string_chars(?String, ?Chars)" => |rt, args| spell(rt, args, Form::String, Form::Chars);
    /// Atom and String have the same text.
    Test "atom_string(?Atom, ?String)" => atom_string;
    /// As atom_string/2, the other way round.
    Test "string_to_atom(?String, ?Atom)" => |rt, [string, atom]| atom_string(rt, [atom, string]);
    /// String has the text of an atom, a string, or a list of codes or characters.
    Test "text_to_string(+Text, -String)" => text_to_string;
    /// Code is the code of the character Char.
    Test "char_code(?Char, ?Code)" => char_code;
    /// Codes spells Number. Other text is a syntax error.
    Test "number_codes(?Number, ?Codes)" => |rt, args| spell_number(rt, args, Form::Codes);
    /// Chars spells Number. Other text is a syntax error.
    Test "number_chars(?Number, ?Chars)" => |rt, args| spell_number(rt, args, Form::Chars);
    /// Atom spells Number. Fails on other text.
    Test "atom_number(?Atom, ?Number)" => |rt, [atom, number]| text_number(rt, atom, number, Form::Atom);
    /// String spells Number. Fails on other text.
    Test "number_string(?Number, ?String)" => |rt, [number, string]| text_number(rt, string, number, Form::String);
    /// Codes spells Atomic, which is a number if it can be and else an atom.
    Test "name(?Atomic, ?Codes)" => name;
    /// Text has Length characters.
    Test "atom_length(+Text, -Length)" => text_length;
    /// The same as atom_length/2.
    Test "string_length(+Text, -Length)" => text_length;
    /// Upper is the atom with the text of Text in upper case.
    Test "upcase_atom(+Text, -Upper)" => |rt, args| change_case(rt, args, upper, Form::Atom);
    /// Lower is the atom with the text of Text in lower case.
    Test "downcase_atom(+Text, -Lower)" => |rt, args| change_case(rt, args, lower, Form::Atom);
    /// Upper is the string with the text of Text in upper case.
    Test "string_upper(+Text, -Upper)" => |rt, args| change_case(rt, args, upper, Form::String);
    /// Lower is the string with the text of Text in lower case.
    Test "string_lower(+Text, -Lower)" => |rt, args| change_case(rt, args, lower, Form::String);
}

fn spell(rt: &mut Runtime, [whole, list]: [Term; 2], whole_form: Form, list_form: Form) -> Success {
    if whole.is_var() {
        let text = list_text(rt, list)?;
        return whole_form.unify(rt, whole, &text);
    }
    let text = match whole_form {
        Form::Atom => expect_atomic_text(rt, whole, "atom")?,
        _ => expect_text(rt, whole, "string")?,
    };
    if !list.is_var() {
        match list_text(rt, list) {
            Ok(given) => return Ok(given == text),
            Err(error) if whole_form == Form::Atom && rt.terms.is_ground(list) => return Err(error),
            Err(_) => {}
        }
    }
    let made = list_form.term(rt, &text)?;
    rt.unify(list, made)
}

fn atom_string(rt: &mut Runtime, [atom, string]: [Term; 2]) -> Success {
    if atom.is_var() {
        let text = expect_text(rt, string, "string")?;
        Form::Atom.unify(rt, atom, &text)
    } else {
        let text = expect_text(rt, atom, "atom")?;
        Form::String.unify(rt, string, &text)
    }
}

fn text_to_string(rt: &mut Runtime, [text, string]: [Term; 2]) -> Success {
    if is_number(rt, text) {
        return Err(rt.type_error("text", text));
    }
    let text = expect_text(rt, text, "text")?;
    Form::String.unify(rt, string, &text)
}

fn char_code(rt: &mut Runtime, [char, code]: [Term; 2]) -> Success {
    if !char.is_var() {
        let letter =
            char.as_atom().and(letter(&rt.terms, char)).ok_or_else(|| rt.type_error("character", char))?;
        if code.is_var() {
            return rt.unify(code, Term::count(letter as usize));
        }
    }
    rt.expect_integer(code)?;
    let letter = letter(&rt.terms, code).ok_or_else(|| rt.type_error("character_code", code))?;
    let atom = Form::Chars.letter(&mut rt.terms, letter);
    rt.unify(char, atom)
}

fn number_text(rt: &mut Runtime, number: Term) -> Result<String, Exception> {
    if is_number(rt, number) {
        expect_atomic_text(rt, number, "number")
    } else {
        Err(rt.type_error("number", number))
    }
}

fn spell_number(rt: &mut Runtime, [number, list]: [Term; 2], form: Form) -> Success {
    if !number.is_var() {
        let text = number_text(rt, number)?;
        if !rt.terms.is_ground(list) {
            return form.unify(rt, list, &text);
        }
    }
    let text = list_text(rt, list)?;
    let parsed = parse_number(&mut rt.terms, text.trim_start());
    let parsed = parsed.ok_or_else(|| rt.error("syntax_error", &["illegal_number"], &[]))?;
    rt.unify(number, parsed)
}

fn text_number(rt: &mut Runtime, text: Term, number: Term, form: Form) -> Success {
    if text.is_var() {
        let spelling = number_text(rt, number)?;
        return form.unify(rt, text, &spelling);
    }
    let spelling = match (form, rt.terms.shape(text)) {
        (Form::Atom, Shape::Atom(_) | Shape::String(_)) => expect_atomic_text(rt, text, "atom")?,
        (Form::Atom, _) => return Err(rt.type_error("atom", text)),
        _ => expect_text(rt, text, "string")?,
    };
    Ok(parse_number(&mut rt.terms, &spelling).is_some_and(|parsed| rt.terms.unify(number, parsed)))
}

fn name(rt: &mut Runtime, [atomic, codes]: [Term; 2]) -> Success {
    if !atomic.is_var() {
        let text = if atomic == Term::NIL { "[]".into() } else { expect_atomic_text(rt, atomic, "atomic")? };
        return match rt.terms.is_ground(codes) {
            true => Ok(list_text(rt, codes)? == text),
            false => Form::Codes.unify(rt, codes, &text),
        };
    }
    let text = list_text(rt, codes)?;
    match parse_number(&mut rt.terms, &text) {
        Some(number) => rt.unify(atomic, number),
        None => Form::Atom.unify(rt, atomic, &text),
    }
}

fn text_length(rt: &mut Runtime, [text, length]: [Term; 2]) -> Success {
    let count = match atomic_text(&rt.terms, text) {
        Some(text) => text.chars().count(),
        None => expect_text(rt, text, "text")?.chars().count(),
    };
    if !length.is_var() {
        rt.expect_integer(length)?;
    }
    rt.unify(length, Term::count(count))
}

fn change_case(
    rt: &mut Runtime,
    [text, changed]: [Term; 2],
    change: fn(char) -> char,
    form: Form,
) -> Success {
    let text: String = expect_text(rt, text, "atom")?.chars().map(change).collect();
    form.unify(rt, changed, &text)
}
