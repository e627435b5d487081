(* A way down a balanced tree: one bit for each turn, the first lowest, and then a set bit.
   No tree that fits in memory is 63 deep. *)

let no_turns = 0L and first = 1L
let next step = Int64.add step step
let turn_right turns step = Int64.logor turns step
let finish turns step = Int64.logor turns step

let is_over route = route = 1L
let goes_left route = Int64.logand route 1L = 0L
let rest route = Int64.shift_right_logical route 1
