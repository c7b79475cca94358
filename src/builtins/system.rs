//! The world beyond the program: the session that loads it, the clock, and chance.

use std::time::Duration;

use web_time::{Instant, SystemTime, UNIX_EPOCH};

use super::{Success, family};
use crate::runtime::Random;
use crate::runtime::arithmetic::value_of;
use crate::runtime::{Exception, Runtime};
use crate::term::{Atom, Term};

family! { "Loading and the session":
    /// Loads a file, or a list of files, in place of what was loaded from it before.
    Effect "consult(:Files)" => |rt, args| request(rt, "consult", &args);
    /// The same as consult/1.
    Effect "reconsult(:Files)" => |rt, args| request(rt, "reconsult", &args);
    /// A list as a goal, `[a, b]`, consults its files.
    Effect "[|](+File, +Files)" => |rt, args| Err(Exception::Request(rt.terms.new_compound(Atom::CONS, &args)));
    /// As consult/1. The options change nothing.
    Effect "load_files(:Files, +Options)" => |rt, args| request(rt, "load_files", &args);
    /// Loads File as a table of facts, with the options `header(Bool)` and `name(Name)`.
    Effect "load_table(:File, +Options)" => |rt, args| request(rt, "load_table", &args);
    /// Loads the files that have not been loaded yet.
    Effect "ensure_loaded(:Files)" => |rt, args| request(rt, "ensure_loaded", &args);
    /// Loads a module and imports what it exports. The libraries are always there.
    Effect "use_module(:Files)" => |rt, args| request(rt, "use_module", &args);
    /// Loads a module and imports the listed predicates.
    Effect "use_module(:File, +Imports)" => |rt, args| request(rt, "use_module", &args);
    /// The same as use_module/1.
    Effect "autoload(:File)" => |rt, args| request(rt, "autoload", &args);
    /// The same as use_module/2.
    Effect "autoload(:File, +Imports)" => |rt, args| request(rt, "autoload", &args);
    /// As use_module/1, and exports the imports again.
    Effect "reexport(:Files)" => |rt, args| request(rt, "reexport", &args);
    /// As use_module/2, and exports the imports again.
    Effect "reexport(:File, +Imports)" => |rt, args| request(rt, "reexport", &args);
    /// Calls Goal when the file has been loaded.
    Effect "initialization(:Goal)" => |rt, args| request(rt, "initialization", &args);
    /// Calls Goal `now`, `after_load`, or as the `main` goal of a script.
    Effect "initialization(:Goal, +When)" => |rt, args| request(rt, "initialization", &args);
    /// Loads again the files that have changed.
    Effect "make" => |rt, []| request(rt, "make", &[]);
    /// Shows the items of the queries that follow.
    Effect "trace" => |rt, []| request(rt, "trace", &[]);
    /// Stops showing items.
    Effect "notrace" => |rt, []| request(rt, "notrace", &[]);
    /// Ends the run with status 0.
    Effect "halt" => |_, []| Err(Exception::Halt(0));
    /// Ends the run with Status.
    Effect "halt(+Status)" => |rt, [status]| Err(Exception::Halt(rt.expect_integer(status)? as i32));
    /// Seconds have passed since 1970 began.
    Effect "get_time(-Seconds)" => |rt, [seconds]| {
        let now = rt.terms.float(SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64());
        rt.unify(seconds, now)
    };
    /// Waits for Seconds.
    Effect "sleep(+Seconds)" => sleep;
    Effect "$seed(+Integer)" => |rt, [seed]| {
        rt.random = Random::with_seed(rt.expect_integer(seed)? as u64);
        Ok(true)
    };
    Effect "$memory(-Bytes)" => |rt, [bytes]| rt.unify(bytes, Term::count(rt.bytes()));
}

/// Hands the goal itself to the session, which alone can load a file.
fn request(rt: &mut Runtime, name: &str, args: &[Term]) -> Success {
    if args.iter().any(|arg| arg.is_var()) {
        return Err(rt.instantiation_error());
    }
    Err(Exception::Request(if args.is_empty() { rt.atom(name) } else { rt.structure(name, args) }))
}

fn sleep(rt: &mut Runtime, [seconds]: [Term; 1]) -> Success {
    const BETWEEN_LOOKS: f64 = 0.02;
    let (wanted, start) = (value_of(rt, seconds)?.approximate(), Instant::now());
    while let left @ 0.0.. = wanted - start.elapsed().as_secs_f64() {
        rt.check_clock()?;
        // A browser's worker cannot sleep, and so watches the clock.
        if !cfg!(target_family = "wasm") {
            std::thread::sleep(Duration::from_secs_f64(left.min(BETWEEN_LOOKS)));
        }
    }
    Ok(true)
}
