(* The part of Map that compares no keys, which all applications of Map.Make share. *)

type ('k, 'v) tree = Leaf | Fork of ('k, 'v) tree * 'k * 'v * ('k, 'v) tree * int

let empty = Leaf
let is_empty = function Leaf -> true | Fork _ -> false
let singleton k v = Fork (Leaf, k, v, Leaf, 1)
let height = function Leaf -> 0 | Fork (_, _, _, _, h) -> h
let over (a : int) b = 1 + if a >= b then a else b
let fork l k v r = Fork (l, k, v, r, over (height l) (height r))

let rotate_right l k v r =
  match l with
  | Fork (a, j, u, Fork (b, m, w, c, inner), _) when inner > height a -> fork (fork a j u b) m w (fork c k v r)
  | Fork (a, j, u, b, _) -> fork a j u (fork b k v r)
  | Leaf -> fork l k v r
let rotate_left l k v r =
  match r with
  | Fork (Fork (a, m, w, b, inner), j, u, c, _) when inner > height c -> fork (fork l k v a) m w (fork b j u c)
  | Fork (a, j, u, b, _) -> fork (fork l k v a) j u b
  | Leaf -> fork l k v r

(* For sides whose heights differ by at most three. *)
let[@inline] balance l k v r =
  let hl = height l and hr = height r in
  if hl > hr + 2 then rotate_right l k v r
  else if hr > hl + 2 then rotate_left l k v r else Fork (l, k, v, r, over hl hr)

let rec min_binding = function
  | Leaf -> raise Not_found
  | Fork (Leaf, k, v, _, _) -> (k, v)
  | Fork (l, _, _, _, _) -> min_binding l
let rec max_binding = function
  | Leaf -> raise Not_found
  | Fork (_, k, v, Leaf, _) -> (k, v)
  | Fork (_, _, _, r, _) -> max_binding r
let min_binding_opt m = if is_empty m then None else Some (min_binding m)
let max_binding_opt m = if is_empty m then None else Some (max_binding m)
let choose = min_binding and choose_opt = min_binding_opt

(* The least binding of the fork of l, k, v and r, and the others. *)
let rec take_least l k v r =
  match l with
  | Leaf -> (k, v, r)
  | Fork (a, j, u, b, _) -> let least, value, l = take_least a j u b in (least, value, balance l k v r)

let rec insert_at route x value = function
  | Leaf -> singleton x value
  | Fork (l, k, v, r, _) ->
    if Route.goes_left route then balance (insert_at (Route.rest route) x value l) k v r
    else balance l k v (insert_at (Route.rest route) x value r)
let rec replace_at route x value = function
  | Leaf -> Leaf
  | Fork (l, k, v, r, h) ->
    if Route.is_over route then Fork (l, x, value, r, h)
    else if Route.goes_left route then Fork (replace_at (Route.rest route) x value l, k, v, r, h)
    else Fork (l, k, v, replace_at (Route.rest route) x value r, h)
let rec remove_at route = function
  | Leaf -> Leaf
  | Fork (l, k, v, r, _) ->
    if Route.is_over route then
      match l, r with
      | Leaf, m | m, Leaf -> m
      | _, Fork (a, j, u, b, _) -> let k, v, r = take_least a j u b in balance l k v r
    else if Route.goes_left route then balance (remove_at (Route.rest route) l) k v r
    else balance l k v (remove_at (Route.rest route) r)

(* For sides of any heights. *)
let rec join l k v r =
  match l, r with
  | Leaf, Leaf -> singleton k v
  | Fork (a, j, u, b, h), _ when is_empty r || h > height r + 2 -> balance a j u (join b k v r)
  | _, Fork (a, j, u, b, h) when is_empty l || h > height l + 2 -> balance (join l k v a) j u b
  | _ -> fork l k v r
let append l r =
  match l, r with
  | Leaf, m | m, Leaf -> m
  | _, Fork (a, j, u, b, _) -> let k, v, r = take_least a j u b in join l k v r
let join_option l k v r = match v with Some v -> join l k v r | None -> append l r

let rec iter f = function Leaf -> () | Fork (l, k, v, r, _) -> iter f l; (f k v : unit); iter f r
let rec fold f m acc = match m with Leaf -> acc | Fork (l, k, v, r, _) -> fold f r (f k v (fold f l acc))
let rec mapi f = function
  | Leaf -> Leaf
  | Fork (l, k, v, r, h) -> let l = mapi f l in let v = f k v in Fork (l, k, v, mapi f r, h)
let map f m = mapi (fun _ v -> f v) m
let rec for_all p = function Leaf -> true | Fork (l, k, v, r, _) -> p k v && for_all p l && for_all p r
let rec exists p = function Leaf -> false | Fork (l, k, v, r, _) -> p k v || exists p l || exists p r
let rec cardinal = function Leaf -> 0 | Fork (l, _, _, r, _) -> cardinal l + 1 + cardinal r
let bindings m =
  let rec onto rest = function Leaf -> rest | Fork (l, k, v, r, _) -> onto ((k, v) :: onto rest r) l in
  onto [] m
let to_list = bindings

let filter p m =
  (* Also says whether it kept everything. *)
  let rec keep m =
    match m with
    | Leaf -> (m, true)
    | Fork (l, k, v, r, _) ->
      let l, all_left = keep l in
      let wanted = p k v in
      let r, all_right = keep r in
      if not wanted then (append l r, false) else if all_left && all_right then (m, true) else (join l k v r, false)
  in
  fst (keep m)
let rec filter_map f = function
  | Leaf -> Leaf
  | Fork (l, k, v, r, _) -> let l = filter_map f l in let v = f k v in join_option l k v (filter_map f r)
let rec partition p = function
  | Leaf -> (Leaf, Leaf)
  | Fork (l, k, v, r, _) ->
    let yes_left, no_left = partition p l in
    let wanted = p k v in
    let yes_right, no_right = partition p r in
    if wanted then (join yes_left k v yes_right, append no_left no_right)
    else (append yes_left yes_right, join no_left k v no_right)

let root = function Leaf -> None | Fork (_, k, v, _, _) -> Some (k, v)
let rec first_where p best m =
  match m with Leaf -> root best | Fork (l, k, _, r, _) -> if p k then first_where p m l else first_where p best r
let rec last_where p best m =
  match m with Leaf -> root best | Fork (l, k, _, r, _) -> if p k then last_where p m r else last_where p best l
let find_first_opt p m = first_where p Leaf m
let find_last_opt p m = last_where p Leaf m
let find_first p m = match find_first_opt p m with Some binding -> binding | None -> raise Not_found
let find_last p m = match find_last_opt p m with Some binding -> binding | None -> raise Not_found

(* What a walk has yet to visit: a binding, the tree beyond it, and the rest. *)
type ('k, 'v) walk = Done | Next of 'k * 'v * ('k, 'v) tree * ('k, 'v) walk

let rec ascend m rest = match m with Leaf -> rest | Fork (l, k, v, r, _) -> ascend l (Next (k, v, r, rest))
let rec descend m rest = match m with Leaf -> rest | Fork (l, k, v, r, _) -> descend r (Next (k, v, l, rest))
let rec upwards walk () =
  match walk with Done -> Seq.Nil | Next (k, v, m, rest) -> Seq.Cons ((k, v), upwards (ascend m rest))
let rec downwards walk () =
  match walk with Done -> Seq.Nil | Next (k, v, m, rest) -> Seq.Cons ((k, v), downwards (descend m rest))
let to_seq m = upwards (ascend m Done)
let to_rev_seq m = downwards (descend m Done)
