//! Top-level definitions, and recovery between them.

use saxc_ast::{
    Attribute, AttributeKind, Def, DefKind, Diagnostic, GenericParam, Ident, LevelDef, ModeParam, Param,
    ProcDef, Program, TypeDef, Unparsed,
};

use crate::commands::misplaced_handler;
use crate::lexer::Kind;
use crate::parser::{Parsed, Parser};

/// A file with more syntax errors than this is not a program, and the rest of it is not read.
const MAX_ERRORS: usize = 10_000;

/// What may follow an `@` before `proc`.
const ATTRIBUTES: [&str; 7] = ["export", "import", "no_alloc", "constant_stack", "once", "local", "entry"];

impl Parser<'_> {
    pub(crate) fn program(mut self) -> Program {
        while self.kind() != Kind::End && !self.gave_up {
            let (start, mut name) = (self.span(), None);
            let must_fail = self.eat(Kind::Fail);
            match self.definition(&mut name) {
                Ok((name, kind)) => self.program.defs.push(Def { name, must_fail, kind }),
                Err(mut error) => {
                    if self.program.unparsed.len() == MAX_ERRORS {
                        self.gave_up = true;
                        error = Diagnostic::at(
                            start,
                            format!("stopped at the limit of {MAX_ERRORS} syntax errors"),
                        );
                    }
                    self.program.unparsed.push(Unparsed { name: name.filter(|_| !must_fail), error });
                    while !self.gave_up && (self.span() == start || !self.can_resume()) {
                        self.advance();
                    }
                }
            }
        }
        if self.gave_up {
            // They may refer to definitions that were never read.
            self.program.defs.clear();
        }
        self.program
    }

    /// Whether a definition starts here, rather than a reserved word that was mistaken for a name.
    fn can_resume(&self) -> bool {
        match self.kind() {
            Kind::End => true,
            Kind::Type | Kind::Proc => self.look_ahead(1).0 == Kind::Name,
            Kind::Fail => matches!(self.look_ahead(1).0, Kind::Type | Kind::Proc | Kind::At),
            Kind::At => {
                let word = self.look_ahead(1).1;
                matches!(word, "level" | "exception") || ATTRIBUTES.contains(&word)
            }
            _ => false,
        }
    }

    /// Sets `name` as soon as it is known, so that it survives an error.
    fn definition(&mut self, name: &mut Option<Ident>) -> Parsed<(Ident, DefKind)> {
        let mut exception = None;
        if self.at_word("exception") {
            let start = self.span();
            self.advance();
            self.advance();
            exception = Some(self.span_from(start));
            if self.kind() != Kind::Type {
                return Err(self.unexpected("`type` after `@exception`"));
            }
        }
        if self.eat(Kind::Type) {
            let name = *name.insert(self.name("the name of the type")?);
            let params = self.bracketed(Self::type_param)?;
            self.expect(Kind::Equals, "`=`")?;
            return Ok((name, DefKind::Type(TypeDef { params, body: self.ty()?, exception })));
        }
        if self.at_word("level") {
            self.advance();
            self.advance();
            let name = *name.insert(self.name("the name of the level")?);
            let lower = |parser: &mut Self| parser.name("the name of a level, without `@`");
            let above = if self.eat(Kind::Greater) { self.separated(lower)? } else { Vec::new() };
            return Ok((name, DefKind::Level(LevelDef { above })));
        }
        let mut attributes = Vec::new();
        while self.kind() == Kind::At {
            attributes.push(self.attribute()?);
        }
        self.expect(
            Kind::Proc,
            if attributes.is_empty() { "a definition (`type` or `proc`)" } else { "`proc`" },
        )?;
        let name = *name.insert(self.name("the name of the proc")?);
        Ok((name, DefKind::Proc(self.proc(attributes)?)))
    }

    fn proc(&mut self, attributes: Vec<Attribute>) -> Parsed<ProcDef> {
        let generics = self.bracketed(Self::generic_param)?;
        self.expect(Kind::OpenParen, "the destination, as in `(d : 1)`")?;
        let dest = self.param()?;
        let mut params = Vec::new();
        while self.eat(Kind::OpenParen) {
            params.push(self.param()?);
        }
        let is_import =
            attributes.iter().any(|attribute| matches!(attribute.kind, AttributeKind::Import { .. }));
        let body = if is_import && self.kind() != Kind::Equals {
            None
        } else {
            self.expect(Kind::Equals, "a parameter or `=`")?;
            Some(self.cmd()?)
        };
        Ok(ProcDef { attributes, generics, dest, params, body, is_built: false })
    }

    /// A parameter, after its opening parenthesis.
    fn param(&mut self) -> Parsed<Param> {
        let name = self.name("the name of a parameter")?;
        self.expect(Kind::Colon, "`:`")?;
        let ty = self.ty()?;
        self.expect(Kind::CloseParen, "`)`")?;
        Ok(Param { name, ty })
    }

    fn generic_param(&mut self) -> Parsed<GenericParam> {
        if self.kind() != Kind::At || self.look_ahead(2).0 == Kind::Name {
            return self.type_param().map(GenericParam::Type);
        }
        self.advance();
        let name = self.name("the name of a mode variable")?;
        let (mut at_least, mut at_most) = (Vec::new(), Vec::new());
        loop {
            if self.eat(Kind::AtLeast) {
                at_least.push(self.mode_word()?);
            } else if self.eat(Kind::AtMost) {
                at_most.push(self.mode_word()?);
            } else {
                return Ok(GenericParam::Mode(ModeParam { name, at_least, at_most }));
            }
        }
    }

    fn attribute(&mut self) -> Parsed<Attribute> {
        let start = self.span();
        self.advance();
        let word = self.text();
        if word == "catch" {
            return Err(misplaced_handler(start.to(self.span())));
        }
        if !ATTRIBUTES.contains(&word) {
            return Err(self.unexpected(&format!(
                "`level`, `exception` or one of `{}` after `@`",
                ATTRIBUTES.join("`, `")
            )));
        }
        self.advance();
        let kind = match word {
            "once" => AttributeKind::Once,
            "local" => AttributeKind::Local,
            "entry" => AttributeKind::Entry,
            "no_alloc" => AttributeKind::NoAlloc,
            "constant_stack" => AttributeKind::ConstantStack,
            "export" if !self.eat(Kind::OpenParen) => AttributeKind::Export(None),
            "export" => {
                let name = self.utf8_string()?;
                self.expect(Kind::CloseParen, "`)`")?;
                AttributeKind::Export(Some(name))
            }
            _ => {
                self.expect(Kind::OpenParen, "`(\"module\", \"name\")`")?;
                let module = self.utf8_string()?;
                self.expect(Kind::Comma, "`,`")?;
                let name = self.utf8_string()?;
                self.expect(Kind::CloseParen, "`)`")?;
                AttributeKind::Import { module, name }
            }
        };
        Ok(Attribute { kind, span: self.span_from(start) })
    }
}
