type 'a t = unit -> 'a node
and 'a node = Nil | Cons of 'a * 'a t

let empty () = Nil
let return x () = Cons (x, empty)
let cons x next () = Cons (x, next)
let rec append a b () = match a () with Nil -> b () | Cons (x, next) -> Cons (x, append next b)
let rec map f s () = match s () with Nil -> Nil | Cons (x, next) -> Cons (f x, map f next)
let rec filter_map f s () =
  match s () with
  | Nil -> Nil
  | Cons (x, next) -> match f x with Some y -> Cons (y, filter_map f next) | None -> filter_map f next ()
let rec filter p s () =
  match s () with Nil -> Nil | Cons (x, next) -> if p x then Cons (x, filter p next) else filter p next ()
let rec concat s () = match s () with Nil -> Nil | Cons (inner, next) -> append inner (concat next) ()
let rec flat_map f s () = match s () with Nil -> Nil | Cons (x, next) -> append (f x) (flat_map f next) ()
let concat_map = flat_map
let rec fold_left f acc s = match s () with Nil -> acc | Cons (x, next) -> fold_left f (f acc x) next
let rec iter f s = match s () with Nil -> () | Cons (x, next) -> (f x : unit); iter f next
let rec unfold f seed () = match f seed with None -> Nil | Some (x, seed) -> Cons (x, unfold f seed)

(* The items `get i` from i on, while i is under the length, which may change between steps. *)
let rec _indexed length get i () = if i < length () then let x = get i in Cons (x, _indexed length get (i + 1)) else Nil

let is_empty s = match s () with Nil -> true | Cons _ -> false
let uncons s = match s () with Nil -> None | Cons (x, next) -> Some (x, next)
let length s = fold_left (fun n _ -> n + 1) 0 s
let fold_lefti f acc s =
  let rec from i acc s = match s () with Nil -> acc | Cons (x, next) -> from (i + 1) (f acc i x) next in
  from 0 acc s
let iteri f s = fold_lefti (fun () i x -> f i x) () s
let rec for_all p s = match s () with Nil -> true | Cons (x, next) -> p x && for_all p next
let rec exists p s = match s () with Nil -> false | Cons (x, next) -> p x || exists p next
let find_mapi f s =
  let rec from i s =
    match s () with Nil -> None | Cons (x, next) -> match f i x with None -> from (i + 1) next | found -> found
  in
  from 0 s
let find_map f s = find_mapi (fun _ x -> f x) s
let find p s = find_mapi (fun _ x -> if p x then Some x else None) s
let find_index p s = find_mapi (fun i x -> if p x then Some i else None) s

let rec map2 f a b () =
  match a () with
  | Nil -> Nil
  | Cons (x, a) -> match b () with Nil -> Nil | Cons (y, b) -> Cons (f x y, map2 f a b)
let zip a b = map2 (fun x y -> (x, y)) a b
let iter2 f a b = iter (fun (x, y) -> f x y) (zip a b)
let fold_left2 f acc a b = fold_left (fun acc (x, y) -> f acc x y) acc (zip a b)
let for_all2 p a b = for_all (fun (x, y) -> p x y) (zip a b)
let exists2 p a b = exists (fun (x, y) -> p x y) (zip a b)
let rec compare cmp a b =
  let a = a () in
  match a, b () with
  | Nil, Nil -> 0
  | Nil, Cons _ -> -1
  | Cons _, Nil -> 1
  | Cons (x, a), Cons (y, b) -> let c = cmp x y in if c <> 0 then c else compare cmp a b
let equal eq a b = compare (fun x y -> if eq x y then 0 else 1) a b = 0

let init n f = if n < 0 then invalid_arg "Seq.init" else _indexed (fun () -> n) f 0
let rec repeat x () = Cons (x, repeat x)
let rec forever f () = Cons (f (), forever f)
let cycle s () =
  let rec again () = append s again () in
  match s () with Nil -> Nil | Cons (x, next) -> Cons (x, append next again)
let iterate f x =
  let rec after x () = let y = f x in Cons (y, after y) in
  cons x (after x)
let rec ints n () = Cons (n, ints (n + 1))

let mapi f s =
  let rec from i s () = match s () with Nil -> Nil | Cons (x, next) -> Cons (f i x, from (i + 1) next) in
  from 0 s
let scan f acc s =
  let rec after acc s () =
    match s () with Nil -> Nil | Cons (x, next) -> let acc = f acc x in Cons (acc, after acc next)
  in
  cons acc (after acc s)
let take n s =
  let rec first n s () =
    if n = 0 then Nil else match s () with Nil -> Nil | Cons (x, next) -> Cons (x, first (n - 1) next)
  in
  if n < 0 then invalid_arg "Seq.take" else first n s
let drop n s =
  let rec skip n s () = match s () with Cons (_, next) when n > 0 -> skip (n - 1) next () | node -> node in
  if n < 0 then invalid_arg "Seq.drop" else if n = 0 then s else skip n s
let rec take_while p s () = match s () with Cons (x, next) when p x -> Cons (x, take_while p next) | _ -> Nil
let rec drop_while p s () = match s () with Cons (x, next) when p x -> drop_while p next () | node -> node
let rec group eq s () =
  match s () with
  | Nil -> Nil
  | Cons (x, next) -> Cons (cons x (take_while (eq x) next), group eq (drop_while (eq x) next))

exception Forced_twice

let rec memoize s =
  let node = lazy (match s () with Nil -> Nil | Cons (x, next) -> Cons (x, memoize next)) in
  fun () -> Lazy.force node
let rec once s =
  let forced = ref false in
  fun () ->
    if !forced then raise Forced_twice;
    forced := true;
    match s () with Nil -> Nil | Cons (x, next) -> Cons (x, once next)

(* The first items of the rows that have one, and what is left of those rows. *)
let _heads_and_tails rows =
  let started = filter_map uncons rows in
  (map fst started, map snd started)
let rec transpose rows () =
  let heads, tails = _heads_and_tails rows in
  if is_empty heads then Nil else Cons (heads, transpose tails)

let rec interleave a b () = match a () with Nil -> b () | Cons (x, next) -> Cons (x, interleave b next)
let sorted_merge cmp a b =
  let rec merged a b =
    match a, b with
    | Nil, node | node, Nil -> node
    | Cons (x, xs), Cons (y, ys) ->
      if cmp x y <= 0 then Cons (x, fun () -> merged (xs ()) b) else Cons (y, fun () -> merged a (ys ()))
  in
  fun () -> let a = a () in merged a (b ())

(* Walks the diagonals, so that it reaches every pair of two endless sequences. *)
let map_product f a b =
  let rec diagonals started rows () =
    match rows () with
    | Nil -> transpose started ()
    | Cons (row, rows) ->
      let heads, tails = _heads_and_tails started in
      match row () with
      | Nil -> Cons (heads, diagonals tails rows)
      | Cons (x, rest) -> Cons (cons x heads, diagonals (cons rest tails) rows)
  in
  concat (diagonals empty (map (fun x -> map (f x) b) a))
let product a b = map_product (fun x y -> (x, y)) a b

let unzip s = (map fst s, map snd s)
let split = unzip
let partition_map f s =
  (filter_map (fun x -> Either.find_left (f x)) s, filter_map (fun x -> Either.find_right (f x)) s)
let partition p s = (filter p s, filter (fun x -> not (p x)) s)
let rec of_dispenser next () = match next () with None -> Nil | Some x -> Cons (x, of_dispenser next)
let to_dispenser s =
  let rest = ref s in
  fun () -> match !rest () with Nil -> None | Cons (x, next) -> rest := next; Some x
