(* Persistent AVL sets over a comparison function, with removal, splitting and union. *)

type 'a set = Empty | Node of 'a set * 'a * 'a set * int

let height = function Empty -> 0 | Node (_, _, _, h) -> h

let node l x r =
  let hl = height l and hr = height r in
  Node (l, x, r, (if hl >= hr then hl else hr) + 1)

let balance l x r =
  let hl = height l and hr = height r in
  if hl > hr + 1 then
    match l with
    | Node (a, y, b, _) when height a >= height b -> node a y (node b x r)
    | Node (a, y, Node (b, z, c, _), _) -> node (node a y b) z (node c x r)
    | _ -> invalid_arg "balance"
  else if hr > hl + 1 then
    match r with
    | Node (a, y, b, _) when height b >= height a -> node (node l x a) y b
    | Node (Node (a, z, b, _), y, c, _) -> node (node l x a) z (node b y c)
    | _ -> invalid_arg "balance"
  else node l x r

let rec add cmp x = function
  | Empty -> Node (Empty, x, Empty, 1)
  | Node (l, y, r, _) as set ->
    let c = cmp x y in
    if c = 0 then set else if c < 0 then balance (add cmp x l) y r else balance l y (add cmp x r)

let rec pop_min = function
  | Empty -> invalid_arg "pop_min"
  | Node (Empty, x, r, _) -> (x, r)
  | Node (l, x, r, _) ->
    let least, l = pop_min l in
    (least, balance l x r)

let rec remove cmp x = function
  | Empty -> Empty
  | Node (l, y, r, _) ->
    let c = cmp x y in
    if c < 0 then balance (remove cmp x l) y r
    else if c > 0 then balance l y (remove cmp x r)
    else match r with
      | Empty -> l
      | _ -> let least, r = pop_min r in balance l least r

let rec join l x r =
  match l, r with
  | Node (a, y, b, h), _ when h > height r + 1 -> balance a y (join b x r)
  | _, Node (a, y, b, h) when h > height l + 1 -> balance (join l x a) y b
  | _ -> node l x r

let rec split cmp x = function
  | Empty -> (Empty, Empty)
  | Node (l, y, r, _) ->
    let c = cmp x y in
    if c = 0 then (l, r)
    else if c < 0 then let below, above = split cmp x l in (below, join above y r)
    else let below, above = split cmp x r in (join l y below, above)

let rec union cmp a b =
  match a, b with
  | Empty, set | set, Empty -> set
  | Node (l, x, r, _), _ ->
    let below, above = split cmp x b in
    join (union cmp l below) x (union cmp r above)

let rec elements set acc =
  match set with Empty -> acc | Node (l, x, r, _) -> elements l (x :: elements r acc)

let by_value (a : int) b = compare a b

let rec randoms n seed =
  if n = 0 then [] else seed mod 50000 :: randoms (n - 1) ((seed * 1021 + 24631) mod 1048573)

let of_list = List.fold_left (fun set x -> add by_value x set) Empty

let () =
  let all = ref Empty in
  for round = 1 to 18 do
    let fresh = of_list (randoms 8000 round) in
    let merged = union by_value !all fresh in
    all := List.fold_left (fun set x -> remove by_value x set) merged (randoms 12000 (round + 1000));
    if round mod 3 = 0 then begin
      let items = elements !all [] in
      Printf.printf "round %d: %d elements, height %d, checksum %d\n" round (List.length items)
        (height !all) (List.fold_left (fun h x -> (h * 31 + x) land 0xFFFFFF) 0 items)
    end
  done
