//! The ordinary call-by-value semantics (figure 4), which ignores qualifiers.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::syntax::{Definition, Name, Source, Term};

type Environment = BTreeMap<Name, Value>;

#[derive(Clone)]
enum Value {
    Number(i32),
    Closure(Rc<Definition>, Rc<Environment>),
}

/// The value of a well-typed program.
pub fn run(source: &Source) -> i32 {
    number(source, &source.main, &Environment::new())
}

fn number(source: &Source, term: &Term, environment: &Environment) -> i32 {
    let Value::Number(value) = evaluate(source, term, environment) else {
        panic!("{term:?} is not a number")
    };
    value
}

fn evaluate(source: &Source, term: &Term, environment: &Environment) -> Value {
    let under = |outer: &Environment, name: Name, argument: &Term, body: &Term| {
        let mut inner = outer.clone();
        inner.insert(name, evaluate(source, argument, environment));
        evaluate(source, body, &inner)
    };
    match term {
        Term::Number(value) => Value::Number(*value),
        Term::Var(name) => environment[name].clone(),
        Term::Lambda(_, lambda) => Value::Closure(lambda.clone(), Rc::new(environment.clone())),
        Term::Apply(function, argument) => match evaluate(source, function, environment) {
            Value::Closure(lambda, captured) => under(&captured, lambda.parameter.0, argument, &lambda.body),
            Value::Number(_) => panic!("{function:?} is not a function"),
        },
        Term::Call(name, argument) => {
            let callee =
                source.definitions.iter().find(|callee| callee.name == *name).expect("it is defined");
            under(&Environment::new(), callee.parameter.0, argument, &callee.body)
        }
        Term::Let(name, value, body) => under(environment, name, value, body),
        Term::Add(left, right) => {
            Value::Number(number(source, left, environment).wrapping_add(number(source, right, environment)))
        }
        Term::IfZero(test, then, otherwise) => evaluate(
            source,
            if number(source, test, environment) == 0 { then } else { otherwise },
            environment,
        ),
    }
}
