//! KL: its syntax (figure 6), the translation from RL (figure 7) and its evaluator (figures 9 to 11).

use std::fmt::{self, Display, Formatter};
use std::iter;

use crate::ast::{Atom, Expr, Function, Var};
use crate::store::{Store, Stuck, Val};

const RETURN: &str = "return";

#[derive(Clone)]
pub enum Stmt {
    Assign(String, Atom),
    IfNonZero(Var, Vec<Stmt>, Vec<Stmt>),
    Declare(String, Vec<Stmt>),
    Release(String),
    Pop,
}

fn translate(expr: &Expr, result: &str) -> Vec<Stmt> {
    match expr {
        Expr::Atom(atom) => vec![Stmt::Assign(result.into(), atom.clone())],
        Expr::Let(name, bound, body) => {
            vec![Stmt::Declare(name.clone(), [translate(bound, name), translate(body, result)].concat())]
        }
        Expr::IfNonZero(x, yes, no) => {
            vec![Stmt::IfNonZero(x.clone(), translate(yes, result), translate(no, result))]
        }
        Expr::Release(name, body) => [vec![Stmt::Release(name.clone())], translate(body, result)].concat(),
        Expr::Pop(inner) => [translate(inner, result), vec![Stmt::Pop]].concat(),
    }
}

/// Translates an RL program and runs its last function, whose parameters the store binds. Shows each
/// state, with the continuation in reverse: the next statement is the last.
pub fn run(
    program: &[Function],
    store: &mut Store,
    mut observe: impl FnMut(&[Stmt], &Store),
) -> Result<Val, Stuck> {
    let bodies: Vec<_> = program.iter().map(|function| translate(&function.body, RETURN)).collect();
    let mut todo: Vec<Stmt> = bodies.last().ok_or(Stuck)?.iter().rev().cloned().collect();
    store.stack.push((RETURN.into(), Val::Undefined));
    loop {
        observe(&todo, store);
        let Some(stmt) = todo.pop() else { return Ok(*store.binding(RETURN)) };
        let mut next = Vec::new();
        match stmt {
            Stmt::Assign(target, Atom::Call(name, arguments)) => {
                let callee = program.iter().position(|function| function.name == name).ok_or(Stuck)?;
                let values: Vec<Val> = arguments.iter().map(|x| store.take(x)).collect();
                next.extend(bodies[callee].iter().cloned().chain(iter::repeat_n(Stmt::Pop, values.len())));
                if target != RETURN {
                    store.stack.push((RETURN.into(), Val::Undefined));
                    let result = Atom::Var(Var { name: RETURN.into(), is_marked: true });
                    next.extend([Stmt::Assign(target, result), Stmt::Pop]);
                }
                store.stack.extend(program[callee].params.iter().cloned().zip(values));
            }
            Stmt::Assign(target, atom) => *store.binding(&target) = store.evaluate(&atom)?,
            Stmt::IfNonZero(x, yes, no) => next = if store.take_int(&x)? != 0 { yes } else { no },
            Stmt::Declare(name, body) => {
                store.stack.push((name, Val::Undefined));
                next.extend(body.into_iter().chain([Stmt::Pop]));
            }
            Stmt::Release(name) => store.release_variable(&name),
            Stmt::Pop => drop(store.stack.pop()),
        }
        todo.extend(next.into_iter().rev());
    }
}

/// Nested statements are left out.
impl Display for Stmt {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Assign(target, atom) => write!(f, "{target} := {atom}"),
            Self::IfNonZero(x, ..) => write!(f, "ifnz {x}"),
            Self::Declare(name, _) => write!(f, "{{{name}; ...}}"),
            Self::Release(name) => write!(f, "release {name}"),
            Self::Pop => write!(f, "pop"),
        }
    }
}
