//! The text of types and their definitions.

use std::fmt::{self, Display};
use std::rc::Rc;

use super::{Container, Fields, Kind, Mode, Type, Types};

/// A closed type with a longer spelling gets a name.
const LONGEST_INLINE: usize = 48;

impl Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Linear => "@lin",
            Self::Shared => "@shared",
            Self::Low => "@low",
            Self::High => "@high",
            Self::Aside => "@aside",
            Self::Stack => "@stack",
            Self::M => "@m",
            Self::N => "@n",
            Self::Inherited => "",
        })
    }
}

impl Display for Container {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Array => "array",
            Self::Buffer => "buffer",
            Self::Cell => "cell",
        })
    }
}

impl Types {
    /// Text that needs no further parentheses.
    pub fn show(&mut self, ty: Type) -> Rc<str> {
        if let Some(text) = self.spellings.get(&ty) {
            return text.clone();
        }
        let mut text = self.spell(ty).trim_start().to_owned();
        if text.len() > LONGEST_INLINE && self.is_closed(ty) {
            self.aliases += &format!("type t{} = {text}\n", ty.0);
            text = format!("t{}", ty.0);
        }
        self.spellings.entry(ty).or_insert(text.into()).clone()
    }

    /// A type variable where it is bound.
    pub fn show_binder(&mut self, variable: Type) -> String {
        format!("{}{}", if self.is_linear(variable) { "" } else { "@shared " }, self.show(variable))
    }

    /// The definitions that the types shown so far need.
    pub fn declarations(&mut self) -> String {
        let mut text = String::new();
        for (index, definition) in self.definitions.clone().into_iter().enumerate() {
            let parameter = definition.parameter.map(|variable| format!("[{}]", self.show_binder(variable)));
            let fields = self.spell_fields(&definition.fields);
            text += &format!("type data{index}{} = +{fields}\n", parameter.unwrap_or_default());
        }
        text + &self.aliases
    }

    fn is_closed(&self, ty: Type) -> bool {
        let mut variables = Vec::new();
        self.free_variables(ty, &mut variables);
        variables.is_empty() && !self.has_mode_variables(ty)
    }

    fn spell(&mut self, ty: Type) -> String {
        match self.kind(ty) {
            Kind::Primitive(name) => name.into(),
            Kind::Variable { number, .. } => format!("a{number}"),
            Kind::Pair(first, second) => format!("({} * {})", self.show(first), self.show(second)),
            Kind::Sum(mode, fields) => format!("{mode} +{}", self.spell_fields(&fields)),
            Kind::Data(mode, index, argument) => match self.definitions[index].parameter {
                Some(_) => format!("{mode} data{index}[{}]", self.show(argument)),
                None => format!("{mode} data{index}"),
            },
            Kind::Function { mode, binder: None, argument, result } => {
                format!("{mode} ({} => {})", self.show(argument), self.show(result))
            }
            Kind::Function { mode, binder: Some(binder), argument, result } => {
                let [make, digest] = self.dictionary(binder);
                let [make, digest, argument, result] =
                    [make, digest, argument, result].map(|ty| self.show(ty));
                format!(
                    "{mode} ([{}] ({make} * {digest}) * {argument} => {result})",
                    self.show_binder(binder)
                )
            }
            Kind::Record(mode, fields) => format!("{mode} &{}", self.spell_fields(&fields)),
            Kind::Thunk(result) => format!("lazy[{}]", self.show(result)),
            Kind::Container(mode, container, element) => {
                format!("{mode} {container}[{}]", self.show(element))
            }
        }
    }

    fn spell_fields(&mut self, fields: &Fields) -> String {
        let fields: Vec<_> =
            fields.iter().map(|&(label, ty)| format!("'l{label} : {}", self.show(ty))).collect();
        format!("{{{}}}", fields.join(", "))
    }
}
