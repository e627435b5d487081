//! The paper's λML, compiled with `saxc-bitmap` and run under a collector that sees only bitmaps.
//!
//! `cargo run -p saxc-bitmap --example lambda_ml` compiles and runs the program of the paper's introduction.

mod check;
#[cfg(test)]
mod generate;
mod interpret;
mod machine;
mod source;
mod target;
#[cfg(test)]
mod tests;
mod translate;
mod types;

use source::{Expr, Source};
use types::Type;

/// `let fun f x = let fun g y = (x, y) in (g 1, g "1") end in (f 1, f "1") end`
fn introduction() -> Source {
    let at_both_types = |b: &mut Source, f: Expr| {
        let number = b.apply(f.clone(), &[Type::Int], vec![Expr::int(1)]);
        Expr::record(vec![number, b.apply(f, &[Type::String], vec![Expr::string("1")])])
    };
    Source::build(|b| {
        let (s, t) = (b.type_var(), b.type_var());
        let f = b.lambda(&[s], &[Type::Var(s)], |b, x| {
            let g = b.lambda(&[t], &[Type::Var(t)], |_, y| Expr::record(vec![x[0].clone(), y[0].clone()]));
            b.bind(g, at_both_types)
        });
        b.bind(f, at_both_types)
    })
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let source = introduction();
    let codes = translate::translate(&source)?;
    check::check(&codes)?;
    for (index, code) in codes.iter().enumerate() {
        println!("code {index}: tags {:?}, environment {:?}", code.tag_parameters, code.environment);
        code.prologue.iter().for_each(|recipe| println!("  computes {recipe:?}"));
    }
    let run = machine::run(&codes)?;
    println!("bitmaps of the records made: {:?}", run.record_bitmaps);
    println!("compiled:    {}\ninterpreted: {}", run.value, interpret::run(&source));
    Ok(())
}
