//! The paper's figures. `x!` is a marked variable, and `#n` an array's count.

mod agreement;
mod random;

use crate::ast::{Atom, Expr, Function, Var};
use crate::{mark, swap_traces};

#[test]
fn marks_the_example_of_section_3() {
    let call = |name: &str, arguments: &[&str]| {
        Box::new(Expr::Atom(Atom::Call(name.into(), arguments.iter().map(|x| Var::new(x)).collect())))
    };
    let choice = Expr::IfNonZero(Var::new("z"), call("g", &["x", "y"]), call("f", &["x"]));
    let example = Function::new("e", &["y", "z"], Expr::Let("x".into(), call("f", &["y"]), Box::new(choice)));
    let twice = Function::new("t", &["x", "unused"], *call("f", &["x", "x"]));
    let marked: Vec<_> = mark::program(&[example, twice]).iter().map(|f| format!("{:#}", f.body)).collect();
    assert_eq!(
        marked,
        ["let x = f(y) in ifnz z! then g(x!,y!) else release(y, f(x!))", "release(unused, f(x,x!))"]
    );
}

/// The figures skip from their eleventh state over the pops to the last.
fn numbered_states(trace: &[String]) -> Vec<&str> {
    trace[..11].iter().chain(trace.last()).map(String::as_str).collect()
}

#[test]
fn figure_3() {
    let expected = [
        "let z = +(y,1) | y=0 x=r | r=<0,1>",
        "let z = 1 | y=0 x=r | r=<0,1>",
        "pop^1(swap(x,y,z)) | z=1 y=0 x=r | r=<0,1>",
        "pop^4(let a = u[i]) | j=1 i=0 u=r z=1 y=0 x=r | r=<0,1>",
        "pop^4(let a = 0) | j=1 i=0 u=r z=1 y=0 x=r | r=<0,1>",
        "pop^5(let b = u[j]) | a=0 j=1 i=0 u=r z=1 y=0 x=r | r=<0,1>",
        "pop^5(let b = 1) | a=0 j=1 i=0 u=r z=1 y=0 x=r | r=<0,1>",
        "pop^6(let u' = u[i -> b]) | b=1 a=0 j=1 i=0 u=r z=1 y=0 x=r | r=<0,1>",
        "pop^6(let u' = r') | b=1 a=0 j=1 i=0 u=r z=1 y=0 x=r | r=<0,1> r'=<1,1>",
        "pop^7(u'[j -> a]) | u'=r' b=1 a=0 j=1 i=0 u=r z=1 y=0 x=r | r=<0,1> r'=<1,1>",
        "pop^7(r'') | u'=r' b=1 a=0 j=1 i=0 u=r z=1 y=0 x=r | r=<0,1> r'=<1,1> r''=<1,0>",
        "r'' | y=0 x=r | r=<0,1> r'=<1,1> r''=<1,0>",
    ];
    assert_eq!(numbered_states(&swap_traces().unwrap()[0]), expected);
}

#[test]
fn figure_5() {
    let expected = [
        "let z = +(y,1) | y=0 x=r | r=<0,1>#2",
        "let z = 1 | y=0 x=r | r=<0,1>#2",
        "pop^1(swap(x!,y!,z!)) | z=1 y=0 x=r | r=<0,1>#2",
        "pop^4(let a = u[i]) | j=1 i=0 u=r z=1 y=0 x=nil | r=<0,1>#2",
        "pop^4(let a = 0) | j=1 i=0 u=r z=1 y=0 x=nil | r=<0,1>#2",
        "pop^5(let b = u[j]) | a=0 j=1 i=0 u=r z=1 y=0 x=nil | r=<0,1>#2",
        "pop^5(let b = 1) | a=0 j=1 i=0 u=r z=1 y=0 x=nil | r=<0,1>#2",
        "pop^6(let u' = u![i! -> b!]) | b=1 a=0 j=1 i=0 u=r z=1 y=0 x=nil | r=<0,1>#2",
        "pop^6(let u' = r') | b=1 a=0 j=1 i=0 u=nil z=1 y=0 x=nil | r=<0,1>#1 r'=<1,1>#1",
        "pop^7(u'![j! -> a!]) | u'=r' b=1 a=0 j=1 i=0 u=nil z=1 y=0 x=nil | r=<0,1>#1 r'=<1,1>#1",
        "pop^7(r') | u'=nil b=1 a=0 j=1 i=0 u=nil z=1 y=0 x=nil | r=<0,1>#1 r'=<1,0>#1",
        "r' | y=0 x=nil | r=<0,1>#1 r'=<1,0>#1",
    ];
    assert_eq!(numbered_states(&swap_traces().unwrap()[1]), expected);
}

#[test]
fn figure_8() {
    let expected = [
        "{z; ...} | return=undef y=0 x=r | r=<0,1>#2",
        "z := +(y,1) | z=undef return=undef y=0 x=r | r=<0,1>#2",
        "return := swap(x!,y!,z!) | z=1 return=undef y=0 x=r | r=<0,1>#2",
        "{a; ...} | j=1 i=0 u=r z=1 return=undef y=0 x=nil | r=<0,1>#2",
        "a := u[i] | a=undef j=1 i=0 u=r z=1 return=undef y=0 x=nil | r=<0,1>#2",
        "b := u[j] | b=undef a=0 j=1 i=0 u=r z=1 return=undef y=0 x=nil | r=<0,1>#2",
        "u' := u![i! -> b!] | u'=undef b=1 a=0 j=1 i=0 u=r z=1 return=undef y=0 x=nil | r=<0,1>#2",
        "return := u'![j! -> a!] | u'=r' b=1 a=0 j=1 i=0 u=nil z=1 return=undef y=0 x=nil | r=<0,1>#1 r'=<1,1>#1",
        "done | return=r' y=0 x=nil | r=<0,1>#1 r'=<1,0>#1",
    ];
    let [_, _, trace] = swap_traces().unwrap();
    // The figure skips the declarations of `b` and `u'`, and the pops.
    assert_eq!([0, 1, 2, 3, 4, 6, 8, 9, trace.len() - 1].map(|state| &trace[state]), expected);
}
