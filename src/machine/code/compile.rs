//! From the steps of a rule to instructions.

mod builtins;

use std::collections::VecDeque;

use super::freshness::Freshness;
use super::letters::Letters;
use super::{Args, Callee, Code, Comparison, FLAT_ARITY, Given, Instr, Operand, Pc, Reg, Short, Test};
use crate::automaton::{Alternative, Automaton, DecisionId, Primitive, Rule, Step};
use crate::index::Id;
use crate::program::Program;
use crate::runtime::Runtime;
use crate::term::{Functor, Tag, Term, Terms};

impl Code {
    /// With `copies_ground`, no term that the rule builds shares anything with the store.
    pub fn compile(
        &mut self,
        runtime: &Runtime,
        automaton: &Automaton,
        rule: &Rule,
        given: Given<'_>,
        copies_ground: bool,
    ) -> Pc {
        let Runtime { terms, program, tuning, .. } = runtime;
        let start = self.instructions.next_id();
        self.origins.push((start, rule.clause));
        let mut compiler = Compiler {
            code: self,
            terms,
            program,
            automaton,
            inlines_arg: tuning.inline_arg,
            copies_ground,
            matched: if copies_ground || !tuning.reused_terms { &[] } else { given.matched },
            freshness: Freshness::new(rule.slots, tuning.fresh_variables),
            makes_flat_calls: tuning.flat_calls,
            variables: vec![Variable::default(); rule.slots as usize],
            placed: Vec::new(),
            clock: 0,
            landing: start,
            is_in_head: rule.clause.is_some(),
            may_be_marked: rule.clause.is_none_or(|clause| program[program.clause(clause).pred].is_library()),
            size: rule.params.len(),
        };
        for (_, &param) in rule.params.iter().enumerate().filter(|&(place, _)| !given.fresh.contains(place)) {
            compiler.freshness.mention(terms, param);
        }
        compiler.rule(rule);
        let frame_size = compiler.size;
        self.margin = self.margin.max(frame_size);
        self.pauses.add_rule(start, frame_size);
        for pc in (start.index()..self.instructions.len()).map(Pc::new) {
            if let Instr::Call { size, .. }
            | Instr::Execute { size, .. }
            | Instr::Try { size, .. }
            | Instr::TryWay { size, .. }
            | Instr::Primitive { size, .. } = &mut self.instructions[pc]
            {
                *size = frame_size as u32;
            }
        }
        start
    }
}

#[derive(Clone, Copy, Default)]
struct Variable {
    /// Where its value is, once it has one.
    place: Option<Operand>,

    /// The number of the last term that has it, as [`Step::each_term`] meets them.
    last_use: usize,
}

struct Compiler<'a> {
    code: &'a mut Code,
    terms: &'a Terms,
    program: &'a Program,
    automaton: &'a Automaton,
    inlines_arg: bool,
    copies_ground: bool,
    matched: &'a [(Term, Reg)],
    freshness: Freshness,
    makes_flat_calls: bool,
    variables: Vec<Variable>,
    /// The variables that have been given a place, in order, so that a branch can be undone.
    placed: Vec<u32>,
    /// How many terms have been compiled.
    clock: usize,
    /// The last place that a jump may go to.
    landing: Pc,
    /// The unifications with which a clause begins are part of its head, and wake no goal between them.
    is_in_head: bool,
    /// Only the prelude passes a barrier or a handle on as an argument.
    may_be_marked: bool,
    size: usize,
}

impl Compiler<'_> {
    fn rule(&mut self, rule: &Rule) {
        let mut clock = 0;
        let mut count = |term: Term| {
            clock += 1;
            self.terms.each_slot(term, |slot| self.variables[slot as usize].last_use = clock);
        };
        rule.params.iter().copied().for_each(&mut count);
        Step::each_term(&rule.steps, &mut count);

        // Atomic parameters fail soonest. Plain variables cost nothing, and the structures can then use them.
        let rank = |param: Term| if param.is_compound() { 2 } else { u8::from(param.as_slot().is_some()) };
        for turn in 0..3 {
            for (index, &param) in rule.params.iter().enumerate().filter(|&(_, &param)| rank(param) == turn) {
                self.get(Reg::new(index), param);
            }
        }
        self.clock = rule.params.len();
        let guard = rule.steps.iter().take_while(|step| self.stays_in_machine(step)).count();
        let (guard, body) = match rule.steps.split_at(guard) {
            (guard, [Step::Cut, body @ ..]) => (Some(guard), body),
            _ => (None, &rule.steps[..]),
        };
        if let Some(guard) = guard {
            self.steps(guard, false, None);
            self.emit(Instr::NeckCut);
            self.is_in_head = false;
        }
        let barrier = Step::cuts(body).then(|| self.mark(true));
        self.steps(body, true, barrier);
    }

    /// Whether nothing else can run during the step. Arithmetic may have to ask leave for a side effect.
    fn stays_in_machine(&self, step: &Step) -> bool {
        match *step {
            Step::Builtin(pred, _) => Test::of(self.terms, self.program[pred].functor).is_some(),
            _ => matches!(step, Step::Unify(..)) || step.is_blame(),
        }
    }

    /// With `is_last`, the rule ends with these steps. Returns whether control can come out of them.
    fn steps(&mut self, steps: &[Step], is_last: bool, barrier: Option<Reg>) -> bool {
        for (index, step) in steps.iter().enumerate() {
            let ends_rule = is_last && index + 1 == steps.len();
            let mut after = self.clock;
            Step::each_term(std::slice::from_ref(step), &mut |_| after += 1);
            self.is_in_head &= matches!(step, Step::Unify(..));
            if !self.is_in_head {
                self.code.pauses.add_step(self.code.instructions.next_id());
            }
            let goes_on = self.step(step, ends_rule, barrier, after);
            self.clock = after;
            if !goes_on {
                Step::each_term(&steps[index + 1..], &mut |_| self.clock += 1);
                return false;
            }
        }
        if is_last {
            self.emit(Instr::Proceed);
        }
        !is_last
    }

    fn step(&mut self, step: &Step, is_last: bool, barrier: Option<Reg>, end: usize) -> bool {
        match step {
            Step::Unify(left, right) => self.unify(*left, *right),
            Step::Call(procedure, args) if self.inlines_arg && self.is_arg(*procedure) => {
                self.arg(*procedure, args)
            }
            Step::Call(procedure, args) => return self.call(Callee::Procedure(*procedure), args, is_last),
            &Step::Scope { procedure, kind, observed, ref args } => {
                let observed = u16::try_from(observed).unwrap_or(u16::MAX);
                return self.call(Callee::Scope(procedure, kind, observed), args, is_last);
            }
            Step::Computed(args) => return self.call(Callee::Computed, args, is_last),
            Step::Meta(args) => return self.call(Callee::Closure, args, is_last),
            Step::Primitive(Primitive::Clause, args) => return self.call(Callee::Clauses, args, is_last),
            &Step::Primitive(Primitive::Blame(clause), _) => {
                self.code.origins.push((self.code.instructions.next_id(), Some(clause)))
            }
            Step::Primitive(primitive, args) => self.primitive(*primitive, args),
            Step::Among(term, letters) => {
                let (source, letters) =
                    (self.in_register(*term), self.code.letters.push(Letters::of(letters)));
                self.emit(Instr::Among { source, letters, otherwise: Pc::FAIL });
            }
            Step::Builtin(pred, args) => self.builtin(*pred, args),
            Step::Cut => barrier.into_iter().for_each(|barrier| _ = self.emit(Instr::Cut(barrier))),
            Step::Fail => {
                self.emit(Instr::Fail);
                return false;
            }
            Step::Choice(alternatives) | Step::Predicted(.., alternatives) => {
                let ways = match *step {
                    Step::Predicted(decision, input, _) => {
                        Some(self.predict(decision, input, alternatives.len()))
                    }
                    _ => None,
                };
                // A variable that first gets its value in a branch must end up in one place.
                let mut results = Vec::new();
                Step::each_term(std::slice::from_ref(step), &mut |term| {
                    self.terms.each_slot(term, |slot| results.push(slot))
                });
                results.retain(|&slot| {
                    !is_last && self.place(slot).is_none() && self.variables[slot as usize].last_use > end
                });
                results.sort_unstable();
                results.dedup();
                let results: Vec<(u32, Reg)> =
                    results.into_iter().map(|slot| (slot, self.register())).collect();
                self.choice(alternatives, ways, &results, is_last, barrier);
                return !is_last;
            }
        }
        true
    }

    /// Gives the register of the ways that fit, and the instruction that finds them.
    fn predict(&mut self, decision: DecisionId, input: Term, ways: usize) -> (Reg, Pc) {
        self.clock += 1;
        let (input, target) = (self.in_register(input), self.register());
        (target, self.code.add_prediction(decision, input, ways, target))
    }

    fn choice(
        &mut self,
        alternatives: &[Alternative],
        ways: Option<(Reg, Pc)>,
        results: &[(u32, Reg)],
        is_last: bool,
        barrier: Option<Reg>,
    ) {
        let (before, mut exits) = (self.placed.len(), Vec::new());
        let (at_fork, mut at_end) = (self.freshness.clone(), self.freshness.clone());
        for (index, alternative) in alternatives.iter().enumerate() {
            let has_next = index + 1 < alternatives.len();
            let mut failures = match ways {
                Some((ways, prediction)) => {
                    let (way, later) = (index as u8, (1 << alternatives.len()) - (2 << index));
                    let test = self.emit(Instr::TryWay { way, ways, otherwise: Pc::FAIL, size: 0, later });
                    self.code.connect_way(prediction, 1 << way, test.next());
                    vec![test]
                }
                None => self.condition(alternative, has_next),
            };
            failures.retain(|_| has_next);
            if self.steps(&alternative.steps, is_last, barrier) {
                for &(slot, target) in results {
                    self.emit(
                        self.place(slot).map_or(Instr::NewVar(target), |value| Instr::Set { target, value }),
                    );
                }
                exits.push(self.emit(Instr::Jump(Pc::FAIL)));
                at_end.join(&self.freshness);
            }
            self.freshness.clone_from(&at_fork);
            for slot in self.placed.split_off(before) {
                self.variables[slot as usize].place = None;
            }
            self.land(&failures);
        }
        self.land(&exits);
        self.freshness = at_end;
        results.iter().for_each(|&(slot, register)| self.settle(slot, Operand::Reg(register)));
    }

    /// Begins a branch. Returns the instructions that lead to the next branch, if `has_next`.
    fn condition(&mut self, alternative: &Alternative, has_next: bool) -> Vec<Pc> {
        let alternative_point = Instr::Try { otherwise: Pc::FAIL, size: 0 };
        let Some(condition) = &alternative.condition else {
            return has_next.then(|| self.emit(alternative_point)).into_iter().collect();
        };
        // Tests bind nothing, so they can jump instead of backtracking.
        if condition.iter().all(|step| self.is_test(step)) {
            let start = self.code.instructions.len();
            self.steps(condition, false, None);
            return (start..self.code.instructions.len()).map(Pc::new).filter(|_| has_next).collect();
        }
        let before = self.mark(false);
        let failure = has_next.then(|| self.emit(alternative_point));
        let local = Step::cuts(condition).then(|| self.mark(false));
        self.steps(condition, false, local);
        if !alternative.soft {
            self.emit(Instr::Cut(before));
        } else if has_next {
            self.emit(Instr::SoftCut(before));
        }
        failure.into_iter().collect()
    }

    /// Makes those of the instructions that can jump, jump to here.
    fn land(&mut self, jumps: &[Pc]) {
        self.landing = self.code.instructions.next_id();
        for &pc in jumps {
            if let Instr::Jump(target)
            | Instr::Try { otherwise: target, .. }
            | Instr::TryWay { otherwise: target, .. }
            | Instr::Among { otherwise: target, .. }
            | Instr::Compare { otherwise: target, .. }
            | Instr::CompareSmall { otherwise: target, .. }
            | Instr::Test { otherwise: target, .. } = &mut self.code.instructions[pc]
            {
                *target = self.landing;
            }
        }
    }

    fn is_test(&self, step: &Step) -> bool {
        let Step::Builtin(pred, _) = step else { return matches!(step, Step::Among(..)) || step.is_blame() };
        let functor = self.program[*pred].functor;
        Comparison::of(functor).is_some() || Test::of(self.terms, functor).is_some()
    }

    fn call(&mut self, callee: Callee, args: &[Term], is_last: bool) -> bool {
        let entrance = self.code.entrance(callee, self.freshness.pass(self.terms, args));
        let mut operands = self.operands(args);
        self.code.margin = self.code.margin.max(args.len());
        if !is_last {
            let (args, short) = (self.store(&operands), Short::of(&operands));
            let is_repeated = |operand: &Operand| matches!(*operand, Operand::Fresh(new) if operands.contains(&Operand::Reg(new)));
            let is_flat =
                self.makes_flat_calls && operands.len() <= FLAT_ARITY && !operands.iter().any(is_repeated);
            self.emit(Instr::Call {
                may_be_marked: self.may_be_marked,
                callee,
                entrance,
                args,
                size: 0,
                short,
                is_flat,
            });
            return true;
        }
        self.size = self.size.max(args.len());
        for operand in &mut operands {
            if let Operand::Fresh(register) = *operand {
                self.emit(Instr::NewVar(register));
                *operand = Operand::Reg(register);
            }
        }
        let short = Short::of(&operands);
        // Otherwise the arguments are written over the frame from left to right, so none of them may
        // read a register that an earlier one has changed.
        for index in (0..operands.len()).filter(|_| matches!(short, Short::None)) {
            if let value @ Operand::Reg(register) = operands[index]
                && register.index() < index
                && operands[register.index()] != value
            {
                let target = self.register();
                self.emit(Instr::Set { target, value });
                operands[index] = Operand::Reg(target);
            }
        }
        let args = self.store(&operands);
        self.emit(Instr::Execute { callee, entrance, args, size: 0, short });
        false
    }

    fn primitive(&mut self, primitive: Primitive, args: &[Term]) {
        self.freshness.pass(self.terms, args);
        self.may_be_marked |= primitive.has_result();
        let (result, inputs) = args.split_at(usize::from(primitive.has_result()).min(args.len()));
        let mut operands = self.operands(inputs);
        let result = result.first().map(|&result| (self.register(), result));
        operands.splice(0..0, result.map(|(register, _)| Operand::Fresh(register)));
        let args = self.store(&operands);
        self.emit(Instr::Primitive { primitive, args, size: 0 });
        result.into_iter().for_each(|(register, result)| self.get(register, result));
    }

    fn unify(&mut self, left: Term, right: Term) {
        let mut ways = [(left, right), (right, left)];
        // Of two fresh variables only one stays so. It had better be the one that has just been met.
        ways.sort_by_key(|&(var, _)| var.as_slot().is_some_and(|slot| self.place(slot).is_none()));
        match ways.into_iter().find(|&(var, value)| self.freshness.bind(self.terms, var, value)) {
            Some((var, value)) if self.bind(var, value) => return,
            Some(_) => {}
            None => [left, right].into_iter().for_each(|term| self.freshness.mention(self.terms, term)),
        }
        // The better the first side is known, the less has to be built.
        let rank =
            |term: Term| term.as_slot().map_or(1, |slot| if self.place(slot).is_some() { 0 } else { 2 });
        let (known, other) = if rank(left) <= rank(right) { (left, right) } else { (right, left) };
        let source = self.in_register(known);
        self.get(source, other);
    }

    fn in_register(&mut self, term: Term) -> Reg {
        match self.value(term) {
            Operand::Reg(register) => register,
            value => {
                let target = self.register();
                self.emit(Instr::Set { target, value });
                target
            }
        }
    }

    /// Binds a fresh variable, unless it or the value has no place yet, and so needs no binding.
    fn bind(&mut self, var: Term, value: Term) -> bool {
        let Some(Operand::Reg(var)) = var.as_slot().and_then(|slot| self.place(slot)) else { return false };
        if value.as_slot().is_some_and(|slot| self.place(slot).is_none()) {
            return false;
        }
        let instruction =
            match self.terms.parts(value).filter(|_| value.is_open() && self.held(value).is_none()) {
                Some((functor, args)) => match self.operands(args)[..] {
                    [Operand::Reg(head), Operand::Fresh(tail)] if functor == Functor::CONS => {
                        Instr::BindList { var, head, tail }
                    }
                    ref operands => Instr::BindStruct { var, functor, args: self.store(operands) },
                },
                None => Instr::Bind { var, value: self.value(value) },
            };
        self.emit(instruction);
        true
    }

    /// The register in which the head has matched this term.
    fn held(&self, term: Term) -> Option<Reg> {
        self.matched
            .iter()
            .find(|&&(other, _)| other == term && term.is_open())
            .map(|&(_, register)| register)
    }

    /// Unifies the value of a register with a term.
    fn get(&mut self, source: Reg, term: Term) {
        let mut pending = VecDeque::from([(source, term)]);
        while let Some((source, term)) = pending.pop_front() {
            if let Some(slot) = term.as_slot().filter(|&slot| self.place(slot).is_none()) {
                self.settle(slot, Operand::Reg(source));
            } else if let Some((functor, args)) = self.terms.parts(term).filter(|_| term.is_open()) {
                let mut operand = |&arg: &Term| {
                    if !self.needs_building(arg) {
                        return self.leaf(arg);
                    }
                    let inner = self.register();
                    pending.push_back((inner, arg));
                    Operand::Fresh(inner)
                };
                let operands: Vec<Operand> = args.iter().map(&mut operand).collect();
                let instruction = match operands[..] {
                    [head, tail] if functor == Functor::CONS => match (head, tail) {
                        (Operand::Fresh(head), Operand::Fresh(tail)) => {
                            Instr::SplitList { source, head, tail }
                        }
                        (Operand::Reg(head), Operand::Fresh(tail)) => {
                            Instr::ExtendList { source, head, tail }
                        }
                        _ => Instr::GetList { source, head, tail },
                    },
                    [Operand::Fresh(first), ..]
                        if operands.iter().all(|arg| matches!(arg, Operand::Fresh(_))) =>
                    {
                        Instr::SplitStruct { source, functor, first }
                    }
                    _ => Instr::GetStruct { source, functor, args: self.store(&operands) },
                };
                self.emit_fused(instruction);
            } else {
                let right = self.value(term);
                self.emit(Instr::Unify { left: source, right });
            }
        }
    }

    /// A register or a constant that holds the term.
    fn value(&mut self, term: Term) -> Operand {
        let operand = self.operands(&[term])[0];
        let Operand::Fresh(register) = operand else { return operand };
        self.emit(Instr::NewVar(register));
        Operand::Reg(register)
    }

    /// The operands for the next instruction. Compound terms are built first, inner ones before outer.
    fn operands(&mut self, terms: &[Term]) -> Vec<Operand> {
        let (mut outer, mut terms, mut built) = (Vec::new(), terms, Vec::new());
        loop {
            if let Some(&term) = terms.get(built.len()) {
                if let Some(register) = self.held(term) {
                    built.push(Some(register));
                } else if term.tag() == Tag::Pattern {
                    outer.push((terms, std::mem::take(&mut built)));
                    terms = self.terms.args(term);
                } else {
                    built.push(self.needs_building(term).then(|| self.thaw(term)));
                }
                continue;
            }
            let operand =
                |(&term, built): (&Term, Option<Reg>)| built.map_or_else(|| self.leaf(term), Operand::Reg);
            let operands: Vec<Operand> = terms.iter().zip(built).map(operand).collect();
            let Some(parent) = outer.pop() else { return operands };
            (terms, built) = parent;
            let functor = self.terms.functor(terms[built.len()]).expect("a pattern is a compound");
            let (target, args) = (self.register(), self.store(&operands));
            self.emit(Instr::Put { target, functor, args });
            built.push(Some(target));
        }
    }

    fn needs_building(&self, term: Term) -> bool {
        term.tag() == Tag::Pattern || (self.copies_ground && term.tag() == Tag::Ground)
    }

    fn thaw(&mut self, term: Term) -> Reg {
        let (target, term) = (self.register(), self.code.constants.push(term));
        self.emit(Instr::Thaw { target, term });
        target
    }

    fn leaf(&mut self, term: Term) -> Operand {
        let Some(slot) = term.as_slot() else { return Operand::Const(self.code.constants.push(term)) };
        self.place(slot).unwrap_or_else(|| {
            let register = self.register();
            self.settle(slot, Operand::Reg(register));
            Operand::Fresh(register)
        })
    }

    fn place(&self, slot: u32) -> Option<Operand> {
        self.variables[slot as usize].place
    }

    fn settle(&mut self, slot: u32, place: Operand) {
        self.variables[slot as usize].place = Some(place);
        self.placed.push(slot);
    }

    fn mark(&mut self, at_call: bool) -> Reg {
        self.may_be_marked = true;
        let target = self.register();
        self.emit(Instr::Mark { target, at_call });
        target
    }

    fn register(&mut self) -> Reg {
        self.size += 1;
        Reg::new(self.size - 1)
    }

    fn store(&mut self, operands: &[Operand]) -> Args {
        let start = self.code.operands.len() as u32;
        self.code.operands.extend_from_slice(operands);
        Args { start, end: self.code.operands.len() as u32 }
    }

    /// Makes one instruction of this and the last, if there is one for both and nothing jumps between them.
    fn emit_fused(&mut self, instruction: Instr) {
        let is_jumped_to = self.landing == self.code.instructions.next_id();
        match (self.code.instructions.iter_mut().next_back(), instruction) {
            (
                Some(last @ &mut Instr::SplitList { source, head, tail }),
                Instr::ExtendList { source: target, head: same, tail: rest },
            ) if head == same && !is_jumped_to => {
                *last = Instr::PassHead { source, head, tail, target, rest }
            }
            _ => _ = self.emit(instruction),
        }
    }

    fn emit(&mut self, instruction: Instr) -> Pc {
        self.code.instructions.push(instruction)
    }
}
