//! The well-founded model of a propositional program (Van Gelder, Ross and Schlipf): draw all the
//! conclusions that the rules allow, make false what could only support itself, and repeat.

pub struct Rule {
    pub head: usize,
    pub body: Vec<Literal>,
}

#[derive(Clone, Copy)]
pub enum Literal {
    Holds(usize),
    Fails(usize),
    Undefined,
}

/// The value of each proposition, or none where it is undefined.
pub fn model(propositions: usize, rules: &[Rule]) -> Vec<Option<bool>> {
    let mut solver = Solver {
        rules,
        values: vec![None; propositions],
        uses: vec![Vec::new(); propositions],
        support: vec![0; propositions],
        unknown: rules.iter().map(|rule| Some(rule.body.len())).collect(),
        settled: Vec::new(),
    };
    for (number, rule) in rules.iter().enumerate() {
        solver.support[rule.head] += 1;
        for literal in &rule.body {
            match *literal {
                Literal::Holds(proposition) => solver.uses[proposition].push((number, true)),
                Literal::Fails(proposition) => solver.uses[proposition].push((number, false)),
                Literal::Undefined => {}
            }
        }
        if rule.body.is_empty() {
            solver.settle(rule.head, true);
        }
    }
    loop {
        solver.propagate();
        solver.falsify_unfounded();
        if solver.settled.is_empty() {
            return solver.values;
        }
    }
}

struct Solver<'a> {
    rules: &'a [Rule],
    values: Vec<Option<bool>>,
    /// For each proposition, the rules that mention it and the value that they need of it.
    uses: Vec<Vec<(usize, bool)>>,
    /// For each proposition, how many of its rules have no false literal.
    support: Vec<usize>,
    /// For each rule, how many literals are not yet true, or none once one is false.
    unknown: Vec<Option<usize>>,
    /// Propositions whose consequences are still to be drawn.
    settled: Vec<usize>,
}

impl Solver<'_> {
    fn settle(&mut self, proposition: usize, value: bool) {
        if self.values[proposition].is_none() {
            self.values[proposition] = Some(value);
            self.settled.push(proposition);
        }
    }

    fn propagate(&mut self) {
        while let Some(proposition) = self.settled.pop() {
            for (rule, needed) in std::mem::take(&mut self.uses[proposition]) {
                let (Some(unknown), head) = (self.unknown[rule], self.rules[rule].head) else { continue };
                if self.values[proposition] == Some(needed) {
                    self.unknown[rule] = Some(unknown - 1);
                    if unknown == 1 {
                        self.settle(head, true);
                    }
                } else {
                    self.unknown[rule] = None;
                    self.support[head] -= 1;
                    if self.support[head] == 0 {
                        self.settle(head, false);
                    }
                }
            }
        }
    }

    /// Makes false whatever cannot be derived even if every open negation holds.
    fn falsify_unfounded(&mut self) {
        let is_open = |literal: &&Literal| matches!(literal, Literal::Holds(proposition) if self.values[*proposition].is_none());
        let mut missing: Vec<usize> =
            self.rules.iter().map(|rule| rule.body.iter().filter(is_open).count()).collect();
        let mut ready: Vec<usize> = (0..self.rules.len()).filter(|&rule| missing[rule] == 0).collect();
        let mut is_derivable = vec![false; self.values.len()];
        while let Some(rule) = ready.pop() {
            let head = self.rules[rule].head;
            if self.unknown[rule].is_some() && !std::mem::replace(&mut is_derivable[head], true) {
                for &(user, _) in self.uses[head].iter().filter(|(_, needed)| *needed) {
                    missing[user] -= 1;
                    ready.extend((missing[user] == 0).then_some(user));
                }
            }
        }
        (0..is_derivable.len())
            .filter(|&proposition| !is_derivable[proposition])
            .for_each(|proposition| self.settle(proposition, false));
    }
}
