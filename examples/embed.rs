//! Embeds nabla in a program: which packages must be rebuilt when one changes?
//!
//! Run it with `cargo run --example embed`.

use std::time::Duration;

use nabla::{Error, Session, Value};

const RULES: &str = "
    needs(A, C) :- needs(A, B), depends(B, C).
    needs(A, B) :- depends(A, B).
";

/// The test kit and the parser depend on each other, which would send Prolog round for ever.
const DEPENDENCIES: [(&str, &str); 5] =
    [("app", "parser"), ("app", "log"), ("parser", "text"), ("parser", "test-kit"), ("test-kit", "parser")];

fn main() -> Result<(), Error> {
    let mut session = Session::new();
    session.set_time_limit(Some(Duration::from_secs(5)));
    session.load_text("rules", RULES)?;
    for (package, dependency) in DEPENDENCIES {
        session.add_fact("depends", [Value::atom(package), Value::atom(dependency)])?;
    }

    for answer in session.query("needs(Package, text)")? {
        if let Some(Value::Atom(package)) = answer?.get("Package") {
            println!("{package} needs text");
        }
    }
    Ok(())
}
