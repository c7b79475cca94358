//! The start symbol, and the goal that parses a list as one.

use crate::hash::Set;
use crate::program::{PredId, Predicate, translate_body};
use crate::runtime::Runtime;
use crate::session::query::Question;
use crate::session::{Diagnostic, Error, Session};
use crate::syntax::Read;
use crate::term::{Atom, Functor, Term};

/// The body of a grammar rule. It is kept as text, since terms do not last from one query to the next.
pub struct Start {
    body: String,
    /// Another for when answers are wanted, if the first does not show them.
    revealing: Option<String>,
}

impl Start {
    pub fn find(session: &mut Session, text: Option<&str>) -> Result<Start, Error> {
        let Some(text) = text else {
            let none =
                || Diagnostic::error("there is no grammar rule").help("name the start symbol with `--start`");
            return Ok(Start::new(head(session, session.start_symbol().ok_or_else(none)?, letter)));
        };
        // In NLTK's grammars a category may be spelt like a variable, or like nothing that Prolog reads.
        let runtime = session.engine.runtime();
        if let Some(pred) = runtime.terms.find_atom(text).and_then(|name| named(runtime, name, None)) {
            return Ok(Start::new(head(session, pred, letter)));
        }
        let term = session.read_question(text)?.read.term;
        if term.as_slot().is_some() {
            let unknown =
                || Diagnostic::error(format!("there is no nonterminal {text}")).help("`_` stands for any");
            return if text.trim().starts_with('_') { Start::any(session) } else { Err(unknown().into()) };
        }
        let terms = &session.engine.runtime().terms;
        let (name, arity) = match terms.unpack(term, Atom::DOUBLE_SLASH) {
            Some([name, arity]) => (name, arity.as_small().and_then(|arity| usize::try_from(arity).ok())),
            None => (term, None),
        };
        let Some(name) = name.as_atom().filter(|&name| name != Atom::NIL) else {
            return Ok(Start::new(text.into()));
        };
        match named(session.engine.runtime(), name, arity) {
            Some(pred) => Ok(Start::new(head(session, pred, letter))),
            None => {
                let mut error = Diagnostic::error(format!("there is no nonterminal {}", text.trim()));
                error.help = session.suggest_predicate(Functor::new(name, arity.unwrap_or(0).min(255) + 2));
                Err(error.into())
            }
        }
    }

    pub fn new(body: String) -> Start {
        Start { body, revealing: None }
    }

    /// The choice among all the nonterminals. Its answers bind `Category` to the one taken, but a
    /// forest does without, since that would have it compute tree arguments.
    fn any(session: &Session) -> Result<Start, Error> {
        let all = nonterminals(session.engine.runtime());
        if all.is_empty() {
            return Err(Diagnostic::error("there is no nonterminal").into());
        }
        let choice =
            |branch: &dyn Fn(PredId) -> String| Vec::from_iter(all.iter().copied().map(branch)).join(" ; ");
        let revealing = choice(&|pred| {
            format!("{{Category = ({0})}}, {0}", head(session, pred, |place| format!("_{place}")))
        });
        Ok(Start { body: choice(&|pred| head(session, pred, |_| "_".into())), revealing: Some(revealing) })
    }

    /// The goal that the input from `before` to `after` is a phrase. Their slots are variables of their own.
    pub fn question(&self, session: &mut Session, before: Term, after: Term) -> Result<Question, Error> {
        let revealing = self.revealing.as_ref().filter(|_| !session.engine.settings().record);
        let question = session.read_question(revealing.unwrap_or(&self.body))?;
        let runtime = session.engine.runtime_mut();
        let mut body = question.goal();
        let mut next_slot = body.slots;
        let [before, after] = [before, after].map(|list| {
            runtime.terms.substitute(list, |_| {
                next_slot += 1;
                Term::slot(next_slot - 1)
            })
        });
        body.slots = next_slot;
        let not_a_body = |_| Diagnostic::error(format!("{} is not a nonterminal", self.body));
        let goal = translate_body(&mut runtime.terms, body, before, after).map_err(not_a_body)?;
        Ok(Question { read: Read { term: goal.term, slots: goal.slots, ..question.read }, ..question })
    }
}

/// The likeliest nonterminal of that name: the user's, with grammar rules, and with the fewest arguments.
fn named(runtime: &Runtime, name: Atom, arity: Option<usize>) -> Option<PredId> {
    let program = &runtime.program;
    if let Some(functor) = program.notation.renamed(name) {
        return program.find(Atom::USER, functor);
    }
    let is_meant = |&pred: &PredId| {
        let Predicate { functor, defined, .. } = program[pred];
        let has_arity = |extra| arity.is_none_or(|arity| arity == extra);
        defined
            && functor.name() == name
            && functor.arity().checked_sub(2).is_some_and(has_arity)
            && (!program[pred].is_library() || has_grammar_rule(runtime, pred))
    };
    let rank = |&pred: &PredId| {
        (program[pred].is_library(), !has_grammar_rule(runtime, pred), program[pred].functor.arity())
    };
    program.predicates().filter(is_meant).min_by_key(rank)
}

/// The name of a variable: `A`, `B` and so on.
fn letter(place: usize) -> String {
    if place < 26 { char::from(b'A' + place as u8).into() } else { format!("A{place}") }
}

/// A nonterminal with a variable for each argument.
fn head(session: &Session, pred: PredId, variable: fn(usize) -> String) -> String {
    let (predicate, writer) = (&session.engine.runtime().program[pred], session.writer());
    let name = writer.text(predicate.functor.name().into());
    let arguments: Vec<String> = (0..predicate.functor.arity() - 2).map(variable).collect();
    let head =
        if arguments.is_empty() { format!("({name})") } else { format!("{name}({})", arguments.join(", ")) };
    match predicate.module {
        Atom::USER | Atom::SYSTEM => head,
        module => format!("({}):{head}", writer.text(module.into())),
    }
}

fn has_grammar_rule(runtime: &Runtime, pred: PredId) -> bool {
    runtime.program.clauses(pred).any(|clause| runtime.program.clause(clause).is_grammar_rule)
}

/// The user's predicates that have grammar rules. If there are none, those that are written out in
/// their manner: a clause takes words off the last argument but one, or hands it to one that does.
fn nonterminals(runtime: &Runtime) -> Vec<PredId> {
    let (terms, program) = (&runtime.terms, &runtime.program);
    let own = || program.predicates().filter(|&pred| !program[pred].is_library() && !program.is_level(pred));
    let with_rules: Vec<PredId> = own().filter(|&pred| has_grammar_rule(runtime, pred)).collect();
    if !with_rules.is_empty() {
        return with_rules;
    }
    let mut found: Set<Functor> = Set::default();
    let reads_input = |found: &Set<Functor>, head: Term, body: Term| {
        let Some(&[before, after]) = terms.args(head).last_chunk() else { return false };
        let first = terms.unpack(body, Atom::COMMA).map_or(body, |[first, _]| first);
        let hands_on = terms.functor(first).is_some_and(|functor| found.contains(&functor))
            && terms.args(first).last_chunk().is_some_and(|&[input, _]| input == before);
        hands_on
            || (terms.cons(before).is_some()
                && after.as_slot().is_some()
                && terms.each_item(before, |_| {}) == after)
    };
    loop {
        let is_new = |&pred: &PredId| {
            !found.contains(&program[pred].functor)
                && program.clauses(pred).any(|clause| {
                    reads_input(&found, program.clause(clause).head, program.clause(clause).body)
                })
        };
        let new: Vec<Functor> = own().filter(is_new).map(|pred| program[pred].functor).collect();
        if new.is_empty() {
            return own().filter(|&pred| found.contains(&program[pred].functor)).collect();
        }
        found.extend(new);
    }
}
