type nat = Zero | Succ of nat

let rec unary n = if n = 0 then Zero else Succ (unary (n - 1))
let rec count n acc = match n with Zero -> acc | Succ m -> count m (acc + 1)
let rec plus a b = match a with Zero -> b | Succ m -> Succ (plus m b)
let rec times a b = match a with Zero -> Zero | Succ m -> plus b (times m b)
let rec half = function Succ (Succ k) -> Succ (half k) | _ -> Zero

let rec rounds n acc =
  if n = 0 then acc else rounds (n - 1) (count (half (times (unary (100 + n land 31)) (unary 100))) acc)

let main = rounds 2000 0
let () = Printf.printf "value main = %d\n" main
