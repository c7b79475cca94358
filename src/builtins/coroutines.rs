//! `dif/2`, and the helpers of `prelude/coroutines.pl`.

use super::{Success, family};
use crate::runtime::{Exception, Runtime};
use crate::term::{Atom, Carry};

family! { "Coroutines":
    /// A and B are different terms, and stay so: a binding that would make them identical fails.
    Test "dif(?A, ?B)" => |rt, [a, b]| noticing(rt, |rt| rt.terms.dif(a, b));
    /// Term is a free variable for which a goal waits.
    Test "attvar(@Term)" => |rt, [term]| Ok(rt.terms.has_goals(term));
    /// Bindings has `Variable = Value` for each binding that unifying A and B would make.
    Test "unifiable(@A, @B, -Bindings)" => |rt, [a, b, list]| {
        let Some(bindings) = rt.terms.unifier(a, b) else { return Ok(false) };
        let equation = |(var, value)| rt.terms.new_compound(Atom::EQUALS, &[var, value]);
        let equations = Vec::from_iter(bindings.into_iter().map(equation));
        rt.unify_list(list, &equations)
    };
    Test "$suspend(@Watched, +Goal)" => |rt, [watched, goal]| {
        let vars = rt.terms.variables(watched);
        noticing(rt, |rt| {
            rt.terms.suspend(goal, &vars);
            true
        })
    };
    Test "$waiting_goals(@Term, -Goals)" => |rt, [term, list]| {
        let goals = Vec::from_iter(rt.terms.residue(&[term], Carry::Connected).goals());
        rt.unify_list(list, &goals)
    };
    Effect "$on_cut(+Height, +Cleanup)" => |rt, [height, cleanup]| {
        let (height, copy, were_any) = (rt.expect_count(height)?, rt.freeze(cleanup)?, rt.globals.has_cleanups());
        rt.globals.add_cleanup(&mut rt.terms, height, cleanup, copy.term);
        if were_any { Ok(true) } else { Err(Exception::Attend) }
    };
    Effect "$not_on_cut" => |rt, []| {
        rt.globals.drop_cleanup();
        Ok(true)
    };
}

/// Runs `work`, and tells the machine if that is the first to make a goal of some kind wait.
fn noticing(rt: &mut Runtime, work: impl FnOnce(&mut Runtime) -> bool) -> Success {
    let before = rt.terms.waited();
    let holds = work(rt);
    if rt.terms.waited() == before { Ok(holds) } else { Err(Exception::Attend) }
}
