//! The small-step evaluator of FL (figure 2) and RL (figure 4), which differ only in their store.

use crate::ast::{Atom, Expr, Function};
use crate::store::{Store, Stuck, Val};

/// Reduces the body of the last function, whose parameters the store binds, and shows each state.
pub fn run(
    program: &[Function],
    store: &mut Store,
    mut observe: impl FnMut(&Expr, &Store),
) -> Result<Val, Stuck> {
    let mut expr = program.last().ok_or(Stuck)?.body.clone();
    loop {
        observe(&expr, store);
        if let Expr::Atom(Atom::Val(value)) = expr {
            return Ok(value);
        }
        expr = step(program, store, expr)?;
    }
}

fn step(program: &[Function], store: &mut Store, expr: Expr) -> Result<Expr, Stuck> {
    Ok(match expr {
        Expr::Atom(Atom::Call(name, arguments)) => {
            let callee = program.iter().find(|function| function.name == name).ok_or(Stuck)?;
            let values: Vec<Val> = arguments.iter().map(|x| store.take(x)).collect();
            store.stack.extend(callee.params.iter().cloned().zip(values));
            arguments.iter().fold(callee.body.clone(), |body, _| Expr::Pop(Box::new(body)))
        }
        Expr::Atom(atom) => Expr::Atom(Atom::Val(store.evaluate(&atom)?)),
        Expr::Let(name, bound, body) => match *bound {
            Expr::Atom(Atom::Val(value)) => {
                store.stack.push((name, value));
                Expr::Pop(body)
            }
            bound => Expr::Let(name, Box::new(step(program, store, bound)?), body),
        },
        Expr::IfNonZero(x, yes, no) => *if store.take_int(&x)? != 0 { yes } else { no },
        Expr::Release(name, body) => {
            store.release_variable(&name);
            *body
        }
        Expr::Pop(inner) => match *inner {
            value @ Expr::Atom(Atom::Val(_)) => {
                store.stack.pop();
                value
            }
            inner => Expr::Pop(Box::new(step(program, store, inner)?)),
        },
    })
}
