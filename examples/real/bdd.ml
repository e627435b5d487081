(* Binary decision diagrams with hash-consing and memo tables, used to count queens' placements, to prove two
   adders equal, to build a multiplier, and to find the states that a protocol can reach. *)

module Bdd : sig
  type t

  val zero : t
  val one : t
  val var : int -> t
  val equal : t -> t -> bool
  val neg : t -> t
  val conj : t -> t -> t
  val disj : t -> t -> t
  val xor : t -> t -> t
  val exists : (int -> bool) -> t -> t

  (* The function must keep the variables in order. *)
  val rename : (int -> int) -> t -> t
  val count : variables:int -> t -> float
  val size : t -> int
  val witness : t -> (int * bool) list option
  val made : unit -> int
  val forget : unit -> unit
end = struct
  type t = { id : int; shape : shape }
  and shape = Leaf of bool | Test of int * t * t

  let zero = { id = 0; shape = Leaf false }
  let one = { id = 1; shape = Leaf true }
  let equal = ( == )

  module Unique = Hashtbl.Make (struct
    type t = shape

    let equal a b =
      match a, b with
      | Test (v, l, h), Test (w, m, i) -> v = w && l == m && h == i
      | Leaf a, Leaf b -> a = b
      | _ -> false

    let hash = function Leaf b -> Bool.to_int b | Test (v, l, h) -> (((v * 1021) + l.id) * 1021) + h.id
  end)

  module Single = Hashtbl.Make (struct
    type nonrec t = t

    let equal = ( == )
    let hash node = node.id
  end)

  let unique = Unique.create 1024
  let next_id = ref 2
  let made () = !next_id

  let make v low high =
    if low == high then low
    else
      let shape = Test (v, low, high) in
      try Unique.find unique shape
      with Not_found ->
        let node = { id = !next_id; shape } in
        incr next_id;
        Unique.add unique shape node;
        node

  let var v = make v zero one
  let level node = match node.shape with Leaf _ -> max_int | Test (v, _, _) -> v
  let cofactors v node = match node.shape with Test (w, low, high) when v = w -> (low, high) | _ -> (node, node)

  let memoised step =
    let table = Single.create 256 in
    let rec visit node =
      match Single.find_opt table node with
      | Some result -> result
      | None ->
        let result = step visit node in
        Single.add table node result;
        result
    in
    visit

  type operator = And | Or | Xor

  let computed : (operator * int * int, t) Hashtbl.t = Hashtbl.create 1024

  let rec apply op a b =
    match op, a.shape, b.shape with
    | And, Leaf false, _ | And, _, Leaf false -> zero
    | Or, Leaf true, _ | Or, _, Leaf true -> one
    | And, Leaf true, _ | (Or | Xor), Leaf false, _ -> b
    | And, _, Leaf true | (Or | Xor), _, Leaf false -> a
    | _ when a == b -> if op = Xor then zero else a
    | _ ->
      let key = if a.id < b.id then (op, a.id, b.id) else (op, b.id, a.id) in
      match Hashtbl.find computed key with
      | result -> result
      | exception Not_found ->
        let v = min (level a) (level b) in
        let a0, a1 = cofactors v a and b0, b1 = cofactors v b in
        let low = apply op a0 b0 in
        let result = make v low (apply op a1 b1) in
        Hashtbl.add computed key result;
        result

  let conj = apply And and disj = apply Or and xor = apply Xor
  let neg = xor one
  let forget () = Hashtbl.reset computed; Unique.reset unique

  let rebuild combine =
    memoised (fun visit node ->
        match node.shape with
        | Leaf _ -> node
        | Test (v, low, high) -> let low = visit low in combine v low (visit high))

  let exists is_bound = rebuild (fun v low high -> if is_bound v then disj low high else make v low high)
  let rename f = rebuild (fun v -> make (f v))

  let count ~variables root =
    let share =
      memoised (fun visit node ->
          match node.shape with
          | Leaf b -> if b then 1. else 0.
          | Test (_, low, high) -> (visit low +. visit high) /. 2.)
    in
    ldexp (share root) variables

  let size root =
    let nodes = ref 0 in
    let step visit node = incr nodes; match node.shape with Leaf _ -> () | Test (_, low, high) -> visit low; visit high in
    memoised step root;
    !nodes

  let rec witness node =
    match node.shape with
    | Leaf b -> if b then Some [] else None
    | Test (v, low, high) ->
      let choice = low == zero in
      Option.map (List.cons (v, choice)) (witness (if choice then high else low))
end

let ( &&& ) = Bdd.conj and ( ||| ) = Bdd.disj and ( ^^^ ) = Bdd.xor
let iff a b = Bdd.neg (a ^^^ b)
let range n = List.init n Fun.id
let all f items = List.fold_left (fun acc x -> acc &&& f x) Bdd.one items
let some f items = List.fold_left (fun acc x -> acc ||| f x) Bdd.zero items

let queens n =
  let squares = List.concat_map (fun r -> List.map (fun c -> (r, c)) (range n)) (range n) in
  let queen (r, c) = Bdd.var ((r * n) + c) in
  let attacks (r, c) (s, d) = (r, c) <> (s, d) && (r = s || c = d || abs (r - s) = abs (c - d)) in
  let alone square = queen square &&& all (fun other -> Bdd.neg (queen other)) (List.rev (List.filter (attacks square) squares)) in
  let board = all (fun r -> some (fun c -> alone (r, c)) (range n)) (range n) in
  let columns = Option.get (Bdd.witness board) |> List.filter snd |> List.map (fun (v, _) -> string_of_int (v mod n)) in
  Printf.printf "%d queens: %.0f ways in %d nodes, such as %s\n" n (Bdd.count ~variables:(n * n) board) (Bdd.size board)
    (String.concat " " columns)

(* Numbers are arrays of bits, the lowest first. *)
let ripple a b =
  let step carry (x, y) = ((x &&& y) ||| (carry &&& (x ^^^ y)), x ^^^ y ^^^ carry) in
  snd (Array.fold_left_map step Bdd.zero (Array.combine a b))

let lookahead a b =
  let rec widen distance spans =
    if distance >= Array.length spans then spans
    else
      let join i (generates, passes) =
        if i < distance then (generates, passes)
        else let g, p = spans.(i - distance) in (generates ||| (passes &&& g), passes &&& p)
      in
      widen (2 * distance) (Array.mapi join spans)
  in
  let spans = widen 1 (Array.map2 (fun x y -> (x &&& y, x ^^^ y)) a b) in
  Array.mapi (fun i x -> x ^^^ b.(i) ^^^ if i = 0 then Bdd.zero else fst spans.(i - 1)) a

let operands bits = (Array.init bits (fun i -> Bdd.var (2 * i)), Array.init bits (fun i -> Bdd.var ((2 * i) + 1)))

let adders bits =
  let a, b = operands bits in
  Printf.printf "adders of %d bits agree: %b\n" bits (Array.for_all2 Bdd.equal (ripple a b) (lookahead a b))

let multiplier bits =
  let a, b = operands bits in
  let times a b =
    let row i = Array.init bits (fun j -> if j < i then Bdd.zero else a.(j - i) &&& b.(i)) in
    List.fold_left (fun sum i -> ripple sum (row i)) (Array.make bits Bdd.zero) (range bits)
  in
  let product = times a b in
  Printf.printf "products of %d bits commute: %b, top bit in %d nodes\n" bits
    (Array.for_all2 Bdd.equal product (times b a)) (Bdd.size product.(bits - 1))

(* Dining philosophers. Each has a bit for either fork in hand, now and after a step. *)
let philosophers n =
  let left i = 2 * (i mod n) and right i = (2 * (i mod n)) + 1 in
  let now bit = Bdd.var (2 * bit) and later bit = Bdd.var ((2 * bit) + 1) in
  let bits = List.rev (range (2 * n)) in
  let change updates =
    all (fun bit -> iff (later bit) (try List.assoc bit updates with Not_found -> now bit)) bits
  in
  let moves i =
    (Bdd.neg (now (left i) ||| now (right (i + n - 1))) &&& change [ (left i, Bdd.one) ])
    ||| (now (left i) &&& Bdd.neg (now (right i) ||| now (left (i + 1))) &&& change [ (right i, Bdd.one) ])
    ||| (now (right i) &&& change [ (left i, Bdd.zero); (right i, Bdd.zero) ])
  in
  let relation = some moves (range n) in
  let image states = Bdd.rename pred (Bdd.exists (fun v -> v mod 2 = 0) (states &&& relation)) in
  let rec explore steps states =
    let more = states ||| image states in
    if Bdd.equal more states then (steps, states) else explore (steps + 1) more
  in
  let steps, reached = explore 0 (all (fun bit -> Bdd.neg (now bit)) bits) in
  let stuck = reached &&& Bdd.neg (Bdd.exists (fun v -> v mod 2 = 1) relation) in
  let count = Bdd.count ~variables:(2 * n) in
  Printf.printf "%d philosophers: %.0f states within %d steps, %.0f stuck\n" n (count reached) steps (count stuck)

let () =
  [ (queens, 8); (adders, 64); (multiplier, 10); (philosophers, 16) ]
  |> List.iter (fun (problem, size) -> problem size; Bdd.forget ());
  Printf.printf "%d nodes in all\n" (Bdd.made ())
