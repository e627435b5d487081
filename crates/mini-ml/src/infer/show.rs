//! Types as they appear in messages.

use super::types::{Head, Type, Types};

/// Longer types end in `...`, which also bounds the recursion.
const MAX_PARTS: usize = 100;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Context {
    Anywhere,
    LeftOfArrow,
    Operand,
}

struct Printer<'a> {
    types: &'a Types<'a>,
    vars: Vec<Type>,
    parts: usize,
}

impl Types<'_> {
    /// Shows types so that a variable has the same name in all.
    pub fn show<const N: usize>(&self, types: [Type; N]) -> [String; N] {
        let mut printer = Printer { types: self, vars: Vec::new(), parts: 0 };
        types.map(|ty| {
            printer.parts = 0;
            printer.show(ty, Context::Anywhere)
        })
    }
}

impl Printer<'_> {
    fn show(&mut self, ty: Type, context: Context) -> String {
        self.parts += 1;
        if self.parts > MAX_PARTS {
            return "...".to_string();
        }
        let (text, loosest) = match self.types.view(ty) {
            None => return self.variable(self.types.find(ty)),
            Some((Head::Tuple, [])) => return "unit".to_string(),
            Some((Head::Tuple, items)) => (self.join(items, " * ", Context::Operand), Context::LeftOfArrow),
            Some((Head::Arrow, sides)) => {
                let from = self.show(sides[0], Context::LeftOfArrow);
                (format!("{from} -> {}", self.show(sides[1], Context::Anywhere)), Context::Anywhere)
            }
            Some((Head::Named(id), args)) => {
                let name = self.types.decl(id).name;
                return match args {
                    [] => name.to_string(),
                    [arg] => format!("{} {name}", self.show(*arg, Context::Operand)),
                    _ => format!("({}) {name}", self.join(args, ", ", Context::Anywhere)),
                };
            }
        };
        if context > loosest { format!("({text})") } else { text }
    }

    fn join(&mut self, items: &[Type], separator: &str, context: Context) -> String {
        let shown: Vec<_> = items.iter().take(MAX_PARTS).map(|&item| self.show(item, context)).collect();
        shown.join(separator)
    }

    fn variable(&mut self, var: Type) -> String {
        let index = self.vars.iter().position(|&known| known == var).unwrap_or_else(|| {
            self.vars.push(var);
            self.vars.len() - 1
        });
        if index < 26 { format!("'{}", char::from(b'a' + index as u8)) } else { format!("'t{index}") }
    }
}
