//! `ascent-count QUESTION TABLE...`: a question of `programs/datalog.pl`, compiled ahead of time by the ascent crate.
//!
//! Ascent joins in the order written and pushes no argument, so each program is arranged for it.

use std::collections::HashMap;
use std::path::Path;

use ascent::{Dual, ascent_run};

type Pairs = Vec<(u32, u32)>;

/// Numbers the names in the tables. A cell that is a number stands for itself.
#[derive(Default)]
struct Names(HashMap<String, u32>);

impl Names {
    fn number(&mut self, cell: &str) -> u32 {
        let next = self.0.len() as u32;
        let known = cell.parse().ok().or_else(|| self.0.get(cell).copied());
        known.unwrap_or_else(|| *self.0.entry(cell.into()).or_insert(next))
    }

    /// The first two columns of a table.
    fn read(&mut self, path: &str) -> Pairs {
        let text = std::fs::read_to_string(path).expect("the table can be read");
        let pair = |line: &str| {
            let mut cells = line.split('\t').map(|cell| self.number(cell));
            cells.next().zip(cells.next())
        };
        text.lines().filter_map(pair).collect()
    }
}

fn main() {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let mut names = Names::default();
    let mut tables: HashMap<_, _> = arguments[1..]
        .iter()
        .map(|path| (Path::new(path).file_stem().unwrap_or_default(), names.read(path)))
        .collect();
    let mut table = |name: &str| tables.remove(std::ffi::OsStr::new(name)).unwrap_or_default();
    // A plain variable in a rule would be the rule's own.
    let [libc, python, libs] = &["libc6", "python", "libs"].map(|name| names.number(name));
    let result = match &arguments[0][..] {
        "closure" => closure(table("dep")).len(),
        "accounts" => ascent_run! {
            relation transfer(u32, u32) = table("transfer");
            relation flows(u32, u32);
            flows(a, b) <-- transfer(a, b);
            flows(a, c) <-- flows(a, b), transfer(b, c), if *c > 0;
        }
        .flows
        .len(),
        "mutual" => ascent_run! {
            relation needs(u32, u32) = closure(table("dep"));
            relation mutual(u32, u32);
            mutual(a, b) <-- needs(a, b), if a < b, needs(b, a);
        }
        .mutual
        .len(),
        "join" => ascent_run! {
            relation pkg(u32, u32) = table("pkg");
            relation dep(u32, u32) = table("dep");
            relation found(u32, u32);
            found(a, b) <-- pkg(a, *python), dep(a, b), pkg(b, *libs);
        }
        .found
        .len(),
        question @ ("reverse" | "negation") => {
            let run = ascent_run! {
                relation pkg(u32, u32) = table("pkg");
                relation dep(u32, u32) = table("dep");
                relation user(u32);
                relation other(u32);
                user(a) <-- dep(a, *libc);
                user(a) <-- user(b), dep(a, b);
                other(a) <-- pkg(a, _), !user(a);
            };
            if question == "reverse" { run.user.len() } else { run.other.len() }
        }
        "distances" => {
            let run = ascent_run! {
                relation dep(u32, u32) = table("dep");
                lattice hops(u32, u32, Dual<usize>);
                hops(a, b, Dual(1)) <-- dep(a, b);
                hops(a, c, Dual(n + 1)) <-- hops(a, b, ?Dual(n)), dep(b, c);
            };
            run.hops.iter().map(|(_, _, Dual(hops))| hops).sum()
        }
        "liveness" => ascent_run! {
            relation edge(u32, u32) = table("cfg_edge");
            relation defined(u32, u32) = table("var_defined_at");
            relation live(u32, u32) = table("var_used_at");
            live(v, p) <-- live(v, q), edge(p, q), !defined(v, p);
        }
        .live
        .len(),
        other => panic!("there is no question {other}"),
    };
    println!("R = {result}");
}

fn closure(edges: Pairs) -> Pairs {
    ascent_run! {
        relation dep(u32, u32) = edges;
        relation needs(u32, u32);
        needs(a, b) <-- dep(a, b);
        needs(a, c) <-- needs(a, b), dep(b, c);
    }
    .needs
}
