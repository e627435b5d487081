type lean = Left | Even | Right
type tree = Leaf | Node of lean * tree * int * tree

let next s = (s * 1021 + 24631) mod 1048573
let mix h x = (h * 31 + x) land 16777215

let rotate_twice w a x b y c z e =
  match w with
  | Left -> Node (Even, Node (Even, a, x, b), y, Node (Right, c, z, e))
  | Even -> Node (Even, Node (Even, a, x, b), y, Node (Even, c, z, e))
  | Right -> Node (Even, Node (Left, a, x, b), y, Node (Even, c, z, e))

let rotate_right l z r =
  match l with
  | Leaf -> Node (Even, Leaf, z, r)
  | Node (Right, a, x, Node (v, b, y, c)) -> rotate_twice v a x b y c z r
  | Node (Even, a, x, m) -> Node (Right, a, x, Node (Left, m, z, r))
  | Node (_, a, x, m) -> Node (Even, a, x, Node (Even, m, z, r))

let rotate_left l x r =
  match r with
  | Leaf -> Node (Even, l, x, Leaf)
  | Node (Left, Node (v, b, y, c), z, e) -> rotate_twice v l x b y c z e
  | Node (Even, m, z, e) -> Node (Left, Node (Right, l, x, m), z, e)
  | Node (_, m, z, e) -> Node (Even, Node (Even, l, x, m), z, e)

let rec insert t k =
  match t with
  | Leaf -> (true, Node (Even, Leaf, k, Leaf))
  | Node (w, l, x, r) when k < x ->
    let grew, l = insert l k in
    if not grew then (false, Node (w, l, x, r))
    else (match w with
      | Left -> (false, rotate_right l x r)
      | Even -> (true, Node (Left, l, x, r))
      | Right -> (false, Node (Even, l, x, r)))
  | Node (w, l, x, r) when x < k ->
    let grew, r = insert r k in
    if not grew then (false, Node (w, l, x, r))
    else (match w with
      | Right -> (false, rotate_left l x r)
      | Even -> (true, Node (Right, l, x, r))
      | Left -> (false, Node (Even, l, x, r)))
  | _ -> (false, t)

let rec fill t n s = if n = 0 then t else fill (snd (insert t s)) (n - 1) (next s)
let code = function Left -> 0 | Even -> 1 | Right -> 2
let rec hash t h = match t with Leaf -> h | Node (w, l, x, r) -> hash r (mix (hash l h) (x + code w))
let rec rounds n h = if n = 0 then h else rounds (n - 1) (hash (fill Leaf 20000 n) h)
let main = rounds 30 1
let () = Printf.printf "value main = %d\n" main
