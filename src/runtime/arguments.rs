//! Reading the arguments of a built-in, with the error that each wrong one deserves, and
//! building its results.

use num_bigint::Sign;

use super::Runtime;
use crate::runtime::Exception;
use crate::term::{Atom, Frozen, Functor, Shape, Term};

impl Runtime {
    pub fn expect_atom(&mut self, term: Term) -> Result<Atom, Exception> {
        self.terms.deref(term).as_atom().ok_or_else(|| self.type_error("atom", term))
    }

    /// An integer. One beyond 64 bits saturates, which is too large for every use all the same.
    pub fn expect_integer(&mut self, term: Term) -> Result<i64, Exception> {
        match self.terms.shape(term) {
            Shape::Int(value) => Ok(value),
            Shape::Big(value) => Ok(i64::try_from(value).unwrap_or(if value.sign() == Sign::Minus {
                i64::MIN
            } else {
                i64::MAX
            })),
            _ => Err(self.type_error("integer", term)),
        }
    }

    /// An integer that is not negative.
    pub fn expect_count(&mut self, term: Term) -> Result<usize, Exception> {
        count_of(self.expect_integer(term)?).ok_or_else(|| self.domain_error("not_less_than_zero", term))
    }

    pub fn expect_bool(&mut self, term: Term) -> Result<bool, Exception> {
        match self.name_of(term) {
            Some("true" | "on") => Ok(true),
            Some("false" | "off") => Ok(false),
            _ => Err(self.type_error("bool", term)),
        }
    }

    /// The items of a proper list, dereferenced.
    pub fn expect_list(&mut self, list: Term) -> Result<Vec<Term>, Exception> {
        self.terms.items(list).map_err(|end| self.list_error(list, end))
    }

    /// For a list that has this `end` in place of `[]`.
    pub fn list_error(&mut self, list: Term, end: Term) -> Exception {
        self.type_error("list", if end.is_var() { end } else { list })
    }

    pub fn expect_callable(&mut self, term: Term) -> Result<Functor, Exception> {
        self.terms.functor(term).ok_or_else(|| self.type_error("callable", term))
    }

    /// A list of `name(Value)` or `name = Value`, as names and dereferenced values.
    pub fn expect_options(&mut self, list: Term) -> Result<Vec<(Atom, Term)>, Exception> {
        let mut options = Vec::new();
        for option in self.expect_list(list)? {
            match self.terms.shape(option) {
                Shape::Compound(Atom::EQUALS, &[name, value]) => {
                    options.push((self.expect_atom(name)?, self.terms.deref(value)));
                }
                Shape::Compound(name, &[value]) => options.push((name, self.terms.deref(value))),
                Shape::Var(_) => return Err(self.instantiation_error()),
                _ => {}
            }
        }
        Ok(options)
    }

    /// The same, where any other item lies outside `domain`.
    pub fn expect_known_options(&mut self, list: Term, domain: &str) -> Result<Vec<(Atom, Term)>, Exception> {
        let (options, items) = (self.expect_options(list)?, self.expect_list(list)?);
        let is_stray = |&item: &Term| {
            self.terms.args(item).len() != 1 && self.terms.unpack::<2>(item, Atom::EQUALS).is_none()
        };
        items.into_iter().find(is_stray).map_or(Ok(options), |stray| Err(self.domain_error(domain, stray)))
    }

    /// The text of an atom.
    pub fn name_of(&self, term: Term) -> Option<&str> {
        self.terms.deref(term).as_atom().map(|atom| self.terms.name(atom))
    }

    /// Takes `Module:` off a live or frozen term. The innermost one counts, and else `module` does.
    #[inline(always)]
    pub fn unqualify(&mut self, term: Term, module: Atom) -> Result<(Atom, Term), Exception> {
        let term = self.terms.deref(term);
        let is_qualified = self.terms.key(term) == Some(Functor::new(Atom::COLON, 2).cell());
        if is_qualified { self.strip_modules(term, module) } else { Ok((module, term)) }
    }

    fn strip_modules(&mut self, mut term: Term, mut module: Atom) -> Result<(Atom, Term), Exception> {
        // Only a chain on the heap can be cyclic.
        let mut cells_left = self.terms.live_bytes();
        while let Some([qualifier, inner]) = self.terms.unpack(term, Atom::COLON) {
            module = match self.terms.shape(qualifier) {
                Shape::Atom(name) => name,
                Shape::Slot(_) => return Err(self.instantiation_error()),
                _ => return Err(self.type_error("module", qualifier)),
            };
            term = self.terms.deref(inner);
            cells_left = cells_left
                .checked_sub(usize::from(term.is_on_heap()))
                .ok_or_else(|| self.representation_error("acyclic_term"))?;
        }
        Ok((module, term))
    }

    pub fn freeze(&mut self, term: Term) -> Result<Frozen, Exception> {
        self.terms.freeze(term).map_err(|cyclic| self.cyclic_error(cyclic))
    }

    pub fn atom(&mut self, name: &str) -> Term {
        self.terms.atom(name).into()
    }

    /// A live compound.
    pub fn structure(&mut self, name: &str, args: &[Term]) -> Term {
        let name = self.terms.atom(name);
        self.terms.new_compound(name, args)
    }

    /// A live goal that calls the library, whatever the program defines.
    pub fn library_goal(&mut self, name: &str, args: &[Term]) -> Term {
        let goal = self.structure(name, args);
        self.terms.new_compound(Atom::COLON, &[Atom::SYSTEM.into(), goal])
    }

    /// A live proper list.
    pub fn list(&mut self, items: &[Term]) -> Term {
        self.terms.new_list(items, Term::NIL)
    }

    /// Unifies, in the form in which a built-in ends.
    #[inline]
    pub fn unify(&mut self, left: Term, right: Term) -> Result<bool, Exception> {
        Ok(self.terms.unify(left, right))
    }

    pub fn unify_list(&mut self, term: Term, items: &[Term]) -> Result<bool, Exception> {
        let list = self.list(items);
        self.unify(term, list)
    }
}

/// An integer that is not negative. Where a `usize` has 32 bits, one that is too large is still more than any length.
pub fn count_of(integer: i64) -> Option<usize> {
    usize::try_from(integer.min(isize::MAX as i64)).ok()
}
