type tree = Leaf | Node of tree * tree

let rec build n = if n = 0 then Node (Leaf, Leaf) else Node (build (n - 1), build (n - 1))
let rec count = function Leaf -> 0 | Node (l, r) -> count l + count r + 1
let rec repeat times depth acc = if times = 0 then acc else repeat (times - 1) depth (acc + count (build depth))

let rec depths depth deepest acc =
  if deepest < depth then acc else depths (depth + 2) deepest (repeat (1 lsl (deepest - depth + 4)) depth acc)

let rounds deepest acc =
  let stretched = count (build (deepest + 1)) in
  let kept = build deepest in
  let total = depths 4 deepest (acc + stretched) in
  total + count kept

let main = rounds 17 0
let () = Printf.printf "value main = %d\n" main
