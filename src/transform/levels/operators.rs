//! Which rules are those of operators, and of which.
//!
//! An *operand* is a call of the rule's own nonterminal that is the first or the last thing it reads. What
//! it reads besides is its *middle*, and a declared operator is the middle or a stretch of it.

use super::declaration::Declaration;
use super::error::{Error, ErrorKind};
use crate::program::cuts;
use crate::syntax::Fixity;
use crate::term::{Atom, Functor, Shape, Term, Terms};
use crate::transform::{Statement, grammar_rule, sequence};

/// The most rules that the alternatives of one may become.
const MOST_WAYS: usize = 1 << 12;

/// One way through a rule, with an operand and a declared operator.
pub struct OperatorRule<'a> {
    pub head: Term,
    pub body: Vec<Term>,
    /// Where the left and the right operand stand in the body.
    pub operands: [Option<usize>; 2],
    pub level: usize,
    pub source: &'a Statement,
}

/// One way through a rule that has an operand.
struct Form {
    fixity: Fixity,
    operands: [Option<usize>; 2],
    middle: Vec<Term>,
    spelling: Spelling,
}

/// What some elements of a body read, so that `"<="`, `` `<=` `` and `"<", "="` are alike.
struct Spelling {
    /// A nonterminal as it is, and a terminal as a list of one.
    symbols: Vec<Term>,
    /// Where each element begins, and where the last ends.
    edges: Vec<usize>,
}

struct Operator {
    written: Term,
    fixity: Fixity,
    level: usize,
    symbols: Vec<Term>,
    /// Whether it is the whole middle of some rule. It then claims no rule by a part, as `[]` would all.
    is_whole: bool,
    is_matched: bool,
}

/// The operators' rules, and the others.
pub fn classify<'a>(
    declaration: &Declaration,
    rules: &'a [Statement],
    terms: &mut Terms,
) -> Result<(Vec<OperatorRule<'a>>, Vec<Statement>), Error> {
    let nonterminal = declaration.nonterminal;
    if rules.is_empty() {
        return Err(declaration.error(ErrorKind::NoRules(nonterminal)));
    }
    let mut operators = declared(declaration, terms)?;
    let mut all_ways = Vec::new();
    for rule in rules {
        let too_many = Error { kind: ErrorKind::TooManyAlternatives, span: rule.span };
        all_ways.push(forms(terms, rule.term).ok_or(too_many)?);
    }
    for form in all_ways.iter().flatten().filter_map(|(_, form)| form.as_ref()) {
        operators.iter_mut().for_each(|operator| operator.is_whole |= operator.is_middle_of(terms, form));
    }

    let (mut operator_rules, mut others, mut undeclared) = (Vec::new(), Vec::new(), Vec::new());
    for (source, ways) in rules.iter().zip(all_ways) {
        let (earlier, mut plain) = (operator_rules.len(), Vec::new());
        for (body, form) in ways {
            let found = form.as_ref().map_or(Vec::new(), |form| levels_of(terms, form, &mut operators));
            let Some(Form { operands, .. }) = form.as_ref().filter(|_| !found.is_empty()) else {
                undeclared.extend(form);
                plain.push(body);
                continue;
            };
            for (level, values) in found {
                let head = terms.args(source.term)[0];
                let mut instance = |term| instance(terms, term, &values);
                let (head, body) = (instance(head), body.iter().copied().map(instance).collect());
                operator_rules.push(OperatorRule { head, body, operands: *operands, level, source });
            }
        }
        if operator_rules.len() == earlier {
            others.push(source.clone());
        } else {
            let head = terms.args(source.term)[0];
            others.extend(
                plain
                    .iter()
                    .map(|body| Statement { term: grammar_rule(terms, head, body), ..source.clone() }),
            );
        }
    }
    if let Some(&Operator { written: operator, fixity, .. }) =
        operators.iter().find(|operator| !operator.is_matched)
    {
        let alike = undeclared.iter().filter(|form| form.fixity == fixity);
        let undeclared = alike.map(|form| form.operator(terms, nonterminal)).collect();
        return Err(declaration.error(ErrorKind::Unmatched { nonterminal, fixity, operator, undeclared }));
    }
    Ok((operator_rules, others))
}

/// The operators of a grammar rule, as a declaration would name them.
pub fn operators_of(terms: &mut Terms, rule: Term) -> Vec<(Fixity, Term)> {
    let Some(nonterminal) = terms.args(rule).first().and_then(|&head| terms.functor(head)) else {
        return Vec::new();
    };
    let forms = forms(terms, rule).into_iter().flatten().filter_map(|(_, form)| form);
    forms.map(|form| (form.fixity, form.operator(terms, nonterminal))).collect()
}

fn declared(declaration: &Declaration, terms: &mut Terms) -> Result<Vec<Operator>, Error> {
    let mut operators: Vec<Operator> = Vec::new();
    for (place, level) in declaration.levels.iter().enumerate() {
        let fixity = level.kind.fixity();
        for &operator in &level.operators {
            for way in ways(terms, operator).ok_or(declaration.error(ErrorKind::TooManyAlternatives))? {
                let written = sequence(terms, &way).unwrap_or(Term::NIL);
                let reading = Vec::from_iter(way.into_iter().filter(|&element| reads(terms, element)));
                let symbols = Spelling::of(terms, &reading).symbols;
                if operators.iter().any(|other| other.fixity == fixity && other.symbols == symbols) {
                    return Err(declaration.error(ErrorKind::Repeated(fixity, written)));
                }
                operators.push(Operator {
                    written,
                    fixity,
                    level: place + 1,
                    symbols,
                    is_whole: false,
                    is_matched: false,
                });
            }
        }
    }
    Ok(operators)
}

/// The level of a rule. One with a variable in its operator, as in `e, op(Op), e`, has an instance for
/// each of `op(+)` and `op(*)`, and so each level comes with values for the rule's slots.
fn levels_of(terms: &Terms, form: &Form, operators: &mut [Operator]) -> Vec<(usize, Vec<Term>)> {
    let (mut claims, mut values) = (Vec::new(), Vec::new());
    for operator in operators.iter_mut() {
        let is_claimed = |&(_, stretch): &(usize, &[Term])| {
            (!operator.is_whole || stretch.len() == form.spelling.symbols.len())
                && terms.subsumes(&operator.symbols, stretch, &mut values)
        };
        let Some((start, _)) = operator.stretches(form).filter(is_claimed).last() else { continue };
        // The longest decides, and among those the nearest to the last operand, as `else` is nearer than `if`.
        let nearness = if form.fixity == Fixity::Postfix { usize::MAX - start } else { start };
        claims.push((operator.symbols.len(), nearness, operator.level));
        operator.is_matched = true;
    }
    if let Some((.., level)) = claims.into_iter().max() {
        return vec![(level, Vec::new())];
    }
    let instance = |operator: &mut Operator| {
        let is_open = |stretch: &[Term]| stretch.iter().any(|symbol| symbol.is_open());
        let mut stretches = operator.stretches(form).map(|(_, stretch)| stretch);
        stretches
            .find(|stretch| is_open(stretch) && terms.subsumes(stretch, &operator.symbols, &mut values))?;
        operator.is_matched = true;
        Some((operator.level, values.clone()))
    };
    operators.iter_mut().filter_map(instance).collect()
}

/// A variable of the declaration leaves that of the rule as it is.
fn instance(terms: &mut Terms, term: Term, values: &[Term]) -> Term {
    terms.substitute(term, |slot| {
        let value = values.get(slot as usize).copied();
        value.filter(|&value| value != Term::UNSET && !value.is_open()).unwrap_or(Term::slot(slot))
    })
}

impl Operator {
    fn is_middle_of(&self, terms: &Terms, form: &Form) -> bool {
        let symbols = &form.spelling.symbols;
        self.fixity == form.fixity
            && self.symbols.len() == symbols.len()
            && terms.subsumes(&self.symbols, symbols, &mut Vec::new())
    }

    /// The runs of whole elements of a middle that are as long as this, and where each begins.
    fn stretches<'a>(&self, form: &'a Form) -> impl Iterator<Item = (usize, &'a [Term])> + use<'a> {
        let (Spelling { symbols, edges }, length) = (&form.spelling, self.symbols.len());
        let may_fit = self.fixity == form.fixity && (length > 0 || symbols.is_empty());
        let starts =
            edges.iter().filter(move |&start| may_fit && edges.binary_search(&(start + length)).is_ok());
        starts.map(move |&start| (start, &symbols[start..start + length]))
    }
}

impl Form {
    fn of(terms: &mut Terms, nonterminal: Functor, body: &[Term]) -> Option<Form> {
        let places = Vec::from_iter((0..body.len()).filter(|&place| reads(terms, body[place])));
        let [first, .., last] = places[..] else { return None };
        let operands =
            [first, last].map(|place| (terms.functor(body[place]) == Some(nonterminal)).then_some(place));
        let fixity = match operands {
            [Some(_), Some(_)] => Fixity::Infix,
            [None, Some(_)] => Fixity::Prefix,
            [Some(_), None] => Fixity::Postfix,
            [None, None] => return None,
        };
        let inner = places.into_iter().filter(|&place| !operands.contains(&Some(place)));
        let middle = Vec::from_iter(inner.map(|place| body[place]));
        Some(Form { fixity, operands, spelling: Spelling::of(terms, &middle), middle })
    }

    /// A short name for its operator: the first terminals, or else all up to an inner expression.
    fn operator(&self, terms: &mut Terms, nonterminal: Functor) -> Term {
        let outer = self.middle.split(|&element| terms.functor(element) == Some(nonterminal));
        let outer = outer.into_iter().find(|run| !run.is_empty()).unwrap_or(&self.middle);
        let terminals = outer.chunk_by(|&one, &next| is_terminals(terms, one) && is_terminals(terms, next));
        let terminals = terminals.into_iter().find(|run| is_terminals(terms, run[0]));
        sequence(terms, terminals.unwrap_or(outer)).unwrap_or(Term::NIL)
    }
}

impl Spelling {
    fn of(terms: &mut Terms, elements: &[Term]) -> Spelling {
        let (mut symbols, mut edges) = (Vec::new(), vec![0]);
        for &element in elements {
            let words = match terms.shape(element) {
                Shape::String(text) => {
                    Some(text.chars().map(|letter| Term::count(letter as usize)).collect())
                }
                _ => terms.items(element).ok(),
            };
            match words {
                Some(words) => symbols.extend(words.into_iter().map(|word| terms.list(&[word], Term::NIL))),
                None => symbols.push(element),
            }
            edges.push(symbols.len());
        }
        Spelling { symbols, edges }
    }
}

/// Each way through a statement with its form, or no way if it is plain that none has an operand.
fn forms(terms: &mut Terms, statement: Term) -> Option<Vec<(Vec<Term>, Option<Form>)>> {
    let rule =
        terms.unpack(statement, Atom::RULE).and_then(|[head, body]| Some((terms.functor(head)?, body)));
    let Some((nonterminal, body)) = rule.filter(|&(nonterminal, body)| calls(terms, body, nonterminal))
    else {
        return Some(Vec::new());
    };
    let ways = ways(terms, body)?;
    let with_form = |way: Vec<Term>| {
        let form = Form::of(terms, nonterminal, &way);
        (way, form)
    };
    Some(ways.into_iter().map(with_form).collect())
}

fn calls(terms: &Terms, body: Term, nonterminal: Functor) -> bool {
    let mut pending = vec![body];
    while let Some(part) = pending.pop() {
        match terms.shape(part) {
            Shape::Compound(Atom::COMMA | Atom::SEMICOLON | Atom::BAR, parts @ [_, _]) => {
                pending.extend(parts)
            }
            _ if terms.functor(part) == Some(nonterminal) => return true,
            _ => {}
        }
    }
    false
}

/// The elements along each way through the alternatives of a body, unless the ways are too many.
fn ways(terms: &Terms, body: Term) -> Option<Vec<Vec<Term>>> {
    let is_condition =
        |branch| matches!(terms.shape(branch), Shape::Compound(Atom::ARROW | Atom::SOFT_ARROW, [_, _]));
    // A cut before some alternatives must not come between them.
    let commits =
        |element: &Term| cuts(terms, terms.unpack(*element, Atom::CURLY).map_or(*element, |[goal]| goal));
    // Each unfinished way has its elements so far, and those to come with the next one last.
    let (mut finished, mut unfinished) = (Vec::new(), vec![(Vec::new(), vec![body])]);
    while let Some((mut elements, mut pending)) = unfinished.pop() {
        while let Some(part) = pending.pop() {
            match terms.shape(part) {
                Shape::Compound(Atom::COMMA, &[first, rest]) => pending.extend([rest, first]),
                Shape::Compound(Atom::SEMICOLON | Atom::BAR, &[first, second])
                    if !is_condition(first) && !elements.iter().any(commits) =>
                {
                    unfinished.push((elements.clone(), [&pending[..], &[second]].concat()));
                    pending.push(first);
                }
                Shape::Atom(Atom::NIL) | Shape::String("") => {}
                _ => elements.push(part),
            }
            if finished.len() + unfinished.len() > MOST_WAYS {
                return None;
            }
        }
        finished.push(elements);
    }
    Some(finished)
}

fn reads(terms: &Terms, element: Term) -> bool {
    !matches!(
        terms.shape(element),
        Shape::Atom(Atom::CUT | Atom::CURLY) | Shape::Compound(Atom::CURLY | Atom::NOT, [_])
    )
}

fn is_terminals(terms: &Terms, element: Term) -> bool {
    matches!(terms.shape(element), Shape::String(_) | Shape::Compound(Atom::CONS, [_, _]))
}
