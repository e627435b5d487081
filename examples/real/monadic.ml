(* An interpreter for a small functional language, written once over any monad, and run in two: a stack of
   transformers, and continuations. *)

module Env = Map.Make (String)

type expression =
  | Number of int
  | Var of string
  | Lambda of string * expression
  | Apply of expression * expression
  | Let of string * expression * expression
  | Recursive of string * string * expression * expression
  | If of expression * expression * expression
  | Primitive of primitive * expression list
  | Match of expression * expression * (string * string * expression)
  | Throw of expression
  | Catch of expression * string * expression

and primitive = Add | Sub | Mul | Rem | Less | Equal | Nil | Cons | New | Read | Write

type value =
  | Int of int
  | Bool of bool
  | List of value list
  | Address of int
  | Closure of { self : string option; parameter : string; body : expression; env : value Env.t }

type failure = Thrown of value | Stuck of string

module Store = struct
  module Cells = Map.Make (Int)

  type t = { cells : value Cells.t; next : int; calls : int }

  let empty = { cells = Cells.empty; next = 0; calls = 0 }
end

module type MONAD = sig
  type 'a t

  val return : 'a -> 'a t
  val bind : 'a t -> ('a -> 'b t) -> 'b t
end

module type EFFECTS = sig
  include MONAD

  val ask : value Env.t t
  val within : value Env.t -> 'a t -> 'a t
  val get : Store.t t
  val put : Store.t -> unit t
  val fail : failure -> 'a t
  val recover : 'a t -> (failure -> 'a t) -> 'a t
  val run : value t -> (value, failure) result * Store.t
end

module State = struct
  type 'a t = Store.t -> 'a * Store.t

  let return x store = (x, store)
  let bind m f store = let x, store = m store in f x store
end

module Error_t (M : MONAD) = struct
  type 'a t = ('a, failure) result M.t

  let return x = M.return (Ok x)
  let bind m f = M.bind m (function Ok x -> f x | Error e -> M.return (Error e))
  let lift m = M.bind m return
  let fail e = M.return (Error e)
  let recover m handler = M.bind m (function Ok x -> return x | Error e -> handler e)
end

module Reader_t (M : MONAD) = struct
  type 'a t = value Env.t -> 'a M.t

  let return x _ = M.return x
  let bind m f env = M.bind (m env) (fun x -> f x env)
  let lift m _ = m
  let ask env = M.return env
  let within env m _ = m env
end

module Stacked : EFFECTS = struct
  module Inner = Error_t (State)
  include Reader_t (Inner)

  let get = lift (Inner.lift (fun store -> (store, store)))
  let put store = lift (Inner.lift (fun _ -> ((), store)))
  let fail e = lift (Inner.fail e)
  let recover m handler env = Inner.recover (m env) (fun e -> handler e env)
  let run m = m Env.empty Store.empty
end

module Continued : EFFECTS = struct
  type answer = (value, failure) result * Store.t
  type 'a t = value Env.t -> Store.t -> (failure -> Store.t -> answer) -> ('a -> Store.t -> answer) -> answer

  let return x _ store _ k = k x store
  let bind m f env store failed k = m env store failed (fun x store -> f x env store failed k)
  let ask env store _ k = k env store
  let within env m _ store failed k = m env store failed k
  let get _ store _ k = k store store
  let put store _ _ _ k = k () store
  let fail e _ store failed _ = failed e store
  let recover m handler env store failed k = m env store (fun e store -> handler e env store failed k) k
  let run m = m Env.empty Store.empty (fun e store -> (Error e, store)) (fun x store -> (Ok x, store))
end

module Interpreter (M : EFFECTS) = struct
  open M

  let ( let* ) = bind
  let stuck message = fail (Stuck message)
  let modify f = let* store = get in put (f store)
  let extended change m = let* env = ask in within (change env) m

  let rec traverse f = function
    | [] -> return []
    | x :: rest ->
      let* y = f x in
      let* ys = traverse f rest in
      return (y :: ys)

  let primitive op arguments =
    match op, arguments with
    | Add, [ Int a; Int b ] -> return (Int (a + b))
    | Sub, [ Int a; Int b ] -> return (Int (a - b))
    | Mul, [ Int a; Int b ] -> return (Int (a * b))
    | Rem, [ Int _; Int 0 ] -> stuck "division by zero"
    | Rem, [ Int a; Int b ] -> return (Int (a mod b))
    | Less, [ Int a; Int b ] -> return (Bool (a < b))
    | Equal, [ Int a; Int b ] -> return (Bool (a = b))
    | Nil, [] -> return (List [])
    | Cons, [ x; List rest ] -> return (List (x :: rest))
    | New, [ v ] ->
      let* ({ Store.cells; next; _ } as store) = get in
      let* () = put { store with cells = Store.Cells.add next v cells; next = next + 1 } in
      return (Address next)
    | Read, [ Address a ] -> let* store = get in return (Store.Cells.find a store.cells)
    | Write, [ Address a; v ] ->
      let* () = modify (fun store -> { store with cells = Store.Cells.add a v store.cells }) in
      return v
    | _ -> stuck "wrong operands"

  let rec eval = function
    | Number n -> return (Int n)
    | Var x ->
      let* env = ask in
      (match Env.find_opt x env with Some v -> return v | None -> stuck ("unbound " ^ x))
    | Lambda (parameter, body) -> let* env = ask in return (Closure { self = None; parameter; body; env })
    | Apply (f, a) ->
      let* f = eval f in
      let* a = eval a in
      call f a
    | Let (x, e, body) -> let* v = eval e in extended (Env.add x v) (eval body)
    | Recursive (f, parameter, body, rest) ->
      extended (fun env -> Env.add f (Closure { self = Some f; parameter; body; env }) env) (eval rest)
    | If (test, yes, no) ->
      let* v = eval test in
      (match v with Bool b -> eval (if b then yes else no) | _ -> stuck "not a boolean")
    | Primitive (op, operands) -> let* arguments = traverse eval operands in primitive op arguments
    | Match (e, empty, (head, tail, body)) ->
      let* v = eval e in
      (match v with
       | List [] -> eval empty
       | List (x :: rest) -> extended (fun env -> env |> Env.add head x |> Env.add tail (List rest)) (eval body)
       | _ -> stuck "not a list")
    | Throw e -> let* v = eval e in fail (Thrown v)
    | Catch (e, x, handler) -> recover (eval e) (function Thrown v -> extended (Env.add x v) (eval handler) | other -> fail other)

  and call f argument =
    match f with
    | Closure { self; parameter; body; env } ->
      let* () = modify (fun store -> { store with calls = store.calls + 1 }) in
      let env = match self with Some name -> Env.add name f env | None -> env in
      within (Env.add parameter argument env) (eval body)
    | _ -> stuck "not a function"

  let execute program = run (eval program)
end

module Programs = struct
  let n i = Number i and v x = Var x
  let binary op a b = Primitive (op, [ a; b ])
  let ( + ) = binary Add and ( - ) = binary Sub and ( * ) = binary Mul and ( mod ) = binary Rem
  let ( < ) = binary Less and ( = ) = binary Equal and ( @: ) = binary Cons and ( := ) = binary Write
  let ( ! ) cell = Primitive (Read, [ cell ]) and nil = Primitive (Nil, [])
  let call f = List.fold_left (fun f a -> Apply (f, a)) (v f)
  let lambda = List.fold_right (fun x body -> Lambda (x, body))
  let define f parameters body rest = Recursive (f, List.hd parameters, lambda (List.tl parameters) body, rest)

  let with_lists program =
    define "range" [ "i"; "j" ] (If (v "i" < v "j", v "i" @: call "range" [ v "i" + n 1; v "j" ], nil))
    @@ define "fold" [ "f"; "acc"; "l" ]
         (Match (v "l", v "acc", ("x", "rest", call "fold" [ v "f"; call "f" [ v "acc"; v "x" ]; v "rest" ])))
    @@ program

  let fibonacci =
    define "fib" [ "k" ] (If (v "k" < n 2, v "k", call "fib" [ v "k" - n 1 ] + call "fib" [ v "k" - n 2 ])) (call "fib" [ n 17 ])

  let sorting =
    with_lists
    @@ define "insert" [ "l"; "y" ]
         (Match (v "l", v "y" @: nil, ("x", "rest", If (v "y" < v "x", v "y" @: v "l", v "x" @: call "insert" [ v "rest"; v "y" ]))))
    @@ call "fold" [ lambda [ "l"; "i" ] (call "insert" [ v "l"; v "i" * n 73 mod n 101 ]); nil; call "range" [ n 0; n 90 ] ]

  let primes =
    let divides = lambda [ "_"; "d" ] (If (v "p" mod v "d" = n 0, Throw (v "d"), n 0)) in
    let test = Catch (Let ("_", call "fold" [ divides; n 0; call "range" [ n 2; v "p" ] ], (v "found" := !(v "found") + n 1)), "d", v "d") in
    with_lists
    @@ Let ("found", Primitive (New, [ n 0 ]), Let ("_", call "fold" [ lambda [ "_"; "p" ] test; n 0; call "range" [ n 2; n 90 ] ], !(v "found")))

  let all = [ ("fibonacci", fibonacci); ("sorting", sorting); ("primes", primes); ("faulty", n 1 + (n 2 mod n 0)) ]
end

let rec show = function
  | Int n -> string_of_int n
  | Bool b -> string_of_bool b
  | List items -> Printf.sprintf "%d items, from %s" (List.length items) (show (List.hd items))
  | Address _ | Closure _ -> "opaque"

let report monad execute =
  Programs.all
  |> List.iter (fun (name, program) ->
         let outcomes = List.init 16 (fun _ -> execute (Sys.opaque_identity program)) in
         let calls = List.fold_left (fun n (_, store) -> n + store.Store.calls) 0 outcomes in
         let text = match fst (List.hd outcomes) with Ok v -> show v | Error (Thrown v) -> "threw " ^ show v | Error (Stuck why) -> why in
         Printf.printf "%s, %s: %s, in %d calls\n" monad name text calls)

module By_stack = Interpreter (Stacked)
module By_continuation = Interpreter (Continued)

let () =
  report "transformers" By_stack.execute;
  report "continuations" By_continuation.execute
