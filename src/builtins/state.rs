//! What a program keeps outside its clauses: global variables and flags.

use super::{Success, family};
use crate::runtime::{Exception, Runtime};
use crate::syntax::DoubleQuotes;
use crate::term::{Atom, Carry, Term};

family! { "Global variables and flags":
    /// Gives the global variable Name a copy of Value, which outlasts backtracking.
    Effect "nb_setval(+Name, +Value)" => nb_setval;
    /// Gives the global variable Name the Value, until backtracking.
    Effect "b_setval(+Name, ?Value)" => |rt, [name, value]| {
        let name = rt.expect_atom(name)?;
        rt.globals.bind(&mut rt.terms, name, value);
        Ok(true)
    };
    /// The global variable Name has Value. It is an error if it has none.
    Effect "nb_getval(+Name, -Value)" => getval;
    /// The same as nb_getval/2.
    Effect "b_getval(+Name, -Value)" => getval;
    /// Removes the global variable Name.
    Effect "nb_delete(+Name)" => |rt, [name]| {
        let name = rt.expect_atom(name)?;
        rt.globals.set(name, None);
        Ok(true)
    };
    /// Sets a flag. `double_quotes` and `unknown` take effect, and any other keeps its value.
    Effect "set_prolog_flag(+Flag, +Value)" => set_prolog_flag;
    /// Prints a message, as format/2 would, on standard error, if Topic is being debugged.
    Logical "debug(+Topic, +Format, +Arguments)" => |rt, args| {
        // The plan must not see a side effect in a program that debugs nothing.
        let topics = rt.terms.atom("$debugging");
        match rt.globals.get(&mut rt.terms, topics) {
            Some(list) if list != Term::NIL => Err(Exception::Instead(rt.library_goal("$debug", &args))),
            _ => Ok(true),
        }
    };
    Effect "$global_names(-Names)" => |rt, [list]| {
        let names: Vec<Term> = rt.globals.names(&rt.terms).into_iter().map(Term::from).collect();
        rt.unify_list(list, &names)
    };
    Effect "$flags(-Pairs)" => flags;
    Effect "$new_memo(-Memo)" => |rt, [memo]| {
        rt.globals.counts.push(0);
        rt.unify(memo, Term::count(rt.globals.counts.len() - 1))
    };
    Effect "$increment(+Memo, -Count)" => |rt, [memo, count]| {
        let memo = rt.expect_count(memo)?;
        let Some(counter) = rt.globals.counts.get_mut(memo) else { return Ok(false) };
        *counter += 1;
        Ok(rt.terms.unify(count, Term::count(*counter)))
    };
    Effect "$is_new(+Memo, @Term)" => |rt, [memo, term]| {
        let entry = (rt.expect_count(memo)?, rt.freeze(term)?.term);
        Ok(rt.globals.seen.insert(entry))
    };
}

fn nb_setval(rt: &mut Runtime, [name, value]: [Term; 2]) -> Success {
    let mut value = [value];
    rt.terms.pack_goals(&mut value, Carry::All);
    let (name, value) = (rt.expect_atom(name)?, rt.freeze(value[0])?);
    rt.globals.set(name, Some(value.term));
    Ok(true)
}

fn getval(rt: &mut Runtime, [name, value]: [Term; 2]) -> Success {
    let key = rt.expect_atom(name)?;
    let found = rt.globals.get(&mut rt.terms, key).ok_or_else(|| rt.existence_error("variable", name))?;
    rt.unify(value, found)
}

/// The flags that describe the system, and cannot be set.
fn fixed_flags(rt: &mut Runtime) -> [(&'static str, Term); 7] {
    [
        ("bounded", Atom::FALSE.into()),
        ("max_integer", rt.terms.int(i64::MAX)),
        ("min_integer", rt.terms.int(i64::MIN)),
        ("integer_rounding_function", rt.atom("toward_zero")),
        ("dialect", rt.atom("swi")),
        ("argv", Term::NIL),
        ("nabla", Term::TRUE),
    ]
}

fn set_prolog_flag(rt: &mut Runtime, [flag, value]: [Term; 2]) -> Success {
    let (name, frozen) = (rt.expect_atom(flag)?, rt.freeze(value)?);
    if value.is_var() {
        return Err(rt.instantiation_error());
    }
    let fixed = fixed_flags(rt);
    rt.program.note(crate::program::Change::Dialect);
    match (rt.terms.name(name), rt.name_of(value)) {
        ("double_quotes", word) => {
            let meaning = word.and_then(DoubleQuotes::from_name);
            rt.syntax.double_quotes = meaning.ok_or_else(|| rt.domain_error("double_quotes", value))?;
        }
        ("unknown", Some(word @ ("error" | "fail" | "warning"))) => rt.unknown_fails = word != "error",
        ("unknown", _) => return Err(rt.domain_error("unknown", value)),
        (word, _) if fixed.iter().any(|&(known, _)| known == word) => {
            return Err(rt.permission_error("modify", "flag", flag));
        }
        _ => {
            rt.globals.flags.insert(name, frozen.term);
        }
    }
    Ok(true)
}

/// Lists `Flag-Value` for every flag.
fn flags(rt: &mut Runtime, [list]: [Term; 1]) -> Success {
    let unknown = rt.atom(if rt.unknown_fails { "fail" } else { "error" });
    let changing = [("double_quotes", rt.atom(rt.syntax.double_quotes.name())), ("unknown", unknown)];
    let built_in = fixed_flags(rt).into_iter().chain(changing);
    let mut flags: Vec<(Atom, Term)> = built_in.map(|(name, value)| (rt.terms.atom(name), value)).collect();
    let debug = rt.terms.atom("debug");
    rt.globals.flags.entry(debug).or_insert(Atom::FALSE.into());
    flags.extend(&Vec::from_iter(rt.globals.flags.iter().map(|(&name, &value)| (name, value))));
    let pair = |(name, value): (Atom, Term)| {
        let value = rt.terms.thaw(value);
        rt.terms.new_compound(Atom::MINUS, &[name.into(), value])
    };
    let pairs: Vec<Term> = flags.into_iter().map(pair).collect();
    rt.unify_list(list, &pairs)
}
