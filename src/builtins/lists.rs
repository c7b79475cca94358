//! Sorting, and the list predicates that run too often to be left to the prelude.

use std::cmp::Ordering;

use super::{Success, family};
use crate::runtime::{Exception, Runtime, count_of};
use crate::term::{Atom, Cyclic, Functor, Shape, Term, Unifiability};

family! { "Lists":
    /// Sorted has the items of List in the standard order, each once.
    Test "sort(+List, -Sorted)" => |rt, [list, sorted]| sort_whole(rt, list, sorted, Repeats::Drop);
    /// Sorted has the items of List in the standard order, repeats included.
    Test "msort(+List, -Sorted)" => |rt, [list, sorted]| sort_whole(rt, list, sorted, Repeats::Keep);
    /// Sorts on the argument with the number Key, on the whole item for 0, or on the part that a list of such
    /// numbers leads to. Order is `@<` or `@>`, or `@=<` or `@>=` to keep items with equal keys.
    Test "sort(+Key, +Order, +List, -Sorted)" => sort_on_key;
    /// Sorts Key-Value pairs on their keys, and keeps the order of those with equal keys.
    Test "keysort(+Pairs, -Sorted)" => keysort;
    /// Set is List without the items that are identical to an earlier one.
    Test "list_to_set(+List, -Set)" => list_to_set;
    /// Unifies Item with the first item of List that it can.
    Test "memberchk(?Item, ?List)" => memberchk;
    /// List has the integers from Low to High. Fails if there is none.
    Test "numlist(+Low, +High, -List)" => numlist;
    Test "$length(?List, ?Length, -Open)" => length;
    Logical "$reversed(?List, -Result)" => reversed;
    Test "$nth(+Index, +Base, ?List, ?Item)" => nth;
    Test "$merge_sets(+A, +B, +Keep, -Merged)" => merge_sets;
}

#[derive(Clone, Copy, PartialEq)]
enum Repeats {
    Keep,
    Drop,
}

/// Sorts stably, and of items with equal keys keeps all or the first.
fn sort_by<T>(
    rt: &mut Runtime,
    list: Term,
    items: &mut Vec<T>,
    key: impl Fn(&T) -> Term,
    repeats: Repeats,
    descending: bool,
) -> Result<(), Exception> {
    // Cyclic terms have no consistent order, and the sort may panic without one.
    if items.iter().any(|item| key(item).is_on_heap()) && rt.terms.is_cyclic(list) {
        return Err(rt.cyclic_error(Cyclic));
    }
    let compare = |a: &T, b: &T| rt.terms.compare(key(a), key(b));
    items.sort_by(|a, b| if descending { compare(b, a) } else { compare(a, b) });
    if repeats == Repeats::Drop {
        items.dedup_by(|a, b| rt.terms.identical(key(a), key(b)));
    }
    Ok(())
}

fn sort_whole(rt: &mut Runtime, list: Term, sorted: Term, repeats: Repeats) -> Success {
    let mut items = rt.expect_list(list)?;
    sort_by(rt, list, &mut items, |&item| item, repeats, false)?;
    rt.unify_list(sorted, &items)
}

fn sort_keyed(
    rt: &mut Runtime,
    [list, sorted]: [Term; 2],
    key: impl Fn(&mut Runtime, Term) -> Result<Term, Exception>,
    repeats: Repeats,
    descending: bool,
) -> Success {
    let mut entries = Vec::new();
    for item in rt.expect_list(list)? {
        let key = key(rt, item)?;
        entries.push((rt.terms.deref(key), item));
    }
    sort_by(rt, list, &mut entries, |&(key, _)| key, repeats, descending)?;
    rt.unify_list(sorted, &Vec::from_iter(entries.into_iter().map(|(_, item)| item)))
}

fn sort_on_key(rt: &mut Runtime, [key, order, list, sorted]: [Term; 4]) -> Success {
    let steps = if rt.terms.cons(key).is_some() { rt.expect_list(key)? } else { vec![key] };
    let mut path = Vec::new();
    for step in steps.into_iter().filter(|_| key != Term::count(0)) {
        let index = count_of(rt.expect_integer(step)?.saturating_sub(1));
        path.push((step, index.ok_or_else(|| rt.domain_error("not_less_than_one", step))?));
    }
    let name = rt.expect_atom(order)?;
    let (repeats, descending) = match rt.terms.name(name) {
        "@<" | "<" => (Repeats::Drop, false),
        "@=<" | "=<" => (Repeats::Keep, false),
        "@>" | ">" => (Repeats::Drop, true),
        "@>=" | ">=" => (Repeats::Keep, true),
        _ => return Err(rt.domain_error("order", order)),
    };
    let key_of = |rt: &mut Runtime, item| {
        path.iter().try_fold(item, |part, &(step, index)| match rt.terms.shape(part) {
            Shape::Compound(_, args) => args
                .get(index)
                .copied()
                .ok_or_else(|| rt.error("existence_error", &["argument"], &[step, part])),
            _ => Err(rt.type_error("compound", part)),
        })
    };
    sort_keyed(rt, [list, sorted], key_of, repeats, descending)
}

fn keysort(rt: &mut Runtime, lists: [Term; 2]) -> Success {
    let key_of = |rt: &mut Runtime, pair| {
        rt.terms.unpack(pair, Atom::MINUS).map(|[key, _]| key).ok_or_else(|| rt.type_error("pair", pair))
    };
    sort_keyed(rt, lists, key_of, Repeats::Keep, false)
}

fn list_to_set(rt: &mut Runtime, [list, set]: [Term; 2]) -> Success {
    let mut entries = Vec::from_iter(rt.expect_list(list)?.into_iter().enumerate());
    sort_by(rt, list, &mut entries, |&(_, item)| item, Repeats::Drop, false)?;
    entries.sort_unstable_by_key(|&(position, _)| position);
    rt.unify_list(set, &Vec::from_iter(entries.into_iter().map(|(_, item)| item)))
}

fn memberchk(rt: &mut Runtime, [wanted, list]: [Term; 2]) -> Success {
    let mut rest = list;
    let mut cells_left = rt.terms.live_bytes();
    while let Some((item, tail)) = rt.terms.cons(rest) {
        let item = rt.terms.deref(item);
        match rt.terms.unifies_at_a_glance(wanted, item) {
            Some(true) => return Ok(true),
            Some(false) => {}
            None => match rt.terms.unifiability(wanted, item) {
                Unifiability::Fails => {}
                Unifiability::Holds => return rt.unify(wanted, item),
                Unifiability::Wakes => {
                    return Err(Exception::Instead(rt.library_goal("$memberchk", &[wanted, rest])));
                }
            },
        }
        if rest.is_on_heap() {
            cells_left = cells_left.checked_sub(1).ok_or_else(|| rt.type_error("list", list))?;
        }
        rest = rt.terms.deref(tail);
    }
    if rt.terms.has_goals(rest) {
        return Err(Exception::Instead(rt.library_goal("$memberchk", &[wanted, rest])));
    } else if rest.is_var() {
        let tail = rt.terms.new_var();
        let cell = rt.terms.new_list(&[wanted], tail);
        return rt.unify(rest, cell);
    }
    if rest == Term::NIL { Ok(false) } else { Err(rt.type_error("list", rest)) }
}

const CELL_BYTES: usize = 2 * size_of::<Term>();

fn numlist(rt: &mut Runtime, [low, high, list]: [Term; 3]) -> Success {
    let (first, last) = (rt.expect_integer(low)?, rt.expect_integer(high)?);
    if first > last {
        return Ok(false);
    }
    rt.reserve(last.abs_diff(first) as usize, CELL_BYTES)?;
    if first == i64::MIN || last == i64::MAX {
        return Err(rt.representation_error("int64_t"));
    }
    let made = (first..=last).rfold(Term::NIL, |tail, number| {
        let item = rt.terms.int(number);
        rt.terms.new_compound(Atom::CONS, &[item, tail])
    });
    rt.unify(list, made)
}

/// Binds a free variable to `count` fresh items followed by `tail`.
fn extend(rt: &mut Runtime, end: Term, count: usize, tail: Term) -> Result<(), Exception> {
    rt.reserve(count, CELL_BYTES)?;
    // From the front, so that the variables are in their standard order.
    let end = (0..count).fold(end, |end, _| {
        let cell = rt.terms.begin_compound(Functor::CONS);
        rt.terms.bind(end, cell);
        rt.terms.new_var();
        rt.terms.new_var()
    });
    rt.terms.bind(end, tail);
    Ok(())
}

/// Does the deterministic cases of `length/2`. For the other, `open` is `Count-Tail`.
fn length(rt: &mut Runtime, [list, length, open]: [Term; 3]) -> Success {
    let wanted = if length.is_var() { None } else { Some(rt.expect_count(length)?) };
    let mut count = 0;
    let end = rt.terms.each_item(list, |_| count += 1);
    match wanted {
        _ if end == Term::NIL => {
            Ok(rt.terms.unify(length, Term::count(count)) && rt.terms.unify(open, Term::NIL))
        }
        _ if !end.is_var() => Err(rt.type_error("list", list)),
        Some(wanted) if wanted >= count => {
            extend(rt, end, wanted - count, Term::NIL)?;
            rt.unify(open, Term::NIL)
        }
        None if end != length => {
            let pair = rt.terms.new_compound(Atom::MINUS, &[Term::count(count), end]);
            rt.unify(open, pair)
        }
        _ => Ok(false),
    }
}

/// The result is `whole(Reversed)` for a proper list, and `open` for any other term.
fn reversed(rt: &mut Runtime, [list, result]: [Term; 2]) -> Success {
    let value = match rt.terms.items(list) {
        Ok(items) => {
            let list = items
                .into_iter()
                .fold(Term::NIL, |tail, item| rt.terms.new_compound(Atom::CONS, &[item, tail]));
            rt.terms.new_compound(Atom::WHOLE, &[list])
        }
        Err(_) => rt.terms.atom("open").into(),
    };
    rt.unify(result, value)
}

fn nth(rt: &mut Runtime, [index, base, list, item]: [Term; 4]) -> Success {
    let index = rt.expect_integer(index)?.saturating_sub(rt.expect_integer(base)?);
    let Some(mut to_skip) = count_of(index) else { return Ok(false) };
    if to_skip > rt.terms.live_bytes() && rt.terms.is_cyclic(list) {
        return Err(rt.type_error("list", list));
    }
    let mut rest = list;
    while let Some((first, tail)) = rt.terms.cons(rest) {
        if to_skip == 0 {
            return rt.unify(item, first);
        }
        (to_skip, rest) = (to_skip - 1, rt.terms.deref(tail));
    }
    if rest.is_var() {
        let tail = rt.terms.new_var();
        let cell = rt.terms.new_list(&[item], tail);
        extend(rt, rest, to_skip, cell)?;
    }
    Ok(rest.is_var())
}

/// Merges two ordered sets. `keep(OnlyInA, InBoth, OnlyInB)` tells which items go into the result,
/// which shares the tail that is left of one set when the other ends.
fn merge_sets(rt: &mut Runtime, [a, b, keep, merged]: [Term; 4]) -> Success {
    let keeps = |index: usize| rt.terms.args(keep).get(index) == Some(&Term::TRUE);
    let (only_a, both, only_b) = (keeps(0), keeps(1), keeps(2));
    let (mut left, mut right, mut items) = (a, b, Vec::new());
    let mut cells_left = rt.terms.live_bytes() + rt.terms.stored_bytes();
    while let (Some((x, xs)), Some((y, ys))) = (rt.terms.cons(left), rt.terms.cons(right)) {
        let (item, is_kept, rests) = match rt.terms.compare(x, y) {
            Ordering::Less => (x, only_a, [xs, right]),
            Ordering::Equal => (x, both, [xs, ys]),
            Ordering::Greater => (y, only_b, [left, ys]),
        };
        items.extend(is_kept.then_some(item));
        [left, right] = rests.map(|rest| rt.terms.deref(rest));
        cells_left = cells_left.checked_sub(CELL_BYTES / 2).ok_or_else(|| rt.cyclic_error(Cyclic))?;
    }
    let tail = match (left, right) {
        (rest, Term::NIL) if only_a => rest,
        (Term::NIL, rest) if only_b => rest,
        (Term::NIL, _) | (_, Term::NIL) => Term::NIL,
        _ => return Err(rt.type_error("list", if rt.terms.cons(left).is_none() { left } else { right })),
    };
    let made = rt.terms.new_list(&items, tail);
    rt.unify(merged, made)
}
