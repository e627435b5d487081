use saxc_mir::{Failure, Stop};

fn run(facts: &str, body: &str) -> (String, Result<(), Stop>) {
    let text = format!(
        "{facts}
         class list sum linear {{ nil, cons(i32, list) }}
         class seq sum shared on_stack counted {{ nil, cons(i32, seq) }}
         start main
         fn main() -> () {{
         b0:
         {}
         return ()
         }}",
        body.replace(';', "\n")
    );
    let run = saxc_mir::interpret(&saxc_mir::text::parse(&text).unwrap(), 1000);
    (String::from_utf8(run.stdout).unwrap(), run.result)
}

fn counted(body: &str) -> Result<(), Stop> {
    run("counting precise", body).1
}

#[test]
fn a_sound_program_prints_and_ends() {
    let body = "c: list = new list.cons(6, list.nil); h: i32, t: list = open list.cons(c); x: i32 = mul(h, 7); print_number(x)";
    assert_eq!(run("", body), ("42".into(), Ok(())));
    assert_eq!(counted("c: seq = new seq.cons(1, seq.nil); d: seq = new seq.cons(2, c); release(d)"), Ok(()));
    assert_eq!(run("", "fail_if out_of_bounds(1)").1, Err(Stop::Failed(Failure::OutOfBounds)));
    assert_eq!(run("", "jump b1(); b1:; jump b1(); b2:").1, Err(Stop::OutOfSteps));
}

#[test]
fn a_use_after_a_free_or_a_release_traps() {
    let freed = Err(Stop::Trap("a cell is used after it was freed"));
    let twice = "c: list = new list.cons(1, list.nil); a: i32, b: list = open list.cons(c); d: i32, e: list = open list.cons(c)";
    assert_eq!(run("", twice).1, freed);
    let inner = "c: seq = new seq.cons(1, seq.nil); d: seq = new seq.cons(2, c); release(d); h: i32, t: seq = project seq.cons(c)";
    assert_eq!(counted(inner), freed);
}

#[test]
fn a_pop_ends_its_cells_and_releases_what_they_hold() {
    let pushed = "c: seq = new seq.cons(1, seq.nil); m: mark = mark(); d: seq = push seq.cons(2, c); pop(m)";
    assert_eq!(counted(pushed), Ok(()));
    let read = |cell| counted(&format!("{pushed}; h: i32, t: seq = project seq.cons({cell})"));
    assert_eq!(read("d"), Err(Stop::Trap("a cell is used after it was popped")));
    assert_eq!(read("c"), Err(Stop::Trap("a cell is used after it was freed")));
}

#[test]
fn a_leak_is_reported() {
    assert_eq!(run("", "c: list = new list.cons(1, list.nil)").1, Err(Stop::Leak(1)));
    assert_eq!(counted("c: seq = new seq.cons(1, seq.nil); retain(c); release(c)"), Err(Stop::Leak(1)));
    assert_eq!(counted("c: seq = push seq.cons(1, seq.nil)"), Err(Stop::Leak(1)));
}
