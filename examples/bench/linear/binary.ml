type bin = E | B0 of bin | B1 of bin

let mix h x = (h * 31 + x) land 16777215
let rec succ = function E -> B1 E | B0 m -> B1 m | B1 m -> B0 (succ m)

let rec plus x y =
  match x, y with
  | E, n | n, E -> n
  | B0 a, B0 b -> B0 (plus a b)
  | B0 a, B1 b | B1 a, B0 b -> B1 (plus a b)
  | B1 a, B1 b -> B0 (carry a b)

and carry x y =
  match x, y with
  | E, n | n, E -> succ n
  | B0 a, B0 b -> B1 (plus a b)
  | B0 a, B1 b | B1 a, B0 b -> B0 (carry a b)
  | B1 a, B1 b -> B1 (carry a b)

let rec hash n h = match n with E -> h | B0 m -> hash m (mix h 0) | B1 m -> hash m (mix h 1)
let rec fib n a b = if n = 0 then hash a (hash b 1) else fib (n - 1) b (plus a b)
let main = fib 7000 E (B1 E)
let () = Printf.printf "value main = %d\n" main
