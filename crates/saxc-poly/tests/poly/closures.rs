use crate::*;

/// The listing of `text`, with the numbers of closures left out.
fn listing(text: &str, budget: usize) -> String {
    let program = specialised(text, Options::with_budget(budget)).program;
    let listing = saxc_poly::closures(&program).display(&program).to_string();
    let is_number = |word: &str| word.starts_with("cmd");
    listing.split(' ').filter(|word| !is_number(word)).collect::<Vec<_>>().join(" ")
}

const CONSTANT: &str = "
proc constant[@shared a, unused] (d : int => a) (x : a) (n : int) =
  cut f : 1 => int write f { | (u, r) => id r n }
  write d { | (m, r) => cut k : int call _add_ k m n id r x }
proc forward[@shared b, c] (d : 1) (l : @shared list[b]) = call empty[b, c] d
proc empty[@shared e, c] (d : 1) = cut a : array[int * e] call _array_empty_ a write d ()
proc main (d : int => f64) =
  cut x : f64 write x 1.5
  cut n : int write n 1
  cut u : 1 write u ()
  cut l : @shared list[f64] write l 'nil(u)
  cut v : 1 call forward[f64, int] v l
  call constant[f64, int] d x n";

#[test]
fn tags_go_only_where_they_are_needed() {
    assert_eq!(
        listing(CONSTANT, 0),
        "proc main
  call forward with tags <f64>
  call constant with tags <f64>
proc forward takes tags <b>
  call empty with tags <b>
proc constant takes tags <a>; frame bitmap [<a>, 0, 1]
  closure environment (n)
  closure environment (x, n) and tags <a>, bitmap [<a>, 0, 0]
proc empty takes tags <e>
"
    );
}

#[test]
fn a_monomorphic_program_has_no_tags_or_bitmaps() {
    let listing = listing(CONSTANT, 1000);
    assert!(
        listing.contains("environment (x, n)") && !listing.contains("tag") && !listing.contains("bitmap"),
        "{listing}"
    );
}

#[test]
fn a_polymorphic_closure_takes_every_tag() {
    let text = "
      type endless[a] = a * endless[a]
      proc main (d : list[int]) =
        cut f : [a, b] a => list[a] write f [a, b] { | (x, r) => call one[a] r x }
        cut g : [c] endless[c] => endless[c] write g [c] { | (x, r) => id r x }
        cut n : int write n 1
        read => f[int, f64] (n, d)";
    let listing = listing(text, 1000);
    for line in [
        "closure takes tags <a>, <b>: environment ()",
        "call one with tags <a>",
        "apply f with tags <int>, <f64>",
        "write 'cons: bitmap [<a>, 1]",
        "<c>, <c>, ...]",
    ] {
        assert!(listing.replace("closure: ", "closure ").contains(line), "no `{line}` in {listing}");
    }
}
