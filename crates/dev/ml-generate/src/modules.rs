//! Structures, signatures and functors.

use crate::Generator;
use crate::scope::{Function, Label, Parameter, Scope, Value};
use crate::types::{Declaration, Type};

/// A module type with one abstract type, and values and functions that may mention it.
#[derive(Clone)]
struct Signature {
    name: String,
    abstract_type: usize,
    members: Vec<Value>,
}

#[derive(Clone)]
pub struct Functor {
    name: String,
    parameter: Signature,
    result: Scope,
}

impl Generator {
    pub(crate) fn module(&mut self, nesting: usize) -> String {
        let functor = self.pick(&self.scope.functors.clone());
        match (self.below(8), functor) {
            (0..=2, Some(functor)) => self.application(&functor),
            (0..=4, _) if nesting == 0 => self.functor(),
            (5, _) => self.sealed(),
            _ => {
                let (body, contents) = self.structure(nesting);
                if self.one_in(6) {
                    self.import("", contents);
                    return format!("include {body}\n");
                }
                self.name_module(&body, contents)
            }
        }
    }

    fn structure(&mut self, nesting: usize) -> (String, Scope) {
        let outer = self.scope.clone();
        let count = 2 + self.below(3);
        let mut body = self.definitions(count, nesting + 1);
        if self.one_in(3) {
            body += &self.trial();
        }
        let contents = self.scope.since(&outer);
        self.scope = outer;
        (format!("struct\n{body}end"), contents)
    }

    /// Binds a module, and perhaps renames it or includes it in another.
    fn name_module(&mut self, module: &str, contents: Scope) -> String {
        let (name, other) = (self.fresh("M"), self.fresh("M"));
        let (more, path) = match self.below(8) {
            0 => (format!("module {other} = {name}\n"), format!("{other}.")),
            1 => (format!("module {other} = struct include {name} end\n"), format!("{other}.")),
            _ => (String::new(), format!("{name}.")),
        };
        self.import(&path, contents);
        format!("module {name} = {module}\n{more}")
    }

    fn signature(&mut self) -> (String, Signature) {
        let (name, t) = (self.fresh("S"), self.fresh("t"));
        let abstract_type = self.declare(&t, false);
        let members = self.scoped(|g| {
            g.scope.types.extend([abstract_type; 3]);
            g.several(1, 3, |g| {
                let ty = if g.one_in(3) { g.any_type() } else { g.data_type(1).to(&g.data_type(1)) };
                Value { name: g.fresh("g"), ty }
            })
        });
        let values: String =
            members.iter().map(|value| format!(" val {} : {}", value.name, self.spell(&value.ty))).collect();
        let text = format!(
            "module type {name} = sig type {t} val make_{t} : int -> {t} val show_{t} : {t} -> string{values} end\n"
        );
        (text, Signature { name, abstract_type, members })
    }

    fn implementation(&mut self, signature: &Signature, concrete: &Type) -> String {
        let t = self.declarations[signature.abstract_type].name.clone();
        let make = self.scoped(|g| format!("{} = {}", g.variable(&Type::Int), g.leaf(concrete)));
        let mut text = format!("struct\ntype {t} = {}\nlet make_{t} {make}\n", self.spell(concrete));
        text += &format!("let show_{t} it = {} it\n", self.shower(concrete));
        for member in &signature.members {
            let ty = member.ty.rewritten(&|ty| signature.fill(ty, concrete));
            text += &format!("let {} : {} = {}\n", member.name, self.spell(&ty), self.safe(&ty));
        }
        text + "end"
    }

    fn sealed(&mut self) -> String {
        let (text, signature) = self.signature();
        let concrete = self.data_type(1);
        let body = self.implementation(&signature, &concrete);
        let mut contents = signature.contents();
        let mut constraint = signature.name.clone();
        if self.one_in(3) {
            let (t, sign) =
                (self.declarations[signature.abstract_type].name.clone(), self.word(&["=", ":="]));
            constraint += &format!(" with type {t} {sign} {}", self.spell(&concrete));
            contents.types.clear();
            contents.rewrite_types(&|ty| ty.rewritten(&|ty| signature.fill(ty, &concrete)));
        }
        text + &self.name_module(&format!("({body} : {constraint})"), contents)
    }

    /// Defines a functor, perhaps passes it through one of higher order, and applies it.
    fn functor(&mut self) -> String {
        let (mut text, parameter) = self.signature();
        let (mut name, signature) = (self.fresh("F"), parameter.name.clone());
        let (body, result) = self.scoped(|g| {
            g.import("X.", parameter.contents());
            g.structure(0)
        });
        text += &format!("module {name} (X : {signature}) = {body}\n");
        if self.one_in(4) {
            let (higher, passed) = (self.fresh("F"), self.fresh("F"));
            text += &format!("module {higher} (G : module type of {name}) (Y : {signature}) = G (Y)\n");
            text += &format!("module {passed} = {higher} ({name})\n");
            name = passed;
        }
        let functor = Functor { name, parameter, result };
        self.scope.functors.push(functor.clone());
        text + &self.application(&functor)
    }

    /// Each application has its own copies of the types that the functor declares.
    fn application(&mut self, functor: &Functor) -> String {
        let concrete = self.data_type(1);
        let (argument, body) = (self.fresh("M"), self.implementation(&functor.parameter, &concrete));
        let (originals, first_copy) = (&functor.result.types, self.declarations.len());
        let change = |ty: &Type| {
            ty.rewritten(&|ty| match &ty {
                Type::Named(id, inner)
                    if let Some(index) = originals.iter().position(|other| other == id) =>
                {
                    Type::Named(first_copy + index, inner.clone())
                }
                _ => functor.parameter.fill(ty, &concrete),
            })
        };
        for &id in originals {
            let original = &self.declarations[id];
            self.declarations
                .push(Declaration { shape: original.shape.rewritten(&change), ..original.clone() });
        }
        let mut contents = functor.result.clone();
        contents.types = (first_copy..self.declarations.len()).collect();
        contents.rewrite_types(&change);
        format!("module {argument} = {body}\n")
            + &self.name_module(&format!("{} ({argument})", functor.name), contents)
    }
}

impl Signature {
    fn fill(&self, ty: Type, concrete: &Type) -> Type {
        if ty == Type::Named(self.abstract_type, None) { concrete.clone() } else { ty }
    }

    fn contents(&self) -> Scope {
        let mut contents =
            Scope { values: self.members.clone(), types: vec![self.abstract_type], ..Scope::default() };
        for Value { name, ty } in &self.members {
            if let Type::Function(parameter, result) = ty {
                let parameters = vec![Parameter { label: Label::None, ty: (**parameter).clone() }];
                contents.functions.push(Function {
                    name: name.clone(),
                    is_polymorphic: false,
                    parameters,
                    result: (**result).clone(),
                });
            }
        }
        contents
    }
}
