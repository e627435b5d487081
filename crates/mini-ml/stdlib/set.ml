(* The same trees as in map.ml, which explains them. *)

module type OrderedType = sig
  type t
  val compare : t -> t -> int
end

module type S = sig
  type elt
  type t
  val empty : t
  val is_empty : t -> bool
  val mem : elt -> t -> bool
  val add : elt -> t -> t
  val singleton : elt -> t
  val remove : elt -> t -> t
  val union : t -> t -> t
  val inter : t -> t -> t
  val disjoint : t -> t -> bool
  val diff : t -> t -> t
  val compare : t -> t -> int
  val equal : t -> t -> bool
  val subset : t -> t -> bool
  val iter : (elt -> unit) -> t -> unit
  val map : (elt -> elt) -> t -> t
  val fold : (elt -> 'a -> 'a) -> t -> 'a -> 'a
  val for_all : (elt -> bool) -> t -> bool
  val exists : (elt -> bool) -> t -> bool
  val filter : (elt -> bool) -> t -> t
  val filter_map : (elt -> elt option) -> t -> t
  val partition : (elt -> bool) -> t -> t * t
  val cardinal : t -> int
  val elements : t -> elt list
  val min_elt : t -> elt
  val min_elt_opt : t -> elt option
  val max_elt : t -> elt
  val max_elt_opt : t -> elt option
  val choose : t -> elt
  val choose_opt : t -> elt option
  val split : elt -> t -> t * bool * t
  val find : elt -> t -> elt
  val find_opt : elt -> t -> elt option
  val find_first : (elt -> bool) -> t -> elt
  val find_first_opt : (elt -> bool) -> t -> elt option
  val find_last : (elt -> bool) -> t -> elt
  val find_last_opt : (elt -> bool) -> t -> elt option
  val to_list : t -> elt list
  val of_list : elt list -> t
  val to_seq_from : elt -> t -> elt Seq.t
  val to_seq : t -> elt Seq.t
  val to_rev_seq : t -> elt Seq.t
  val add_seq : elt Seq.t -> t -> t
  val of_seq : elt Seq.t -> t
end

module Make (Element : OrderedType) : S with type elt = Element.t = struct
  include Set_tree

  type elt = Element.t
  type t = elt tree

  let rec mem x = function
    | Leaf -> false
    | Fork (l, y, r, _) -> let c = Element.compare x y in c = 0 || mem x (if c < 0 then l else r)
  let rec find_opt x = function
    | Leaf -> None
    | Fork (l, y, r, _) -> let c = Element.compare x y in if c = 0 then Some y else find_opt x (if c < 0 then l else r)
  let find x s = match find_opt x s with Some y -> y | None -> raise Not_found

  (* The route to where x is or belongs, and whether it is there. *)
  let rec search x turns step = function
    | Leaf -> (Route.finish turns step, false)
    | Fork (l, y, r, _) ->
      let c = Element.compare x y in
      if c = 0 then (Route.finish turns step, true)
      else if c < 0 then search x turns (Route.next step) l
      else search x (Route.turn_right turns step) (Route.next step) r

  let add x s = let route, found = search x Route.no_turns Route.first s in if found then s else insert_at route x s
  let remove x s = let route, found = search x Route.no_turns Route.first s in if found then remove_at route s else s

  let rec split x = function
    | Leaf -> (Leaf, false, Leaf)
    | Fork (l, y, r, _) ->
      let c = Element.compare x y in
      if c = 0 then (l, true, r)
      else if c < 0 then let below, found, above = split x l in (below, found, join above y r)
      else let below, found, above = split x r in (join l y below, found, above)

  let rec union a b =
    match a, b with
    | Leaf, s | s, Leaf -> s
    | Fork (al, x, ar, ha), Fork (bl, y, br, hb) ->
      if hb = 1 then add y a
      else if ha >= hb then let bl, _, br = split x b in join (union al bl) x (union ar br)
      else if ha = 1 then add x b
      else let al, _, ar = split y a in join (union al bl) y (union ar br)
  let rec inter a b =
    match a, b with
    | Leaf, _ | _, Leaf -> Leaf
    | Fork (l, x, r, _), _ ->
      let bl, found, br = split x b in
      let r = inter r br in
      if found then join (inter l bl) x r else append (inter l bl) r
  let rec diff a b =
    match a, b with
    | Leaf, _ | _, Leaf -> a
    | Fork (l, x, r, _), _ ->
      let bl, found, br = split x b in
      let r = diff r br in
      if found then append (diff l bl) r else join (diff l bl) x r
  let rec disjoint a b =
    match a, b with
    | Leaf, _ | _, Leaf -> true
    | Fork (l, x, r, _), _ -> let bl, found, br = split x b in (not found) && disjoint l bl && disjoint r br
  let rec subset a b =
    match a, b with
    | Leaf, _ -> true
    | _, Leaf -> false
    | Fork (al, x, ar, _), Fork (bl, y, br, _) ->
      let c = Element.compare x y in
      if c = 0 then subset al bl && subset ar br
      else if c < 0 then subset (Fork (al, x, Leaf, 0)) bl && subset ar b
      else subset (Fork (Leaf, x, ar, 0)) br && subset al b

  let compare a b =
    let rec from a b =
      match a, b with
      | Done, Done -> 0
      | Done, _ -> -1
      | _, Done -> 1
      | Next (x, ar, a), Next (y, br, b) ->
        let c = Element.compare x y in
        if c <> 0 then c else from (ascend ar a) (ascend br b)
    in
    from (ascend a Done) (ascend b Done)
  let equal a b = compare a b = 0

  (* As `join`, for parts that may be out of order. *)
  let gather l x r =
    if (is_empty l || Element.compare (max_elt l) x < 0) && (is_empty r || Element.compare x (min_elt r) < 0)
    then join l x r
    else union l (add x r)
  let filter_map f s =
    (* Also says whether nothing changed. *)
    let rec image s =
      match s with
      | Leaf -> (s, true)
      | Fork (l, x, r, _) ->
        let l, same_left = image l in
        let y = f x in
        let r, same_right = image r in
        match y, l, r with
        | Some y, _, _ -> if same_left && same_right && y == x then (s, true) else (gather l y r, false)
        | None, Leaf, s | None, s, Leaf -> (s, false)
        | None, _, Fork (a, y, b, _) -> let y, r = take_least a y b in (gather l y r, false)
    in
    fst (image s)
  let map f s = filter_map (fun x -> Some (f x)) s

  let of_list items =
    if List.compare_length_with items 5 <= 0 then List.fold_left (fun s x -> add x s) Leaf items
    else let items = List.sort_uniq Element.compare items in fst (of_sorted (List.length items) items)
  let to_seq_from low s =
    let rec start rest = function
      | Leaf -> rest
      | Fork (l, x, r, _) ->
        let c = Element.compare x low in
        if c = 0 then Next (x, r, rest) else if c < 0 then start rest r else start (Next (x, r, rest)) l
    in
    upwards (start Done s)
  let add_seq items s = Seq.fold_left (fun s x -> add x s) s items
  let of_seq items = add_seq items Leaf
end
