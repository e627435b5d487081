//! The validator enforces the limits on locals, parameters and bytes; the rest are checked here.

use saxc_lir::{Backend, Module, Type};
use saxc_wasm::WasmBackend;
use wasmparser::{Operator, Parser, Payload};

use crate::{emit, huge};

/// The most locals in a function, after checking the size of each function and branch table.
fn most_locals(module: Module) -> u32 {
    let bytes = emit(module);
    let mut most = 0;
    for payload in Parser::new(0).parse_all(&bytes) {
        let Payload::CodeSectionEntry(body) = payload.unwrap() else { continue };
        assert!(body.range().len() < 200_000);
        for operator in body.get_operators_reader().unwrap() {
            assert!(!matches!(operator.unwrap(), Operator::BrTable { targets } if targets.len() > 65_520));
        }
        most = most.max(body.get_locals_reader().unwrap().into_iter().map(|run| run.unwrap().0).sum());
    }
    most
}

#[test]
fn temporaries_share_locals() {
    assert!(most_locals(huge::straight(100_000)) <= 2);
}

#[test]
fn more_values_are_live_than_a_function_may_have_locals() {
    assert!(most_locals(huge::all_live(60_000, true)) < 2000);
}

#[test]
fn branches_nest_deeply() {
    assert!(most_locals(huge::nested(100_000)) <= 2);
}

#[test]
fn a_switch_is_wider_than_a_branch_table() {
    assert!(most_locals(huge::switch(70_000)) <= 2);
}

#[test]
fn a_signature_is_wider_than_engines_allow() {
    assert!(most_locals(huge::wide(1001)) < 2000);
    assert!(most_locals(huge::wide(60_000)) < 2000);
}

#[test]
fn a_wide_import_is_refused() {
    let mut module = Module::new();
    let import = module.import_func("host", "wide", &[Type::I32; 1001], &[]);
    module.export_func("wide", import);
    let error = WasmBackend::default().emit(module).unwrap_err().to_string();
    assert_eq!(error, "`wide` is imported or exported, but has over 1000 parameters or results");
}
