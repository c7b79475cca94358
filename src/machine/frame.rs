//! The work that instructions do on the registers of one frame.
//!
//! Borrowing just the parts that they need lets those stay in the processor's registers, from one
//! instruction to the next. Naive reverse runs an eighth faster so. No closure here may borrow the frame, since
//! one that is not inlined would put it back in memory.

use super::code::{Args, Code, Exits, Operand, Pc, Reg, SHORT_REACH, Sources};
use crate::index::Id;
use crate::term::{Functor, Term, Terms};

/// Nearly every rule has fewer registers than this. A frame that is cut to this length needs no bounds check,
/// once the number of a register is masked.
pub const NARROW: usize = 1 << 12;

pub struct Frame<'a, const IS_WIDE: bool = true> {
    /// The stack, from the frame's first register on.
    pub registers: &'a mut [Term],
    pub terms: &'a mut Terms,
    pub code: &'a Code,
}

impl<const IS_WIDE: bool> Frame<'_, IS_WIDE> {
    #[inline(always)]
    fn place(index: usize) -> usize {
        if IS_WIDE { index } else { index % NARROW }
    }

    #[inline(always)]
    pub fn get(&self, register: Reg) -> Term {
        self.registers[Self::place(register.index())]
    }

    #[inline(always)]
    pub fn set(&mut self, register: Reg, value: Term) {
        self.registers[Self::place(register.index())] = value;
    }

    #[inline(always)]
    pub fn operand(&mut self, operand: Operand) -> Term {
        match operand {
            Operand::Reg(register) => self.get(register),
            Operand::Const(constant) => self.code.constants[constant],
            Operand::Fresh(register) => {
                let var = self.terms.new_var();
                self.set(register, var);
                var
            }
        }
    }

    #[inline(always)]
    pub fn value(&mut self, operand: Operand) -> Term {
        let term = self.operand(operand);
        self.terms.deref(term)
    }

    /// Writes the arguments of a call, from `offset` cells above the frame.
    #[inline(always)]
    pub fn pass(&mut self, args: Args, offset: usize) {
        for (cell, &operand) in (offset..).zip(&self.code.operands[args.range()]) {
            self.registers[cell] = self.operand(operand);
        }
    }

    /// The arguments of a call.
    #[inline(always)]
    pub fn gather<const N: usize>(&mut self, sources: &Sources<N>) -> [Term; N] {
        for register in (usize::from(sources.first_new)..).take(sources.new_count.into()) {
            self.operand(Operand::Fresh(Reg::new(register)));
        }
        self.read(&sources.registers)
    }

    /// Makes them the frame's own, for a last call. That has no new variables.
    #[inline(always)]
    pub fn pass_short<const N: usize>(&mut self, sources: &Sources<N>) {
        let values = self.read(&sources.registers);
        self.registers[..N].copy_from_slice(&values);
    }

    #[inline(always)]
    pub fn read<const N: usize>(&self, sources: &[u8; N]) -> [Term; N] {
        let (registers, mut values) = (&self.registers[..SHORT_REACH], [Term::NIL; N]);
        for place in 0..N {
            values[place] = registers[usize::from(sources[place])];
        }
        values
    }

    /// Runs [`Instr::Switch`](super::code::Instr::Switch).
    #[inline(always)]
    pub fn switch(&mut self, source: Reg, first: Reg, (likeliest, hit): (Term, Pc), exits: Exits) -> Pc {
        let term = self.terms.deref(self.get(source));
        self.set(source, term);
        if term == likeliest {
            return hit;
        }
        if likeliest == Functor::CONS.cell()
            && let Some((head, tail)) = self.terms.cons(term)
        {
            Self::unpack(self.registers, first, &[head, tail]);
            return hit;
        }
        let Some((functor, args)) = self.terms.parts(term) else {
            let key = (!term.is_var()).then_some(term);
            return self.code.exit(self.code.exit_by_key(exits, key).0);
        };
        let mut exit = hit;
        if functor.cell() != likeliest {
            let (place, is_listed) = self.code.exit_by_key(exits, Some(functor.cell()));
            exit = self.code.exit(place);
            if !is_listed {
                return exit;
            }
        }
        Self::unpack(self.registers, first, args);
        exit
    }

    #[inline(always)]
    pub fn arg(&mut self, target: Reg, number: Operand, compound: Operand) -> Option<()> {
        let (number, compound) = (self.value(number), self.value(compound));
        let index = usize::try_from(number.as_small()? - 1).ok()?;
        self.set(target, self.terms.deref(*self.terms.parts(compound)?.1.get(index)?));
        Some(())
    }

    #[inline(always)]
    pub fn split_struct(&mut self, source: Reg, functor: Functor, first: Reg) -> bool {
        let term = self.terms.deref(self.get(source));
        if term.is_var() {
            let compound = self.terms.begin_compound(functor);
            self.terms.bind(term, compound);
            for register in (first.index()..).take(functor.arity()) {
                self.operand(Operand::Fresh(Reg::new(register)));
            }
            return true;
        }
        let Some((_, args)) = self.terms.parts(term).filter(|&(found, _)| found == functor) else {
            return false;
        };
        Self::unpack(self.registers, first, args);
        true
    }

    #[inline(always)]
    pub fn put(&mut self, functor: Functor, args: Args) -> Term {
        let term = self.terms.begin_compound(functor);
        for &operand in &self.code.operands[args.range()] {
            self.push_operand(operand);
        }
        term
    }

    /// Adds an argument to the compound being built. Returns it, unless it is new or constant.
    #[inline(always)]
    fn push_operand(&mut self, operand: Operand) -> Option<Term> {
        match operand {
            Operand::Reg(register) => {
                let term = self.terms.deref(self.get(register));
                self.terms.push_arg(term);
                return Some(term);
            }
            Operand::Const(constant) => self.terms.push_arg(self.code.constants[constant]),
            Operand::Fresh(_) => _ = self.operand(operand),
        }
        None
    }

    /// The same, for a compound that `var` is about to be bound to. Fails if that makes a cycle.
    #[inline(always)]
    fn push_checked(&mut self, var: Term, operand: Operand) -> bool {
        let Some(arg) = self.push_operand(operand) else { return true };
        !self.terms.occurs(var, arg)
    }

    #[inline(always)]
    pub fn unify(&mut self, term: Term, operand: Operand) -> bool {
        match operand {
            Operand::Fresh(register) => {
                self.set(register, term);
                true
            }
            Operand::Reg(register) => self.terms.unify(term, self.get(register)),
            Operand::Const(constant) => self.terms.unify_ground(term, self.code.constants[constant]),
        }
    }

    #[inline(always)]
    pub fn get_list(&mut self, source: Reg, head: Operand, tail: Operand) -> bool {
        let term = self.terms.deref(self.get(source));
        if !term.is_var() {
            let Some((first, rest)) = self.terms.cons(term) else { return false };
            return self.unify(first, head) && self.unify(rest, tail);
        }
        let list = self.terms.begin_compound(Functor::CONS);
        let is_built = self.push_checked(term, head) && self.push_checked(term, tail);
        if is_built {
            self.terms.bind(term, list);
        }
        is_built
    }

    /// Unifies a register with a list of two new variables. Gives the first.
    #[inline(always)]
    pub fn split_list(&mut self, source: Reg, head: Reg, tail: Reg) -> Option<Term> {
        let term = self.terms.deref(self.get(source));
        let (first, rest) = match self.terms.cons(term) {
            Some(parts) => parts,
            None if term.is_var() => {
                let list = self.terms.begin_compound(Functor::CONS);
                self.terms.bind(term, list);
                (self.terms.new_var(), self.terms.new_var())
            }
            None => return None,
        };
        self.set(head, first);
        self.set(tail, rest);
        Some(first)
    }

    /// Unifies a register with a list that begins with `head` and goes on with a new variable.
    #[inline(always)]
    pub fn extend_list(&mut self, source: Reg, head: Term, tail: Reg) -> bool {
        let (term, head) = (self.terms.deref(self.get(source)), self.terms.deref(head));
        let rest = match self.terms.cons(term) {
            None if term.is_var() && !self.terms.occurs(term, head) => self.terms.bind_to_list(term, head),
            Some((first, rest)) if self.terms.unify(first, head) => rest,
            _ => return false,
        };
        self.set(tail, rest);
        true
    }

    #[inline(always)]
    pub fn get_struct(&mut self, source: Reg, functor: Functor, args: Args) -> bool {
        let (term, args) = (self.terms.deref(self.get(source)), &self.code.operands[args.range()]);
        if term.is_var() {
            let compound = self.terms.begin_compound(functor);
            for &arg in args {
                if !self.push_checked(term, arg) {
                    return false;
                }
            }
            self.terms.bind(term, compound);
            return true;
        }
        if self.terms.key(term) != Some(functor.cell()) {
            return false;
        }
        for (index, &arg) in args.iter().enumerate() {
            if !self.unify(self.terms.struct_arg(term, index), arg) {
                return false;
            }
        }
        true
    }

    /// Most compounds are too short to be worth a call of `memcpy`.
    #[inline(always)]
    fn unpack(registers: &mut [Term], first: Reg, args: &[Term]) {
        const FEW: usize = 4;
        for index in 0..FEW {
            let Some(&arg) = args.get(index) else { return };
            registers[Self::place(first.index() + index)] = arg;
        }
        if args.len() > FEW {
            registers[first.index()..][FEW..args.len()].copy_from_slice(&args[FEW..]);
        }
    }
}
