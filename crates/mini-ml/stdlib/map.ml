(* AVL trees whose heights may differ by two. They take the same shapes as OCaml's, because the order in which
   `merge`, `exists` and others call their function shows the shape.

   `add`, `update` and `remove` must give back the very same map when nothing changes. Keeping the old tree at
   hand for that would stop saxc from updating it in place. So they first search, and note the turns in a
   Route; only if there is something to change do they follow the route again and rebuild. *)

module type OrderedType = sig
  type t
  val compare : t -> t -> int
end

module type S = sig
  type key
  type +'a t
  val empty : 'a t
  val is_empty : 'a t -> bool
  val mem : key -> 'a t -> bool
  val add : key -> 'a -> 'a t -> 'a t
  val add_to_list : key -> 'a -> 'a list t -> 'a list t
  val update : key -> ('a option -> 'a option) -> 'a t -> 'a t
  val singleton : key -> 'a -> 'a t
  val remove : key -> 'a t -> 'a t
  val merge : (key -> 'a option -> 'b option -> 'c option) -> 'a t -> 'b t -> 'c t
  val union : (key -> 'a -> 'a -> 'a option) -> 'a t -> 'a t -> 'a t
  val compare : ('a -> 'a -> int) -> 'a t -> 'a t -> int
  val equal : ('a -> 'a -> bool) -> 'a t -> 'a t -> bool
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val fold : (key -> 'a -> 'b -> 'b) -> 'a t -> 'b -> 'b
  val for_all : (key -> 'a -> bool) -> 'a t -> bool
  val exists : (key -> 'a -> bool) -> 'a t -> bool
  val filter : (key -> 'a -> bool) -> 'a t -> 'a t
  val filter_map : (key -> 'a -> 'b option) -> 'a t -> 'b t
  val partition : (key -> 'a -> bool) -> 'a t -> 'a t * 'a t
  val cardinal : 'a t -> int
  val bindings : 'a t -> (key * 'a) list
  val min_binding : 'a t -> key * 'a
  val min_binding_opt : 'a t -> (key * 'a) option
  val max_binding : 'a t -> key * 'a
  val max_binding_opt : 'a t -> (key * 'a) option
  val choose : 'a t -> key * 'a
  val choose_opt : 'a t -> (key * 'a) option
  val split : key -> 'a t -> 'a t * 'a option * 'a t
  val find : key -> 'a t -> 'a
  val find_opt : key -> 'a t -> 'a option
  val find_first : (key -> bool) -> 'a t -> key * 'a
  val find_first_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val find_last : (key -> bool) -> 'a t -> key * 'a
  val find_last_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val map : ('a -> 'b) -> 'a t -> 'b t
  val mapi : (key -> 'a -> 'b) -> 'a t -> 'b t
  val to_list : 'a t -> (key * 'a) list
  val of_list : (key * 'a) list -> 'a t
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_rev_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_from : key -> 'a t -> (key * 'a) Seq.t
  val add_seq : (key * 'a) Seq.t -> 'a t -> 'a t
  val of_seq : (key * 'a) Seq.t -> 'a t
end

module Make (Key : OrderedType) : S with type key = Key.t = struct
  include Map_tree

  type key = Key.t
  type 'a t = (key, 'a) tree

  let rec find x = function
    | Leaf -> raise Not_found
    | Fork (l, k, v, r, _) -> let c = Key.compare x k in if c = 0 then v else find x (if c < 0 then l else r)
  let rec find_opt x = function
    | Leaf -> None
    | Fork (l, k, v, r, _) -> let c = Key.compare x k in if c = 0 then Some v else find_opt x (if c < 0 then l else r)
  let rec mem x = function
    | Leaf -> false
    | Fork (l, k, _, r, _) -> let c = Key.compare x k in c = 0 || mem x (if c < 0 then l else r)

  (* The route to where x is or belongs, and the tree that is there. *)
  let rec search x turns step tree =
    match tree with
    | Leaf -> (Route.finish turns step, tree)
    | Fork (l, k, _, r, _) ->
      let c = Key.compare x k in
      if c = 0 then (Route.finish turns step, tree)
      else if c < 0 then search x turns (Route.next step) l
      else search x (Route.turn_right turns step) (Route.next step) r

  let add x value m =
    match search x Route.no_turns Route.first m with
    | route, Leaf -> insert_at route x value m
    | route, Fork (_, _, old, _, _) -> if old == value then m else replace_at route x value m
  let remove x m = match search x Route.no_turns Route.first m with _, Leaf -> m | route, Fork _ -> remove_at route m
  let update x f m =
    match search x Route.no_turns Route.first m with
    | route, Leaf -> (match f None with None -> m | Some value -> insert_at route x value m)
    | route, Fork (_, _, old, _, _) ->
      match f (Some old) with
      | None -> remove_at route m
      | Some value -> if old == value then m else replace_at route x value m
  let add_to_list x item m = update x (function None -> Some [ item ] | Some items -> Some (item :: items)) m

  let rec split x = function
    | Leaf -> (Leaf, None, Leaf)
    | Fork (l, k, v, r, _) ->
      let c = Key.compare x k in
      if c = 0 then (l, Some v, r)
      else if c < 0 then let below, found, above = split x l in (below, found, join above k v r)
      else let below, found, above = split x r in (join l k v below, found, above)

  let rec merge f a b =
    let combine k al av ar bl bv br =
      let r = merge f ar br in
      let v = f k av bv in
      join_option (merge f al bl) k v r
    in
    match a, b with
    | Fork (l, k, v, r, h), _ when h >= height b -> let bl, bv, br = split k b in combine k l (Some v) r bl bv br
    | _, Fork (l, k, v, r, _) -> let al, av, ar = split k a in combine k al av ar l (Some v) r
    | _, Leaf -> Leaf

  let rec union f a b =
    match a, b with
    | Leaf, m | m, Leaf -> m
    | Fork (l, k, v, r, h), Fork (_, _, _, _, other) when h >= other ->
      let bl, found, br = split k b in
      let l = union f l bl in
      let r = union f r br in
      (match found with None -> join l k v r | Some w -> join_option l k (f k v w) r)
    | _, Fork (l, k, w, r, _) ->
      let al, found, ar = split k a in
      let l = union f al l in
      let r = union f ar r in
      (match found with None -> join l k w r | Some v -> join_option l k (f k v w) r)

  let compare cmp a b =
    let rec from a b =
      match a, b with
      | Done, Done -> 0
      | Done, _ -> -1
      | _, Done -> 1
      | Next (j, v, ar, a), Next (k, w, br, b) ->
        let c = Key.compare j k in
        let c = if c <> 0 then c else cmp v w in
        if c <> 0 then c else from (ascend ar a) (ascend br b)
    in
    from (ascend a Done) (ascend b Done)
  let equal eq a b = compare (fun v w -> if eq v w then 0 else 1) a b = 0

  let to_seq_from low m =
    let rec start rest = function
      | Leaf -> rest
      | Fork (l, k, v, r, _) ->
        let c = Key.compare k low in
        if c = 0 then Next (k, v, r, rest) else if c < 0 then start rest r else start (Next (k, v, r, rest)) l
    in
    upwards (start Done m)
  let add_seq items m = Seq.fold_left (fun m (k, v) -> add k v m) m items
  let of_seq items = add_seq items Leaf
  let of_list items = List.fold_left (fun m (k, v) -> add k v m) Leaf items
end
