//! The backbone in more detail, which look-ahead needs for a grammar that reads text.
//!
//! It has the same nonterminals, and also sees the tests on a word, `\+`, the library's nonterminals, and
//! what `token("+")` reads if `token(Text) --> Text, blanks`. Each call with constant arguments, or with a
//! closure, is a category of its own for that.

use std::collections::VecDeque;
use std::rc::Rc;

use super::backbone::Category;
use super::closures::{Substitution, outline_of};
use super::glance::{Frame, Glance, Outcome, Value, alphabet};
use super::guard::{Guard, Passage};
use super::{Backbone, CategoryId, Instance, Symbol, WordId};
use crate::hash::Map;
use crate::index::Id;
use crate::program::{Body, Branch, ClauseId, Goal, PredId, Program, put_off_difs};
use crate::term::{Atom, Functor, Shape, Term, Terms};

/// Only so many words are tried on each test. The others fare as an unknown word does.
const MOST_WORDS: usize = 512;
/// No more productions than this are made for calls with constant arguments.
const MOST_SPECIAL: usize = 4096;
/// Nor is one made for a call that lies beneath so many others, as that of a counter would.
const DEEPEST: usize = 12;

pub fn in_detail(terms: &mut Terms, program: &mut Program, plain: &Backbone) -> Backbone {
    let mut backbone = plain.without_productions();
    alphabet(terms).into_iter().for_each(|letter| _ = backbone.add_word(letter));
    plain.words.iter().skip(WordId::FIRST_NAMED).for_each(|&key| _ = backbone.add_word(key));
    let pending =
        VecDeque::from_iter(backbone.categories.ids().map(|category| (category, Known::default(), 0)));
    let mut reader = Reader {
        glance: Glance::new(terms, program),
        backbone,
        special: Map::default(),
        room: MOST_SPECIAL,
        pending,
        category: CategoryId::new(0),
        rule: Instance { clause: ClauseId::new(0), special: None },
        mentions: Vec::new(),
        depth: 0,
        calls: 0,
    };
    while let Some((category, known, depth)) = reader.pending.pop_front() {
        reader.depth = depth;
        reader.category(category, &known);
    }
    reader.backbone.finish();
    reader.backbone
}

type Symbols = Vec<(Symbol, u32)>;

/// Of the arguments of a call. It is empty for the category that stands for any.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Known {
    values: Vec<Value>,
    /// Those of the closures that have variables, by column.
    outlines: Vec<(usize, Term)>,
}

struct Reader<'a> {
    glance: Glance<'a>,
    backbone: Backbone,
    special: Map<(PredId, Known), CategoryId>,
    room: usize,
    /// The categories that have no productions yet, what is known of their arguments, and their depth.
    pending: VecDeque<(CategoryId, Known, usize)>,
    category: CategoryId,
    rule: Instance,
    /// How often each variable occurs in its body.
    mentions: Vec<u32>,
    depth: usize,
    /// How many calls and disjunctions of the clause have been passed.
    calls: u32,
}

impl Reader<'_> {
    fn category(&mut self, category: CategoryId, known: &Known) {
        let pred = self.backbone.categories[category].pred;
        let mut args = known.values.clone();
        args.resize(self.glance.program[pred].functor.arity(), Value::Unknown);
        self.category = category;
        self.backbone.categories[category].is_bare = !args[..args.len() - 2].contains(&Value::Unknown);
        for clause in Vec::from_iter(self.glance.program.clauses(pred)) {
            let (mut body, mut frame, matches) = self.glance.enter(clause, &args);
            if self.glance.terms.mentions_dif(self.glance.program.clause(clause).body) {
                put_off_difs(self.glance.terms, self.glance.program, Rc::<Body>::make_mut(&mut body));
            }
            let &[.., before, after] = self.glance.terms.args(self.glance.program.clause(clause).head) else {
                continue;
            };
            if matches == Outcome::Fails {
                continue;
            }
            (self.rule, self.calls) =
                (Instance { clause, special: (!known.values.is_empty()).then_some(category) }, 0);
            if !known.outlines.is_empty() {
                let Glance { terms, program, .. } = &mut self.glance;
                let (head, slots) = (program.clause(clause).head, frame.slots.len() as u32);
                let substitution = Substitution::new(terms, head, &known.outlines, slots);
                substitution.apply_to_body(terms, Rc::<Body>::make_mut(&mut body));
                frame.slots.resize(substitution.slots as usize, Value::Unknown);
                self.backbone.substitutions.insert(self.rule, substitution);
            }
            self.mentions = vec![0; frame.slots.len()];
            let mut mention =
                |term| self.glance.terms.each_slot(term, |slot| self.mentions[slot as usize] += 1);
            Goal::walk(&body, &mut |goal| goal.each_term(&mut mention));
            let tests = &body[..body.iter().take_while(|goal| !self.reads(goal, before)).count()];
            if !tests.is_empty() && self.glance.at(tests, &mut frame.clone()) == Outcome::Once {
                self.backbone.settled.insert(self.rule);
            }
            let mut symbols = Vec::new();
            if self.body(&body, before, &mut frame, &mut symbols) != after {
                symbols.push((Symbol::Unknown, 0));
            }
            let production = self.backbone.add(category, clause, &symbols);
            self.backbone.set_production(self.rule, production);
        }
    }

    /// Adds the symbols of a body that starts at the position `here`, and returns where it ends.
    fn body(&mut self, body: &[Goal], mut here: Term, frame: &mut Frame, symbols: &mut Symbols) -> Term {
        let mut next = 0;
        while let Some(goal) = body.get(next) {
            let (first, number, mut is_symbol) = (next, self.calls, false);
            next += 1;
            match (goal, self.input_after(goal, here)) {
                (Goal::Choice(branches), _) if self.reads(goal, here) => {
                    self.disjunction(branches, &mut here, frame, symbols);
                    continue;
                }
                (&Goal::Unify(_, words), Some(after)) => {
                    let is_test =
                        |goal: &&Goal| !self.reads(goal, after) && !Goal::cuts(std::slice::from_ref(goal));
                    let tests = &body[next..][..body[next..].iter().take_while(is_test).count()];
                    next += if self.terminals(words, tests, frame, symbols) { tests.len() } else { 0 };
                    here = after;
                }
                (_, Some(after)) => {
                    self.nonterminal(goal, here, frame, number, symbols);
                    is_symbol = symbols.last().is_none_or(|&(symbol, _)| symbol != Symbol::Unknown);
                    here = after;
                }
                (Goal::Cut, _) => symbols.push((Symbol::Cut, 0)),
                (Goal::Not(_), _) if self.reads(goal, here) => {
                    let guard = self.guard(std::slice::from_ref(goal), here, frame);
                    symbols.push((guard, 0));
                }
                _ => symbols.extend(self.test(goal, frame).map(|symbol| (symbol, 0))),
            }
            Goal::walk(&body[first..next], &mut |goal| {
                self.calls += u32::from(goal.has_site());
                self.backbone.other_calls.extend(match *goal {
                    Goal::Call { pred, .. } if !is_symbol => Some((self.category, Some(pred))),
                    Goal::Meta { .. } if !is_symbol => Some((self.category, None)),
                    _ => None,
                });
                goal.each_term(|term| frame.spoil(self.glance.terms, term));
            });
        }
        here
    }

    /// Where the goal leaves the input, if it is one that takes it from `here`.
    fn input_after(&self, goal: &Goal, here: Term) -> Option<Term> {
        let args = match goal {
            &Goal::Unify(position, words) if position == here => {
                return Some(self.glance.terms.each_item(words, |_| {}));
            }
            Goal::Call { goal, .. } => self.glance.terms.args(*goal),
            Goal::Meta { extra, .. } => extra,
            _ => return None,
        };
        args.last_chunk().filter(|&&[before, _]| before == here).map(|&[_, after]| after)
    }

    fn reads(&self, goal: &Goal, here: Term) -> bool {
        let mut reads = false;
        Goal::walk(std::slice::from_ref(goal), &mut |goal| reads |= self.input_after(goal, here).is_some());
        reads
    }

    /// Returns whether the guard of a word has accounted for the `tests` that follow.
    fn terminals(
        &mut self,
        mut words: Term,
        tests: &[Goal],
        frame: &mut Frame,
        symbols: &mut Symbols,
    ) -> bool {
        let mut is_guarded = false;
        while let Some((word, rest)) = self.glance.terms.cons(words) {
            words = rest;
            if let Some(key) = self.glance.terms.key(frame.ground(word).unwrap_or(word)) {
                symbols.push((Symbol::Word(self.backbone.add_word(key)), 0));
                continue;
            }
            // An error in a test comes only after all the words have been read.
            if !tests.is_empty() && self.glance.terms.cons(rest).is_none() {
                let guard = self.guard_by(tests, word, frame, |word| match word {
                    Value::Input(Some(word)) => Some(Value::Ground(word)),
                    Value::Input(None) => Some(Value::Unknown),
                    _ => None,
                });
                symbols.push((guard, 0));
                is_guarded = true;
            }
            symbols.push((Symbol::AnyWord, 0));
        }
        is_guarded
    }

    /// What the goals make of each word that the input at `here` may begin with.
    fn guard(&mut self, goals: &[Goal], here: Term, frame: &Frame) -> Symbol {
        self.guard_by(goals, here, frame, Some)
    }

    /// `slot` gets the `value` for each input. Without one the goals are not reached.
    fn guard_by(
        &mut self,
        goals: &[Goal],
        slot: Term,
        frame: &Frame,
        value: fn(Value) -> Option<Value>,
    ) -> Symbol {
        let mut outcome = |input| {
            let (Some(slot), Some(value)) = (slot.as_slot(), value(input)) else {
                return if slot.as_slot().is_some() { Outcome::Fails } else { Outcome::Doubt };
            };
            let mut frame = frame.clone();
            frame.slots[slot as usize] = value;
            self.glance.at(goals, &mut frame)
        };
        let (end, other) = (outcome(Value::Ground(Term::NIL)), outcome(Value::Input(None)));
        let tried = WordId::FIRST_NAMED..self.backbone.words.len().min(MOST_WORDS);
        let named = tried.map(|word| self.backbone.words[WordId::new(word)]);
        let named = named.map(|key| if key.is_functor() { other } else { outcome(Value::Input(Some(key))) });
        let guard = Guard::new([end, other].into_iter().chain(named).map(|outcome| match outcome {
            Outcome::Once | Outcome::Holds | Outcome::Either => Passage::Open,
            Outcome::Fails => Passage::Closed,
            Outcome::Doubt => Passage::Doubtful,
        }));
        Symbol::Guard(self.backbone.guards.push(guard))
    }

    /// The symbol for a goal that reads no input, unless nothing can tell that it was skipped.
    fn test(&mut self, goal: &Goal, frame: &mut Frame) -> Option<Symbol> {
        let goals = std::slice::from_ref(goal);
        let mut after = frame.clone();
        match self.glance.at(goals, &mut after) {
            _ if Goal::cuts(goals) => Some(Symbol::Barrier),
            Outcome::Once | Outcome::Holds | Outcome::Either => {
                *frame = after;
                None
            }
            Outcome::Fails => Some(Symbol::Fail),
            Outcome::Doubt if self.glance.is_harmless(goal) => Some(Symbol::Risk),
            Outcome::Doubt => Some(Symbol::Barrier),
        }
    }

    fn nonterminal(&mut self, goal: &Goal, here: Term, frame: &Frame, number: u32, symbols: &mut Symbols) {
        let Glance { terms, program, .. } = &self.glance;
        let (closure, extra) = match *goal {
            Goal::Call { pred, goal: call } => {
                match (terms.name(program[pred].functor.name()), terms.args(call)) {
                    ("phrase", &[body, before, after]) if program[pred].is_library() => {
                        (body, vec![before, after])
                    }
                    _ => {
                        let category = self.callee(pred, call, frame);
                        // A predicate that is written by hand still shows which words it can begin with.
                        symbols.extend(
                            category
                                .is_none()
                                .then(|| (self.guard(std::slice::from_ref(goal), here, frame), 0)),
                        );
                        return symbols.push((category.map_or(Symbol::Unknown, Symbol::Category), number));
                    }
                }
            }
            Goal::Meta { closure, ref extra } => (closure, extra.clone()),
            _ => unreachable!("only a call reads a phrase"),
        };
        let closure = frame.ground(closure).unwrap_or(closure);
        let is_string = matches!(terms.shape(closure), Shape::String(_));
        let words = if is_string { self.glance.letters(closure, true) } else { Some(closure) };
        if let (Goal::Call { .. }, Some(words)) =
            (goal, words.filter(|&words| self.glance.terms.items(words).is_ok()))
        {
            self.terminals(words, &[], &mut frame.clone(), symbols);
            return;
        }
        let call = self.call_of(closure, &extra);
        let category = call.and_then(|(pred, call)| self.callee(pred, call, frame));
        self.backbone
            .resolved
            .extend(call.filter(|_| category.is_some()).map(|call| ((self.rule, number), call)));
        symbols.push((category.map_or(Symbol::Unknown, Symbol::Category), number));
    }

    /// What `call/N` makes of a closure. One from another module would have come qualified.
    fn call_of(&mut self, closure: Term, extra: &[Term]) -> Option<(PredId, Term)> {
        let Glance { terms, program, .. } = &mut self.glance;
        let (name, args) = (terms.functor(closure)?.name(), [terms.args(closure), extra].concat());
        let pred = program.find(Atom::USER, Functor::new(name, args.len()))?;
        Some((pred, terms.compound(name, &args)))
    }

    /// The category for a call, if the predicate has only grammar rules.
    fn callee(&mut self, pred: PredId, call: Term, frame: &Frame) -> Option<CategoryId> {
        let known = self.known_of(call, frame)?;
        let program = &*self.glance.program;
        let general = match self.backbone.category(pred) {
            None if program[pred].is_library() && Backbone::has_only_rules(program, pred) => {
                let category = self.backbone.add_nonterminal(pred);
                self.pending.push_back((category, Known::default(), 0));
                category
            }
            category => category?,
        };
        let says_anything =
            known.values.iter().any(|value| matches!(value, Value::Ground(_))) || !known.outlines.is_empty();
        let (size, key) = (program[pred].clause_count(), (pred, known));
        if let Some(&category) = self.special.get(&key) {
            return Some(category);
        }
        if !says_anything || size > self.room || self.depth == DEEPEST {
            return Some(general);
        }
        let category = self.backbone.categories.push(Category::of(pred));
        self.room -= size;
        self.pending.push_back((category, key.1.clone(), self.depth + 1));
        self.special.insert(key, category);
        Some(category)
    }

    fn known_of(&mut self, call: Term, frame: &Frame) -> Option<Known> {
        let Glance { terms, program, .. } = &mut self.glance;
        let (features, mut known) = (terms.args(call).split_last_chunk::<2>()?.0.to_vec(), Known::default());
        for (column, arg) in features.into_iter().enumerate() {
            let arg =
                terms.substitute(arg, |slot| frame.ground(Term::slot(slot)).unwrap_or(Term::slot(slot)));
            let is_single = arg.as_slot().is_some_and(|slot| self.mentions[slot as usize] == 1);
            let value = frame.value(arg);
            known.values.push(if value == Value::Free && !is_single { Value::Unknown } else { value });
            known.outlines.extend(outline_of(terms, program, arg).map(|outline| (column, outline)));
        }
        Some(known)
    }

    fn disjunction(
        &mut self,
        branches: &[Branch],
        here: &mut Term,
        frame: &mut Frame,
        symbols: &mut Symbols,
    ) {
        let pred = self.glance.program.clause(self.rule.clause).pred;
        let category = self.backbone.categories.push(Category { is_disjunction: true, ..Category::of(pred) });
        let (start, number, mut exit) = (frame.clone(), self.calls, None);
        self.calls += 1;
        self.backbone.inputs.extend(here.as_slot().map(|slot| (category, slot)));
        for branch in branches {
            let (mut symbols, mut position, mut inner) = (Vec::new(), *here, start.clone());
            if let Some(condition) = &branch.condition {
                position = self.body(condition, position, &mut inner, &mut symbols);
                symbols.push((Symbol::Cut, 0));
            }
            position = self.body(&branch.body, position, &mut inner, &mut symbols);
            if *exit.get_or_insert(position) != position {
                symbols.push((Symbol::Unknown, 0));
            }
            self.backbone.add(category, self.rule.clause, &symbols);
            frame.rejoin(&inner);
        }
        *here = exit.unwrap_or(*here);
        symbols.extend(branches.iter().any(|branch| Goal::cuts(&branch.body)).then_some((Symbol::Cut, 0)));
        symbols.push((Symbol::Category(category), number));
    }
}
