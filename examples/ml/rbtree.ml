(* Okasaki's red-black trees as persistent maps: build, look up, fold. *)

type color = Red | Black
type ('k, 'v) tree = Leaf | Node of color * ('k, 'v) tree * 'k * 'v * ('k, 'v) tree

let balance color left key value right =
  match color, left, key, value, right with
  | Black, Node (Red, Node (Red, a, xk, xv, b), yk, yv, c), zk, zv, d
  | Black, Node (Red, a, xk, xv, Node (Red, b, yk, yv, c)), zk, zv, d
  | Black, a, xk, xv, Node (Red, Node (Red, b, yk, yv, c), zk, zv, d)
  | Black, a, xk, xv, Node (Red, b, yk, yv, Node (Red, c, zk, zv, d)) ->
    Node (Red, Node (Black, a, xk, xv, b), yk, yv, Node (Black, c, zk, zv, d))
  | _ -> Node (color, left, key, value, right)

let add (key : int) value tree =
  let rec insert = function
    | Leaf -> Node (Red, Leaf, key, value, Leaf)
    | Node (color, left, k, v, right) ->
      if key < k then balance color (insert left) k v right
      else if key > k then balance color left k v (insert right)
      else Node (color, left, key, value, right)
  in
  match insert tree with
  | Node (_, left, k, v, right) -> Node (Black, left, k, v, right)
  | Leaf -> assert false

let rec find (key : int) = function
  | Leaf -> None
  | Node (_, left, k, v, right) ->
    if key < k then find key left else if key > k then find key right else Some v

let rec fold f tree acc =
  match tree with
  | Leaf -> acc
  | Node (_, left, k, v, right) -> fold f right (f k v (fold f left acc))

let rec height = function
  | Leaf -> 0
  | Node (_, left, _, _, right) -> 1 + max (height left) (height right)

let next seed = (seed * 1021 + 24631) mod 1048573

let rec tally n seed tree =
  if n = 0 then tree
  else
    let key = seed mod 20000 in
    let count = match find key tree with Some c -> c + 1 | None -> 1 in
    tally (n - 1) (next seed) (add key count tree)

let () =
  for round = 1 to 12 do
    let tree = tally 60000 round Leaf in
    let size = fold (fun _ _ n -> n + 1) tree 0 in
    let sum = fold (fun k v h -> (h * 31 + k + v) land 0xFFFFFF) tree 0 in
    Printf.printf "round %2d: %d keys, height %d, checksum %06x\n" round size (height tree) sum
  done
