type 'a t = 'a lazy_t

exception Undefined

let _compute l =
  match l._state with
  | Forced_ x -> x
  | Forcing_ -> raise Undefined
  | Raised_ e -> raise e
  | Delayed_ f ->
    l._state <- Forcing_;
    match f () with
    | x -> l._state <- Forced_ x; x
    | exception e -> l._state <- Raised_ e; raise e

let force = _force and force_val = _force
let from_val x = { _state = Forced_ x }
let from_fun f = _lazy f
let is_val l = match l._state with Forced_ _ -> true | _ -> false
let map f l = _lazy (fun () -> f (force l))
let map_val f l = if is_val l then from_val (f (force l)) else map f l
let lazy_from_fun = from_fun and lazy_from_val = from_val and lazy_is_val = is_val
