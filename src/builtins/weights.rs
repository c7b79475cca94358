//! Weights, and the requests that have the session sum over proofs.

use super::family;
use crate::runtime::arithmetic::value_of;
use crate::runtime::{Exception, Runtime};
use crate::term::Term;

family! { "Weights":
    /// Succeeds, and multiplies the weight of the derivation by Weight, a number or expression that is not negative.
    Test "weight(+Weight)" => |rt, [weight]| weight_of(rt, weight).map(|_| true);
    Effect "$fold_proofs(+Semiring, +Goal)" => |rt, args| Err(Exception::Request(rt.structure("$fold_proofs", &args)));
}

/// The value of an argument of `weight/1`.
pub fn weight_of(rt: &mut Runtime, weight: Term) -> Result<f64, Exception> {
    match value_of(rt, weight)?.approximate() {
        value if value < 0.0 => Err(rt.domain_error("not_less_than_zero", weight)),
        value if !value.is_finite() => Err(rt.domain_error("finite_number", weight)),
        value => Ok(value),
    }
}
