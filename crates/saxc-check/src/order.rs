//! Storage levels, and the order of modes that they and the bounds of mode variables give.

use cranelift_entity::EntityRef;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};
use saxc_ast::{self as ast, Diagnostic, Ident, LevelDef, ModeWord};
use saxc_core::{Level, LevelData, Mode, ModeVar, Types};

use crate::MAX_GENERICS;
use crate::checker::{Checked, Checker, Rejected, reject};

/// Answers whether one mode is at or below another.
#[derive(Default)]
pub(crate) struct ModeOrder {
    /// The variables of the current proc that each mode is an upper bound of.
    bounded_by: FxHashMap<Mode, Vec<Mode>>,
    /// A variable belongs to one proc, so an answer holds for the whole program.
    answers: FxHashMap<(Mode, Mode), bool>,
}

impl ModeOrder {
    /// Assumes the bounds of `params`, in place of those of the previous proc.
    pub(crate) fn assume(&mut self, types: &Types, params: &[ModeVar]) {
        self.bounded_by = FxHashMap::default();
        for &param in params {
            for &bound in &types.mode_vars[param].at_most {
                self.bounded_by.entry(bound).or_default().push(Mode::Var(param));
            }
        }
    }

    /// Whether a value of mode `lower` may be used at mode `upper`.
    pub(crate) fn le(&mut self, types: &Types, lower: Mode, upper: Mode) -> bool {
        match (lower, upper) {
            (Mode::Linear, _) | (_, Mode::Linear) => lower == upper,
            (Mode::Shared, _) | (_, Mode::Stack) => true,
            _ if lower == upper => true,
            _ => self.answers.get(&(lower, upper)).copied().unwrap_or_else(|| {
                let answer = self.search(types, lower, upper);
                self.answers.insert((lower, upper), answer);
                answer
            }),
        }
    }

    fn search(&self, types: &Types, lower: Mode, upper: Mode) -> bool {
        // The bounds of one proc must not relate two levels, which other procs see too.
        let use_bounds = matches!(lower, Mode::Var(_)) || matches!(upper, Mode::Var(_));
        let mut seen = FxHashSet::default();
        let mut below = vec![upper, Mode::Shared];
        while let Some(mode) = below.pop() {
            match mode {
                _ if mode == lower || mode == Mode::Stack => return true,
                _ if !seen.insert(mode) => continue,
                Mode::Level(level) => {
                    below.extend(types.levels[level].above.iter().copied().map(Mode::Level))
                }
                Mode::Var(var) => below.extend(&types.mode_vars[var].at_least),
                _ => {}
            }
            below.extend(self.bounded_by.get(&mode).filter(|_| use_bounds).into_iter().flatten());
        }
        false
    }
}

impl Checker<'_> {
    pub(crate) fn check_levels(&mut self, defs: &[(Ident, &LevelDef)]) -> Vec<Rejected> {
        let base = self.program.types.levels.len();
        let mut graph = DiGraph::<Ident, ()>::new();
        for &(name, _) in defs {
            let level =
                self.program.types.levels.push(LevelData { name: self.text(name).into(), above: Vec::new() });
            self.levels.bind(name.symbol, level);
            graph.add_node(name);
        }
        let mut faults = Vec::new();
        for (index, &(name, def)) in defs.iter().enumerate() {
            let above = self.lower_levels(base + index, name, def).map_err(|rejected| faults.push(rejected));
            let above = above.unwrap_or_default();
            for lower in above.iter().filter_map(|lower| lower.index().checked_sub(base)) {
                graph.add_edge(NodeIndex::new(index), NodeIndex::new(lower), ());
            }
            self.program.types.levels[Level::new(base + index)].above = above;
        }
        for group in kosaraju_scc(&graph) {
            if group.len() > 1 || graph.contains_edge(group[0], group[0]) {
                let name = graph[group[0]];
                faults.push(
                    Diagnostic::at(name.span, format!("the level `{}` is above itself", self.text(name)))
                        .into(),
                );
            }
        }
        faults
    }

    fn lower_levels(&self, index: usize, name: Ident, def: &LevelDef) -> Checked<Vec<Level>> {
        self.extension(name.span, "storage levels")?;
        self.check_mode_name(name)?;
        if index == MAX_GENERICS {
            return reject(name.span, format!("this exceeds the limit of {MAX_GENERICS} levels"));
        }
        let level =
            |&lower: &Ident| self.levels.get(lower.symbol).map_or_else(|| self.undefined("level", lower), Ok);
        def.above.iter().map(level).collect()
    }

    /// Rejects a level or mode variable that a built-in mode would hide.
    pub(crate) fn check_mode_name(&self, name: Ident) -> Checked<()> {
        let text = self.text(name);
        if matches!(text, "lin" | "shared" | "stack") && self.ast.names.lookup(text) == Some(name.symbol) {
            return reject(name.span, format!("`@{text}` is a built-in mode, and cannot be declared"));
        }
        Ok(())
    }

    pub(crate) fn resolve_mode(&self, word: ModeWord) -> Checked<Mode> {
        self.extension(word.span, "modes")?;
        match word.mode {
            ast::Mode::Linear => Ok(Mode::Linear),
            ast::Mode::Shared => Ok(Mode::Shared),
            ast::Mode::Stack => Ok(Mode::Stack),
            ast::Mode::Named(symbol) => {
                let mode = self.mode_vars.get(symbol).or(self.levels.get(symbol).map(Mode::Level));
                mode.map_or_else(|| self.undefined("mode", Ident { symbol, span: word.span }), Ok)
            }
        }
    }

    /// Resolves a bound or an argument of a mode variable.
    pub(crate) fn resolve_ordered_mode(&self, word: ModeWord) -> Checked<Mode> {
        match self.resolve_mode(word)? {
            Mode::Linear => {
                reject(word.span, "a mode variable ranges from `@shared` to `@stack`, and is never `@lin`")
            }
            mode => Ok(mode),
        }
    }
}
