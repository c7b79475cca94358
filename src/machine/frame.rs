//! The work that instructions do on the registers of one frame.
//!
//! Borrowing just the parts that they need lets those stay in the processor's registers, from one
//! instruction to the next. Naive reverse runs an eighth faster so.

use super::code::{Args, Code, Exits, Operand, Pc, Reg, SHORT_REACH};
use crate::index::Id;
use crate::term::{Functor, Tag, Term, Terms};

pub struct Frame<'a> {
    /// The stack, from the frame's first register on.
    pub registers: &'a mut [Term],
    pub terms: &'a mut Terms,
    pub code: &'a Code,
}

impl Frame<'_> {
    #[inline(always)]
    pub fn get(&self, register: Reg) -> Term {
        self.registers[register.index()]
    }

    #[inline(always)]
    pub fn set(&mut self, register: Reg, value: Term) {
        self.registers[register.index()] = value;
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

    #[inline(always)]
    pub fn pass_short<const N: usize>(&mut self, sources: [u8; N]) {
        let registers = &mut self.registers[..SHORT_REACH];
        let mut values = [Term::NIL; N];
        for place in 0..N {
            values[place] = registers[usize::from(sources[place])];
        }
        registers[..N].copy_from_slice(&values);
    }

    /// Runs [`Instr::Switch`](super::code::Instr::Switch).
    #[inline(always)]
    pub fn switch(&mut self, source: Reg, first: Reg, (likeliest, hit): (Term, Pc), exits: Exits) -> Pc {
        let term = self.terms.deref(self.get(source));
        self.set(source, term);
        if term.tag() == Tag::List
            && likeliest == Functor::CONS.cell()
            && let Some((head, tail)) = self.terms.cons(term)
        {
            unpack(self.registers, first, &[head, tail]);
            return hit;
        }
        let (key, args) = match self.terms.parts(term) {
            Some((functor, args)) => (Some(functor.cell()), args),
            None => ((!term.is_var()).then_some(term), &[][..]),
        };
        if key == Some(likeliest) {
            unpack(self.registers, first, args);
            return hit;
        }
        let (place, is_listed) = self.code.exit_by_key(exits, key);
        if is_listed {
            unpack(self.registers, first, args);
        }
        self.code.exit(place)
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
            self.registers[first.index()..][..functor.arity()].fill_with(|| self.terms.new_var());
            return true;
        }
        let Some((_, args)) = self.terms.parts(term).filter(|&(found, _)| found == functor) else {
            return false;
        };
        unpack(self.registers, first, args);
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
        self.push_operand(operand).is_none_or(|arg| !self.terms.occurs(var, arg))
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
            return self
                .terms
                .cons(term)
                .is_some_and(|(first, rest)| self.unify(first, head) && self.unify(rest, tail));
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
        let rest = if term.is_var() {
            (!self.terms.occurs(term, head)).then(|| self.terms.bind_to_list(term, head))
        } else {
            self.terms.cons(term).and_then(|(first, rest)| self.terms.unify(first, head).then_some(rest))
        };
        rest.map(|rest| self.set(tail, rest)).is_some()
    }

    #[inline(always)]
    pub fn get_struct(&mut self, source: Reg, functor: Functor, args: Args) -> bool {
        let (term, args) = (self.terms.deref(self.get(source)), &self.code.operands[args.range()]);
        if !term.is_var() {
            return self.terms.key(term) == Some(functor.cell())
                && args
                    .iter()
                    .enumerate()
                    .all(|(index, &arg)| self.unify(self.terms.struct_arg(term, index), arg));
        }
        let compound = self.terms.begin_compound(functor);
        let is_built = args.iter().all(|&arg| self.push_checked(term, arg));
        if is_built {
            self.terms.bind(term, compound);
        }
        is_built
    }
}

/// Most compounds are too short to be worth a call of `memcpy`.
#[inline(always)]
fn unpack(registers: &mut [Term], first: Reg, args: &[Term]) {
    let first = first.index();
    if let [one, two, ref others @ ..] = *args {
        registers[first..first + 2].copy_from_slice(&[one, two]);
        if let [three, ref others @ ..] = *others {
            registers[first + 2] = three;
            if let [four, ref others @ ..] = *others {
                registers[first + 3] = four;
                if !others.is_empty() {
                    registers[first + 4..][..others.len()].copy_from_slice(others);
                }
            }
        }
    } else if let Some(&one) = args.first() {
        registers[first] = one;
    }
}
