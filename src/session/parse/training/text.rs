//! The text of a grammar with a gap for the weight of each rule. All else stays as it was written.

use std::ops::Range;

use crate::forest::weight_text;
use crate::hash::Set;
use crate::program::{ClauseId, PredId, conjuncts, translate_rule};
use crate::runtime::{Addition, Runtime};
use crate::session::{Error, Session};
use crate::syntax::{Read, Reader, SourceId, Span, slot_names};
use crate::term::{Atom, Frozen, Shape, Term};
use crate::transform::nltk;

pub struct Text {
    original: String,
    edits: Vec<Edit>,
    rules: Set<Span>,
}

/// A stretch of the original gives way to the weight of a rule, between two texts.
struct Edit {
    range: Range<usize>,
    rule: Span,
    around: [String; 2],
}

/// One of the alternatives of a grammar rule.
struct Alternative {
    /// Without the weights that are written as numbers.
    body: Vec<Term>,
    weight: f64,
}

impl Text {
    pub fn of(session: &mut Session, source: SourceId) -> Result<Text, Error> {
        let runtime = session.engine.runtime_mut();
        let file = &runtime.program.sources[source];
        let (original, mut edits) = (file.text().to_owned(), Vec::new());
        if let Some(dialect) = nltk::Dialect::of_file(&file.name) {
            for (rule, weight) in nltk::read(&original, source, dialect, &mut runtime.terms).weight_spans() {
                let around = [if weight.start == weight.end { " [" } else { "[" }.into(), "]".into()];
                edits.push(Edit { range: weight.start as usize..weight.end as usize, rule, around });
            }
            edits.dedup_by_key(|edit| edit.rule);
        } else {
            for pred in runtime.program.predicates() {
                edits.extend(edits_of(session, pred, source, &original)?);
            }
            edits.sort_by_key(|edit| edit.rule.start);
        }
        Ok(Text { original, rules: edits.iter().map(|edit| edit.rule).collect(), edits })
    }

    /// Whether the rule with this span has a gap.
    pub fn has(&self, rule: Span) -> bool {
        self.rules.contains(&rule)
    }

    pub fn with(&self, weight: impl Fn(Span) -> f64) -> String {
        let (mut text, mut copied) = (String::new(), 0);
        for Edit { range, rule, around: [before, after] } in &self.edits {
            text.extend([&self.original[copied..range.start], before, &weight_text(weight(*rule)), after]);
            copied = range.end;
        }
        text + &self.original[copied..]
    }
}

/// The edits for a nonterminal, if all its clauses are grammar rules that stand in the text as such.
fn edits_of(session: &mut Session, pred: PredId, source: SourceId, text: &str) -> Result<Vec<Edit>, Error> {
    let runtime = session.engine.runtime_mut();
    let (clauses, module) = (Vec::from_iter(runtime.program.clauses(pred)), runtime.program[pred].module);
    let rules = clauses.iter().map(|&clause| reread(runtime, clause, source, text));
    let Some(rules) = rules.collect::<Option<Vec<_>>>() else { return Ok(Vec::new()) };
    if rules.windows(2).any(|pair| pair[0].0.end > pair[1].0.start) {
        return Ok(Vec::new());
    }
    let (mut edits, mut parts) = (Vec::new(), Vec::new());
    for (span, read) in rules {
        let &[head, body] = session.engine.runtime().terms.args(read.term) else { continue };
        for (number, Alternative { mut body, weight }) in
            (0..).zip(alternatives(session.engine.runtime_mut(), module, body))
        {
            let rule = Span { start: span.start + number, ..span };
            let before = rule_text(session, &read, head, &body);
            let (start, line) = if number == 0 { (span.start, "") } else { (span.end, "\n") };
            edits.push(Edit {
                range: start as usize..span.end as usize,
                rule,
                around: [format!("{line}{before}{{weight("), ")}.".into()],
            });
            let terms = &mut session.engine.runtime_mut().terms;
            let weight = terms.float(weight);
            let weight = terms.compound(Atom::WEIGHT, &[weight]);
            body.push(terms.compound(Atom::CURLY, &[weight]));
            let body =
                body.into_iter().rev().reduce(|rest, first| terms.compound(Atom::COMMA, &[first, rest]));
            parts.extend(
                body.and_then(|body| translate_rule(terms, head, body, read.slots).ok())
                    .map(|clause| (clause, rule)),
            );
        }
    }
    if parts.len() > clauses.len() {
        replace(session, &clauses, module, parts)?;
    }
    Ok(edits)
}

fn replace(
    session: &mut Session,
    old: &[ClauseId],
    module: Atom,
    new: Vec<(Frozen, Span)>,
) -> Result<(), Error> {
    old.iter().for_each(|&clause| _ = session.engine.runtime_mut().program.erase(clause));
    new.into_iter().try_for_each(|(clause, span)| {
        session.store(clause, module, Addition::Consulted { span, is_grammar_rule: true }).map(drop)
    })
}

/// The rule that a clause was translated from, unless a hook had a hand in it.
fn reread(runtime: &mut Runtime, clause: ClauseId, source: SourceId, text: &str) -> Option<(Span, Read)> {
    let clause = runtime.program.clause(clause);
    let span = clause.span.filter(|span| span.source == source && clause.is_grammar_rule)?;
    let reader = Reader::new(text.get(span.start as usize..span.end as usize)?, source);
    let read = reader.only_term(&mut runtime.terms, &runtime.syntax).ok()?;
    let [head, body] = runtime.terms.unpack(read.term, Atom::RULE)?;
    let again = translate_rule(&mut runtime.terms, head, body, read.slots).ok()?;
    (runtime.terms.args(again.term).first() == Some(&clause.head)).then_some((span, read))
}

fn alternatives(runtime: &mut Runtime, module: Atom, body: Term) -> Vec<Alternative> {
    let Runtime { terms, program, .. } = runtime;
    let (mut branches, mut pending) = (Vec::new(), vec![body]);
    while let Some(branch) = pending.pop() {
        match terms.shape(branch) {
            Shape::Compound(Atom::SEMICOLON | Atom::BAR, &[first, rest])
                if !matches!(terms.shape(first), Shape::Compound(Atom::ARROW | Atom::SOFT_ARROW, _)) =>
            {
                pending.extend([rest, first])
            }
            _ => branches.push(branch),
        }
    }
    let alternative = |branch| {
        let (mut body, mut weight) = (Vec::new(), 1.0);
        for element in conjuncts(terms, branch) {
            let Some([goals]) = terms.unpack(element, Atom::CURLY) else {
                body.push(element);
                continue;
            };
            let mut goals = conjuncts(terms, goals);
            goals.retain(|&mut goal| {
                program.written_weight(terms, module, goal).map(|own| weight *= own).is_none()
            });
            let goals =
                goals.into_iter().rev().reduce(|rest, first| terms.compound(Atom::COMMA, &[first, rest]));
            body.extend(goals.map(|goals| terms.compound(Atom::CURLY, &[goals])));
        }
        Alternative { body, weight }
    };
    branches.into_iter().map(alternative).collect()
}

/// `head --> first, second, `, with the variables named as in the rule that was read.
fn rule_text(session: &mut Session, read: &Read, head: Term, body: &[Term]) -> String {
    let terms = &mut session.engine.runtime_mut().terms;
    let whole = terms.list(body, head);
    let mut names = slot_names(terms, whole);
    for variable in &read.variables {
        if let Some(name) = names.get_mut(variable.slot as usize) {
            let written = terms.name(variable.name);
            *name =
                if name == "_" && !written.starts_with('_') { format!("_{written}") } else { written.into() };
        }
    }
    let writer = |priority| session.writer().numbervars(false).spacing(true).names(&names).priority(priority);
    let body = String::from_iter(body.iter().map(|&element| writer(999).text(element) + ", "));
    format!("{} --> {body}", writer(1199).text(head))
}
