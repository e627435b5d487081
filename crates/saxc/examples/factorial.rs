//! Builds a program without text, and writes it as a WASI command: `cargo run --example factorial OUT.wasm`.

use std::error::Error;

use saxc::{Builder, Builtin, Options, Program};

fn factorial() -> Result<Program, saxc::Error> {
    let b = Builder::new();
    let (unit, int) = (b.unit_type(), b.i64_type());
    let boolean = b.sum_type([("false", unit), ("true", unit)]);

    let (factorial, n) = (b.declare_proc("factorial"), b.var("n", int));
    let smaller = b.builtin(int, Builtin::Sub, [b.get(n), b.i64(1)]);
    let product = b.builtin(int, Builtin::Mul, [b.get(n), b.call(int, factorial, &[], [smaller])]);
    let arms = [("true", b.var("_", unit), b.i64(1)), ("false", b.var("_", unit), product)];
    b.define_proc(factorial, &[], &[n], int, b.case(int, b.builtin(boolean, Builtin::Eqz, [b.get(n)]), arms));
    // The recursion must become a loop, or compilation fails.
    b.promise_constant_stack(factorial);

    let main = b.declare_proc("main");
    b.define_proc(main, &[], &[], int, b.call(int, factorial, &[], [b.i64(20)]));
    b.finish().map_err(saxc::Error::Rejected)
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: factorial OUT.wasm")?;
    Ok(std::fs::write(path, saxc::compile(&factorial()?, &Options::new())?.bytes)?)
}

#[test]
fn it_means_the_factorial_and_compiles() {
    let (program, mut output) = (factorial().unwrap(), Vec::new());
    saxc::interpret(&program, &Options::new(), &saxc::Limits::default(), &mut output).unwrap();
    assert_eq!(output, b"value main = 2432902008176640000\n");
    assert!(saxc::compile(&program, &Options::new()).unwrap().bytes.starts_with(b"\0asm"));
}
