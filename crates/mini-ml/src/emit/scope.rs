//! Which Sax variable stands for each variable, and straight-line code that is still being written.

use saxc::builder::{self as sax, Builder};

use crate::ir::Var;

pub struct Scope {
    current: Vec<Option<sax::Var>>,
    replaced: Vec<(Var, Option<sax::Var>)>,
}

impl Scope {
    pub fn new(var_count: usize) -> Self {
        Scope { current: vec![None; var_count], replaced: Vec::new() }
    }

    pub fn get(&self, var: Var) -> sax::Var {
        self.current[var.0].expect("a variable is bound or captured before it is used")
    }

    pub fn set(&mut self, var: Var, value: sax::Var) {
        self.replaced.push((var, self.current[var.0].replace(value)));
    }

    pub fn mark(&self) -> usize {
        self.replaced.len()
    }

    /// Undoes every `set` since `mark`.
    pub fn restore(&mut self, mark: usize) {
        for (var, old) in self.replaced.drain(mark..).rev() {
            self.current[var.0] = old;
        }
    }
}

enum Step {
    Bind(sax::Var, sax::Expr),
    Split { pair: sax::Var, first: sax::Var, second: sax::Var },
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
