//! Sax can stop a program early only as a failure. But an `exit 0` after which nothing would run anyway,
//! as in `let _ = main (); exit 0`, need not stop it at all.

use crate::ir::{Const, Expr, Function, Kind, Op, Statement, Ty};

pub fn remove_final_exits(functions: &mut [Function<'_>]) {
    let mut mentions = vec![0; functions.len()];
    functions.iter().for_each(|function| count_mentions(&function.body, &mut mentions));
    let mut last_to_run = vec![0];
    while let Some(function) = last_to_run.pop() {
        visit_end(&mut functions[function].body, &mentions, &mut last_to_run);
    }
}

fn count_mentions(expr: &Expr, mentions: &mut [usize]) {
    if let Kind::Op(Op::Call(function) | Op::Closure(function) | Op::Delay(function), _) = expr.kind {
        mentions[function.0] += 1;
    }
    expr.for_each_child(|_, child| count_mentions(child, mentions));
}

/// Visits what may be the last thing that `expr` does.
fn visit_end(expr: &mut Expr, mentions: &[usize], last_to_run: &mut Vec<usize>) {
    let mut visit = |expr| visit_end(expr, mentions, last_to_run);
    match &mut expr.kind {
        Kind::Block(statements, last) => match (statements.last_mut(), &last.kind) {
            (Some(Statement::Do(value) | Statement::Let(_, value)), Kind::Op(Op::Tuple, items))
                if items.is_empty() =>
            {
                visit(value)
            }
            _ => visit(last),
        },
        Kind::Switch(_, cases) => cases.iter_mut().for_each(|(_, body)| visit(body)),
        Kind::Catch(body, handlers) => {
            visit(body);
            handlers.iter_mut().for_each(|handler| visit(&mut handler.body));
        }
        Kind::Op(Op::Call(function), _) if mentions[function.0] == 1 => last_to_run.push(function.0),
        Kind::Op(op @ Op::Quit, status)
            if expr.ty == Ty::UNIT && matches!(status[0].kind, Kind::Const(Const::Int(0))) =>
        {
            *op = Op::Tuple;
            status.clear();
        }
        _ => {}
    }
}
