//! What a λML program means. It knows nothing of tags or bitmaps.

use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;

use saxc_bitmap::{Function, Var};

use crate::source::{Expr, Kind, Source};

type Environment = BTreeMap<Var, Value>;

#[derive(Clone)]
pub enum Value {
    Int(i32),
    String(&'static str),
    Record(Rc<[Value]>),
    Case(usize, Rc<Value>),
    Closure(Function, Rc<Environment>),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Int(value) => write!(f, "{value}"),
            Value::String(text) => write!(f, "\"{text}\""),
            Value::Record(fields) => {
                write!(f, "({})", fields.iter().map(Value::to_string).collect::<Vec<_>>().join(", "))
            }
            Value::Case(case, payload) => write!(f, "#{case} {payload}"),
            Value::Closure(..) => write!(f, "<fun>"),
        }
    }
}

pub fn run(source: &Source) -> Value {
    call(source, Function(0), Environment::new(), &[])
}

fn call(source: &Source, function: Function, mut environment: Environment, arguments: &[Value]) -> Value {
    let function = source.function(function);
    environment.extend(function.parameters.iter().copied().zip(arguments.iter().cloned()));
    evaluate(source, &function.body, &mut environment)
}

fn evaluate(source: &Source, expr: &Expr, environment: &mut Environment) -> Value {
    let strict = if matches!(expr.kind, Kind::Let(_) | Kind::IfZero | Kind::Case(_)) {
        1
    } else {
        expr.operands.len()
    };
    let values: Vec<Value> =
        expr.operands[..strict].iter().map(|operand| evaluate(source, operand, environment)).collect();
    let (binding, next) = match (&expr.kind, &values[..]) {
        (Kind::Let(var), [value]) => (Some((*var, value.clone())), 1),
        (Kind::IfZero, [Value::Int(test)]) => (None, if *test == 0 { 1 } else { 2 }),
        (Kind::Case(vars), [Value::Case(case, payload)]) => {
            (Some((vars[*case], Value::clone(payload))), 1 + case)
        }
        (kind, values) => return operate(source, kind, values, environment),
    };
    environment.extend(binding);
    evaluate(source, &expr.operands[next], environment)
}

fn operate(source: &Source, kind: &Kind, values: &[Value], environment: &Environment) -> Value {
    match (kind, values) {
        (Kind::Int(value), _) => Value::Int(*value),
        (Kind::String(text), _) => Value::String(text),
        (Kind::Var(var), _) => environment[var].clone(),
        (Kind::Add, [Value::Int(left), Value::Int(right)]) => Value::Int(left.wrapping_add(*right)),
        (Kind::Record, fields) => Value::Record(fields.into()),
        (Kind::Project(index), [Value::Record(fields)]) => fields[*index].clone(),
        (Kind::Inject(case), [payload]) => Value::Case(*case, Rc::new(payload.clone())),
        (Kind::Lambda(function), _) => Value::Closure(*function, Rc::new(environment.clone())),
        (Kind::Call(Some(callee), ..), arguments) => call(source, *callee, Environment::new(), arguments),
        (Kind::Call(None, ..), [Value::Closure(function, captured), arguments @ ..]) => {
            call(source, *function, Environment::clone(captured), arguments)
        }
        _ => unreachable!("the constructors of `Expr` allow only well-typed terms"),
    }
}
