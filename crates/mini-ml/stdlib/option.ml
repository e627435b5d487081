type 'a t = 'a option

let none = None
let some x = Some x
let get = function Some x -> x | None -> invalid_arg "option is None"
let bind o f = match o with Some x -> f x | None -> None
let join = function Some o -> o | None -> None
let map f = function Some x -> Some (f x) | None -> None
let iter f = function Some x -> f x | None -> ()
let is_some = function Some _ -> true | None -> false
let is_none = function Some _ -> false | None -> true
let to_list = function Some x -> [x] | None -> []
let equal eq a b = match a, b with Some x, Some y -> eq x y | None, None -> true | _ -> false
let compare cmp a b =
  match a, b with Some x, Some y -> cmp x y | None, None -> 0 | None, _ -> -1 | _, None -> 1
let to_seq o () = match o with Some x -> Seq.Cons (x, Seq.empty) | None -> Seq.Nil
