type tree = Leaf | Node of tree * int * tree

let mix h x = (h * 31 + x) land 16777215

let rec build low high =
  if high < low then Leaf
  else let middle = (low + high) / 2 in Node (build low (middle - 1), middle, build (middle + 1) high)

let rec shift t n = match t with Leaf -> Leaf | Node (l, x, r) -> Node (shift l n, x + n, shift r n)
let rec hash t h = match t with Leaf -> h | Node (l, x, r) -> hash r (mix (hash l h) x)
let rec rounds n t = if n = 0 then t else rounds (n - 1) (shift t n)
let main = hash (rounds 5 (build 1 1000000)) 1
let () = Printf.printf "value main = %d\n" main
