(* Knuth-Bendix completion, under the lexicographic path order, of several equational theories. *)

type term = Var of int | App of string * term list
type rule = { id : int; left : term; right : term }

exception Mismatch
exception Unorientable of term * term

let rec size = function Var _ -> 1 | App (_, args) -> List.fold_left (fun n t -> n + size t) 1 args
let rec occurs v = function Var w -> v = w | App (_, args) -> List.exists (occurs v) args
let rec max_var = function Var v -> v | App (_, args) -> List.fold_left (fun m t -> max m (max_var t)) 0 args
let rec shift n = function Var v -> Var (v + n) | App (f, args) -> App (f, List.map (shift n) args)

let rec pp_term out = function
  | Var v -> Format.fprintf out "%c" "xyzuvwpqrs".[v mod 10]
  | App (c, []) -> Format.pp_print_string out c
  | App ("*", [ a; b ]) -> Format.fprintf out "(%a * %a)" pp_term a pp_term b
  | App (f, args) ->
    let comma out () = Format.pp_print_string out ", " in
    Format.fprintf out "%s(%a)" f (Format.pp_print_list ~pp_sep:comma pp_term) args

(* Substitutions *)

let rec substitute subst = function
  | Var v as t -> (try List.assoc v subst with Not_found -> t)
  | App (f, args) -> App (f, List.map (substitute subst) args)

let matching pattern subject =
  let rec go subst pattern subject =
    match pattern, subject with
    | Var v, _ ->
      (match List.assoc_opt v subst with
       | None -> (v, subject) :: subst
       | Some bound -> if bound = subject then subst else raise Mismatch)
    | App (f, ps), App (g, ss) when f = g -> List.fold_left2 go subst ps ss
    | _ -> raise Mismatch
  in
  go [] pattern subject

let unify a b =
  let rec solve subst = function
    | [] -> subst
    | (Var v, Var w) :: rest when v = w -> solve subst rest
    | (Var v, t) :: rest | (t, Var v) :: rest ->
      if occurs v t then raise Mismatch;
      let apply = substitute [ (v, t) ] in
      solve ((v, t) :: List.map (fun (w, u) -> (w, apply u)) subst) (List.map (fun (l, r) -> (apply l, apply r)) rest)
    | (App (f, xs), App (g, ys)) :: rest ->
      if f <> g then raise Mismatch;
      solve subst (List.combine xs ys @ rest)
  in
  solve [] [ (a, b) ]

(* Numbers the variables of an equation in the order in which they appear. *)
let canonical (a, b) =
  let seen = ref [] in
  let rec rename = function
    | Var v ->
      if not (List.mem_assoc v !seen) then seen := (v, List.length !seen) :: !seen;
      Var (List.assoc v !seen)
    | App (f, args) -> App (f, List.map rename args)
  in
  let a = rename a in
  (a, rename b)

(* Rewriting *)

let steps = ref 0

let rec rewrite_root rules t =
  match rules with
  | [] -> None
  | rule :: rest ->
    match matching rule.left t with
    | subst -> incr steps; Some (substitute subst rule.right)
    | exception Mismatch -> rewrite_root rest t

let rec normalise rules = function
  | Var _ as t -> t
  | App (f, args) ->
    let t = App (f, List.map (normalise rules) args) in
    match rewrite_root rules t with None -> t | Some t -> normalise rules t

let rec reducible rule = function
  | Var _ -> false
  | App (_, args) as t -> rewrite_root [ rule ] t <> None || List.exists (reducible rule) args

(* The order *)

module type PRECEDENCE = sig
  val rank : string -> int
end

module Path_order (P : PRECEDENCE) = struct
  let rec greater s t =
    match s, t with
    | Var _, _ -> false
    | App _, Var v -> occurs v s
    | App (f, ss), App (g, ts) ->
      if f = g then lexicographic s t ss ts
      else if P.rank f > P.rank g then List.for_all (greater s) ts
      else some_reaches ss t

  and some_reaches ss t = List.exists (fun u -> u = t || greater u t) ss

  and lexicographic s t ss ts =
    match ss, ts with
    | a :: ss, b :: ts when a = b -> lexicographic s t ss ts
    | a :: ss, b :: ts -> if greater a b then List.for_all (greater s) ts else some_reaches ss t
    | _ -> false

  let orient a b = if greater a b then (a, b) else if greater b a then (b, a) else raise (Unorientable (a, b))
end

(* Critical pairs *)

(* Each subterm that is not a variable, with the function that puts another in its place. *)
let rec positions = function
  | Var _ -> []
  | App (f, args) as t ->
    let inside i arg =
      positions arg
      |> List.map (fun (sub, plug) -> (sub, fun u -> App (f, List.mapi (fun j old -> if i = j then plug u else old) args)))
    in
    (t, Fun.id) :: List.concat (List.mapi inside args)

let overlaps outer inner =
  let offset = max_var outer.left + 1 in
  let left = shift offset inner.left and right = shift offset inner.right in
  positions outer.left
  |> List.filter_map (fun (sub, plug) ->
         match unify sub left with
         | subst -> Some (substitute subst outer.right, substitute subst (plug right))
         | exception Mismatch -> None)

(* Completion *)

module Agenda = Set.Make (struct
  type t = int * (term * term)
  let compare = compare
end)

module Complete (P : PRECEDENCE) = struct
  module Order = Path_order (P)

  let enqueue rules agenda (a, b) =
    let a = normalise rules a and b = normalise rules b in
    if a = b then agenda else Agenda.add (size a + size b, canonical (a, b)) agenda

  let add_rule rule rules agenda =
    let stale, kept = List.partition (fun old -> reducible rule old.left) rules in
    let all = kept @ [ rule ] in
    let rules = List.map (fun old -> { old with right = normalise all old.right }) all in
    let pairs =
      List.map (fun old -> (old.left, old.right)) stale
      @ List.concat_map (fun old -> overlaps rule old @ if old.id = rule.id then [] else overlaps old rule) rules
    in
    (rules, List.fold_left (enqueue rules) agenda pairs)

  let run equations =
    let rec loop made rules postponed agenda =
      match Agenda.min_elt_opt agenda with
      | None -> if postponed = [] then Ok (made, rules) else Error (List.hd postponed)
      | Some ((_, (a, b)) as first) ->
        let agenda = Agenda.remove first agenda in
        let a = normalise rules a and b = normalise rules b in
        if a = b then loop made rules postponed agenda
        else
          match canonical (Order.orient a b) with
          | exception Unorientable (a, b) -> loop made rules ((a, b) :: postponed) agenda
          | left, right ->
            let rules, agenda = add_rule { id = made; left; right } rules agenda in
            loop (made + 1) rules [] (List.fold_left (enqueue rules) agenda postponed)
    in
    loop 0 [] [] (List.fold_left (enqueue []) Agenda.empty equations)
end

(* Theories *)

module Solver = Complete (struct
  let rank = function "h" -> 100 | "i" -> 90 | "*" -> 80 | "e" -> 0 | name -> Char.code name.[0] - 96
end)

let x = Var 0 and y = Var 1 and z = Var 2
let ( ** ) a b = App ("*", [ a; b ])
let e = App ("e", [])
let inv a = App ("i", [ a ])
let h a = App ("h", [ a ])

let group = [ (e ** x, x); (inv x ** x, e); ((x ** y) ** z, x ** (y ** z)) ]

(* A monoid, with a word as a chain of unary symbols. *)
let presentation relations =
  let word s = String.fold_right (fun c rest -> App (String.make 1 c, [ rest ])) s x in
  List.map (fun (a, b) -> (word a, word b)) relations

let repeat n s = String.concat "" (List.init n (fun _ -> s))

let coxeter orders =
  let letter i = String.make 1 "abcdfgjk".[i] and n = List.length orders + 1 in
  let order i j = if i = j then 1 else if j = i + 1 then List.nth orders i else 2 in
  let from i = List.init (n - i) (fun d -> (repeat (order i (i + d)) (letter i ^ letter (i + d)), "")) in
  presentation (List.concat (List.init n from))

let theories =
  [ ("groups", group);
    ("groups with a homomorphism", (h (x ** y), h x ** h y) :: group);
    ("left units and right inverses", [ (e ** x, x); (x ** inv x, e); ((x ** y) ** z, x ** (y ** z)) ]);
    ("central groupoids", [ ((x ** y) ** (y ** z), y) ]);
    ("commutative magmas", [ (x ** y, y ** x) ]);
    ("the symmetric group on seven points", coxeter [ 3; 3; 3; 3; 3 ]);
    ("the symmetries of the 5-cube", coxeter [ 4; 3; 3; 3 ]);
    ("the symmetries of the 24-cell", coxeter [ 3; 4; 3 ]);
    ("the symmetries of the icosahedron", coxeter [ 5; 3 ]) ]

let report (name, equations) =
  match Solver.run equations with
  | Error (a, b) -> Format.printf "%s: cannot orient %a = %a@." name pp_term a pp_term b
  | Ok (made, rules) ->
    let last = List.hd (List.rev rules) in
    Format.printf "%s: %d rules of %d, the last %a -> %a@." name (List.length rules) made pp_term last.left pp_term last.right

let rounds = 16

let () =
  List.iter report theories;
  for _ = 2 to rounds do
    List.iter (fun (_, equations) -> ignore (Sys.opaque_identity (Solver.run equations))) theories
  done;
  Printf.printf "%d rewrites\n" !steps
