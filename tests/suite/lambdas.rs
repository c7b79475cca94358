//! A lambda that `call/N` compiles, against the prelude's `>>`, which copies it.

use nabla::Session;

use crate::common::{answers, session, try_answers};

const PROGRAM: &str = "
    add(K, X, Y) :- Y is X + K.
    named(K, Xs, Ys) :- maplist(add(K), Xs, Ys).
    declared(K, Xs, Ys) :- maplist({K}/[X, Y]>>(Y is X + K), Xs, Ys).
    bound(K, Xs, Ys) :- maplist([X, Y]>>(X > 0 -> Y is X + K ; Y = X), Xs, Ys).
    forwarded(K, Xs, Ys) :- maplist([X]>>add(K, X), Xs, Ys).
    digit(1).  digit(2).
    local:digit(9).";

fn outcome(session: &mut Session, goal: &str) -> Vec<String> {
    try_answers(session, &format!("_ = F-G-A-B, catch(({goal}), error(E, _), true)")).unwrap()
}

#[test]
fn a_compiled_lambda_means_what_a_copied_one_does() {
    let mut program = session(PROGRAM);
    let heads = [
        "[_X, _Y]",
        "{F}/[_X, _Y]",
        "{G, F}/[_X, _X]",
        "[F]/[_X]",
        "F/[_X-F, _Y]",
        "[]",
        "[_, _, _]",
        "[_X|F]",
    ];
    let bodies = [
        "_Y is _X + F",
        "_Y is F + _X * foo",
        "_Y = f(_X, F, G)",
        "digit(_Y), F = _Y",
        "digit(_Y), !",
        "digit(_Y), _X",
        "digit(_Y), F",
        "_X < F -> _Y = G ; \\+ digit(_X)",
        "once(digit(_Y)), forall(digit(_Z), _Z > _X)",
        "true, phrase(([_X], ! ; []), _Y)",
        "local:digit(_Y), true",
        "digit(_Y), 3",
        "add(F)",
        "call([_Z]>>(_Z = F), _Y)",
        "F",
    ];
    for (head, body) in heads.iter().flat_map(|head| bodies.map(|body| (head, body))) {
        for before in ["true", "F = 2, A = 1", "F = g(G), A = G-_", "A = !, F = !", "A = F, B = G"] {
            let compiled = outcome(&mut program, &format!("{before}, call({head}>>({body}), A, B)"));
            let copied = outcome(&mut program, &format!("{before}, >>({head}, ({body}), A, B)"));
            assert_eq!(compiled, copied, "{before}, {head}>>({body})");
        }
    }
}

#[test]
fn a_lambda_takes_the_steps_of_a_named_predicate() {
    let mut program = session(PROGRAM);
    let mut steps = |name: &str| {
        let goal = format!("numlist(1, 1000, _Xs), {name}(5, _Xs, [Y|_])");
        assert_eq!(answers(&mut program, &goal), ["Y = 6"]);
        program.stats().steps
    };
    let named = steps("named");
    for name in ["declared", "bound", "forwarded"] {
        assert!(steps(name) <= named + 10, "{name}");
    }
}

#[test]
fn a_variable_that_is_bound_between_two_calls_is_seen_by_the_second() {
    let goal = "_L = [_X]>>(_X = f(V)), call(_L, A), V = 1, call(_L, B), A = f(2)";
    assert_eq!(answers(&mut session(""), goal), ["V = 1, A = f(2), B = f(1)"]);
}

#[test]
fn a_change_is_seen_after_many_calls_of_one_lambda() {
    let mut program = session(PROGRAM);
    let goal =
        "_L = [_X]>>(_X = f(_V)), length(_Xs, 30), maplist(_L, _Xs), ( _V = 1 ; _V = 2 ; true ), call(_L, A)";
    assert_eq!(answers(&mut program, goal), ["A = f(1)", "A = f(2)", "A = f(_)"]);
    let goal = "numlist(1, 30, _Xs), digit(_K), declared(_K, _Xs, [Y|_])";
    assert_eq!(answers(&mut program, goal), ["Y = 2", "Y = 3"]);
}

#[test]
fn a_lambda_calls_the_predicates_of_its_module() {
    let goal = "call(local:([_X]>>digit(_X)), A), call(local:([_X]>>(digit(_X), true)), B)";
    assert_eq!(answers(&mut session(PROGRAM), goal), ["A = 9, B = 9"]);
}

#[test]
fn a_lambda_follows_a_change_of_the_program() {
    let (mut program, goal) = (session("p(1)."), "call([_X]>>(p(_X), true), A)");
    assert_eq!(answers(&mut program, goal), ["A = 1"]);
    program.load_text("test.pl", "p(2).").unwrap();
    assert_eq!(answers(&mut program, goal), ["A = 2"]);
    program.load_text("own.pl", ">>(_, _, own).").unwrap();
    assert_eq!(answers(&mut program, goal), ["A = own"]);
}

#[test]
fn lambdas_of_any_size_and_of_ever_new_forms_are_called() {
    let goal = "forall(between(1, 1500, _N), (atom_concat(f, _N, _F), _Size is _N mod 300 + 1,
        functor(_T, _F, _Size), call([_X]>>(_X = _T), _Copy), _Copy =@= _T, _Copy \\== _T))";
    assert_eq!(answers(&mut session(""), goal), ["true"]);
}
