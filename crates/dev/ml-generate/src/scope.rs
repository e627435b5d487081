//! What a place in a program can name.

use crate::Generator;
use crate::modules::Functor;
use crate::types::{Constructor, Type};

#[derive(Clone, Default)]
pub struct Scope {
    pub values: Vec<Value>,
    pub functions: Vec<Function>,
    pub types: Vec<usize>,
    pub exceptions: Vec<Constructor>,
    pub functors: Vec<Functor>,
    /// Within a polymorphic function, whose parameter `any` has the type `'a`.
    pub has_variable: bool,
}

#[derive(Clone)]
pub struct Value {
    pub name: String,
    pub ty: Type,
}

/// One that `let` defines, which may have labels and be polymorphic.
#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub is_polymorphic: bool,
    pub parameters: Vec<Parameter>,
    pub result: Type,
}

#[derive(Clone)]
pub struct Parameter {
    pub label: Label,
    pub ty: Type,
}

#[derive(Clone)]
pub enum Label {
    None,
    Required(String),
    Optional(String),
}

impl Scope {
    pub fn bind(&mut self, name: &str, ty: &Type) {
        self.values.retain(|value| value.name != name);
        self.values.push(Value { name: name.to_owned(), ty: ty.clone() });
    }

    pub fn extend(&mut self, other: Self) {
        self.values.extend(other.values);
        self.functions.extend(other.functions);
        self.types.extend(other.types);
        self.exceptions.extend(other.exceptions);
    }

    /// What this has gained since it was `outer`, but for functors.
    pub fn since(&self, outer: &Self) -> Self {
        Self {
            values: self.values[outer.values.len()..].to_vec(),
            functions: self.functions[outer.functions.len()..].to_vec(),
            types: self.types[outer.types.len()..].to_vec(),
            exceptions: self.exceptions[outer.exceptions.len()..].to_vec(),
            ..Self::default()
        }
    }

    pub fn rewrite_types(&mut self, change: &impl Fn(&Type) -> Type) {
        for value in &mut self.values {
            value.ty = change(&value.ty);
        }
        for function in &mut self.functions {
            function.result = change(&function.result);
            for parameter in &mut function.parameters {
                parameter.ty = change(&parameter.ty);
            }
        }
        for exception in &mut self.exceptions {
            *exception = exception.rewritten(change);
        }
    }
}

impl Generator {
    /// Brings the contents of a module into scope, under `path`.
    pub(crate) fn import(&mut self, path: &str, mut contents: Scope) {
        let values = contents.values.iter_mut().map(|value| &mut value.name);
        let functions = contents.functions.iter_mut().map(|function| &mut function.name);
        for name in values.chain(functions).chain(contents.exceptions.iter_mut().map(|e| &mut e.name)) {
            name.insert_str(0, path);
        }
        for &id in &contents.types {
            self.declarations[id].path.insert_str(0, path);
        }
        self.scope.extend(contents);
    }

    /// A new local variable, which sometimes hides another.
    pub(crate) fn variable(&mut self, ty: &Type) -> String {
        let name = if self.one_in(4) { self.word(&["x", "y"]).to_owned() } else { self.fresh("v") };
        self.scope.bind(&name, ty);
        name
    }

    /// The newest values are the likeliest.
    pub(crate) fn find_value(&mut self, is_wanted: impl Fn(&Type) -> bool) -> Option<Value> {
        let found: Vec<Value> =
            self.scope.values.iter().rev().filter(|value| is_wanted(&value.ty)).cloned().collect();
        let reach = if self.one_in(2) { found.len().min(2) } else { found.len() };
        self.pick(&found[..reach])
    }
}
