use crate::expect;

#[test]
fn releases_as_early_as_possible() {
    expect(
        "fn f pinned
         unused a b: -unused; read > dead; -dead; read a; -a; branch N > 1 2
         : -b; return
         : return b",
    );
}

#[test]
fn one_value_in_every_mix_of_positions() {
    expect(
        "fn own_own
         a b: return a b
         fn own_lend
         a ^b: read b; return a
         fn lend_own
         ^a b: read a; return b
         fn lend_lend
         ^a ^b: read a b; return
         fn f pinned
         w x y z: +w; call own_own w w; +x; call own_lend x x; -x; +y; call lend_own y y; -y; jump 1
         : call lend_lend z z; +z; call own_lend z z; +z; call lend_own z z; +z; tail own_own z z",
    );
}

#[test]
fn fields_are_borrowed_while_their_cell_lives() {
    expect(
        "fn f pinned
         t: project t > l r; project l > a b; read a b r; +a; store a; return t",
    );
}

#[test]
fn a_cell_is_unpacked_on_the_branch_where_it_dies() {
    expect(
        "fn f pinned
         t: project t > l r; branch l > 1 2
         : return t
         : -t{r}; update r > s; return s",
    );
}

#[test]
fn nested_cells_are_unpacked_together() {
    expect(
        "fn f pinned
         t: project t > l r; project l > a b; read t; -t{l r}; -l{b}; return b r",
    );
}

#[test]
fn a_field_outlives_a_cell_that_is_given_away() {
    expect(
        "fn f pinned
         t: project t > l r; +l; store t; read l; -l; return",
    );
}

#[test]
fn a_cell_may_be_projected_twice() {
    expect(
        "fn f pinned
         t: project t > a b; project t > c d; +a; -t{c d}; return a c d",
    );
}

#[test]
fn fields_of_an_uncounted_cell_are_retained_at_once() {
    expect(
        "fn f
         S: project S > a b; +b; read; return b",
    );
}

#[test]
fn an_uncounted_parameter_consumes() {
    expect(
        "fn park
         X: return
         fn f pinned
         x: +x; call park x; tail park x",
    );
}

#[test]
fn nothing_is_released_on_the_way_to_a_stop() {
    expect(
        "fn f
         ^message a: read > b; branch N > 1 2
         : jump 5
         : branch N > 3 4
         : +message; update message; jump 5
         : return a b
         : stop",
    );
}

#[test]
fn an_exceptional_edge_releases_what_it_abandons() {
    expect(
        "fn may_raise pinned
         x: +x; return x x
         fn f pinned
         kept given: call may_raise given > result raised; branch raised > 1 2
         : -raised; return kept result
         : -kept; -result; return raised",
    );
}
