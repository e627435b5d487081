//! A memory model and a back end from outside the workspace: `cargo run --example arena OUT.wasm`.

use std::error::Error;

use saxc::lir::{self, Library};
use saxc::{Backend, Discipline, FileId, MemoryModel, Options, Program, WasmBackend};

/// Hands out fresh memory and never takes any back, which suits a program that soon ends.
struct Arena;

impl MemoryModel for Arena {
    /// Counts still pay their way: they let a cell be reused and an array be updated in place.
    fn discipline(&self) -> Discipline {
        Discipline::Counted
    }

    fn install(&mut self, library: &mut Library, _cell_sizes: &[u32]) -> Result<(), lir::Error> {
        let routines = "
            fn allocate_bytes(bytes: i32) -> i32 { return take_pages(bytes); }
            inline fn free_bytes(address: i32, bytes: i32) {}
            inline fn free_cell(address: i32, bytes: i32) {}
            inline fn touch(address: i32) {}
            inline fn enter() {}";
        library.add_source("arena.lir", routines)
    }
}

/// Writes no code, but lists each function with its number of instructions.
struct Sizes;

impl Backend for Sizes {
    type Output = Vec<(String, usize)>;

    fn emit(&self, module: lir::Module) -> Result<Self::Output, lir::Error> {
        module.verify()?;
        Ok(module
            .funcs
            .values()
            .filter_map(|it| Some((it.name.clone(), it.body()?.insts().count())))
            .collect())
    }
}

fn program() -> Program {
    let text = r#"
        proc main (d : string) =
          cut n : int write n 42
          cut digits : string call _show_ digits n
          call _string_concat_ d digits digits"#;
    saxc::parse_recovering(text, FileId(0))
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: arena OUT.wasm")?;
    for (name, size) in saxc::compile_with(&program(), &Options::new(), Some(&mut Arena), &Sizes)? {
        println!("{size:5} {name}");
    }
    let module = saxc::compile_with(&program(), &Options::new(), Some(&mut Arena), &WasmBackend::default())?;
    Ok(std::fs::write(path, module)?)
}

#[test]
fn the_arena_replaces_the_allocator() {
    let has_blocks = |model| {
        let sizes = saxc::compile_with(&program(), &Options::new(), model, &Sizes).unwrap();
        sizes.iter().any(|(name, _)| name == "block_alloc")
    };
    assert!(has_blocks(None) && !has_blocks(Some(&mut Arena)));
}

#[test]
fn the_program_runs_in_the_arena() {
    let c = saxc::compile_with(&program(), &Options::new(), Some(&mut Arena), &saxc::CBackend::default())
        .unwrap();
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.c"), c.source).unwrap();
    let mut cc = std::process::Command::new("cc");
    assert!(cc.current_dir(&folder).args(["a.c", "-o", "a", "-pthread", "-lm"]).status().unwrap().success());
    let output = std::process::Command::new(folder.path().join("a")).output().unwrap();
    assert_eq!(output.stdout, b"value main = \"4242\"\n");
}

#[test]
fn a_model_that_lacks_a_routine_is_told_which() {
    struct Idle;
    impl MemoryModel for Idle {
        fn discipline(&self) -> Discipline {
            Discipline::Counted
        }

        fn install(&mut self, _: &mut Library, _: &[u32]) -> Result<(), lir::Error> {
            Ok(())
        }
    }
    let error = saxc::compile_with(&program(), &Options::new(), Some(&mut Idle), &Sizes).unwrap_err();
    assert!(
        matches!(error, saxc::Error::Extension(_)) && error.to_string().contains("allocate_bytes"),
        "{error}"
    );
}
