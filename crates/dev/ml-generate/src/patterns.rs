//! Patterns, and the arms of matches and handlers.

use crate::Generator;
use crate::types::{Constructor, Container, Shape, Type};

#[derive(Clone, Copy, PartialEq)]
enum Variables {
    Allowed,
    /// Within an alternative.
    Forbidden,
}

impl Generator {
    pub(crate) fn arms(&mut self, examined: &Type, result: &Type, depth: usize) -> String {
        let mut arms = self.several(1, 4, |g| g.arm(examined, result, depth));
        // Without a last arm for all else, a match would close the type of a polymorphic variant.
        if !self.one_in(12) || arms.iter().any(|arm| arm.contains('`')) {
            arms.push(
                self.scoped(|g| format!("{} -> {}", g.variable(examined), g.expression(result, depth))),
            );
        }
        arms.join(" | ")
    }

    /// Each has a bar and `keyword` before it.
    pub(crate) fn handlers(&mut self, keyword: &str, result: &Type, depth: usize) -> String {
        let mut arms = self.several(1, 2, |g| g.arm(&Type::Exn, result, depth / 2));
        if self.one_in(2) {
            arms.push(
                self.scoped(|g| format!("{} -> {}", g.variable(&Type::Exn), g.expression(result, depth / 2))),
            );
        }
        arms.iter().map(|arm| format!(" | {keyword}{arm}")).collect()
    }

    /// A guard changes nothing, since OCaml does not say what a match then sees.
    fn arm(&mut self, examined: &Type, result: &Type, depth: usize) -> String {
        self.scoped(|g| {
            let pattern = g.test(examined, 3, Variables::Allowed);
            let guard = match g.find_value(Type::is_data).filter(|_| g.one_in(4)) {
                Some(value) => {
                    format!(" when (note {}; {} >= {})", g.fresh(""), value.name, g.leaf(&value.ty))
                }
                None => String::new(),
            };
            format!("{pattern}{guard} -> {}", g.expression(result, depth / 2))
        })
    }

    /// For `let` and parameters. It seldom fails.
    pub(crate) fn whole_pattern(&mut self, ty: &Type) -> String {
        let is_product = match ty {
            Type::Named(id, _) => matches!(self.declarations[*id].shape, Shape::Record(_)),
            _ => matches!(ty, Type::Tuple(_) | Type::Of(Container::Ref, _)),
        };
        let depth = usize::from(is_product || (!matches!(ty, Type::Named(..)) && self.one_in(8)));
        self.test(ty, depth, Variables::Allowed)
    }

    fn pattern(&mut self, ty: &Type, depth: usize, variables: Variables) -> String {
        let depth = if self.one_in(2) { 0 } else { depth };
        self.test(ty, depth, variables)
    }

    fn catch_all(&mut self, ty: &Type, variables: Variables) -> String {
        if variables == Variables::Forbidden || self.one_in(4) {
            return "_".into();
        }
        let name = self.fresh("v");
        self.scope.bind(&name, ty);
        name
    }

    /// One that looks at the value, if there is depth.
    fn test(&mut self, ty: &Type, depth: usize, variables: Variables) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.catch_all(ty, variables) };
        if depth > 0 && self.one_in(6) {
            let alternatives = self.several(2, 3, |g| g.test(ty, depth, Variables::Forbidden)).join(" | ");
            return match self.catch_all(ty, variables).as_str() {
                "_" => format!("({alternatives})"),
                name => format!("(({alternatives}) as {name})"),
            };
        }
        let part = |g: &mut Self, ty: &Type| g.pattern(ty, depth, variables);
        let parts = |g: &mut Self, types: &[Type]| types.iter().map(|ty| part(g, ty)).collect::<Vec<_>>();
        match ty {
            Type::Variable | Type::Function(..) | Type::Of(Container::Lazy, _) => {
                self.catch_all(ty, variables)
            }
            Type::Char if self.one_in(2) => "('a' .. 'm')".into(),
            Type::Exn => {
                let exception = self.exception();
                exception.applied(&parts(self, &exception.arguments))
            }
            Type::Of(Container::List, item) if self.one_in(2) => {
                format!("({} :: {})", part(self, item), part(self, ty))
            }
            Type::Of(Container::List, item) => {
                format!("[{}]", self.several(0, 2, |g| part(g, item)).join("; "))
            }
            Type::Of(Container::Array, item) => {
                format!("[|{}|]", self.several(0, 2, |g| part(g, item)).join("; "))
            }
            Type::Of(Container::Option, _) if self.one_in(3) => "None".into(),
            Type::Of(Container::Option, item) => format!("(Some {})", part(self, item)),
            Type::Of(Container::Ref, item) => format!("{{ contents = {} }}", part(self, item)),
            Type::Tuple(types) => format!("({})", parts(self, types).join(", ")),
            Type::Named(id, argument) => match self.shape(*id, argument) {
                Shape::Abstract => self.catch_all(ty, variables),
                Shape::Variant(constructors) => {
                    if variables == Variables::Allowed
                        && self.one_in(3)
                        && let Some(pattern) = self.binding_alternatives(&constructors)
                    {
                        return pattern;
                    }
                    let constructor = self.pick(&constructors).expect("a variant has a constructor");
                    constructor.applied(&parts(self, &constructor.arguments))
                }
                Shape::Record(mut fields) => {
                    self.random.shuffle(&mut fields);
                    fields.truncate(1 + self.below(3));
                    let fields: Vec<_> =
                        fields.iter().map(|f| format!("{} = {}", f.name, part(self, &f.ty))).collect();
                    format!("{{ {}; _ }}", fields.join("; "))
                }
            },
            simple => self.constant(simple).into(),
        }
    }

    /// Alternatives that bind one variable, each at a different place.
    fn binding_alternatives(&mut self, constructors: &[Constructor]) -> Option<String> {
        let arguments: Vec<&Type> = constructors.iter().flat_map(|c| &c.arguments).collect();
        let (bound, name) = (self.pick(&arguments)?, self.fresh("v"));
        let mut alternatives = Vec::new();
        for constructor in constructors {
            for place in
                (0..constructor.arguments.len()).filter(|&place| constructor.arguments[place] == *bound)
            {
                let mut parts: Vec<_> = constructor
                    .arguments
                    .iter()
                    .map(|ty| self.pattern(ty, 1, Variables::Forbidden))
                    .collect();
                parts[place] = name.clone();
                alternatives.push(constructor.applied(&parts));
            }
        }
        self.scope.bind(&name, bound);
        Some(format!("({})", alternatives.join(" | ")))
    }
}
