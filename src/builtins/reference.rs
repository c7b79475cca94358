//! The documentation of the built-ins, gathered from where they are defined.
//!
//! A file of the prelude begins with `% Title`, and documents a predicate by `%! head(+Modes)` and
//! the comment lines that follow. A head that ends in `//` is that of a nonterminal.

use super::{FAMILIES, prelude};
use crate::program::library::signature;

/// What is said of one predicate.
pub struct Entry {
    /// The title of its family.
    pub topic: &'static str,
    /// Its name and modes, as in `atom_length(+Text, -Length)`.
    pub head: &'static str,
    pub text: String,
}

impl Entry {
    pub fn name(&self) -> &'static str {
        signature(self.head).0
    }

    /// The arity of the predicate, which for a nonterminal counts the two positions.
    pub fn arity(&self) -> usize {
        signature(self.head).1
    }
}

/// Every public predicate, in the order of its definition.
pub fn entries() -> Vec<Entry> {
    let mut entries = Vec::new();
    for family in FAMILIES {
        let public = family.definitions.iter().filter(|definition| !definition.head.starts_with('$'));
        entries.extend(public.map(|found| Entry {
            topic: family.title,
            head: found.head,
            text: found.doc.trim().into(),
        }));
    }
    for (_, text) in prelude::files() {
        let mut lines = text.lines();
        let topic = lines.next().unwrap_or_default().trim_start_matches("% ");
        while let Some(head) = lines.find_map(|line| line.strip_prefix("%! ")) {
            let sentences: Vec<&str> = lines.clone().map_while(|line| line.strip_prefix("%  ")).collect();
            entries.push(Entry { topic, head, text: sentences.join(" ") });
        }
    }
    entries
}

#[cfg(test)]
mod tests {
    use std::fmt::Write;

    use super::{Entry, entries};
    use crate::automaton::Primitive;
    use crate::program::{ClauseId, Goal, Lowering, library};
    use crate::runtime::Runtime;
    use crate::runtime::arithmetic::FUNCTIONS;
    use crate::term::{Atom, Functor};

    const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/builtins.md");

    const INTRODUCTION: &str = "\
# Built-in predicates

Every predicate here is available with no import. A program's own definition of one takes its place, unless it is
marked ISO: a clause for one of those is a permission error. [The language](language.md) lists the differences from
SWI-Prolog. At the prompt, `:help NAME` shows an entry.

The control constructs are compiled in line and are not listed: `,` `;` `->` `*->` `\\+` `!` `=` `true` `fail` `false`
`call/N` and `Module:Goal`.

An argument marked `+` must be given, `-` is a result, `?` may be either, `@` is only looked at, and `:` is a goal or
names something in the caller's module. A head that ends in `//` is a nonterminal.

This page is made from the comments in `src/builtins/` and `prelude/` by `RECORD=1 cargo test --lib reference`.
";

    fn functor(rt: &mut Runtime, entry: &Entry) -> Functor {
        Functor::new(rt.terms.atom(entry.name()), entry.arity())
    }

    fn page() -> Result<String, std::fmt::Error> {
        let (mut rt, entries) = (crate::builtins::runtime(), entries());
        let mut topics: Vec<&str> = entries.iter().map(|entry| entry.topic).collect();
        topics.sort_unstable();
        topics.dedup();
        let link = |topic: &&str| format!("[{topic}](#{})", topic.to_lowercase().replace(' ', "-"));
        let mut page = format!("{INTRODUCTION}\n{}\n", Vec::from_iter(topics.iter().map(link)).join(" ·\n"));
        for topic in topics {
            writeln!(page, "\n## {topic}\n\n| Predicate | Meaning | |\n|---|---|---|")?;
            let mut members: Vec<&Entry> = entries.iter().filter(|entry| entry.topic == topic).collect();
            members.sort_by_key(|entry| (entry.name(), entry.arity()));
            for entry in members {
                let functor = functor(&mut rt, entry);
                let mark = if rt.is_protected(functor) { "ISO " } else { "" };
                let [head, text] = [entry.head, &entry.text].map(|cell| cell.replace('|', "\\|"));
                writeln!(page, "| `{head}` | {text} | {mark}|")?;
            }
            if topic == "Arithmetic" {
                let names = FUNCTIONS.iter().map(|(name, function)| format!("`{name}/{}`", function.arity()));
                let lines = Vec::from_iter(Vec::from_iter(names).chunks(8).map(|line| line.join(", ")));
                writeln!(
                    page,
                    "\nAn expression is a number, a text of one character, or one of these functions:\n"
                )?;
                writeln!(page, "{}.", lines.join(",\n"))?;
            }
        }
        Ok(page)
    }

    #[test]
    fn the_page_is_current() {
        let page = page().unwrap();
        if std::env::var_os("RECORD").is_some() {
            std::fs::write(PAGE, &page).unwrap();
        }
        assert!(std::fs::read_to_string(PAGE).unwrap() == page, "run `RECORD=1 cargo test --lib reference`");
    }

    #[test]
    fn just_the_public_predicates_are_documented() {
        let mut rt = crate::builtins::runtime();
        let documented: Vec<Functor> = entries().iter().map(|entry| functor(&mut rt, entry)).collect();
        for pred in rt.program.predicates() {
            library::fetch(&mut rt.terms, &mut rt.program, pred);
        }
        let spell = |functor: &Functor| format!("{}/{}", rt.terms.name(functor.name()), functor.arity());
        let defined = rt.program.predicates().map(|pred| &rt.program[pred]).filter(|predicate| {
            predicate.builtin.is_some() || predicate.dynamic || predicate.clause_count() > 0
        });
        let public = defined
            .map(|predicate| spell(&predicate.functor))
            .filter(|name| !name.starts_with('$') || name.starts_with("$/"));
        let [mut public, mut documented] = [Vec::from_iter(public), documented.iter().map(spell).collect()];
        public.sort();
        documented.sort();
        let strays = |ours: &[String], theirs: &[String]| {
            Vec::from_iter(ours.iter().filter(|name| !theirs.contains(name)).cloned())
        };
        assert_eq!(strays(&public, &documented), strays(&documented, &public), "undocumented, and undefined");
        assert_eq!(public, documented, "one is documented twice");
    }

    #[test]
    fn the_prelude_calls_only_what_it_defines() {
        let mut missing = Vec::new();
        // A file is read when no other has been but those that are read at the start.
        for (name, text) in super::prelude::files() {
            let Runtime { mut terms, mut program, .. } = crate::builtins::runtime();
            if let Some((first, arity)) = library::heads(text).map(library::signature).next() {
                let pred = program.local(Atom::SYSTEM, Functor::new(terms.atom(first), arity));
                library::fetch(&mut terms, &mut program, pred);
            }
            let known = Vec::from_iter(program.predicates().filter(|&pred| program[pred].defined));
            let is_its = |&clause: &ClauseId| {
                program.clause(clause).span.is_some_and(|span| program.sources[span.source].name == name)
            };
            for clause in
                Vec::from_iter(program.predicates().flat_map(|pred| program.clauses(pred)).filter(is_its))
            {
                let (body, slots) = (program.clause(clause).body, program.clause(clause).slots);
                let body = Lowering { terms: &mut terms, program: &mut program, slots }
                    .body(body, Atom::SYSTEM)
                    .unwrap();
                Goal::walk(&body, &mut |goal| match *goal {
                    Goal::Call { pred, .. } if program[pred].is_library() && !known.contains(&pred) => {
                        let name = terms.name(program[pred].functor.name());
                        let is_primitive = name == "$computed" || Primitive::named(name).is_some();
                        missing.extend((!is_primitive).then(|| program.indicator(&terms, pred)));
                    }
                    _ => {}
                });
            }
        }
        assert_eq!(missing, [""; 0]);
    }
}
