//! Lambda lifting: each local function becomes a proc that is marked `@local`.
//!
//! That proc takes the generics in scope at its definition before its own, and the variables that it captures
//! after its own parameters. A function captures what it uses from outside, and what the functions that it
//! calls capture. A binder that would hide another is renamed, so that a call can name all that it passes.

use std::collections::hash_map::Entry;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Builder;
use super::expressions::set_dest;
use super::locals::Locals;
use crate::{
    Attribute, AttributeKind, CmdId, CmdKind, Def, DefKind, Diagnostic, GenericArg, GenericParam, Ident,
    Mode, ModeWord, Param, PatternKind, ProcDef, Program, Symbol, Type, TypeId, TypeKind,
};

/// The proc, or one of its local functions.
struct Function {
    name: Ident,
    proc: ProcDef,
    /// The generics in scope at its definition.
    inherited: Vec<GenericParam>,
    /// Indices of bindings.
    captures: IndexSet<usize, FxBuildHasher>,
    calls: Vec<Call>,
}

#[derive(Clone, Copy)]
struct Call {
    cmd: CmdId,
    caller: usize,
}

struct Binding {
    name: Ident,
    /// `None` only for the variables of [`Builder::local_value`], which nothing captures.
    ty: Option<TypeId>,
    function: usize,
}

/// A piece of code, and what its parent brings into scope for it.
struct Visit {
    cmd: CmdId,
    function: usize,
    /// Each variable as its uses spell it, and its binding.
    variables: Vec<(Symbol, usize)>,
    generics: Vec<GenericParam>,
}

enum Task {
    Enter(Visit),
    Leave { variables: Vec<(Symbol, usize)>, generics: usize, locals: Vec<usize> },
}

struct Lifter<'a> {
    program: &'a mut Program,
    locals: &'a mut Locals,
    errors: Vec<Diagnostic>,
    functions: Vec<Function>,
    bindings: Vec<Binding>,
    tasks: Vec<Task>,
    /// The bindings of each name in scope, innermost last.
    variables: FxHashMap<Symbol, Vec<usize>>,
    generics: Vec<GenericParam>,
    /// The function that each local in scope has become.
    visible: FxHashMap<usize, usize>,
}

impl Builder {
    /// The procs that the local functions of `proc` become. Their calls are changed in place.
    pub(super) fn lift_locals(&self, name: Ident, proc: &ProcDef) -> Vec<Def> {
        let (locals, mut errors) = (&mut *self.locals.borrow_mut(), self.errors.borrow_mut());
        // After an error, ids may be those of another builder.
        if locals.all.is_empty() || !errors.is_empty() {
            return Vec::new();
        }
        let mut lifter = Lifter {
            program: &mut self.program.borrow_mut(),
            locals,
            errors: Vec::new(),
            functions: Vec::new(),
            bindings: Vec::new(),
            tasks: Vec::new(),
            variables: FxHashMap::default(),
            generics: Vec::new(),
            visible: FxHashMap::default(),
        };
        lifter.add_function(name, proc.clone());
        lifter.walk();
        lifter.close_captures();
        let lifted = (1..lifter.functions.len()).map(|function| lifter.lift(function)).collect();
        let proc_name = lifter.program.names.text(name.symbol);
        errors.extend(lifter.errors.into_iter().map(|error| error.in_proc(proc_name)));
        lifted
    }
}

impl Lifter<'_> {
    fn add_function(&mut self, name: Ident, mut proc: ProcDef) {
        let function = self.functions.len();
        let bind = |param: &mut Param| self.bind(&mut param.name, Some(param.ty), function);
        let variables = proc.params.iter_mut().map(bind).collect();
        let generics = proc.generics.clone();
        self.tasks.extend(proc.body.map(|cmd| Task::Enter(Visit { cmd, function, variables, generics })));
        let (inherited, captures) = (self.generics.clone(), IndexSet::default());
        self.functions.push(Function { name, proc, inherited, captures, calls: Vec::new() });
    }

    fn bind(&mut self, name: &mut Ident, ty: Option<TypeId>, function: usize) -> (Symbol, usize) {
        let Program { names, claims, .. } = self.program;
        let written = name.symbol;
        let claimed = claims.variables.get(&written).copied();
        if self.variables.contains_key(&written) {
            name.symbol = names.fresh(names.text(written).clone());
            claims.variables.extend(claimed.map(|ty| (name.symbol, ty)));
        }
        self.bindings.push(Binding { name: *name, ty: ty.or(claimed), function });
        (written, self.bindings.len() - 1)
    }

    fn walk(&mut self) {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Enter(visit) => self.enter(visit),
                Task::Leave { variables, generics, locals } => {
                    for (symbol, _) in variables {
                        if let Entry::Occupied(mut bindings) = self.variables.entry(symbol) {
                            bindings.get_mut().pop();
                            if bindings.get().is_empty() {
                                bindings.remove();
                            }
                        }
                    }
                    self.generics.truncate(generics);
                    for local in locals {
                        self.visible.remove(&local);
                    }
                }
            }
        }
    }

    fn enter(&mut self, Visit { cmd, function, variables, generics }: Visit) {
        let locals = self.locals.scopes.remove(&cmd).unwrap_or_default();
        for &(symbol, binding) in &variables {
            self.variables.entry(symbol).or_default().push(binding);
        }
        self.tasks.push(Task::Leave { variables, generics: self.generics.len(), locals: locals.clone() });
        self.generics.extend(generics);
        for local in locals {
            self.visible.insert(local, self.functions.len());
            let def = &self.locals.all[local];
            self.add_function(def.name, def.proc.clone());
        }

        let mut kind = self.program[cmd].kind.clone();
        for operand in kind.operands_mut() {
            // The checker reports a variable that is not in scope.
            let Some(&binding) = self.variables.get(&operand.symbol).and_then(|all| all.last()) else {
                continue;
            };
            operand.symbol = self.bindings[binding].name.symbol;
            if self.bindings[binding].function != function {
                self.functions[function].captures.insert(binding);
            }
        }
        if let CmdKind::Call { proc, generics, args, .. } = &kind {
            self.note_call(Call { cmd, caller: function }, *proc, [generics.len(), args.len()]);
        }
        self.schedule_children(&mut kind, function);
        self.program.cmd_mut(cmd).kind = kind;
    }

    fn note_call(&mut self, call: Call, name: Ident, [generics, args]: [usize; 2]) {
        let Some(local) = self.locals.by_name.get(&name.symbol) else { return };
        let own = &self.locals.all[*local].proc;
        let fault = match self.visible.get(local) {
            None => "is called outside its `let_local`".to_owned(),
            Some(_) if own.generics.len() != generics => {
                format!(
                    "is given the wrong number of type or mode arguments: {generics} instead of {}",
                    own.generics.len()
                )
            }
            Some(_) if own.params.len() != args => {
                format!("is given the wrong number of arguments: {args} instead of {}", own.params.len())
            }
            Some(&callee) => return self.functions[callee].calls.push(call),
        };
        let text = self.program.names.text(name.symbol);
        self.errors.push(Diagnostic::at(name.span, format!("the local function `{text}` {fault}")));
    }

    fn schedule_children(&mut self, kind: &mut CmdKind, function: usize) {
        let visit = |cmd, variables| Visit { cmd, function, variables, generics: Vec::new() };
        let mut children = Vec::new();
        match kind {
            CmdKind::Cut { var, ty, writer, rest, handler } => {
                let bound = self.bind(var, Some(*ty), function);
                if bound.0 != var.symbol {
                    set_dest(self.program, *writer, *var);
                }
                children.extend([visit(*writer, Vec::new()), visit(*rest, vec![bound])]);
                if let Some(handler) = handler {
                    children
                        .push(visit(handler.body, vec![self.bind(&mut handler.exception, None, function)]));
                }
            }
            CmdKind::Read { branches, .. } => {
                for branch in branches {
                    let names = match &mut branch.pattern.kind {
                        PatternKind::Pair(first, second) => vec![first, second],
                        PatternKind::Label(_, payload) => vec![payload],
                        _ => Vec::new(),
                    };
                    let variables = names.into_iter().map(|name| self.bind(name, None, function)).collect();
                    children.push(visit(branch.body, variables));
                }
            }
            CmdKind::WriteClosure { type_params, methods, .. } => {
                for method in methods {
                    let variables = match &mut method.pattern.kind {
                        PatternKind::Pair(param, _) => vec![self.bind(param, None, function)],
                        _ => Vec::new(),
                    };
                    let generics = type_params.iter().copied().map(GenericParam::Type).collect();
                    children.push(Visit { generics, ..visit(method.body, variables) });
                }
            }
            _ => {}
        }
        self.tasks.extend(children.into_iter().rev().map(Task::Enter));
    }

    /// Each step here becomes an argument of a call, so the work is in proportion to the result.
    fn close_captures(&mut self) {
        let mut pending: Vec<(usize, usize)> = Vec::new();
        for (index, function) in self.functions.iter().enumerate() {
            pending.extend(function.captures.iter().map(|&binding| (index, binding)));
        }
        while let Some((callee, binding)) = pending.pop() {
            for call in 0..self.functions[callee].calls.len() {
                let caller = self.functions[callee].calls[call].caller;
                if self.bindings[binding].function != caller
                    && self.functions[caller].captures.insert(binding)
                {
                    pending.push((caller, binding));
                }
            }
        }
    }

    fn lift(&mut self, index: usize) -> Def {
        let (function, names) = (&self.functions[index], &mut self.program.names);
        let text =
            format!("{}.{}", names.text(self.functions[0].name.symbol), names.text(function.name.symbol));
        let name = Ident { symbol: names.fresh(text), ..function.name };

        // A generic that is bound again hides the outer one.
        let own: FxHashSet<Symbol> = function.proc.generics.iter().map(symbol_of).collect();
        let inherited = function.inherited.iter().map(|generic| (symbol_of(generic), generic));
        let inherited: IndexMap<_, _, FxBuildHasher> = inherited.filter(|it| !own.contains(&it.0)).collect();
        let generic_args: Vec<_> = inherited.values().map(|it| argument_for(self.program, it)).collect();

        let mut bindings: Vec<usize> = function.captures.iter().copied().collect();
        bindings.sort_unstable();
        let bindings = bindings.into_iter().map(|binding| &self.bindings[binding]);
        let captures: Vec<Param> =
            bindings.filter_map(|it| Some(Param { name: it.name, ty: it.ty? })).collect();
        for call in &function.calls {
            if let CmdKind::Call { proc, generics, args, .. } = &mut self.program.cmd_mut(call.cmd).kind {
                proc.symbol = name.symbol;
                generics.splice(..0, generic_args.iter().copied());
                args.extend(captures.iter().map(|capture| Ident { span: proc.span, ..capture.name }));
            }
        }

        let mut proc = function.proc.clone();
        proc.attributes.push(Attribute { kind: AttributeKind::Local, span: name.span });
        proc.generics.splice(..0, inherited.into_values().cloned());
        proc.params.extend(captures);
        Def { name, must_fail: false, kind: DefKind::Proc(proc) }
    }
}

fn symbol_of(generic: &GenericParam) -> Symbol {
    match generic {
        GenericParam::Type(param) => param.name.symbol,
        GenericParam::Mode(param) => param.name.symbol,
    }
}

/// The argument that passes `generic` on.
fn argument_for(program: &mut Program, generic: &GenericParam) -> GenericArg {
    match generic {
        GenericParam::Type(param) => {
            let kind = TypeKind::Name(param.name, Vec::new());
            GenericArg::Type(program.add_type(Type { kind, span: param.name.span }))
        }
        GenericParam::Mode(param) => {
            GenericArg::Mode(ModeWord { mode: Mode::Named(param.name.symbol), span: param.name.span })
        }
    }
}
