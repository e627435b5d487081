//! Types as text, for messages.

use super::{Kind, Node, Row, Type, Types};
use crate::syntax::ast::Label;

/// Past this many nodes the rest of a type is left out.
const BUDGET: usize = 200;

/// From loosest to tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Anywhere,
    Parameter,
    Argument,
}

struct Printer<'t, 's> {
    types: &'t Types<'s>,
    vars: Vec<Type>,
    /// The types that the one being printed is inside.
    around: Vec<Type>,
    budget: usize,
}

impl Types<'_> {
    /// A variable has the same name in all of them.
    pub fn show<const N: usize>(&self, types: [Type; N]) -> [String; N] {
        let mut printer = Printer { types: self, vars: Vec::new(), around: Vec::new(), budget: 0 };
        types.map(|ty| {
            printer.budget = BUDGET;
            printer.show(ty, Place::Anywhere)
        })
    }
}

impl Printer<'_, '_> {
    fn show(&mut self, ty: Type, place: Place) -> String {
        let ty = self.types.resolve(ty);
        if self.budget == 0 || self.around.contains(&ty) {
            return "...".to_string();
        }
        self.budget -= 1;
        self.around.push(ty);
        let (text, own) = self.node(ty);
        self.around.pop();
        if own < place { format!("({text})") } else { text }
    }

    fn list(&mut self, types: &[Type], place: Place, separator: &str) -> String {
        types.iter().map(|&ty| self.show(ty, place)).collect::<Vec<_>>().join(separator)
    }

    fn node(&mut self, ty: Type) -> (String, Place) {
        let text = match self.types.node(ty) {
            Node::Rigid(name) if !name.is_empty() => name.to_string(),
            Node::Var | Node::Rigid(_) | Node::Link(_) => self.variable(ty),
            &Node::Arrow(label, mut param, result) => {
                let prefix = match label {
                    Label::None => String::new(),
                    Label::Named(name) => format!("{name}:"),
                    Label::Optional(name) => {
                        param = self.types.node(param).children().first().copied().unwrap_or(param);
                        format!("?{name}:")
                    }
                };
                let (param, result) =
                    (self.show(param, Place::Parameter), self.show(result, Place::Anywhere));
                return (format!("{prefix}{param} -> {result}"), Place::Anywhere);
            }
            Node::Tuple(items) if items.is_empty() => "unit".to_string(),
            Node::Tuple(items) => return (self.list(items, Place::Argument, " * "), Place::Parameter),
            Node::Named(id, args) => {
                let mut decl = self.types.decl(*id);
                // A type that is exported again, as `List.t` is, goes by its first name.
                while let Some(Node::Named(original, own)) =
                    decl.manifest.map(|manifest| self.types.node(manifest))
                    && !matches!(decl.kind, Kind::Abstract)
                    && **own == *decl.params
                {
                    decl = self.types.decl(*original);
                }
                match &args[decl.hidden..] {
                    [] => decl.name.to_string(),
                    [only] => format!("{} {}", self.show(*only, Place::Argument), decl.name),
                    args => format!("({}) {}", self.list(args, Place::Anywhere, ", "), decl.name),
                }
            }
            Node::Variants(row) => self.row(row),
        };
        (text, Place::Argument)
    }

    fn variable(&mut self, ty: Type) -> String {
        let index = self.vars.iter().position(|&var| var == ty).unwrap_or_else(|| {
            self.vars.push(ty);
            self.vars.len() - 1
        });
        let round = if index < 26 { String::new() } else { (index / 26).to_string() };
        format!("'{}{round}", char::from(b'a' + (index % 26) as u8))
    }

    fn row(&mut self, row: &Row<'_>) -> String {
        let (mut tags, mut required) = (Vec::new(), String::new());
        for tag in &row.tags {
            let payload = tag.payload.map(|payload| format!(" of {}", self.show(payload, Place::Anywhere)));
            tags.push(format!("`{}{}", tag.name, payload.unwrap_or_default()));
            if tag.required {
                required += &format!(" `{}", tag.name);
            }
        }
        match (row.closed, tags.join(" | ")) {
            (false, tags) => format!("[> {tags} ]"),
            (true, tags) if row.is_exact() => format!("[ {tags} ]"),
            (true, tags) if required.is_empty() => format!("[< {tags} ]"),
            (true, tags) => format!("[< {tags} >{required} ]"),
        }
    }
}
