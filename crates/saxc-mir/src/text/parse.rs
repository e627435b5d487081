//! Reads the text form. What it accepts need not pass [`verify`](crate::verify).

mod function;

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use self::function::FunctionParser;
use super::lexer::{CURLY, Line, Parsed, ROUND, SQUARE};
use super::{OWNERSHIPS, PLAIN_FORMS, class_flags, meaning_of};
use crate::{
    Class, ClassId, Constant, Counting, Ctor, CtorId, Data, Export, Form, FuncId, Import, Module, Rep,
    Static, StaticId,
};

/// Why text is not MIR.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {problem}")]
pub struct ParseError {
    line: usize,
    problem: String,
}

/// Reads a module.
///
/// # Errors
///
/// The first line that is malformed, or names what does not exist.
pub fn parse(text: &str) -> Result<Module, ParseError> {
    let mut parser = Parser::default();
    let lines = || text.lines().map(Line::new).zip(1..).filter(|(line, _)| !line.is_over());
    for (line, number) in lines() {
        parser.symbols.declare(line).map_err(|problem| ParseError { line: number, problem })?;
    }
    for (mut line, number) in lines() {
        let parsed = parser.line(&mut line);
        let parsed = parsed.and_then(|()| if line.is_over() { Ok(()) } else { line.unexpected("no more") });
        parsed.map_err(|problem| ParseError { line: number, problem })?;
    }
    match parser.function {
        Some(_) => {
            Err(ParseError { line: text.lines().count(), problem: "the function does not end".into() })
        }
        None => {
            parser.module.data.start_counting(parser.module.data.counting);
            Ok(parser.module)
        }
    }
}

/// What the words of a module stand for. Classes and functions may be named before they are defined.
#[derive(Default)]
pub(super) struct Symbols<'a> {
    classes: FxHashMap<&'a str, ClassId>,
    ctors: FxHashMap<(ClassId, &'a str), CtorId>,
    functions: FxHashMap<&'a str, FuncId>,
    statics: FxHashMap<&'a str, StaticId>,
}

fn known<T: Copy>(found: Option<&T>, kind: &str, word: &str) -> Parsed<T> {
    found.copied().ok_or_else(|| format!("there is no {kind} `{word}`"))
}

impl<'a> Symbols<'a> {
    fn declare(&mut self, mut line: Line<'a>) -> Parsed<()> {
        let is_new = match line.next_word() {
            Some("class") => self.classes.insert(line.word()?, ClassId::new(self.classes.len())).is_none(),
            Some("fn") => self.functions.insert(line.word()?, FuncId::new(self.functions.len())).is_none(),
            _ => true,
        };
        if is_new { Ok(()) } else { Err("the name is defined twice".into()) }
    }

    pub(super) fn class(&self, word: &str) -> Parsed<ClassId> {
        known(self.classes.get(word), "class", word)
    }

    pub(super) fn function(&self, word: &str) -> Parsed<FuncId> {
        known(self.functions.get(word), "function", word)
    }

    pub(super) fn ctor(&self, word: &str) -> Parsed<CtorId> {
        let (class, name) = word.split_once('.').unwrap_or((word, ""));
        known(self.ctors.get(&(self.class(class)?, name)), "constructor", word)
    }

    pub(super) fn rep(&self, word: &str) -> Parsed<Rep> {
        Ok(match word {
            "i32" => Rep::I32,
            "i64" => Rep::I64,
            "f64" => Rep::F64,
            "any" => Rep::Opaque,
            "weak" => Rep::Weak,
            "mark" => Rep::Mark,
            _ => match word.strip_prefix("any").and_then(|var| var.parse().ok()) {
                Some(var) => Rep::Any(var),
                None => Rep::Ptr(self.class(word)?),
            },
        })
    }

    fn reps(&self, line: &mut Line<'_>) -> Parsed<Vec<Rep>> {
        line.list(ROUND, |line| self.rep(line.word()?))
    }

    /// The constant that starts with `word`.
    fn constant(&self, data: &Data, word: &str, line: &mut Line<'_>) -> Parsed<(Rep, Constant)> {
        let bits = |rep, bits| Ok((rep, Constant::Bits(bits)));
        if let Ok(number) = word.parse::<i32>() {
            bits(Rep::I32, number.cast_unsigned().into())
        } else if let Some(Ok(number)) = word.strip_suffix('L').map(str::parse::<i64>) {
            bits(Rep::I64, number.cast_unsigned())
        } else if let Some(number) = word.parse::<f64>().ok().filter(|number| number.is_finite()) {
            bits(Rep::F64, number.to_bits())
        } else if let Some(&id) = self.statics.get(word) {
            Ok((Rep::Ptr(data.class_of_static(id)), Constant::Static(id)))
        } else if word == "tag" {
            let [rep] = self.reps(line)?[..] else { return Err("a tag is of one representation".into()) };
            Ok((Rep::I32, Constant::TagOf(rep)))
        } else if let Some((rep, rest)) = word.split_once('#') {
            let constant = match rest.parse() {
                Ok(bits) => Constant::Bits(bits),
                Err(_) if rest == "undefined" => Constant::Undefined,
                Err(_) => Constant::Static(known(self.statics.get(rest), "static data", rest)?),
            };
            Ok((self.rep(rep)?, constant))
        } else {
            let ctor = self.ctor(word).ok().filter(|&ctor| data.is_immediate(ctor));
            let ctor =
                &data.ctors[ctor.ok_or_else(|| format!("`{word}` is neither a value nor a constant"))?];
            bits(Rep::Ptr(ctor.class), ctor.index.into())
        }
    }
}

#[derive(Default)]
struct Parser<'a> {
    module: Module,
    symbols: Symbols<'a>,
    function: Option<FunctionParser<'a>>,
}

impl<'a> Parser<'a> {
    fn line(&mut self, line: &mut Line<'a>) -> Parsed<()> {
        if let Some(mut function) = self.function.take() {
            if line.eat("}") {
                self.module.functions.push(function.finish()?);
            } else {
                function.line(line, &self.symbols, &self.module.data)?;
                self.function = Some(function);
            }
            return Ok(());
        }
        match line.word()? {
            "wide_any" => self.module.data.wide_any = true,
            "code_references" => self.module.data.code_references = true,
            "counting" => {
                let kinds = [("precise", Counting::Precise), ("sharing", Counting::Sharing)];
                self.module.data.counting = meaning_of(&kinds, line.word()?).ok_or("no such way to count")?;
            }
            "class" => self.class(line)?,
            "import" => {
                let (module, name, params) = (line.text()?, line.text()?, self.symbols.reps(line)?);
                line.expect("->")?;
                self.module.imports.push(Import { module, name, params, results: self.symbols.reps(line)? });
            }
            "export" => {
                let name = line.text()?;
                line.expect("=")?;
                self.module.exports.push(Export { name, function: self.symbols.function(line.word()?)? });
            }
            "start" => self.module.start = Some(self.symbols.function(line.word()?)?),
            "fn" => self.function = Some(FunctionParser::begin(line, &self.symbols)?),
            name => self.static_data(name, line)?,
        }
        Ok(())
    }

    fn class(&mut self, line: &mut Line<'a>) -> Parsed<()> {
        let name = line.word()?;
        let form = match line.word()? {
            kind @ ("array" | "buffer") => {
                Form::Array { element: self.symbols.reps(line)?, mutable: kind == "buffer" }
            }
            word => meaning_of(&PLAIN_FORMS, word).ok_or_else(|| format!("`{word}` is no form of class"))?,
        };
        let ownership =
            meaning_of(&OWNERSHIPS, line.word()?).ok_or("expected `linear`, `shared` or `stack`")?;
        let mut class = Class::new(name.into(), form, ownership);
        while let Some(word) = line.next_word() {
            let flag = class_flags(&mut class).into_iter().find(|flag| flag.0 == word);
            *flag.ok_or_else(|| format!("`{word}` is no fact about a class"))?.1 = true;
        }
        let id = self.module.data.classes.push(class);
        if line.is_at("{") {
            line.list(CURLY, |line| self.ctor(id, line))?;
        }
        Ok(())
    }

    fn ctor(&mut self, class: ClassId, line: &mut Line<'a>) -> Parsed<()> {
        let (name, data) = (line.word()?, &mut self.module.data);
        let index = data.classes[class].ctors.len() as u32;
        let mut ctor = Ctor { name: name.into(), class, index, fields: Vec::new(), methods: Vec::new() };
        if line.is_at("(") {
            ctor.fields = self.symbols.reps(line)?;
        } else if data.classes[class].immediates == index {
            data.classes[class].immediates += 1;
        } else {
            return Err("immediates come first".into());
        }
        if line.is_at("[") {
            ctor.methods = line.list(SQUARE, |line| match line.word()? {
                "_" => Ok(None),
                word => self.symbols.function(word).map(Some),
            })?;
        }
        let ctor = data.ctors.push(ctor);
        data.classes[class].ctors.push(ctor);
        self.symbols.ctors.insert((class, name), ctor);
        Ok(())
    }

    fn static_data(&mut self, name: &'a str, line: &mut Line<'a>) -> Parsed<()> {
        line.expect("=")?;
        let (word, symbols, data) = (line.word()?, &self.symbols, &self.module.data);
        let value = match line.is_at("\"") {
            true => Static::Bytes(symbols.class(word)?, line.string()?),
            false => Static::Cell(
                symbols.ctor(word)?,
                line.list(ROUND, |line| symbols.constant(data, line.word()?, line))?,
            ),
        };
        self.symbols.statics.insert(name, self.module.data.intern(value));
        Ok(())
    }
}
