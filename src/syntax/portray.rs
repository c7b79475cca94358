//! The layout of a clause in a listing: a goal a line, and control constructs in columns.

use super::chars::is_symbol;
use super::{Op, TooLong, Writer, slot_names};
use crate::term::{Atom, Shape, Term};

const INDENT: usize = 4;

/// The built-ins whose arguments are laid out as goals, when one is a control construct.
const META_CALLS: &[&str] =
    &["aggregate_all", "bagof", "call", "catch", "findall", "forall", "ignore", "not", "once", "setof"];

impl Writer<'_> {
    /// Appends a frozen clause, directive or grammar rule as `portray_clause/1` does, up to its
    /// new line. Slots are named by [`Writer::names`], or else by [`slot_names`].
    pub fn portray(&self, clause: Term, out: &mut String) -> Result<(), TooLong> {
        let letters = if self.names.is_empty() { slot_names(self.terms, clause) } else { Vec::new() };
        let writer = self.spacing(true).names(if self.names.is_empty() { &letters } else { self.names });
        let start = out.len();
        let mut layout = Layout { writer, out, start, tasks: Vec::new() };
        layout.clause(clause);
        layout.finish()?;
        out.push_str(if out.ends_with(is_symbol) { " .\n" } else { ".\n" });
        Ok(())
    }
}

/// What remains to be written. A goal begins wherever the text has got to.
enum Task {
    Term(Term, u16),
    /// A conjunction, with the column of its goals.
    Goals(Term, usize),
    Goal(Term),
    /// The inside of a disjunction or an if-then-else, with the column of its brackets.
    Branches(Term, usize),
    Branch(Term, usize),
    /// A new line, and a text from this column.
    Line(usize, &'static str),
    Text(&'static str),
}

struct Layout<'a> {
    writer: Writer<'a>,
    out: &'a mut String,
    start: usize,
    tasks: Vec<Task>,
}

impl Layout<'_> {
    fn clause(&mut self, clause: Term) {
        let terms = self.writer.terms;
        let rule = |head, neck, body| {
            [
                Task::Term(head, Op::MAX_PRIORITY - 1),
                Task::Text(neck),
                Task::Line(INDENT, ""),
                Task::Goals(body, INDENT),
            ]
        };
        match terms.shape(clause) {
            Shape::Compound(Atom::NECK, &[head, Term::TRUE]) => {
                self.then([Task::Term(head, Op::MAX_PRIORITY)])
            }
            Shape::Compound(Atom::NECK, &[head, body]) => self.then(rule(head, " :-", body)),
            Shape::Compound(Atom::RULE, &[head, body]) => self.then(rule(head, " -->", body)),
            Shape::Compound(Atom::COMMIT, &[head, body]) => self.then(rule(head, " =>", body)),
            Shape::Compound(Atom::NECK, &[goal]) if self.is_control(goal) => {
                self.then([Task::Text(":- "), Task::Goals(goal, 3)]);
            }
            Shape::Compound(Atom::NECK, &[goal]) => {
                self.then([Task::Text(":- "), Task::Term(goal, Op::MAX_PRIORITY - 1)])
            }
            _ => self.then([Task::Term(clause, Op::MAX_PRIORITY)]),
        }
    }

    fn finish(&mut self) -> Result<(), TooLong> {
        let limit = self.writer.limit;
        while let Some(task) = self.tasks.pop() {
            let room = limit.checked_sub(self.out.len() - self.start).ok_or(TooLong(limit))?;
            match task {
                Task::Term(term, priority) => {
                    self.writer
                        .priority(priority)
                        .limit(room)
                        .try_write(term, self.out)
                        .or(Err(TooLong(limit)))?;
                }
                Task::Goals(goals, column) => self.goals(goals, column),
                Task::Goal(goal) => self.goal(goal),
                Task::Branches(branches, column) => self.branches(branches, column),
                Task::Branch(branch, column) => self.branch(branch, column),
                Task::Line(column, text) => self.out.extend(["\n", &" ".repeat(column), text]),
                Task::Text(text) => self.out.push_str(text),
            }
        }
        Ok(())
    }

    fn goals(&mut self, goals: Term, column: usize) {
        match self.writer.terms.unpack(goals, Atom::COMMA) {
            Some([first, rest]) => {
                self.then([
                    Task::Goals(first, column),
                    Task::Text(","),
                    Task::Line(column, ""),
                    Task::Goals(rest, column),
                ]);
            }
            None => self.goal(goals),
        }
    }

    fn goal(&mut self, goal: Term) {
        let terms = self.writer.terms;
        match terms.shape(goal) {
            Shape::Compound(Atom::COMMA, [_, _]) => self.enclose("( ", goal, ")"),
            _ if self.is_control(goal) => {
                let column = self.column();
                self.then([Task::Text("(   "), Task::Branches(goal, column), Task::Line(column, ")")]);
            }
            Shape::Compound(Atom::NOT, &[inner]) if self.binds_tightly(inner) => {
                self.then([Task::Text("\\+ "), Task::Goal(inner)]);
            }
            Shape::Compound(Atom::CURLY, &[inner]) if self.is_control(inner) => {
                self.enclose("{ ", inner, "}")
            }
            Shape::Compound(name, args)
                if META_CALLS.contains(&terms.name(name)) && args.iter().any(|&arg| self.is_control(arg)) =>
            {
                self.out.extend([terms.name(name), "("]);
                let column = self.column();
                self.tasks.push(Task::Text(")"));
                for &arg in args[1..].iter().rev() {
                    self.then([Task::Text(","), Task::Line(column, ""), Task::Goal(arg)]);
                }
                self.tasks.push(Task::Goal(args[0]));
            }
            Shape::Atom(_) => self.tasks.push(Task::Term(goal, 0)),
            _ => self.tasks.push(Task::Term(goal, Op::ARGUMENT_PRIORITY)),
        }
    }

    fn enclose(&mut self, open: &'static str, goals: Term, close: &'static str) {
        let column = self.column();
        self.then([Task::Text(open), Task::Goals(goals, column + open.len()), Task::Line(column, close)]);
    }

    fn branches(&mut self, branches: Term, column: usize) {
        match self.writer.terms.shape(branches) {
            Shape::Compound(Atom::SEMICOLON | Atom::BAR, &[first, rest]) => {
                self.then([
                    Task::Branch(first, column),
                    Task::Line(column, ";   "),
                    Task::Branches(rest, column),
                ]);
            }
            _ => self.branch(branches, column),
        }
    }

    fn branch(&mut self, branch: Term, column: usize) {
        let inner = column + INDENT;
        match self.writer.terms.shape(branch) {
            Shape::Compound(name @ (Atom::ARROW | Atom::SOFT_ARROW), &[condition, then]) => {
                let arrow = if name == Atom::ARROW { "->  " } else { "*-> " };
                self.then([
                    Task::Goals(condition, inner),
                    Task::Line(column, arrow),
                    Task::Goals(then, inner),
                ]);
            }
            _ => self.tasks.push(Task::Goals(branch, inner)),
        }
    }

    fn is_control(&self, goal: Term) -> bool {
        matches!(
            self.writer.terms.shape(goal),
            Shape::Compound(
                Atom::COMMA | Atom::SEMICOLON | Atom::BAR | Atom::ARROW | Atom::SOFT_ARROW,
                [_, _]
            )
        )
    }

    /// Whether a goal, as it is laid out, can follow `\+` with no more brackets.
    fn binds_tightly(&self, goal: Term) -> bool {
        let ops = self.writer.ops;
        let Some(negation) = ops.get(Atom::NOT, super::Fixity::Prefix) else { return false };
        let name = self.writer.terms.functor(goal).map(|functor| functor.name());
        self.is_control(goal) || name.is_none_or(|name| ops.highest_priority(name) <= negation.right())
    }

    fn column(&self) -> usize {
        self.out[self.start..].chars().rev().take_while(|&c| c != '\n').count()
    }

    /// Puts these tasks first, in the order given.
    fn then<const N: usize>(&mut self, tasks: [Task; N]) {
        self.tasks.extend(tasks.into_iter().rev());
    }
}
