//! Types, and the code that shows a value of each.

use crate::Generator;

#[derive(Clone, PartialEq)]
pub enum Type {
    Int,
    Int64,
    Bool,
    Char,
    Float,
    String,
    Unit,
    Exn,
    Of(Container, Box<Type>),
    Tuple(Vec<Type>),
    Function(Box<Type>, Box<Type>),
    /// A declaration, and its argument if it has a parameter.
    Named(usize, Option<Box<Type>>),
    /// The parameter of a declaration, or of a polymorphic function.
    Variable,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Container {
    List,
    Option,
    Array,
    Ref,
    Lazy,
}

/// Beside a type `t` stands a function `show_t`, and beside an abstract one `make_t : int -> t`.
#[derive(Clone)]
pub struct Declaration {
    /// The modules to go through, each with its dot.
    pub path: String,
    pub name: String,
    pub has_parameter: bool,
    pub shape: Shape,
}

#[derive(Clone)]
pub enum Shape {
    Abstract,
    /// The first constructor is not recursive. Those of a polymorphic variant start with a backquote.
    Variant(Vec<Constructor>),
    Record(Vec<Field>),
}

#[derive(Clone)]
pub struct Constructor {
    pub name: String,
    pub arguments: Vec<Type>,
}

#[derive(Clone)]
pub struct Field {
    pub name: String,
    pub ty: Type,
    pub is_mutable: bool,
}

impl Container {
    fn name(self) -> &'static str {
        match self {
            Self::List => "list",
            Self::Option => "option",
            Self::Array => "array",
            Self::Ref => "ref",
            Self::Lazy => "lazy",
        }
    }
}

impl Type {
    pub fn inside(&self, container: Container) -> Self {
        Self::Of(container, Box::new(self.clone()))
    }

    pub fn to(&self, result: &Self) -> Self {
        Self::Function(Box::new(self.clone()), Box::new(result.clone()))
    }

    /// Rewrites every part, from the leaves up.
    pub fn rewritten(&self, change: &impl Fn(Self) -> Self) -> Self {
        let boxed = |ty: &Self| Box::new(ty.rewritten(change));
        change(match self {
            Self::Of(container, item) => Self::Of(*container, boxed(item)),
            Self::Tuple(parts) => Self::Tuple(parts.iter().map(|part| part.rewritten(change)).collect()),
            Self::Function(parameter, result) => Self::Function(boxed(parameter), boxed(result)),
            Self::Named(id, argument) => Self::Named(*id, argument.as_deref().map(boxed)),
            leaf => leaf.clone(),
        })
    }

    pub fn at(&self, argument: &Self) -> Self {
        self.rewritten(&|ty| if ty == Self::Variable { argument.clone() } else { ty })
    }

    /// Whether it may be compared, and stored in mutable data. Declared types hold only such types.
    pub fn is_data(&self) -> bool {
        match self {
            Self::Function(..) | Self::Exn | Self::Of(Container::Lazy, _) => false,
            Self::Of(_, item) => item.is_data(),
            Self::Tuple(parts) => parts.iter().all(Self::is_data),
            _ => true,
        }
    }
}

impl Shape {
    pub fn rewritten(&self, change: &impl Fn(&Type) -> Type) -> Self {
        match self {
            Self::Abstract => Self::Abstract,
            Self::Variant(constructors) => {
                Self::Variant(constructors.iter().map(|c| c.rewritten(change)).collect())
            }
            Self::Record(fields) => Self::Record(
                fields.iter().map(|field| Field { ty: change(&field.ty), ..field.clone() }).collect(),
            ),
        }
    }
}

impl Constructor {
    pub fn rewritten(&self, change: &impl Fn(&Type) -> Type) -> Self {
        Self { name: self.name.clone(), arguments: self.arguments.iter().map(change).collect() }
    }

    /// As an expression or a pattern.
    pub fn applied(&self, arguments: &[String]) -> String {
        if arguments.is_empty() {
            self.name.clone()
        } else {
            format!("({} ({}))", self.name, arguments.join(", "))
        }
    }
}

impl Generator {
    pub(crate) fn data_type(&mut self, depth: usize) -> Type {
        use Container::*;
        let simple =
            [Type::Int, Type::Int, Type::Int, Type::Bool, Type::String, Type::Char, Type::Float, Type::Int64];
        match self.below(if depth == 0 { 7 } else { 12 }) {
            0..=2 if !self.scope.types.is_empty() => {
                let id = self.pick(&self.scope.types.clone()).expect("there is one");
                let argument = self.declarations[id].has_parameter.then(|| match depth {
                    0 => Type::Int,
                    _ => self.data_type(0),
                });
                Type::Named(id, argument.map(Box::new))
            }
            3 | 4 if self.scope.has_variable => Type::Variable,
            7..=9 => {
                let container = [List, List, Option, Option, Array, Ref][self.below(6)];
                self.data_type(depth - 1).inside(container)
            }
            10 | 11 => Type::Tuple(self.several(2, 3, |g| g.data_type(depth - 1))),
            _ => simple[self.below(simple.len())].clone(),
        }
    }

    pub(crate) fn any_type(&mut self) -> Type {
        match self.below(20) {
            0 | 1 => self.data_type(1).to(&self.any_type()),
            2 => self.data_type(0).to(&self.data_type(0)).inside(Container::List),
            3 => self.data_type(1).inside(Container::Lazy),
            4 => Type::Exn,
            5 => Type::Unit,
            6 => self.data_type(2),
            _ => self.data_type(1),
        }
    }

    /// The shape of a named type, with its argument put in and its names as they are written here.
    pub(crate) fn shape(&self, id: usize, argument: &Option<Box<Type>>) -> Shape {
        let Declaration { path, shape, .. } = &self.declarations[id];
        let mut shape = shape.rewritten(&|ty| ty.at(argument.as_deref().unwrap_or(&Type::Variable)));
        let names: Vec<&mut String> = match &mut shape {
            Shape::Abstract => Vec::new(),
            Shape::Variant(constructors) => constructors.iter_mut().map(|c| &mut c.name).collect(),
            Shape::Record(fields) => fields.iter_mut().map(|field| &mut field.name).collect(),
        };
        for name in names.into_iter().filter(|name| !name.starts_with('`')) {
            name.insert_str(0, path);
        }
        shape
    }

    pub(crate) fn spell(&self, ty: &Type) -> String {
        match ty {
            Type::Int => "int".into(),
            Type::Int64 => "int64".into(),
            Type::Bool => "bool".into(),
            Type::Char => "char".into(),
            Type::Float => "float".into(),
            Type::String => "string".into(),
            Type::Unit => "unit".into(),
            Type::Exn => "exn".into(),
            Type::Variable => "'a".into(),
            Type::Of(Container::Lazy, item) => format!("{} Lazy.t", self.spell(item)),
            Type::Of(container, item) => format!("{} {}", self.spell(item), container.name()),
            Type::Tuple(parts) => format!("({})", self.spell_product(parts)),
            Type::Function(parameter, result) => {
                format!("({} -> {})", self.spell(parameter), self.spell(result))
            }
            Type::Named(id, argument) => {
                let Declaration { path, name, .. } = &self.declarations[*id];
                format!("{}{path}{name}", argument.as_ref().map_or(String::new(), |ty| self.spell(ty) + " "))
            }
        }
    }

    pub(crate) fn spell_product(&self, parts: &[Type]) -> String {
        parts.iter().map(|part| self.spell(part)).collect::<Vec<_>>().join(" * ")
    }

    /// A function from the type to strings.
    pub(crate) fn shower(&mut self, ty: &Type) -> String {
        match ty {
            Type::Int => "string_of_int".into(),
            Type::Int64 => "Int64.to_string".into(),
            Type::Bool => "string_of_bool".into(),
            Type::Char => "Char.escaped".into(),
            Type::Float => "show_float".into(),
            Type::String => "String.escaped".into(),
            Type::Unit => "Unit.to_string".into(),
            Type::Exn => "Printexc.to_string".into(),
            Type::Variable => "show_a".into(),
            Type::Of(container, item) => format!("(show_{} {})", container.name(), self.shower(item)),
            Type::Tuple(parts) => {
                format!("(fun {})", self.showing_arm("", parts, |names| format!("({})", names.join(", "))))
            }
            Type::Function(parameter, result) => {
                format!("(fun f -> {} (f {}))", self.shower(result), self.leaf(parameter))
            }
            Type::Named(id, argument) => {
                let argument = argument.as_ref().map_or(String::new(), |ty| format!(" {}", self.shower(ty)));
                let Declaration { path, name, .. } = &self.declarations[*id];
                format!("({path}show_{name}{argument})")
            }
        }
    }

    /// An arm that names the parts of a value with `pattern`, and shows them after `title`.
    pub(crate) fn showing_arm(
        &mut self,
        title: &str,
        parts: &[Type],
        pattern: impl Fn(&[String]) -> String,
    ) -> String {
        let names: Vec<String> = (0..parts.len()).map(|index| format!("p{index}")).collect();
        let shown: Vec<String> =
            parts.iter().zip(&names).map(|(ty, name)| format!("{} {name}", self.shower(ty))).collect();
        format!("{} -> group \"{title}\" [{}]", pattern(&names), shown.join("; "))
    }
}
