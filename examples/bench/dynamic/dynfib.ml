type value = Nil | Bool of bool | Int of int | Text of string | Pair of value * value | Function of (value -> value)

let add a b = match (a, b) with Int x, Int y -> Int (x + y) | _ -> failwith "not a number"
let subtract a b = match (a, b) with Int x, Int y -> Int (x - y) | _ -> failwith "not a number"
let less a b = match (a, b) with Int x, Int y -> Bool (x < y) | _ -> failwith "not a number"
let is_true v = match v with Bool b -> b | _ -> true
let rec fib n = if is_true (less n (Int 2)) then n else add (fib (subtract n (Int 1))) (fib (subtract n (Int 2)))
let main = match fib (Sys.opaque_identity (Int 39)) with Int i -> i | _ -> -1
let () = Printf.printf "value main = %d\n" main
