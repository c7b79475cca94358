//! Running a plan: a loop for each atom, one within another.

use smallvec::SmallVec;

use super::index::{Key, Mask};
use super::kept::Kept;
use super::order::{Access, Pattern, Plan, Scan, Step};
use super::rows::Relation;
use super::work::{Halt, Worker};
use crate::term::{Bitmap, Term, Terms};

const ROWS_AT_ONCE: usize = 256;
const READ_AHEAD: usize = 32;
/// So few rows are not worth sifting.
const FEW_ROWS: usize = 3;

/// Which rows a join reads.
#[derive(Clone, Copy)]
pub enum View {
    /// Those that are there, but of the rule's own relation only those before this one.
    Before(u32),
    /// All that have ever been there, and every negation holds. So it finds whatever may once have been derived.
    Past,
}

impl View {
    pub const PRESENT: View = View::Before(u32::MAX);

    #[inline(always)]
    fn shows(self, scan: &Scan, relation: &Relation, number: u32) -> bool {
        match self {
            View::Before(end) => (number < end || !scan.is_own) && relation.has(number),
            View::Past => true,
        }
    }
}

/// What becomes of a solution.
#[derive(Clone, Copy)]
pub enum Sink<'a> {
    Count,
    /// The first column is added up.
    Sum,
    /// The join ends with [`Halt::Found`].
    First,
    /// It is collected, unless this relation has it already.
    Collect(Option<&'a Relation>),
}

/// What a join has found.
pub struct Harvest {
    pub rows: Relation,
    pub solutions: u64,
    pub sum: i128,
}

pub struct Join<'a, 'w> {
    terms: &'a Terms,
    kept: &'a Kept,
    pub worker: &'a mut Worker<'w>,
    view: View,
    sink: Sink<'a>,
    pub harvest: Harvest,
    /// How many rows and bytes the worker holds besides.
    pub held: (usize, usize),
    registers: Vec<Term>,
    row: Vec<Term>,
    /// The rows that the plan has been entered with together.
    group: Vec<u32>,
}

impl<'a, 'w> Join<'a, 'w> {
    /// `rows` is empty, and collects the solutions.
    pub fn new(
        terms: &'a Terms,
        kept: &'a Kept,
        worker: &'a mut Worker<'w>,
        view: View,
        sink: Sink<'a>,
        rows: Relation,
    ) -> Self {
        let (row, group, harvest) = (Vec::new(), Vec::new(), Harvest { rows, solutions: 0, sum: 0 });
        Join { terms, kept, worker, view, sink, harvest, held: (0, 0), registers: Vec::new(), row, group }
    }

    /// Enters a plan with each of some rows, which belong to `relation` or else to the harvest.
    #[inline]
    pub fn enter(&mut self, plan: &Plan, relation: Option<&Relation>, numbers: &[u32]) -> Result<(), Halt> {
        self.registers.clone_from(&plan.registers);
        if let Some((columns, relation)) = plan.grouping.zip(relation) {
            return self.enter_groups(plan, columns, relation, numbers);
        }
        relation.into_iter().for_each(|relation| self.read_ahead(plan, relation, numbers));
        for &number in numbers {
            if plan.entry.take(relation.unwrap_or(&self.harvest.rows).row(number), &mut self.registers) {
                self.solve(plan, &plan.steps)?;
            }
        }
        self.spend(numbers.len())
    }

    /// Enters a plan once for each run of rows that agree in some `columns`.
    fn enter_groups(
        &mut self,
        plan: &Plan,
        columns: Mask,
        relation: &Relation,
        numbers: &[u32],
    ) -> Result<(), Halt> {
        let agree = |&a: &u32, &b: &u32| {
            columns.iter().all(|column| relation.row(a)[column] == relation.row(b)[column])
        };
        for group in numbers.chunk_by(agree) {
            if plan.entry.take(relation.row(group[0]), &mut self.registers) {
                group.clone_into(&mut self.group);
                self.solve(plan, &plan.steps)?;
            }
        }
        self.spend(numbers.len())
    }

    /// If the rows will first be looked up in a large set, starts to fetch their places there.
    fn read_ahead(&mut self, plan: &Plan, relation: &Relation, numbers: &[u32]) {
        let Some(Step::Scan(scan @ Scan { access: Access::Member, .. })) =
            plan.steps.iter().find(|step| !matches!(step, Step::Test(..)))
        else {
            return;
        };
        if let Some(members) = self.kept[scan.relation].members().filter(|members| members.is_large()) {
            let key = |&number: &u32| {
                plan.entry.take(relation.row(number), &mut self.registers);
                Key::of(scan.key.iter().map(|&register| self.registers[register]))
            };
            members.read_ahead(&Vec::from_iter(numbers.iter().map(key)));
        }
    }

    /// Runs a plan that is entered with no row.
    pub fn run(&mut self, plan: &Plan) -> Result<(), Halt> {
        self.registers.clone_from(&plan.registers);
        self.solve(plan, &plan.steps)
    }

    fn solve(&mut self, plan: &Plan, mut steps: &[Step]) -> Result<(), Halt> {
        while let Some(step) = steps.split_off_first() {
            let holds = match step {
                Step::Scan(scan) => return self.scan(plan, scan, steps).map(drop),
                Step::Not(_) if matches!(self.view, View::Past) => true,
                Step::Not(inner) => match self.solve(plan, inner) {
                    Err(Halt::Found) => false,
                    other => other.map(|()| true)?,
                },
                &Step::Copy { to, from } => {
                    self.registers[to] = self.registers[from];
                    true
                }
                &Step::Same(left, right) => self.registers[left] == self.registers[right],
                Step::Is { value, is_bound, expression } => {
                    match expression.value(self.terms, &self.registers)? {
                        Some(result) if !is_bound => {
                            self.registers[*value] = result;
                            true
                        }
                        result => result == Some(self.registers[*value]),
                    }
                }
                Step::Test(test, left, right) => test.holds(self.terms, left, right, &self.registers),
                Step::Emit => return self.emit(plan),
                Step::Found => return Err(Halt::Found),
            };
            if !holds {
                break;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn scan(&mut self, plan: &Plan, scan: &Scan, rest: &[Step]) -> Result<bool, Halt> {
        let (relation, view) = (&self.kept[scan.relation], self.view);
        let key = scan.key.iter().map(|&register| self.registers[register]);
        match scan.access {
            Access::Member => {
                let found = relation.find(&SmallVec::<[Term; 8]>::from_iter(key), |number| {
                    view.shows(scan, relation, number)
                });
                self.spend(1)?;
                found.map_or(Ok(()), |_| self.solve(plan, rest)).map(|()| true)
            }
            Access::Index(index) => {
                let numbers = relation.index(index).rows(Key::of(key));
                self.each(plan, scan, rest, relation, numbers)
            }
            Access::Group => {
                let group = std::mem::take(&mut self.group);
                let outcome = self.each(plan, scan, rest, relation, &group);
                self.group = group;
                outcome
            }
            Access::All => {
                let (mut numbers, mut first) = (Vec::new(), 0);
                loop {
                    numbers.clear();
                    numbers.extend(relation.numbers(first).take(ROWS_AT_ONCE));
                    let Some(&last) = numbers.last() else { break Ok(false) };
                    first = last + 1;
                    if self.each(plan, scan, rest, relation, &numbers)? {
                        break Ok(true);
                    }
                }
            }
        }
    }

    /// Returns whether it needs no more rows.
    #[inline(never)]
    fn each(
        &mut self,
        plan: &Plan,
        scan: &Scan,
        rest: &[Step],
        relation: &Relation,
        numbers: &[u32],
    ) -> Result<bool, Halt> {
        self.spend(1 + if scan.is_once { 0 } else { numbers.len() })?;
        let mut unknown = SmallVec::new();
        let is_sifted =
            numbers.len() > FEW_ROWS && self.sift(plan, scan, relation, numbers, &mut unknown).is_some();
        let numbers = if is_sifted { &unknown } else { numbers };
        // Rows that lie far apart are fetched in a tight loop, so that the misses of the cache overlap.
        if let [first, _, .., last] = *numbers
            && last.abs_diff(first) as usize > ROWS_AT_ONCE.max(numbers.len())
            && !(scan.is_once || is_sifted)
        {
            std::hint::black_box(
                numbers
                    .iter()
                    .take(READ_AHEAD)
                    .fold(0, |bits, &number| bits ^ relation.row(number)[0].bits()),
            );
        }
        let is_last = matches!(rest, [Step::Emit]);
        for &number in numbers {
            if self.view.shows(scan, relation, number)
                && scan.pattern.take(relation.row(number), &mut self.registers)
            {
                // Most rows are read by the innermost loop, which so makes no call for them.
                if is_last { self.emit(plan) } else { self.solve(plan, rest) }?;
                if scan.is_once {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Counts the rows of a last step whose solutions a bitmap has already, and lists the others.
    #[inline(never)]
    fn sift(
        &mut self,
        plan: &Plan,
        scan: &Scan,
        relation: &Relation,
        numbers: &[u32],
        unknown: &mut SmallVec<[u32; READ_AHEAD]>,
    ) -> Option<()> {
        let (Sink::Collect(known), (from, to)) = (self.sink, scan.line?) else { return None };
        let (bitmap, mut head) = (known.unwrap_or(&self.harvest.rows).bitmap()?, [Term::NIL; Bitmap::WIDEST]);
        head.iter_mut().zip(&plan.head).for_each(|(value, &register)| *value = self.registers[register]);
        let is_known = bitmap.line(&head[..plan.head.len()], to)?;
        let mut repeats = 0;
        for &number in numbers {
            let row = relation.row(number);
            if is_known(row[from]) {
                repeats += u64::from(
                    scan.pattern.fits(row, &self.registers) && self.view.shows(scan, relation, number),
                );
            } else {
                unknown.push(number);
            }
        }
        self.harvest.solutions += repeats;
        Some(())
    }

    #[inline(always)]
    fn emit(&mut self, plan: &Plan) -> Result<(), Halt> {
        self.harvest.solutions += 1;
        match self.sink {
            Sink::Count => {}
            Sink::Sum => {
                self.harvest.sum += i128::from(self.registers[plan.head[0]].as_small().ok_or(Halt::Unfit)?)
            }
            Sink::First => return Err(Halt::Found),
            // Rows of a known width need no loops.
            Sink::Collect(known) => match plan.head[..] {
                [a, b] => self.harvest.collect(self.terms, known, &[self.registers[a], self.registers[b]]),
                [a, b, c] => self.harvest.collect(
                    self.terms,
                    known,
                    &[self.registers[a], self.registers[b], self.registers[c]],
                ),
                _ => {
                    self.row.clear();
                    self.row.extend(plan.head.iter().map(|&at| self.registers[at]));
                    self.harvest.collect(self.terms, known, &self.row);
                }
            },
        }
        Ok(())
    }

    #[inline(always)]
    fn spend(&mut self, steps: usize) -> Result<(), Halt> {
        let (rows, held) = (&self.harvest.rows, self.held);
        self.worker.spend(steps, || (held.0 + rows.len(), held.1 + rows.bytes()))
    }
}

impl Harvest {
    #[inline(always)]
    fn collect(&mut self, terms: &Terms, known: Option<&Relation>, row: &[Term]) {
        if !matches!(known, Some(known) if !known.lacks(terms, row)) {
            self.rows.insert(terms, row);
        }
    }
}

impl Pattern {
    #[inline(always)]
    fn take(&self, row: &[Term], registers: &mut [Term]) -> bool {
        match self.binds[..] {
            [(column, register)] => registers[register] = row[column],
            ref binds => binds.iter().for_each(|&(column, register)| registers[register] = row[column]),
        }
        self.fits(row, registers)
    }

    #[inline(always)]
    fn fits(&self, row: &[Term], registers: &[Term]) -> bool {
        match self.checks[..] {
            [(column, register)] => registers[register] == row[column],
            ref checks => checks.iter().all(|&(column, register)| registers[register] == row[column]),
        }
    }
}
