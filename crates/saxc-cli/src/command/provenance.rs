//! A custom section that lists the flags with which a module was built, so that `run` can tell whether it
//! honours the flags that it is run with. A module built with no flags has no such section.

use wasm_encoder::{CustomSection, Section};
use wasmparser::{Parser, Payload};

const SECTION: &str = "saxc.flags";

pub(super) fn record(module: &mut Vec<u8>, flags: &[String]) {
    if !flags.is_empty() {
        CustomSection { name: SECTION.into(), data: flags.join(" ").into_bytes().into() }.append_to(module);
    }
}

pub(super) fn was_built_with(module: &[u8], flag: &str) -> bool {
    Parser::new(0).parse_all(module).map_while(Result::ok).any(|payload| match payload {
        Payload::CustomSection(section) if section.name() == SECTION => {
            section.data().split(|&byte| byte == b' ').any(|recorded| recorded == flag.as_bytes())
        }
        _ => false,
    })
}
