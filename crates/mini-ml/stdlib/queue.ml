(* The newest elements are at the back, in reverse. *)
type 'a t = { mutable _front : 'a list; mutable _back : 'a list; mutable _count : int }

let create () = { _front = []; _back = []; _count = 0 }
let clear q = q._front <- []; q._back <- []; q._count <- 0
let copy q = { q with _count = q._count }
let length q = q._count
let is_empty q = q._count = 0
let add x q = q._back <- x :: q._back; q._count <- q._count + 1
let push = add

let _oldest q =
  (match q._front with [] -> let back = q._back in q._back <- []; q._front <- List.rev back | _ -> ());
  q._front
let peek_opt q = match _oldest q with [] -> None | x :: _ -> Some x
let take_opt q = match _oldest q with [] -> None | x :: rest -> q._front <- rest; q._count <- q._count - 1; Some x
let _present = function Some x -> x | None -> failwith "Queue.Empty"
let peek q = _present (peek_opt q)
let take q = _present (take_opt q)
let top = peek and pop = take

let _items q = q._front @ List.rev q._back
let iter f q = List.iter f (_items q)
let fold f acc q = List.fold_left f acc (_items q)
let to_seq q = List.to_seq (_items q)
let transfer source target = iter (fun x -> add x target) source; clear source
