//! Running a plan: a loop for each atom, one within another.

use smallvec::SmallVec;

use super::index::{Key, Mask};
use super::kept::Kept;
use super::order::{Access, Pattern, Plan, Scan, Step};
use super::rows::Relation;
use super::work::{Halt, Worker};
use crate::term::{Line, Term, Terms};

const ROWS_AT_ONCE: usize = 256;
const READ_AHEAD: usize = 32;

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
    /// Repeats that are collected need not be counted after the first.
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
    /// Whether a solution has been collected twice.
    has_repeats: bool,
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
        Join {
            terms,
            kept,
            worker,
            view,
            sink,
            harvest: Harvest { rows, solutions: 0, sum: 0 },
            held: (0, 0),
            registers: Vec::new(),
            row: Vec::new(),
            group: Vec::new(),
            has_repeats: false,
        }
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
                self.go_on(plan, &plan.steps)?;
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

    /// If the rows will first be looked up in a large relation, starts to fetch what that will read.
    fn read_ahead(&mut self, plan: &Plan, relation: &Relation, numbers: &[u32]) {
        let Some(Step::Scan(scan)) = plan.steps.iter().find(|step| !matches!(step, Step::Test(..))) else {
            return;
        };
        let other = &self.kept[scan.relation];
        if !other.is_large() || numbers.len() < READ_AHEAD {
            return;
        }
        let key = |&number: &u32| {
            plan.entry.take(relation.row(number), &mut self.registers);
            Key::of(scan.key.iter().map(|&register| self.registers[register]))
        };
        match (scan.access, other.members()) {
            (Access::Member, Some(members)) if members.is_large() => {
                members.read_ahead(&Vec::from_iter(numbers.iter().map(key)))
            }
            (Access::Index(index), _) => {
                let groups = Vec::from_iter(numbers.iter().map(key).map(|key| other.index(index).rows(key)));
                let firsts = Vec::from_iter(groups.iter().filter_map(|rows| rows.first().copied()));
                std::hint::black_box(firsts.iter().fold(0, |bits, &first| bits ^ other.row(first)[0].bits()));
            }
            _ => {}
        }
    }

    /// Runs a plan that is entered with no row.
    pub fn run(&mut self, plan: &Plan) -> Result<(), Halt> {
        self.registers.clone_from(&plan.registers);
        self.solve(plan, &plan.steps)
    }

    /// The same as [`Join::solve`], with no call for a look-up that finds nothing new.
    #[inline(always)]
    fn go_on(&mut self, plan: &Plan, steps: &[Step]) -> Result<(), Halt> {
        match steps {
            [Step::Emit] => self.emit(plan),
            [Step::Scan(scan @ Scan { access: Access::Index(index), .. }), rest @ ..] => {
                self.look_up(plan, scan, *index, rest)
            }
            _ => self.solve(plan, steps),
        }
    }

    #[inline(never)]
    fn solve(&mut self, plan: &Plan, mut steps: &[Step]) -> Result<(), Halt> {
        while let Some(step) = steps.split_off_first() {
            let holds = match step {
                Step::Scan(scan) => return self.scan(plan, scan, steps),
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
    fn scan(&mut self, plan: &Plan, scan: &Scan, rest: &[Step]) -> Result<(), Halt> {
        let (relation, view) = (&self.kept[scan.relation], self.view);
        match scan.access {
            Access::Member => {
                let key = SmallVec::<[Term; 8]>::from_iter(scan.key.iter().map(|&at| self.registers[at]));
                let found = relation.find(&key, |number| view.shows(scan, relation, number));
                self.spend(1)?;
                found.map_or(Ok(()), |_| self.solve(plan, rest))
            }
            Access::Index(index) => self.look_up(plan, scan, index, rest),
            Access::Group => {
                let group = std::mem::take(&mut self.group);
                let outcome = self.read(plan, scan, rest, relation, &group);
                self.group = group;
                outcome
            }
            Access::All => {
                let (mut numbers, mut first) = (Vec::new(), 0);
                loop {
                    numbers.clear();
                    numbers.extend(relation.numbers(first).take(ROWS_AT_ONCE));
                    let Some(&last) = numbers.last() else { break Ok(()) };
                    first = last + 1;
                    if self.each(plan, scan, rest, relation, &numbers)? {
                        break Ok(());
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn look_up(&mut self, plan: &Plan, scan: &Scan, index: usize, rest: &[Step]) -> Result<(), Halt> {
        let key = match scan.key[..] {
            [register] => Key::of([self.registers[register]]),
            ref registers => Key::of(registers.iter().map(|&register| self.registers[register])),
        };
        let relation = &self.kept[scan.relation];
        match relation.index(index).rows(key) {
            [] => self.spend(1),
            numbers => self.read(plan, scan, rest, relation, numbers),
        }
    }

    /// Goes on with each of some rows. Where most of their solutions are repeats, a bitmap picks the others.
    #[inline(always)]
    fn read(
        &mut self,
        plan: &Plan,
        scan: &Scan,
        rest: &[Step],
        relation: &Relation,
        numbers: &[u32],
    ) -> Result<(), Halt> {
        let Some((from, line)) = self.line(plan, rest) else {
            return self.each(plan, scan, rest, relation, numbers).map(drop);
        };
        let (bitmap, mut unknown) = (self.known().bitmap(), SmallVec::<[u32; READ_AHEAD]>::new());
        for &number in numbers {
            if !bitmap.has_on(line, relation.row(number)[from]) {
                unknown.push(number);
            }
        }
        self.spend(1 + numbers.len() - unknown.len())?;
        if unknown.is_empty() { Ok(()) } else { self.each(plan, scan, rest, relation, &unknown).map(drop) }
    }

    /// If the solutions of a last step differ in one column of its rows: that, and where they lie on a bitmap.
    #[inline(always)]
    fn line(&self, plan: &Plan, rest: &[Step]) -> Option<(usize, Line)> {
        let (from, to) = plan.line.filter(|_| self.has_repeats && matches!(rest, [Step::Emit]))?;
        let head = plan.head.iter().map(|&register| self.registers[register]);
        Some((from, self.known().bitmap().line(head, to)?))
    }

    #[inline(always)]
    fn known(&self) -> &Relation {
        if let Sink::Collect(Some(known)) = self.sink { known } else { &self.harvest.rows }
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
        // Rows that lie far apart are fetched in a tight loop, so that the misses of the cache overlap.
        if let [first, _, .., last] = *numbers
            && relation.is_large()
            && last.abs_diff(first) as usize > ROWS_AT_ONCE.max(numbers.len())
            && !scan.is_once
        {
            let firsts = numbers.iter().take(READ_AHEAD).map(|&number| relation.row(number)[0].bits());
            std::hint::black_box(firsts.fold(0, |bits, first| bits ^ first));
        }
        for &number in numbers {
            if self.view.shows(scan, relation, number)
                && scan.pattern.take(relation.row(number), &mut self.registers)
            {
                self.go_on(plan, rest)?;
                if scan.is_once {
                    return Ok(true);
                }
            }
        }
        Ok(false)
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
            Sink::Collect(known) => {
                let (harvest, registers) = (&mut self.harvest, &self.registers);
                self.has_repeats |= !match plan.head[..] {
                    [a, b] => harvest.collect(self.terms, known, &[registers[a], registers[b]]),
                    [a, b, c] => {
                        harvest.collect(self.terms, known, &[registers[a], registers[b], registers[c]])
                    }
                    _ => {
                        self.row.clear();
                        self.row.extend(plan.head.iter().map(|&at| registers[at]));
                        harvest.collect(self.terms, known, &self.row)
                    }
                }
            }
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
    /// Returns whether the row is new.
    #[inline(always)]
    fn collect(&mut self, terms: &Terms, known: Option<&Relation>, row: &[Term]) -> bool {
        !matches!(known, Some(known) if !known.lacks(terms, row)) && self.rows.insert(terms, row)
    }
}

impl Pattern {
    #[inline(always)]
    fn take(&self, row: &[Term], registers: &mut [Term]) -> bool {
        match self.binds[..] {
            [(column, register)] => registers[register] = row[column],
            ref binds => binds.iter().for_each(|&(column, register)| registers[register] = row[column]),
        }
        match self.checks[..] {
            [(column, register)] => registers[register] == row[column],
            ref checks => checks.iter().all(|&(column, register)| registers[register] == row[column]),
        }
    }
}
