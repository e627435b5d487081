//! A client of `saxc-linear`: the linear lambda calculus, with conditionals and `!`.

use saxc_linear::{Error, Fault, Program, Steps, check};

/// Every binder has its own name.
#[derive(Debug)]
enum Term {
    Var(char),
    Lambda(char, &'static Term),
    Apply(&'static Term, &'static Term),
    If(&'static Term, &'static Term, &'static Term),
    /// A value that may be used any number of times.
    Bang(&'static Term),
    Constant,
    Abort,
}

use Term::*;

#[derive(Clone, Copy, Debug)]
enum Node {
    Term(&'static Term),
    /// The inside of a lambda, which runs later than the lambda itself.
    Body(char, &'static Term),
}

struct Calculus;

impl Program for Calculus {
    type Node = Node;
    type Var = char;
    type Use = ();

    fn describe(&self, node: Node, steps: &mut Steps<Self>) {
        match node {
            Node::Body(param, body) => {
                steps.bind(param);
                steps.run(Node::Term(body));
            }
            Node::Term(Var(name)) => steps.consume(*name, ()),
            Node::Term(Lambda(param, body)) => steps.delay(Node::Body(*param, body)),
            Node::Term(Apply(function, arg)) => {
                steps.run(Node::Term(function));
                steps.run(Node::Term(arg));
            }
            Node::Term(If(condition, yes, no)) => {
                steps.run(Node::Term(condition));
                steps.choose([Node::Term(yes), Node::Term(no)]);
            }
            Node::Term(Bang(term)) => steps.repeat(Node::Term(term)),
            Node::Term(Constant) => {}
            Node::Term(Abort) => steps.stop(),
        }
    }
}

fn verdict(term: &'static Term) -> String {
    let Err(Error { var, fault }) = check(&Calculus, Node::Term(term)) else { return "linear".to_owned() };
    match fault {
        Fault::Unused => format!("{var} is never used"),
        Fault::UsedTwice { .. } => format!("{var} is used twice"),
        Fault::Forgotten { branch, .. } => format!("{var} is forgotten in {branch:?}"),
        Fault::Captured { .. } => format!("{var} is used under !"),
        Fault::Unbound { .. } => format!("{var} is unbound"),
    }
}

const TERMS: [&Term; 7] = [
    &Lambda('f', &Lambda('x', &Apply(&Var('f'), &Var('x')))),
    &Lambda('x', &Lambda('y', &Var('x'))),
    &Lambda('x', &Apply(&Var('x'), &Var('x'))),
    &Lambda('x', &If(&Constant, &Var('x'), &Constant)),
    &Lambda('x', &If(&Constant, &Var('x'), &Abort)),
    &Lambda('x', &Bang(&Var('x'))),
    &Var('x'),
];

fn main() {
    for term in TERMS {
        println!("{term:?}: {}", verdict(term));
    }
}

#[test]
fn each_fault_is_found() {
    let expected = [
        "linear",
        "y is never used",
        "x is used twice",
        "x is forgotten in Term(Constant)",
        "linear",
        "x is used under !",
        "x is unbound",
    ];
    assert_eq!(TERMS.map(verdict), expected);
}
