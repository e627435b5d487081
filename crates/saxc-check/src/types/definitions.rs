//! `type` definitions.
//!
//! Ensures that each is contractive, so that unfolding reaches a constructor, and regular, so that
//! unfolding reaches only finitely many types. Nothing is unfolded before both are known.

use cranelift_entity::{EntityRef, PrimaryMap};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;
use saxc_ast::{self as ast, Diagnostic, Ident, Span};
use saxc_core::{Mode, TypeDef, TypeDefId, TypeId, TypeKind};

use super::holding::Fault;
use super::resolve::Mention;
use crate::checker::{Checked, Checker, Rejected, reject};
use crate::scope::Scope;

pub(crate) struct TypeDefs {
    pub(crate) names: Scope<TypeDefId>,
    entries: PrimaryMap<TypeDefId, Entry>,
}

struct Entry {
    span: Span,
    arity: usize,
    is_faulty: bool,
}

impl TypeDefs {
    pub(crate) fn new() -> Self {
        Self { names: Scope::new(), entries: PrimaryMap::new() }
    }

    pub(super) fn span(&self, def: TypeDefId) -> Span {
        self.entries[def].span
    }

    pub(super) fn arity(&self, def: TypeDefId) -> usize {
        self.entries[def].arity
    }

    /// Whether it is ill-formed, or mentions a definition that is.
    pub(super) fn is_faulty(&self, def: TypeDefId) -> bool {
        self.entries[def].is_faulty
    }
}

impl Checker<'_> {
    pub(crate) fn check_type_defs(
        &mut self,
        defs: &[(Ident, &ast::TypeDef)],
        recursive: bool,
    ) -> Vec<Rejected> {
        let base = self.type_defs.entries.len();
        let id = |index: usize| TypeDefId::new(base + index);
        let mut graph = DiGraph::<Vec<Mention>, ()>::new();
        for &(name, def) in defs {
            let id = self.type_defs.entries.push(Entry {
                span: name.span,
                arity: def.params.len(),
                is_faulty: false,
            });
            let text = self.ast.names.text(name.symbol).clone();
            self.program.types.defs.push(TypeDef { name: text, params: Vec::new(), body: TypeId::UNIT });
            graph.add_node(Vec::new());
            if recursive {
                self.type_defs.names.bind(name.symbol, id);
            }
        }

        let mut faults = Vec::new();
        for (index, &(_, def)) in defs.iter().enumerate() {
            self.resolver.mentions = Some(Vec::new());
            if let Err(rejected) = self.resolve_definition(id(index), def) {
                self.type_defs.entries[id(index)].is_faulty = true;
                faults.push(rejected);
            }
            let mentions = self.resolver.mentions.take().unwrap_or_default();
            for target in mentions.iter().filter_map(|mention| mention.def.index().checked_sub(base)) {
                graph.add_edge(NodeIndex::new(index), NodeIndex::new(target), ());
            }
            graph[NodeIndex::new(index)] = mentions;
        }

        // A group comes after the groups that it mentions.
        for mut nodes in kosaraju_scc(&graph) {
            nodes.sort_unstable();
            let group: Vec<_> = nodes.iter().map(|&node| (id(node.index()), &graph[node][..])).collect();
            let before = faults.len();
            self.check_recursion(&group, &mut faults);
            if faults.len() == before {
                self.check_holding(nodes.iter().map(|node| defs[node.index()].1), &mut faults);
            }
            for &(def, _) in &group {
                self.type_defs.entries[def].is_faulty = faults.len() > before;
            }
        }
        faults
    }

    fn resolve_definition(&mut self, id: TypeDefId, def: &ast::TypeDef) -> Checked<()> {
        self.start_definition();
        let params = self.bind_type_params(&def.params)?;
        let body = self.resolve(def.body, Some(Mode::INHERITED))?;
        let syntax = &self.ast[def.body];
        let is_bare = match self.program.types.kind(body) {
            TypeKind::Var(_) => true,
            TypeKind::Named { args, .. } => args.is_empty() && matches!(syntax.kind, ast::TypeKind::Name(..)),
            _ => false,
        };
        let def = &mut self.program.types.defs[id];
        if is_bare {
            let message =
                format!("the type `{}` is not contractive: its right side is a bare name", def.name);
            return reject(syntax.span, message);
        }
        (def.params, def.body) = (params, body);
        Ok(())
    }

    /// Checks one group of mutually recursive definitions, each with the names that it mentions.
    fn check_recursion(&self, group: &[(TypeDefId, &[Mention])], faults: &mut Vec<Rejected>) {
        let types = &self.program.types;
        let is_member = |def: TypeDefId| group.binary_search_by_key(&def, |&(member, _)| member).is_ok();
        let mut followed = FxHashSet::default();
        for &(def, mentions) in group {
            let TypeDef { name, params, .. } = &types.defs[def];
            let changes_params = |mention: &&Mention| {
                let args = mention.args.iter().map(|&arg| types.kind(arg).clone());
                is_member(mention.def)
                    && args.len() > 0
                    && !args.eq(params.iter().copied().map(TypeKind::Var))
            };
            if self.type_defs.is_faulty(def) || mentions.iter().any(|it| self.type_defs.is_faulty(it.def)) {
                faults.push(Rejected::Elsewhere);
            } else if let Some(mention) = mentions.iter().find(changes_params) {
                let used = &types.defs[mention.def].name;
                let (message, there) = if params.is_empty() {
                    let rule = format!(
                        "`{name}` has no parameters, so it cannot give arguments to `{used}`, which is recursive with it"
                    );
                    (rule, "the arguments are given here")
                } else {
                    let rule = format!("the recursive type `{name}` must pass its parameters on unchanged");
                    (rule, "the parameters change here")
                };
                let error = Diagnostic::new(message).with_label(mention.span, there).with_note(
                    "among mutually recursive types, a use with arguments must repeat the parameters of the \
                     definition that it is in, in order",
                );
                faults.push(error.with_label(self.type_defs.span(def), "").into());
            }

            // Follows the chain of aliases from `def` until it ends, or meets a chain.
            let mut chain = Vec::new();
            let mut next = Some(def);
            while let Some(alias) = next.filter(|&alias| is_member(alias) && followed.insert(alias)) {
                chain.push(alias);
                next = match types.kind(types.defs[alias].body) {
                    TypeKind::Named { def, .. } => Some(*def),
                    _ => None,
                };
            }
            if let Some(cyclic) = next.filter(|next| chain.contains(next)) {
                let name = &types.defs[cyclic].name;
                let message = format!("the type `{name}` is not contractive: it unfolds to itself");
                faults.push(Diagnostic::at(self.type_defs.span(cyclic), message).into());
            }
        }
    }

    /// Checks the holding rules for one group. Its members all reach each other's faults, so the blame goes
    /// to those that spell one out, or else to the first.
    fn check_holding<'d>(
        &mut self,
        group: impl Iterator<Item = &'d ast::TypeDef>,
        faults: &mut Vec<Rejected>,
    ) {
        let before = faults.len();
        let mut indirect = None;
        for def in group {
            let span = self.ast[def.body].span;
            match self.unavoidable_fault(def) {
                Ok(None) => {}
                Ok(Some(fault)) if self.written_within(fault.holder, span).is_some() => {
                    faults.push(self.describe_fault(fault, span).into());
                }
                Ok(Some(fault)) => _ = indirect.get_or_insert_with(|| self.describe_fault(fault, span)),
                Err(rejected) => faults.push(rejected),
            }
        }
        faults.extend(indirect.filter(|_| faults.len() == before).map(Rejected::from));
    }

    /// A fault of `def`, if it has one whatever its arguments and the word in force. Whether it is
    /// well-formed with given ones is checked where it is used.
    fn unavoidable_fault(&mut self, def: &ast::TypeDef) -> Checked<Option<Fault>> {
        self.start_definition();
        for param in &def.params {
            self.type_vars.bind(param.name.symbol, TypeId::UNIT);
        }
        let mut first = None;
        for word in [None, Some(Mode::Shared), Some(Mode::Stack)] {
            let ty = self.resolve(def.body, word)?;
            let Some(fault) = self.find_fault(ty, self.ast[def.body].span)? else { return Ok(None) };
            first = first.or(Some(fault));
        }
        Ok(first)
    }
}
