(* A chain of mutable links, so that `iter` sees what its function adds, as in OCaml. *)

type 'a t = { mutable _count : int; mutable _first : 'a Chain.t; mutable _last : 'a Chain.t }

exception Empty

let create () = { _count = 0; _first = Chain.End; _last = Chain.End }
let clear q = q._count <- 0; q._first <- Chain.End; q._last <- Chain.End
let length q = q._count
let is_empty q = q._count = 0

let _extend q first last count =
  (match q._last with Chain.End -> q._first <- first | Chain.Link link -> link.next <- first);
  q._last <- last;
  q._count <- q._count + count
let add x q = let link = Chain.Link { item = x; next = Chain.End } in _extend q link link 1
let push = add
let transfer source target =
  if source._count > 0 then (_extend target source._first source._last source._count; clear source)

let peek q = match q._first with Chain.End -> raise Empty | Chain.Link link -> link.item
let top = peek
let peek_opt q = match q._first with Chain.End -> None | Chain.Link link -> Some link.item
let take q =
  match q._first with
  | Chain.End -> raise Empty
  | Chain.Link { item; next } ->
    q._first <- next;
    q._count <- q._count - 1;
    if q._count = 0 then q._last <- Chain.End;
    item
let pop = take
let take_opt q = if q._count = 0 then None else Some (take q)
let drop q = ignore (take q)

let fold f acc q =
  let rec from acc = function Chain.End -> acc | Chain.Link { item; next } -> from (f acc item) next in
  from acc q._first
let iter f q = fold (fun () x -> f x) () q
let copy q = let other = create () in iter (fun x -> add x other) q; other
let to_seq q =
  let rec from link () =
    match link with Chain.End -> Seq.Nil | Chain.Link { item; next } -> Seq.Cons (item, from next)
  in
  from q._first
let add_seq q items = Seq.iter (fun x -> add x q) items
let of_seq items = let q = create () in add_seq q items; q
