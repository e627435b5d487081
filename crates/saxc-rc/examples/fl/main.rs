//! A client of `saxc-rc`: the three languages of Courant, Séré and Shankar, "The Correctness of a Code
//! Generator for a Functional Language".
//!
//! FL is a pure first-order language with arrays. RL is FL with last uses marked and releases added,
//! which is where the pass comes in ([`mark`]). KL is imperative. Running this prints the paper's `swap`
//! example step by step in each.

mod ast;
mod kl;
mod mark;
mod reduce;
mod store;
#[cfg(test)]
mod tests;

use ast::{Atom, Expr, Function, Var};
use store::{Store, Stuck, Val};

/// The paper's `swap`, and its call `let z = +(y,1) in swap(x,y,z)` as the last function.
fn swap_program() -> Vec<Function> {
    let var = Var::new;
    let bind = |name: &str, atom, body| Expr::Let(name.into(), Box::new(Expr::Atom(atom)), Box::new(body));
    let body = Expr::Atom(Atom::Update(var("u'"), var("j"), var("a")));
    let body = bind("u'", Atom::Update(var("u"), var("i"), var("b")), body);
    let body = bind("b", Atom::Lookup(var("u"), var("j")), body);
    let swap = bind("a", Atom::Lookup(var("u"), var("i")), body);
    let call = Expr::Atom(Atom::Call("swap".into(), vec![var("x"), var("y"), var("z")]));
    let main = bind("z", Atom::Plus(var("y"), 1), call);
    vec![Function::new("swap", &["u", "i", "j"], swap), Function::new("main", &["x", "y"], main)]
}

/// Binds `x` to an array that something outside also refers to, as the paper does.
fn swap_store(is_counted: bool) -> Store {
    let mut store = Store::new(is_counted);
    let array = store.allocate(vec![Val::Int(0), Val::Int(1)]);
    store.hold(array);
    store.stack.extend([("x".into(), array), ("y".into(), Val::Int(0))]);
    store
}

/// Every state of the example in FL, RL and KL.
fn swap_traces() -> Result<[Vec<String>; 3], Stuck> {
    let fl = swap_program();
    let rl = mark::program(&fl);
    let [mut in_fl, mut in_rl, mut in_kl] = [const { Vec::new() }; 3];
    reduce::run(&fl, &mut swap_store(false), |expr, store| in_fl.push(format!("{expr} | {store}")))?;
    reduce::run(&rl, &mut swap_store(true), |expr, store| in_rl.push(format!("{expr} | {store}")))?;
    kl::run(&rl, &mut swap_store(true), |todo, store| {
        in_kl.push(format!("{} | {store}", todo.last().map_or("done".into(), ToString::to_string)));
    })?;
    Ok([in_fl, in_rl, in_kl])
}

fn main() -> Result<(), Stuck> {
    for (language, trace) in ["FL", "RL", "KL"].iter().zip(swap_traces()?) {
        println!("{language}\n  {}", trace.join("\n  "));
    }
    Ok(())
}
