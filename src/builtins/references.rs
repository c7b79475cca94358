//! References to clauses, which are terms `'$clause'(N)`.

use super::{Success, family};
use crate::index::Id;
use crate::program::{Clause, ClauseId};
use crate::runtime::{Addition, Runtime};
use crate::term::{Atom, Term};

const NAME: &str = "$clause";

family! { "The database":
    /// As assertz/1, with a Reference to the clause.
    Effect "assertz(:Clause, -Reference)" => |rt, args| assert(rt, args, Addition::Last);
    /// The same as assertz/2.
    Effect "assert(:Clause, -Reference)" => |rt, args| assert(rt, args, Addition::Last);
    /// As asserta/1, with a Reference to the clause.
    Effect "asserta(:Clause, -Reference)" => |rt, args| assert(rt, args, Addition::First);
    Reflective "$reference(+Number, -Reference)" => |rt, [number, reference]| {
        let clause = ClauseId::new(rt.expect_count(number)?);
        Ok(clause.index() < rt.program.clause_limit() && unify_reference(rt, reference, clause)?)
    };
    Reflective "$referent(+Reference, -Number, -Head, -Body, -Place)" => referent;
}

fn unify_reference(rt: &mut Runtime, reference: Term, clause: ClauseId) -> Success {
    let number = Term::count(rt.references.to(clause));
    let made = rt.structure(NAME, &[number]);
    rt.unify(reference, made)
}

fn assert(rt: &mut Runtime, [clause, reference]: [Term; 2], how: Addition) -> Success {
    if !reference.is_var() {
        return Err(rt.error("uninstantiation_error", &[], &[reference]));
    }
    let frozen = rt.freeze(clause)?;
    let clause = rt.add_clause(frozen, Atom::USER, how)?;
    unify_reference(rt, reference, clause)
}

/// Fails if the clause has been erased. The head has its module, and the place is a list of properties.
fn referent(rt: &mut Runtime, [reference, results @ ..]: [Term; 5]) -> Success {
    let name = rt.terms.atom(NAME);
    let Some([number]) = rt.terms.unpack(reference, name) else {
        return Err(rt.type_error("db_reference", reference));
    };
    let number = rt.expect_count(number)?;
    let Some(id) = rt.references.clause(number).filter(|&id| !rt.program.is_erased(id)) else {
        return Ok(false);
    };
    let Clause { pred, head, body, span, .. } = rt.program.clause(id);
    let mut variables = Vec::new();
    let [head, body] = [head, body].map(|part| rt.terms.thaw_with(part, &mut variables));
    let head = rt.terms.new_compound(Atom::COLON, &[rt.program[pred].module.into(), head]);
    let mut place = Vec::new();
    if let Some(span) = span {
        let source = &rt.program.sources[span.source];
        let (file, line) =
            (rt.terms.atom(&source.name).into(), Term::count(source.line_and_column(span.start).0));
        place.extend([rt.structure("file", &[file]), rt.structure("line_count", &[line])]);
    }
    let found = [Term::count(id.index()), head, body, rt.list(&place)];
    Ok(results.into_iter().zip(found).all(|(result, value)| rt.terms.unify(result, value)))
}
