//! The files of the program, and those of the library, each of which is read when it is first mentioned.

use std::mem;
use std::rc::Rc;

use super::scope::{Meaning, Module, Space};
use super::{Infer, Site};
use crate::error::{Error, Origin, Result, Span};
use crate::syntax::ast::ModuleType;
use crate::types::{DeclId, Variance};
use crate::{library, syntax};

impl<'s> Infer<'s> {
    pub(super) fn units(&mut self) -> Result<()> {
        self.open_prelude("", true)?;
        let files = &self.project.files;
        for (index, file) in files.iter().enumerate() {
            let twin =
                |interface| files.iter().position(|f| f.module == file.module && f.is_interface == interface);
            let start = Span { origin: Origin::User(index as u16), start: 0, end: 0 };
            if twin(file.is_interface) != Some(index) {
                return Err(Error::new(start, format!("the module `{}` is given twice", file.module)));
            }
            if file.is_interface && twin(false).is_some() {
                continue;
            }
            self.site = Site::of_file(&format!("{}.", file.module));
            let interface = match twin(true) {
                Some(at) => {
                    let specs = syntax::signature(&files[at].text, Origin::User(at as u16), self.syntax)?;
                    Some(ModuleType::Signature(specs))
                }
                None => None,
            };
            let mut module = if file.is_interface {
                self.structure(&[])?
            } else {
                self.structure(&syntax::structure(&file.text, start.origin, self.syntax)?)?
            };
            if let Some(interface) = &interface {
                module = if file.is_interface {
                    self.lone_interface(interface, start)?
                } else {
                    self.ascribe(&module, interface, true, start)?
                };
            }
            self.scope.bind(&file.module, Meaning::Module(module));
        }
        Ok(())
    }

    /// An `.mli` with no `.ml` can only declare types.
    fn lone_interface(&mut self, interface: &ModuleType<'s>, span: Span) -> Result<Rc<Module<'s>>> {
        let module = self.module_type(interface)?;
        let mut pending = vec![&module];
        while let Some(inner) = pending.pop() {
            let missing =
                |name| Error::new(span, format!("this interface declares `{name}`, but has no `.ml` file"));
            for entry in inner.table().ok_or_else(|| missing("a functor"))?.entries() {
                match &entry.meaning {
                    Meaning::Module(nested) => pending.push(nested),
                    Meaning::Value(_) => return Err(missing(entry.name)),
                    _ => {}
                }
            }
        }
        Ok(module)
    }

    /// Opens what the `module` of the library sees, or with none, what a program sees.
    fn open_prelude(&mut self, module: &str, hide_helpers: bool) -> Result<()> {
        for name in ["Predefined", "Stdlib"].into_iter().take_while(|&name| name != module) {
            let opened = self.library_module(name, Span::NOWHERE)?;
            self.scope.bind("", Meaning::Opened(opened, hide_helpers));
        }
        Ok(())
    }

    pub(super) fn library_module(&mut self, name: &str, span: Span) -> Result<Rc<Module<'s>>> {
        let name = if name == "Pervasives" { "Stdlib" } else { name };
        let index =
            library::find(name).filter(|&index| !(span.is_user() && library::FILES[index].is_internal()));
        let index = index.ok_or_else(|| self.unknown_module(name, span))?;
        match self.library.get(&index) {
            Some(Some(module)) => return Ok(module.clone()),
            Some(None) => return Err(Error::new(span, format!("the module `{name}` depends on itself"))),
            None => self.library.insert(index, None),
        };
        let module = self.apart(|infer| infer.read_library(index))?;
        self.library.insert(index, Some(module.clone()));
        Ok(module)
    }

    fn unknown_module(&self, name: &str, span: Span) -> Error {
        match name {
            "Obj" | "Marshal" | "Oo" => Error::outside_subset(span, &format!("the operations of `{name}`")),
            "Effect" => Error::outside_subset(span, "effects (`Effect`)"),
            _ if self.project.files.iter().any(|file| file.module == name) => {
                Error::new(span, format!("the module `{name}` must be given before the files that use it"))
            }
            _ => Error::new(span, format!("the module `{name}` is not in mini-ml's standard library")),
        }
    }

    /// Runs `read` as if nothing else were being checked.
    pub(super) fn apart<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (outer, site, level) =
            (self.scope.enter(None), mem::take(&mut self.site), mem::take(&mut self.types.level));
        let (statements, specified) = (mem::take(&mut self.statements), mem::take(&mut self.specified));
        let (replay, temporaries) = (self.identities.replay.take(), mem::take(&mut self.temporaries));
        let result = read(self);
        self.scope.resume(outer);
        (self.site, self.types.level, self.statements, self.specified) = (site, level, statements, specified);
        (self.identities.replay, self.temporaries) = (replay, temporaries);
        result
    }

    fn read_library(&mut self, index: usize) -> Result<Rc<Module<'s>>> {
        let file = &library::FILES[index];
        self.open_prelude(file.module, false)?;
        self.site = match file.module {
            "Predefined" => Site::of_file(""),
            "Stdlib" => Site::of_file("Stdlib."),
            name => Site::of_file(&format!("Stdlib.{name}.")),
        };
        self.site.in_copy = !cfg!(test);
        let module =
            self.structure(&syntax::structure(file.text, Origin::Library(index as u16), self.syntax)?)?;
        match (file.module, module.table()) {
            ("Predefined", _) => {
                self.types.decl_mut(DeclId::UNIT).manifest = Some(self.types.unit());
                self.types.decl_mut(DeclId::ARRAY).variance = Rc::new([Variance::INVARIANT]);
            }
            ("Printf", Some(table)) => self.note_printers(|name| table.get(Space::Value, name).cloned()),
            _ => {}
        }
        Ok(module)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{IntWidth, Project};

    #[test]
    fn the_library_is_well_typed_and_its_links_lead_somewhere() {
        for int in [IntWidth::Bits32, IntWidth::Bits63] {
            let (project, names) = (Project::new().int(int), syntax::Names::default());
            let mut infer = Infer::new(&project, &names);
            for file in library::FILES {
                infer.library_module(file.module, Span::NOWHERE).map(drop).unwrap();
            }
            while let Some(&var) = infer.links.keys().next() {
                infer.resolve_link(var, Span::NOWHERE).unwrap();
            }
        }
    }
}
