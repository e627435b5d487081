type colour = Red | Black
type tree = Leaf | Node of colour * tree * int * tree

let next s = (s * 1021 + 24631) mod 1048573
let is_red = function Node (Red, _, _, _) -> true | _ -> false
let blacken = function Leaf -> Leaf | Node (_, l, x, r) -> Node (Black, l, x, r)

let balance_left l z r =
  match l with
  | Node (_, Node (Red, a, x, b), y, c) | Node (_, a, x, Node (Red, b, y, c)) ->
    Node (Red, Node (Black, a, x, b), y, Node (Black, c, z, r))
  | _ -> Node (Black, l, z, r)

let balance_right l x r =
  match r with
  | Node (_, a, y, Node (Red, b, z, c)) | Node (_, Node (Red, a, y, b), z, c) ->
    Node (Red, Node (Black, l, x, a), y, Node (Black, b, z, c))
  | _ -> Node (Black, l, x, r)

let rec insert t k =
  match t with
  | Leaf -> Node (Red, Leaf, k, Leaf)
  | Node (c, l, x, r) ->
    if k < x then (if is_red l then balance_left (insert l k) x r else Node (c, insert l k, x, r))
    else if x < k then (if is_red r then balance_right l x (insert r k) else Node (c, l, x, insert r k))
    else t

let rec find t k depth =
  match t with
  | Leaf -> 0
  | Node (_, l, x, r) -> if k < x then find l k (depth + 1) else if x < k then find r k (depth + 1) else depth

let rec fill t kept n s acc =
  if n = 0 then List.fold_left (fun acc t -> acc + find t 1 1) acc kept
  else
    let t = blacken (insert t s) in
    fill t (if n mod 1000 = 0 then t :: kept else kept) (n - 1) (next s) (acc + find t (s / 2) 1)

let rec rounds n acc = if n = 0 then acc else rounds (n - 1) (fill Leaf [] 40000 n acc)
let main = rounds 10 0
let () = Printf.printf "value main = %d\n" main
