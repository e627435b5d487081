type tree = Leaf of int | Node of tree * tree

let mix h x = (h * 31 + x) land 16777215
let rec hash l h = match l with [] -> h | x :: r -> hash r (mix h x)
let rec build depth n = if depth = 0 then Leaf n else Node (build (depth - 1) (n + n), build (depth - 1) (n + n + 1))

let rec flatten = function
  | Leaf x -> fun rest -> x :: rest
  | Node (l, r) -> let first = flatten l and second = flatten r in fun rest -> first (second rest)

let rec repeat t n h = if n = 0 then h else repeat t (n - 1) (hash (flatten t [n]) h)
let rounds n h = repeat (build 5 1) n h
let main = rounds 500000 1
let () = Printf.printf "value main = %d\n" main
