(* The part of Set that compares no elements. It is Map_tree without the values, which would cost a word each. *)

type 'a tree = Leaf | Fork of 'a tree * 'a * 'a tree * int

let empty = Leaf
let is_empty = function Leaf -> true | Fork _ -> false
let singleton x = Fork (Leaf, x, Leaf, 1)
let height = function Leaf -> 0 | Fork (_, _, _, h) -> h
let over (a : int) b = 1 + if a >= b then a else b
let fork l x r = Fork (l, x, r, over (height l) (height r))

let rotate_right l x r =
  match l with
  | Fork (a, y, Fork (b, z, c, inner), _) when inner > height a -> fork (fork a y b) z (fork c x r)
  | Fork (a, y, b, _) -> fork a y (fork b x r)
  | Leaf -> fork l x r
let rotate_left l x r =
  match r with
  | Fork (Fork (a, z, b, inner), y, c, _) when inner > height c -> fork (fork l x a) z (fork b y c)
  | Fork (a, y, b, _) -> fork (fork l x a) y b
  | Leaf -> fork l x r

(* For sides whose heights differ by at most three. *)
let[@inline] balance l x r =
  let hl = height l and hr = height r in
  if hl > hr + 2 then rotate_right l x r else if hr > hl + 2 then rotate_left l x r else Fork (l, x, r, over hl hr)

let rec min_elt = function Leaf -> raise Not_found | Fork (Leaf, x, _, _) -> x | Fork (l, _, _, _) -> min_elt l
let rec max_elt = function Leaf -> raise Not_found | Fork (_, x, Leaf, _) -> x | Fork (_, _, r, _) -> max_elt r
let min_elt_opt s = if is_empty s then None else Some (min_elt s)
let max_elt_opt s = if is_empty s then None else Some (max_elt s)
let choose = min_elt and choose_opt = min_elt_opt

(* The least element of the fork of l, x and r, and the others. *)
let rec take_least l x r =
  match l with Leaf -> (x, r) | Fork (a, y, b, _) -> let least, l = take_least a y b in (least, balance l x r)

let rec insert_at route x = function
  | Leaf -> singleton x
  | Fork (l, y, r, _) ->
    if Route.goes_left route then balance (insert_at (Route.rest route) x l) y r
    else balance l y (insert_at (Route.rest route) x r)
let rec remove_at route = function
  | Leaf -> Leaf
  | Fork (l, x, r, _) ->
    if Route.is_over route then
      match l, r with
      | Leaf, s | s, Leaf -> s
      | _, Fork (a, y, b, _) -> let x, r = take_least a y b in balance l x r
    else if Route.goes_left route then balance (remove_at (Route.rest route) l) x r
    else balance l x (remove_at (Route.rest route) r)

(* For sides of any heights. *)
let rec join l x r =
  match l, r with
  | Leaf, Leaf -> singleton x
  | Fork (a, y, b, h), _ when is_empty r || h > height r + 2 -> balance a y (join b x r)
  | _, Fork (a, y, b, h) when is_empty l || h > height l + 2 -> balance (join l x a) y b
  | _ -> fork l x r
let append l r =
  match l, r with Leaf, s | s, Leaf -> s | _, Fork (a, y, b, _) -> let x, r = take_least a y b in join l x r

(* A tree of the first n of some elements in order, and the rest of them. *)
let rec of_sorted n items =
  match items with
  | x :: y :: rest when n = 2 -> (Fork (singleton x, y, Leaf, 2), rest)
  | _ when n = 0 -> (Leaf, items)
  | _ ->
    match of_sorted (n / 2) items with
    | l, x :: rest -> let r, rest = of_sorted (n - (n / 2) - 1) rest in (fork l x r, rest)
    | all -> all

let rec iter f = function Leaf -> () | Fork (l, x, r, _) -> iter f l; (f x : unit); iter f r
let rec fold f s acc = match s with Leaf -> acc | Fork (l, x, r, _) -> fold f r (f x (fold f l acc))
let rec for_all p = function Leaf -> true | Fork (l, x, r, _) -> p x && for_all p l && for_all p r
let rec exists p = function Leaf -> false | Fork (l, x, r, _) -> p x || exists p l || exists p r
let rec cardinal = function Leaf -> 0 | Fork (l, _, r, _) -> cardinal l + 1 + cardinal r
let elements s =
  let rec onto rest = function Leaf -> rest | Fork (l, x, r, _) -> onto (x :: onto rest r) l in
  onto [] s
let to_list = elements

let filter p s =
  (* Also says whether it kept everything. *)
  let rec keep s =
    match s with
    | Leaf -> (s, true)
    | Fork (l, x, r, _) ->
      let l, all_left = keep l in
      let wanted = p x in
      let r, all_right = keep r in
      if not wanted then (append l r, false) else if all_left && all_right then (s, true) else (join l x r, false)
  in
  fst (keep s)
let rec partition p = function
  | Leaf -> (Leaf, Leaf)
  | Fork (l, x, r, _) ->
    let yes_left, no_left = partition p l in
    let wanted = p x in
    let yes_right, no_right = partition p r in
    if wanted then (join yes_left x yes_right, append no_left no_right)
    else (append yes_left yes_right, join no_left x no_right)

let root = function Leaf -> None | Fork (_, x, _, _) -> Some x
let rec first_where p best s =
  match s with Leaf -> root best | Fork (l, x, r, _) -> if p x then first_where p s l else first_where p best r
let rec last_where p best s =
  match s with Leaf -> root best | Fork (l, x, r, _) -> if p x then last_where p s r else last_where p best l
let find_first_opt p s = first_where p Leaf s
let find_last_opt p s = last_where p Leaf s
let find_first p s = match find_first_opt p s with Some x -> x | None -> raise Not_found
let find_last p s = match find_last_opt p s with Some x -> x | None -> raise Not_found

(* What a walk has yet to visit: an element, the tree beyond it, and the rest. *)
type 'a walk = Done | Next of 'a * 'a tree * 'a walk

let rec ascend s rest = match s with Leaf -> rest | Fork (l, x, r, _) -> ascend l (Next (x, r, rest))
let rec descend s rest = match s with Leaf -> rest | Fork (l, x, r, _) -> descend r (Next (x, l, rest))
let rec upwards walk () = match walk with Done -> Seq.Nil | Next (x, s, rest) -> Seq.Cons (x, upwards (ascend s rest))
let rec downwards walk () =
  match walk with Done -> Seq.Nil | Next (x, s, rest) -> Seq.Cons (x, downwards (descend s rest))
let to_seq s = upwards (ascend s Done)
let to_rev_seq s = downwards (descend s Done)
