type tree = Leaf | Node of tree * int * tree

let rec range n acc = if n = 0 then acc else range (n - 1) (n :: acc)
let rec sum l acc = match l with [] -> acc | x :: r -> sum r ((acc + x) land 16777215)

let rec build low high =
  if high < low then Leaf
  else let middle = (low + high) / 2 in Node (build low (middle - 1), middle, build (middle + 1) high)

let rec total t acc = match t with Leaf -> acc | Node (l, x, r) -> total r ((total l acc + x) land 16777215)
let rec churn n acc = if n = 0 then acc else churn (n - 1) (sum (range 100 []) acc)
let main = let kept = build 1 12500000 in total kept (churn 2000000 (total kept 0))
let () = Printf.printf "value main = %d\n" main
