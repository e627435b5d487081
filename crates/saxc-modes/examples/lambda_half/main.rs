//! The paper's λ½, checked and planned by `saxc-modes`, with both of its semantics.
//!
//! `cargo run -p saxc-modes --example lambda_half` runs the recursive stack closure of section 6.7.

mod elaborate;
#[cfg(test)]
mod generate;
mod interpret;
mod machine;
mod syntax;
#[cfg(test)]
mod tests;

use saxc_modes::Options;
use syntax::{Definition, INT, Qualifier::Second, Source, call, function, lambda, number, var};

/// `incBy(v) = if v == 0 then x => x else let rec = incBy(v - 1) in x => rec(x) + 1`, as `incBy(count)(2)`.
fn increment_by(count: i32) -> Source {
    let step = lambda(Second, "x", INT, INT, var("rec").apply(var("x")).plus(number(1)));
    let body = var("v").if_zero(
        lambda(Second, "x", INT, INT, var("x")),
        call("incBy", var("v").plus(number(-1))).bind("rec", step),
    );
    let inc_by =
        Definition { name: "incBy", parameter: ("v", INT), result: function(INT, INT).at(Second), body };
    Source { definitions: vec![inc_by], main: call("incBy", number(count)).apply(number(2)) }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let source = increment_by(10);
    let program = elaborate::elaborate(&source)?;
    println!("escapes: {:?}", saxc_modes::check(&program)?);
    let run = machine::run(&program, &saxc_modes::plan(&program, Options::default())?)?;
    println!("ordinary semantics: {}", interpret::run(&source));
    println!(
        "stack machine: {}, with {} closures on the heap and at most {} on the stack",
        run.value, run.heap_closures, run.peak
    );
    Ok(())
}
