//! Straight-line code that is still being written.

use saxc::builder::{self as sax, Builder};

enum Step {
    Bind(sax::Var, sax::Expr),
    Split { pair: sax::Var, first: sax::Var, second: sax::Var },
    Functions(Vec<(sax::Local, sax::Expr)>),
}

/// The builder works from the last expression outwards, so what comes before that waits here.
pub struct Steps<'b> {
    b: &'b Builder,
    steps: Vec<Step>,
}

impl<'b> Steps<'b> {
    pub fn new(b: &'b Builder) -> Self {
        Steps { b, steps: Vec::new() }
    }

    pub fn bind(&mut self, name: &str, value: sax::Expr) -> sax::Var {
        let var = self.b.var(name, value.ty());
        self.steps.push(Step::Bind(var, value));
        var
    }

    pub fn define(&mut self, functions: Vec<(sax::Local, sax::Expr)>) {
        self.steps.push(Step::Functions(functions));
    }

    /// Binds `items` to the components of `tuple`. A tuple of one is just that one.
    pub fn split(&mut self, mut tuple: sax::Var, items: &mut [sax::Var]) {
        let Some((last, others)) = items.split_last_mut() else { return };
        if others.is_empty() {
            *last = tuple;
        }
        let mut rests = vec![*last];
        for item in others.iter().skip(1).rev() {
            rests.push(self.b.var("rest", self.b.pair_type(item.ty(), rests[rests.len() - 1].ty())));
        }
        for (&first, second) in others.iter().zip(rests.into_iter().rev()) {
            self.steps.push(Step::Split { pair: tuple, first, second });
            tuple = second;
        }
    }

    pub fn finish(self, last: sax::Expr) -> sax::Expr {
        self.steps.into_iter().rfold(last, |rest, step| match step {
            Step::Bind(var, value) => self.b.bind(var, value, rest),
            Step::Split { pair, first, second } => self.b.split(self.b.get(pair), first, second, rest),
            Step::Functions(functions) => self.b.let_local(functions, rest),
        })
    }
}

/// `(a, (b, c))`.
pub fn tuple(b: &Builder, items: &[sax::Var]) -> sax::Expr {
    let items = items.iter().rev().map(|&item| b.get(item));
    items.reduce(|rest, item| b.pair(item, rest)).unwrap_or_else(|| b.unit())
}

pub fn tuple_type(b: &Builder, items: impl DoubleEndedIterator<Item = sax::Ty>) -> sax::Ty {
    items.rev().reduce(|rest, item| b.pair_type(item, rest)).unwrap_or_else(|| b.unit_type())
}
