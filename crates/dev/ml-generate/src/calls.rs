//! Functions and their calls.

use crate::Generator;
use crate::scope::{Function, Label, Parameter};
use crate::types::{Constructor, Container, Shape, Type};

impl Generator {
    /// `let f .. = ..`, which it brings into scope.
    pub(crate) fn function(&mut self, depth: usize) -> String {
        let name = self.fresh("f");
        let is_polymorphic = !self.scope.has_variable && self.one_in(4);
        let (text, function) = self.scoped(|g| {
            let mut parameters = Vec::new();
            let mut words = Vec::new();
            g.scope.has_variable |= is_polymorphic;
            if is_polymorphic {
                g.scope.bind("any", &Type::Variable);
                parameters.push(Parameter { label: Label::None, ty: Type::Variable });
                words.push("any".to_owned());
            }
            for _ in 0..g.below(3) {
                let ty = g.any_type();
                let (label, word) = g.parameter(&ty);
                parameters.push(Parameter { label, ty });
                words.push(word);
            }
            let last = g.data_type(1);
            let result = if is_polymorphic { g.type_with_variable() } else { g.any_type() };
            let text = match g.recursive_arms(&name, &words, &last, &result, depth) {
                Some(arms) => format!(
                    "let {name} {} = let rec {name}_on = function {arms} in {name}_on",
                    words.join(" ")
                ),
                None => format!(
                    "let {name} {} {} = {}",
                    words.join(" "),
                    g.whole_pattern(&last),
                    g.expression(&result, depth)
                ),
            };
            parameters.push(Parameter { label: Label::None, ty: last });
            (text, Function { name: name.clone(), is_polymorphic, parameters, result })
        });
        self.scope.functions.push(function);
        text
    }

    fn type_with_variable(&mut self) -> Type {
        match self.below(4) {
            0 => Type::Variable.inside(Container::List),
            1 => self.data_type(1),
            _ => Type::Variable,
        }
    }

    fn parameter(&mut self, ty: &Type) -> (Label, String) {
        let name = self.fresh("l");
        let (label, word, bound) = match self.below(8) {
            0 | 1 => (Label::Required(name.clone()), format!("~{name}"), ty.clone()),
            2 => (Label::Optional(name.clone()), format!("?({name} = {})", self.leaf(ty)), ty.clone()),
            3 => (Label::Optional(name.clone()), format!("?{name}"), ty.inside(Container::Option)),
            _ => (Label::None, name.clone(), ty.clone()),
        };
        self.scope.bind(&name, &bound);
        (label, word)
    }

    /// Arms that fold over a list or a recursive variant. The function must have other parameters, to be general.
    fn recursive_arms(
        &mut self,
        name: &str,
        others: &[String],
        ty: &Type,
        result: &Type,
        depth: usize,
    ) -> Option<String> {
        let constructors = match ty {
            _ if others.is_empty() => return None,
            Type::Of(Container::List, item) => vec![
                Constructor { name: "[]".into(), arguments: Vec::new() },
                Constructor { name: "(::)".into(), arguments: vec![(**item).clone(), ty.clone()] },
            ],
            Type::Named(id, argument) => match self.shape(*id, argument) {
                Shape::Variant(constructors) => constructors,
                _ => return None,
            },
            _ => return None,
        };
        let arm = |g: &mut Self, constructor: &Constructor| {
            let (mut names, mut calls) = (Vec::new(), String::new());
            for argument in &constructor.arguments {
                let part = g.fresh("v");
                g.scope.bind(&part, argument);
                if argument == ty {
                    calls += &format!("let {} = {name}_on {part} in ", g.variable(result));
                }
                names.push(part);
            }
            format!("{} -> {calls}{}", constructor.applied(&names), g.expression(result, depth / 2 + 1))
        };
        Some(constructors.iter().map(|c| self.scoped(|g| arm(g, c))).collect::<Vec<_>>().join(" | "))
    }

    /// A call that gives `ty`, or one whose result is bound on the way to `ty`.
    pub(crate) fn call(&mut self, ty: &Type, depth: usize) -> Option<String> {
        if self.one_in(3)
            && let Some(value) =
                self.find_value(|other| matches!(other, Type::Function(_, result) if **result == *ty))
            && let Type::Function(parameter, _) = value.ty
        {
            return Some(format!("({} {})", value.name, self.expression(&parameter, depth)));
        }
        let function = self.pick(&self.scope.functions.clone())?;
        let argument = match (function.is_polymorphic, &function.result) {
            (false, _) => Type::Variable,
            (true, Type::Variable) if ty.is_data() => ty.clone(),
            (true, _) => self.data_type(1),
        };
        let (call, result) = (self.arguments(&function, &argument, depth), function.result.at(&argument));
        if result == *ty {
            return Some(call);
        }
        Some(
            self.scoped(|g| format!("(let {} = {call} in {})", g.variable(&result), g.expression(ty, depth))),
        )
    }

    /// Labelled arguments go anywhere. Sometimes the last argument comes in a call of its own.
    pub(crate) fn arguments(&mut self, function: &Function, variable: &Type, depth: usize) -> String {
        let (mut words, mut labelled) = (Vec::new(), Vec::new());
        for Parameter { label, ty } in &function.parameters {
            let ty = ty.at(variable);
            match label {
                Label::None => words.push(self.expression(&ty, depth / 2)),
                Label::Optional(_) if self.one_in(3) => {}
                Label::Optional(name) if self.one_in(3) => {
                    labelled.push(format!(
                        "?{name}:{}",
                        self.expression(&ty.inside(Container::Option), depth / 2)
                    ));
                }
                Label::Required(name) | Label::Optional(name) => {
                    labelled.push(format!("~{name}:{}", self.expression(&ty, depth / 2)));
                }
            }
        }
        let last = if self.one_in(4) { words.pop() } else { None };
        for word in labelled {
            let place = self.below(words.len() + 1);
            words.insert(place, word);
        }
        let call = format!("({} {})", function.name, words.join(" "));
        match last {
            Some(last) => {
                let partial = self.fresh("partial");
                format!("(let {partial} = {call} in {partial} {last})")
            }
            None => call,
        }
    }
}
