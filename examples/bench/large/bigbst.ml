type tree = Leaf | Node of tree * int * tree

let next s = (s * 1103515245 + 12345) land 1073741823
let mix h x = (h * 31 + x) land 16777215

let rec insert t k =
  match t with
  | Leaf -> Node (Leaf, k, Leaf)
  | Node (l, x, r) -> if k < x then Node (insert l k, x, r) else if x < k then Node (l, x, insert r k) else t

let rec take_min l x r =
  match l with
  | Leaf -> (x, r)
  | Node (a, y, b) -> let least, rest = take_min a y b in (least, Node (rest, x, r))

let join l r =
  match r with
  | Leaf -> l
  | Node (a, y, b) -> let least, rest = take_min a y b in Node (l, least, rest)

let rec remove t k =
  match t with
  | Leaf -> Leaf
  | Node (l, x, r) ->
    if k < x then Node (remove l k, x, r) else if x < k then Node (l, x, remove r k) else join l r

let rec fill t n s = if n = 0 then t else fill (insert t s) (n - 1) (next s)
let rec thin t n s = if n = 0 then t else thin (remove t s) (n - 1) (next (next s))
let rec hash t h = match t with Leaf -> h | Node (l, x, r) -> hash r (mix (hash l h) x)
let rec rounds n h = if n = 0 then h else rounds (n - 1) (hash (thin (fill Leaf 1000000 n) 500000 n) h)
let main = rounds 3 1
let () = Printf.printf "value main = %d\n" main
