//! Looking names up, and reading each module of the standard library when it is first mentioned.

use std::mem;

use super::Infer;
use super::scope::{Definition, Member, Scope, Table, Value};
use super::types::DeclId;
use crate::error::{Error, Result, Span};
use crate::syntax::ast::Path;
use crate::syntax::{Origin, parse};

macro_rules! modules {
    ($($name:literal $file:literal)*) => {
        &[$(($name, include_str!(concat!("../../stdlib/", $file, ".ml")))),*]
    };
}

/// No module may mention itself, directly or through others.
const MODULES: &[(&str, &str)] = modules! {
    "Array" "array" "Bool" "bool" "Buffer" "buffer" "Bytes" "bytes" "Char" "char" "Either" "either"
    "Float" "float" "Fun" "fun" "Hashtbl" "hashtbl" "Int" "int" "Int32" "int32" "Int64" "int64" "Lazy" "lazy"
    "List" "list" "Option" "option" "Printf" "printf" "Queue" "queue" "Random" "random" "Result" "result"
    "Seq" "seq" "Stack" "stack" "Stdlib" "stdlib" "String" "string" "Sys" "sys"
    "Stdlib.Numerals" "numerals" "Stdlib.Parsing" "parsing" "Stdlib.Math" "math"
    "Printf.Extras" "printf_extras"
};

/// Where the rest of a module's values are, which most programs never need. An annex may use those before it.
fn annexes(module: &str) -> &'static [&'static str] {
    match module {
        "Stdlib" => &["Stdlib.Numerals", "Stdlib.Parsing", "Stdlib.Math"],
        "Printf" => &["Stdlib.Numerals", "Printf.Extras"],
        _ => &[],
    }
}

const EXCEPTION_NAMES: [&str; 8] =
    ["raise", "raise_notrace", "exn", "Not_found", "Failure", "Invalid_argument", "Exit", "Division_by_zero"];

impl<'s> Infer<'s> {
    pub(super) fn module(&mut self, name: &'s str, span: Span) -> Result<&Scope<'s>> {
        if !self.modules.contains_key(name) {
            let Some((_, text)) = MODULES.iter().find(|(known, _)| *known == name) else {
                let message = format!("the module `{name}` is not in mini-ml's standard library");
                return Err(Error::new(span, message));
            };
            let scope = self.read_module(name, text)?;
            self.modules.insert(name, scope);
        }
        Ok(&self.modules[name])
    }

    fn read_module(&mut self, name: &'s str, text: &'s str) -> Result<Scope<'s>> {
        let scope = mem::take(&mut self.scope);
        let type_vars = mem::take(&mut self.named_type_vars);
        let level = mem::take(&mut self.types.level);
        if name == "Stdlib" {
            self.bind_predefined_types();
        }
        let statements = parse(text, Origin::Library)
            .and_then(|items| self.items(&items))
            .map_err(|error| Error::new(Span::LIBRARY, format!("in the module `{name}`: {error}")))?;
        self.library.extend(statements);
        self.named_type_vars = type_vars;
        self.types.level = level;
        if name == "Stdlib" {
            self.mark_application_operators();
        }
        Ok(mem::replace(&mut self.scope, scope))
    }

    fn bind_predefined_types(&mut self) {
        for id in (0..self.types.decls.len() as u32).map(DeclId) {
            self.scope.types.bind(self.types.decl(id).name, id);
            self.bind_members(id);
        }
    }

    fn mark_application_operators(&mut self) {
        for (name, mark) in [("|>", Definition::Pipe as fn(_) -> _), ("@@", Definition::Apply)] {
            if let Some(value @ &Value { definition: Definition::Var(var), .. }) = self.scope.values.get(name)
            {
                self.scope.values.bind(name, Value { definition: mark(var), ..value.clone() });
            }
        }
    }

    pub(super) fn open(&mut self, module: &Path<'s>) -> Result<()> {
        let extras = (module.name == "Printf").then_some("Printf.Extras");
        for name in [module.name].into_iter().chain(extras) {
            self.module(name, module.span)?;
            self.scope.open(&self.modules[name]);
        }
        Ok(())
    }

    /// All that `path` may mean in one name space, starting with the visible meaning.
    fn meanings<'a, T: Clone + 'a>(
        &'a mut self,
        path: &Path<'s>,
        table: for<'b> fn(&'b Scope<'s>) -> &'b Table<'s, T>,
    ) -> Result<impl Iterator<Item = &'a T> + use<'a, 's, T>> {
        let (inner, outer) = match path.module {
            Some(module) => (table(self.module(module, path.span)?).all(path.name), None),
            None => (table(&self.scope).all(path.name), self.modules.get("Stdlib")),
        };
        let outer = outer.map_or(&[][..], |scope| table(scope).all(path.name));
        Ok(outer.iter().chain(inner).rev())
    }

    pub(super) fn lookup_value(&mut self, path: &Path<'s>) -> Result<Value> {
        if let Some(value) = self.meanings(path, |scope| &scope.values)?.next() {
            return Ok(value.clone());
        }
        for annex in annexes(path.module.unwrap_or("Stdlib")) {
            if let Some(value) = self.module(annex, path.span)?.values.get(path.name) {
                return Ok(value.clone());
            }
        }
        Err(unbound("value", path))
    }

    pub(super) fn lookup_type(&mut self, path: &Path<'s>) -> Result<DeclId> {
        self.meanings(path, |scope| &scope.types)?.next().copied().ok_or_else(|| unbound("type", path))
    }

    /// The constructor of that name in the `known` type, or else the visible one.
    pub(super) fn lookup_constructor(&mut self, path: &Path<'s>, known: Option<DeclId>) -> Result<Member> {
        let visible = self.meanings(path, |scope| &scope.constructors)?.next().copied();
        let in_known = known.filter(|&id| visible.is_none_or(|member| member.0 != id)).and_then(|id| {
            let index = self.types.constructors(id).iter().position(|found| found.name == path.name)?;
            Some(Member(id, index))
        });
        in_known.or(visible).ok_or_else(|| unbound("constructor", path))
    }

    /// The records that have a field of this name, starting with the latest.
    pub(super) fn records_with(&mut self, field: &Path<'s>) -> Result<Vec<DeclId>> {
        let records: Vec<_> = self.meanings(field, |scope| &scope.fields)?.map(|member| member.0).collect();
        if records.is_empty() { Err(unbound("record field", field)) } else { Ok(records) }
    }
}

fn unbound(kind: &str, path: &Path<'_>) -> Error {
    if EXCEPTION_NAMES.contains(&path.name) {
        Error::outside_subset(path.span, &format!("exceptions (`{path}`)"))
    } else if path.module.is_some() {
        Error::new(path.span, format!("the {kind} `{path}` is not in mini-ml's standard library"))
    } else {
        Error::new(path.span, format!("unbound {kind} `{path}`"))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_module_is_well_typed() {
        for (name, _) in super::MODULES.iter().filter(|(name, _)| !name.contains('.')) {
            assert_eq!(crate::check(&format!("open {name}")), Ok(()));
        }
    }
}
