(* First-order term rewriting: matching, substitution and innermost normalisation. *)

type term = Var of int | App of string * term list

let rec matches pattern term subst =
  match pattern, term with
  | Var v, _ ->
    (match List.assoc_opt v subst with
     | None -> Some ((v, term) :: subst)
     | Some bound -> if bound = term then Some subst else None)
  | App (f, patterns), App (g, terms) when f = g -> matches_all patterns terms subst
  | _ -> None

and matches_all patterns terms subst =
  match patterns, terms with
  | [], [] -> Some subst
  | p :: ps, t :: ts ->
    (match matches p t subst with Some subst -> matches_all ps ts subst | None -> None)
  | _ -> None

let steps = ref 0

(* The terms in a substitution are normal already, so only the rule's skeleton is walked. *)
let rec instantiate rules subst = function
  | Var v -> List.assoc v subst
  | App (f, args) -> reduce rules rules (App (f, List.map (instantiate rules subst) args))

and reduce rules untried term =
  match untried with
  | [] -> term
  | (left, right) :: rest ->
    match matches left term [] with
    | Some subst -> incr steps; instantiate rules subst right
    | None -> reduce rules rest term

let rec normalise rules = function
  | Var _ as v -> v
  | App (f, args) -> reduce rules rules (App (f, List.map (normalise rules) args))

let rec size = function
  | Var _ -> 1
  | App (_, args) -> List.fold_left (fun n t -> n + size t) 1 args

let x = Var 0 and y = Var 1 and z = Var 2
let zero = App ("0", [])
let s t = App ("s", [t])
let ( +: ) a b = App ("+", [a; b])
let ( *: ) a b = App ("*", [a; b])
let fact t = App ("fact", [t])
let fib t = App ("fib", [t])
let inv t = App ("inv", [t])
let e = App ("e", [])

let peano = [
  zero +: y, y;
  s x +: y, s (x +: y);
  zero *: y, zero;
  s x *: y, y +: x *: y;
  fact zero, s zero;
  fact (s x), s x *: fact x;
  fib zero, zero;
  fib (s zero), s zero;
  fib (s (s x)), fib (s x) +: fib x;
]

(* The ten rules that Knuth-Bendix completion finds for groups. *)
let groups = [
  e *: x, x;
  x *: e, x;
  inv x *: x, e;
  x *: inv x, e;
  (x *: y) *: z, x *: (y *: z);
  inv e, e;
  inv (inv x), x;
  inv x *: (x *: y), y;
  x *: (inv x *: y), y;
  inv (x *: y), inv y *: inv x;
]

let rec numeral n = if n = 0 then zero else s (numeral (n - 1))

let rec word depth seed =
  let next = (seed * 1021 + 24631) mod 1048573 in
  if depth = 0 then Var (10 + seed mod 3)
  else if seed mod 4 = 0 then inv (word (depth - 1) next)
  else word (depth - 1) next *: word (depth - 1) (next / 2 + 7)

let report name rules terms =
  steps := 0;
  let total = List.fold_left (fun n t -> n + size (normalise rules t)) 0 terms in
  Printf.printf "%-9s size %6d after %7d steps\n" name total !steps

let () =
  report "factorial" peano (List.init 40 (fun i -> fact (numeral (i mod 8))));
  report "fibonacci" peano (List.init 44 (fun i -> fib (numeral (i mod 22))));
  report "groups" groups (List.init 200 (word 9))
