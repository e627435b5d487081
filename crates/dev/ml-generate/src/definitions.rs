//! The definitions of a structure, and the trials that print results.

use crate::Generator;
use crate::types::{Constructor, Declaration, Field, Shape, Type};

/// How deep modules nest.
const DEEPEST: usize = 2;

impl Generator {
    pub(crate) fn definitions(&mut self, count: usize, nesting: usize) -> String {
        (0..count).map(|_| self.definition(nesting)).collect()
    }

    fn definition(&mut self, nesting: usize) -> String {
        match self.below(12) {
            0..=2 => self.declare_type(),
            3 | 4 => self.declare_exception() + "\n",
            5 | 6 => {
                let (name, ty) = (self.fresh("g"), self.any_type());
                let text = format!("let {name} : {} = {}\n", self.spell(&ty), self.safe(&ty));
                self.scope.bind(&name, &ty);
                text
            }
            7 if (1..DEEPEST).contains(&nesting) => self.module(nesting),
            8 => self.function(3) + "\n",
            _ => self.function(3) + "\n" + &self.trial(),
        }
    }

    /// An expression that does not raise.
    pub(crate) fn safe(&mut self, ty: &Type) -> String {
        format!("try {} with _ -> {}", self.expression(ty, 2), self.leaf(ty))
    }

    /// Prints the result of an expression, or of a call of one of the newest functions.
    pub(crate) fn trial(&mut self) -> String {
        let newest = self.scope.functions.iter().rev().take(3).cloned().collect::<Vec<_>>();
        let (ty, value) = match self.pick(&newest).filter(|_| !self.one_in(3)) {
            Some(function) => {
                let variable = self.data_type(1);
                (function.result.at(&variable), self.arguments(&function, &variable, 3))
            }
            None => {
                let ty = self.any_type();
                let value = self.expression(&ty, 4);
                (ty, value)
            }
        };
        format!("let () = attempt \"{}\" (fun () -> {} {value})\n", self.fresh("t"), self.shower(&ty))
    }

    pub(crate) fn declare_exception(&mut self) -> String {
        // How OCaml prints other arguments depends on how it lays them out.
        let argument = |g: &mut Self| match g.below(4) {
            0 => Type::String,
            1 => Type::Tuple(g.several(2, 2, |g| g.data_type(0))),
            _ => Type::Int,
        };
        let exception = Constructor { name: self.fresh("E"), arguments: self.several(0, 2, argument) };
        let text = format!("exception {}", self.spell_constructor(&exception));
        self.scope.exceptions.push(exception);
        text
    }

    fn spell_constructor(&self, Constructor { name, arguments }: &Constructor) -> String {
        if arguments.is_empty() {
            name.clone()
        } else {
            format!("{name} of {}", self.spell_product(arguments))
        }
    }

    pub(crate) fn declare(&mut self, name: &str, has_parameter: bool) -> usize {
        let shape = Shape::Abstract;
        self.declarations.push(Declaration {
            path: String::new(),
            name: name.to_owned(),
            has_parameter,
            shape,
        });
        self.declarations.len() - 1
    }

    /// A type, and the function that shows it.
    fn declare_type(&mut self) -> String {
        let (name, has_parameter) = (self.fresh("t"), self.one_in(3));
        let id = self.declare(&name, has_parameter);
        let itself = Type::Named(id, has_parameter.then(|| Box::new(Type::Variable)));
        self.scope.has_variable = has_parameter;
        let (shape, body, arms) = if self.one_in(3) { self.record() } else { self.variant(&itself) };
        self.scope.has_variable = false;
        self.declarations[id].shape = shape;
        self.scope.types.push(id);
        let (ty, show_a) = (self.spell(&itself), if has_parameter { " show_a" } else { "" });
        format!("type {ty} = {body}\nlet rec show_{name}{show_a} (it : {ty}) = match it with {arms}\n")
    }

    /// The shape, its text, and the arms that show it.
    fn record(&mut self) -> (Shape, String, String) {
        let fields =
            self.several(1, 5, |g| Field { name: g.fresh("m"), ty: g.data_type(1), is_mutable: g.one_in(3) });
        let spell = |f: &Field| {
            format!("{}{} : {}", if f.is_mutable { "mutable " } else { "" }, f.name, self.spell(&f.ty))
        };
        let body = format!("{{ {} }}", fields.iter().map(spell).collect::<Vec<_>>().join("; "));
        let types: Vec<Type> = fields.iter().map(|field| field.ty.clone()).collect();
        let arm = self.showing_arm("", &types, |names| {
            let pairs: Vec<_> =
                fields.iter().zip(names).map(|(field, name)| format!("{} = {name}", field.name)).collect();
            format!("{{ {} }}", pairs.join("; "))
        });
        (Shape::Record(fields), body, arm)
    }

    fn variant(&mut self, itself: &Type) -> (Shape, String, String) {
        let is_polymorphic = self.one_in(4);
        let mut may_recur = false;
        let constructors = self.several(1, 5, |g| {
            let arguments =
                g.several(0, 3, |g| if may_recur && g.one_in(4) { itself.clone() } else { g.data_type(1) });
            may_recur = true;
            Constructor { name: g.fresh(if is_polymorphic { "`P" } else { "C" }), arguments }
        });
        let body = constructors.iter().map(|c| self.spell_constructor(c)).collect::<Vec<_>>().join(" | ");
        let arms: Vec<_> = constructors
            .iter()
            .map(|c| self.showing_arm(&c.name, &c.arguments, |names| c.applied(names)))
            .collect();
        (
            Shape::Variant(constructors),
            if is_polymorphic { format!("[ {body} ]") } else { body },
            arms.join(" | "),
        )
    }
}
