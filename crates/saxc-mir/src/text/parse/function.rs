//! Reads the lines of one function.

use rustc_hash::FxHashMap;

use super::Symbols;
use crate::text::lexer::{Line, Parsed, ROUND, SQUARE};
use crate::text::{meaning_of, ops};
use crate::{
    Block, Case, Data, Function, Inst, Rep, Role, Site, Tenure, Terminator, TokenOrigin, TokenSource, Value,
    Values,
};

pub(super) struct FunctionParser<'a> {
    function: Function,
    values: FxHashMap<&'a str, Value>,
    /// Each block that has been named, and whether its own line has been seen.
    blocks: FxHashMap<&'a str, (Block, bool)>,
    /// The block that has not ended yet.
    current: Option<Block>,
}

impl<'a> FunctionParser<'a> {
    pub(super) fn begin(line: &mut Line<'a>, symbols: &Symbols<'_>) -> Parsed<Self> {
        let function = Function::new(line.word()?.into(), Role::Proc, &[], Vec::new());
        let mut this =
            Self { function, values: FxHashMap::default(), blocks: FxHashMap::default(), current: None };
        this.function.blocks[Function::ENTRY].params = this.params(line, symbols)?;
        line.expect("->")?;
        this.function.results = symbols.reps(line)?;
        while let Some(word) = line.next_word() {
            match word {
                "method" => this.function.role = Role::Method,
                "dispatcher" => this.function.role = Role::Dispatcher(line.number()?),
                "printer" => this.function.role = Role::Printer,
                _ => {
                    let flag = this.function.flags().into_iter().find(|flag| flag.0 == word);
                    *flag.ok_or_else(|| format!("`{word}` is no fact about a function"))?.1 = true;
                }
            }
        }
        line.expect("{")?;
        Ok(this)
    }

    pub(super) fn finish(self) -> Parsed<Function> {
        match self.blocks.iter().filter(|(_, block)| !block.1).map(|(name, _)| name).min() {
            Some(name) => Err(format!("there is no block `{name}`")),
            None if self.current.is_some() => Err("the last block does not end".into()),
            None => Ok(self.function),
        }
    }

    pub(super) fn line(&mut self, line: &mut Line<'a>, symbols: &Symbols<'_>, data: &Data) -> Parsed<()> {
        let Some(block) = self.current else { return self.between_blocks(line, symbols, data) };
        let mut ahead = *line;
        let mut results = Values::new();
        if ahead.next_word().is_some() && ahead.is_at(":") {
            results.push(self.definition(line, symbols)?);
            while line.eat(",") {
                results.push(self.definition(line, symbols)?);
            }
            line.expect("=")?;
        }
        let name = line.word()?;
        if let Some(end) = self.terminator(name, line, symbols, data)? {
            (self.function.blocks[block].end, self.current) = (end, None);
        } else {
            let (op, args) = (ops::read(name, line, symbols)?, self.operands(line, symbols, data)?);
            self.function.blocks[block].insts.push(Inst { op, args, results, site: Site::NONE });
        }
        Ok(())
    }

    fn between_blocks(&mut self, line: &mut Line<'a>, symbols: &Symbols<'_>, data: &Data) -> Parsed<()> {
        match line.word()? {
            "tag" => {
                let Rep::Any(var) = symbols.rep(line.word()?)? else {
                    return Err("expected a type variable".into());
                };
                line.expect("=")?;
                let tag = self.operand(line, symbols, data)?;
                self.function.tags.push((var, tag));
            }
            "token" => {
                if ops::token(line.word()?)? != self.function.tokens.next_key() {
                    return Err("tokens are numbered in order".into());
                }
                line.expect("=")?;
                let source =
                    meaning_of(&TokenSource::WORDS, line.word()?).ok_or("no such source of a token")?;
                let (ctor, fields) = (symbols.ctor(line.word()?)?, self.operands(line, symbols, data)?);
                self.function.tokens.push(TokenOrigin { source, ctor, fields });
            }
            name => {
                let block = self.block(name);
                if self.blocks.insert(name, (block, true)).is_some_and(|earlier| earlier.1) {
                    return Err(format!("`{name}` is defined twice"));
                }
                if block != Function::ENTRY && line.is_at("(") {
                    self.function.blocks[block].params = self.params(line, symbols)?;
                }
                line.expect(":")?;
                self.current = Some(block);
            }
        }
        Ok(())
    }

    fn terminator(
        &mut self,
        name: &str,
        line: &mut Line<'a>,
        symbols: &Symbols<'_>,
        data: &Data,
    ) -> Parsed<Option<Terminator>> {
        Ok(Some(match name {
            "jump" => Terminator::Jump(self.block(line.word()?), self.operands(line, symbols, data)?),
            "switch" => {
                let value = self.operand(line, symbols, data)?;
                let cases = line.list(SQUARE, |line| {
                    let case = if line.eat("_") { Case::Other } else { Case::Is(line.number()?) };
                    line.expect(":")?;
                    Ok((case, self.block(line.word()?)))
                })?;
                Terminator::Switch(value, cases)
            }
            "return" => Terminator::Return(self.operands(line, symbols, data)?),
            "tail" => {
                Terminator::TailCall(symbols.function(line.word()?)?, self.operands(line, symbols, data)?)
            }
            "dispatch" => Terminator::Dispatch(line.number()?, self.operands(line, symbols, data)?),
            "unreachable" => Terminator::Unreachable,
            _ => return Ok(None),
        }))
    }

    /// The first block to be named is the entry.
    fn block(&mut self, name: &'a str) -> Block {
        let is_first = self.blocks.is_empty();
        let new = || (if is_first { Function::ENTRY } else { self.function.new_block(&[]) }, false);
        self.blocks.entry(name).or_insert_with(new).0
    }

    fn params(&mut self, line: &mut Line<'a>, symbols: &Symbols<'_>) -> Parsed<Values> {
        Ok(line.list(ROUND, |line| self.definition(line, symbols))?.into())
    }

    fn definition(&mut self, line: &mut Line<'a>, symbols: &Symbols<'_>) -> Parsed<Value> {
        let name = line.word()?;
        line.expect(":")?;
        let value = self.function.new_value(symbols.rep(line.word()?)?);
        while let Some(word) = line.next_word() {
            match word {
                "lent" => self.function.set_tenure(value, Tenure::Lent),
                "held" => self.function.set_tenure(value, Tenure::Held),
                "second_class" => self.function.set_second_class(value),
                _ => return Err(format!("`{word}` is no fact about a value")),
            }
        }
        match self.values.insert(name, value) {
            Some(_) => Err(format!("`{name}` is defined twice")),
            None => Ok(value),
        }
    }

    fn operands(&mut self, line: &mut Line<'a>, symbols: &Symbols<'_>, data: &Data) -> Parsed<Values> {
        Ok(line.list(ROUND, |line| self.operand(line, symbols, data))?.into())
    }

    fn operand(&mut self, line: &mut Line<'a>, symbols: &Symbols<'_>, data: &Data) -> Parsed<Value> {
        let word = line.word()?;
        if let Some(&value) = self.values.get(word) {
            return Ok(value);
        }
        let (rep, constant) = symbols.constant(data, word, line)?;
        Ok(self.function.constant(rep, constant))
    }
}
