//! The note on a query that failed because a grammar rejected its input.

use std::path::Path;

use super::{ParseOptions, Start};
use crate::builtins::file_text;
use crate::program::{Characters, characters_read, translate_body};
use crate::runtime::Runtime;
use crate::session::{Diagnostic, Session, Severity};
use crate::term::{Atom, Shape, Term, Terms};

/// What a grammar was given.
struct Input {
    name: String,
    text: String,
    /// There are none if the text has words between spaces.
    characters: Option<Characters>,
}

impl Session {
    /// For a goal that has failed, a note on where a file has no parse, if the goal calls
    /// `phrase_from_file/2,3` on one by its name.
    pub fn explain_file(&mut self, goal: &str) -> Option<Diagnostic> {
        self.explain_failure(goal, Session::file_input)
    }

    /// As [`Session::explain_file`], and also for `phrase/2` on words or on a text.
    pub fn explain_phrase(&mut self, goal: &str) -> Option<Diagnostic> {
        self.explain_failure(goal, |session, call| {
            session.file_input(call).or_else(|| list_input(session, call))
        })
    }

    /// The start symbol and the sentence of a goal that is `phrase/2` on words or on a text.
    pub fn phrase_of(&mut self, goal: &str) -> Option<(String, String)> {
        let goal = self.read_question(goal).ok()?.read.term;
        let start = self.writer().text(*self.engine.runtime().terms.args(goal).first()?);
        Some((start, list_input(self, goal)?.text))
    }

    fn explain_failure(
        &mut self,
        goal: &str,
        input: fn(&mut Session, Term) -> Option<Input>,
    ) -> Option<Diagnostic> {
        (0..)
            .map_while(|place| {
                // Terms do not last from one parse to the next.
                let goal = self.read_question(goal).ok()?.read.term;
                let terms = &self.engine.runtime().terms;
                let call = *conjuncts(terms, goal).get(place)?;
                let body = terms.args(call).first().copied().filter(|body| body.as_slot().is_none());
                Some(body.and_then(|body| {
                    let input = input(self, call)?;
                    self.explain_input(body, &input)
                }))
            })
            .flatten()
            .next()
    }

    fn explain_input(&mut self, body: Term, input: &Input) -> Option<Diagnostic> {
        let start = Start::new(self.writer().text(body));
        let mut parser = self.parser_from(start, &ParseOptions::default());
        match input.characters {
            Some(characters) => parser.read_as(characters),
            None if parser.wants_characters() => return None,
            None => {}
        }
        let rejection = parser.rejection(&input.name, &input.text).ok()??;
        let is_telling = rejection.position.is_some() || !rejection.diagnostic.notes.is_empty();
        is_telling.then_some(Diagnostic { severity: Severity::Note, ..rejection.diagnostic })
    }

    /// A pipe cannot be read again.
    fn file_input(&mut self, call: Term) -> Option<Input> {
        let runtime = self.engine.runtime_mut();
        let functor = runtime.terms.functor(call)?;
        let is_built_in =
            runtime.program.find(Atom::USER, functor).is_some_and(|pred| runtime.program[pred].is_library());
        let (body, file, options) = match (runtime.terms.name(functor.name()), runtime.terms.args(call)) {
            ("phrase_from_file", &[body, file]) if is_built_in => (body, file, Term::NIL),
            ("phrase_from_file", &[body, file, options]) if is_built_in => (body, file, options),
            _ => return None,
        };
        let name = match runtime.terms.shape(file) {
            Shape::Atom(name) => runtime.terms.name(name).to_owned(),
            Shape::String(name) => name.to_owned(),
            _ => return None,
        };
        let mark = runtime.terms.mark();
        let [body, options] = [body, options].map(|term| runtime.terms.thaw(term));
        let text = Path::new(&name).is_file().then(|| file_text(runtime, body, file, options).ok());
        runtime.terms.undo(mark);
        Some(Input { name, text: text??, characters: Some(Characters::Codes) })
    }
}

/// The goals that must all hold for `goal` to, in order.
fn conjuncts(terms: &Terms, goal: Term) -> Vec<Term> {
    let (mut goals, mut pending) = (Vec::new(), vec![goal]);
    while let Some(goal) = pending.pop() {
        match terms.shape(goal) {
            Shape::Compound(Atom::COMMA, &[first, rest]) => pending.extend([rest, first]),
            Shape::Compound(name, &[inner]) if matches!(terms.name(name), "once" | "time") => {
                pending.push(inner)
            }
            _ => goals.push(goal),
        }
    }
    goals
}

fn list_input(session: &mut Session, call: Term) -> Option<Input> {
    let [body, list] = session.engine.runtime().terms.unpack(call, Atom::PHRASE)?;
    let body = session.with_slots(body);
    let Runtime { terms, program, .. } = session.engine.runtime_mut();
    let start = translate_body(terms, body, Term::NIL, Term::NIL).ok()?.term;
    let as_text = |text, characters| Input { name: "text".into(), text, characters: Some(characters) };
    if let Shape::String(text) = terms.shape(list) {
        return Some(as_text(text.into(), Characters::Codes));
    }
    let items = terms.items(list).ok()?;
    let letter = |item: &Term| char::from_u32(item.as_small()?.try_into().ok()?);
    let is_legible = |letter: &char| !letter.is_control() || letter.is_ascii_whitespace();
    if let Some(text) = items.iter().map(|item| letter(item).filter(is_legible)).collect::<Option<String>>()
        && characters_read(terms, program, start) == Some(Characters::Codes)
    {
        return Some(as_text(text, Characters::Codes));
    }
    let spelling = |&word: &Term| match terms.shape(word) {
        Shape::Atom(name) => Some(terms.name(name).to_owned()),
        Shape::Int(value) => Some(value.to_string()),
        _ => None,
    };
    let words: Vec<String> = items.iter().map(spelling).collect::<Option<_>>()?;
    if words.iter().all(|word| word.split_whitespace().eq([word])) {
        return Some(Input { name: "words".into(), text: words.join(" "), characters: None });
    }
    words.iter().all(|word| word.chars().count() == 1).then(|| as_text(words.concat(), Characters::Atoms))
}
