(* A register allocator in the style of Chaitin and Briggs: liveness by a worklist, an interference graph,
   optimistic colouring biased by moves, and spilling. An interpreter checks that each function keeps its meaning. *)

module Temps = Set.Make (Int)
module Table = Map.Make (Int)

type temp = int
type operator = Add | Sub | Xor | And

type instruction =
  | Constant of temp * int
  | Move of temp * temp
  | Compute of operator * temp * temp * temp
  | Load of temp * int
  | Store of int * temp
  | Output of temp

type exit = Jump of int | Branch of temp * int * int | Return of temp
type block = { code : instruction list; exit : exit; depth : int }
type procedure = { blocks : block Table.t; temps : int; slots : int }

let uses = function
  | Constant _ | Load _ -> []
  | Move (_, a) | Store (_, a) | Output a -> [ a ]
  | Compute (_, _, a, b) -> [ a; b ]

let definition = function
  | Constant (d, _) | Move (d, _) | Compute (_, d, _, _) | Load (d, _) -> Some d
  | Store _ | Output _ -> None

let exit_uses = function Jump _ -> [] | Branch (t, _, _) | Return t -> [ t ]
let successors = function Jump l -> [ l ] | Branch (_, a, b) -> [ a; b ] | Return _ -> []

let rename ~use ~define = function
  | Constant (d, n) -> Constant (define d, n)
  | Move (d, a) -> let a = use a in Move (define d, a)
  | Compute (op, d, a, b) -> let a = use a in let b = use b in Compute (op, define d, a, b)
  | Load (d, slot) -> Load (define d, slot)
  | Store (slot, a) -> Store (slot, use a)
  | Output a -> Output (use a)

let rename_exit use = function Jump _ as e -> e | Branch (t, a, b) -> Branch (use t, a, b) | Return t -> Return (use t)

module Liveness = struct
  let add_all temps live = List.fold_left (fun live t -> Temps.add t live) live temps

  let before instruction live =
    add_all (uses instruction) (match definition instruction with Some d -> Temps.remove d live | None -> live)

  (* Gives what is live just before a block's exit. *)
  let solve { blocks; _ } =
    let predecessors = Hashtbl.create 64 and live_in = Hashtbl.create 64 and pending = Queue.create () in
    let entering label = Option.value (Hashtbl.find_opt live_in label) ~default:Temps.empty in
    let leaving block =
      List.fold_left (fun live l -> Temps.union live (entering l)) (Temps.of_list (exit_uses block.exit)) (successors block.exit)
    in
    Table.iter (fun label block -> List.iter (fun l -> Hashtbl.add predecessors l label) (successors block.exit)) blocks;
    Seq.iter (fun (label, _) -> Queue.add label pending) (Table.to_rev_seq blocks);
    while not (Queue.is_empty pending) do
      let label = Queue.pop pending in
      let block = Table.find label blocks in
      let live = List.fold_right before block.code (leaving block) in
      if not (Temps.equal live (entering label)) then begin
        Hashtbl.replace live_in label live;
        List.iter (fun l -> Queue.add l pending) (Hashtbl.find_all predecessors label)
      end
    done;
    leaving
end

module Graph = struct
  type node = {
    mutable neighbours : Temps.t;
    mutable partners : temp list;
    mutable cost : float;
    mutable degree : int;
    mutable colour : int option;
  }

  let build procedure =
    let nodes = Array.init procedure.temps (fun _ -> { neighbours = Temps.empty; partners = []; cost = 0.; degree = 0; colour = None }) in
    let link a b =
      if not (Temps.mem b nodes.(a).neighbours) then begin
        nodes.(a).neighbours <- Temps.add b nodes.(a).neighbours;
        nodes.(a).degree <- nodes.(a).degree + 1
      end
    in
    let leaving = Liveness.solve procedure in
    let visit block instruction live =
      let charge t = nodes.(t).cost <- nodes.(t).cost +. float (1 lsl (3 * block.depth)) in
      let rivals =
        match instruction with
        | Move (d, a) ->
          nodes.(d).partners <- a :: nodes.(d).partners;
          nodes.(a).partners <- d :: nodes.(a).partners;
          Temps.remove a live
        | _ -> live
      in
      List.iter charge (uses instruction);
      definition instruction
      |> Option.iter (fun d -> charge d; Temps.iter (fun t -> if t <> d then (link d t; link t d)) rivals);
      Liveness.before instruction live
    in
    Table.iter (fun _ block -> ignore (List.fold_right (visit block) block.code (leaving block))) procedure.blocks;
    nodes

  (* Returns the temporaries that got no colour. Those from `first_fixed` on come from spills, and go last. *)
  let colour ~registers ~first_fixed nodes =
    let order = Stack.create () in
    let everything = Temps.of_list (List.init (Array.length nodes) Fun.id) in
    let easy, hard = Temps.partition (fun t -> nodes.(t).degree < registers) everything in
    let price t = if t >= first_fixed then infinity else nodes.(t).cost /. float nodes.(t).degree in
    let rec simplify easy hard =
      match easy with
      | t :: easy ->
        Stack.push t order;
        let relieve n (easy, hard) =
          nodes.(n).degree <- nodes.(n).degree - 1;
          if nodes.(n).degree < registers && Temps.mem n hard then (n :: easy, Temps.remove n hard) else (easy, hard)
        in
        let easy, hard = Temps.fold relieve nodes.(t).neighbours (easy, hard) in
        simplify easy hard
      | [] when Temps.is_empty hard -> ()
      | [] ->
        let cheapest = Temps.fold (fun t best -> if price t < price best then t else best) hard (Temps.min_elt hard) in
        simplify [ cheapest ] (Temps.remove cheapest hard)
    in
    simplify (Temps.elements easy) hard;
    let choose spilled t =
      let taken = Temps.filter_map (fun n -> nodes.(n).colour) nodes.(t).neighbours in
      let wished = List.filter_map (fun n -> nodes.(n).colour) nodes.(t).partners in
      nodes.(t).colour <- List.find_opt (fun c -> not (Temps.mem c taken)) (wished @ List.init registers Fun.id);
      if nodes.(t).colour = None then t :: spilled else spilled
    in
    Stack.fold choose [] order
end

let spill procedure temps =
  let slots = List.mapi (fun i t -> (t, procedure.slots + i)) temps |> List.to_seq |> Table.of_seq in
  let next = ref procedure.temps in
  let rewrite block =
    let code = ref [] and stores = ref [] in
    let through make list t =
      match Table.find_opt t slots with
      | None -> t
      | Some slot -> let fresh = !next in incr next; list := make fresh slot :: !list; fresh
    in
    let use = through (fun t slot -> Load (t, slot)) code and define = through (fun t slot -> Store (slot, t)) stores in
    block.code
    |> List.iter (fun instruction ->
           let instruction = rename ~use ~define instruction in
           code := !stores @ (instruction :: !code);
           stores := []);
    let exit = rename_exit use block.exit in
    { block with code = List.rev !code; exit }
  in
  let blocks = Table.map rewrite procedure.blocks in
  { blocks; temps = !next; slots = procedure.slots + List.length temps }

let allocate ~registers original =
  let rec attempt procedure =
    let nodes = Graph.build procedure in
    match Graph.colour ~registers ~first_fixed:original.temps nodes with
    | _ :: _ as spilled -> attempt (spill procedure spilled)
    | [] ->
      let register t = Option.get nodes.(t).colour in
      let assign instruction =
        match rename ~use:register ~define:register instruction with Move (a, b) when a = b -> None | kept -> Some kept
      in
      let block b = { b with code = List.filter_map assign b.code; exit = rename_exit register b.exit } in
      { procedure with blocks = Table.map block procedure.blocks; temps = registers }
  in
  attempt original

let interpret { blocks; temps; slots } =
  let values = Array.make temps 0 and frame = Array.make slots 0 and outputs = ref [] in
  let step = function
    | Constant (d, n) -> values.(d) <- n
    | Move (d, a) -> values.(d) <- values.(a)
    | Load (d, slot) -> values.(d) <- frame.(slot)
    | Store (slot, a) -> frame.(slot) <- values.(a)
    | Output a -> outputs := values.(a) :: !outputs
    | Compute (op, d, a, b) ->
      let f = match op with Add -> ( + ) | Sub -> ( - ) | Xor -> ( lxor ) | And -> ( land ) in
      values.(d) <- f values.(a) values.(b) land 0xFFFF
  in
  let rec run label =
    let { code; exit; _ } = Table.find label blocks in
    List.iter step code;
    match exit with Jump l -> run l | Branch (t, a, b) -> run (if values.(t) <> 0 then a else b) | Return t -> values.(t) :: !outputs
  in
  run 0

(* A structured procedure of loops and conditionals. *)
let generate () =
  let blocks = ref Table.empty and labels = ref 0 and temps = ref 0 and current = ref 0 and code = ref [] in
  let fresh counter = incr counter; !counter in
  let emit instruction = code := instruction :: !code in
  let finish depth exit next = blocks := Table.add !current { code = List.rev !code; exit; depth } !blocks; code := []; current := next in
  let constant n = let t = fresh temps in emit (Constant (t, n)); t in
  let any scope = List.nth scope (Random.int (min 24 (List.length scope))) in
  let rec statements depth count scope =
    if count = 0 then scope
    else
      let a = any scope in
      let b = any scope in
      let inner () = ignore (statements (depth + 1) 8 scope) in
      statements depth (count - 1)
        (match Random.int (if depth < 3 then 14 else 12) with
         | 0 -> constant (Random.int 1000) :: scope
         | 1 -> emit (Output a); scope
         | 2 -> emit (Move (a, b)); scope
         | 3 | 4 -> let d = fresh temps in emit (Move (d, a)); d :: scope
         | 5 | 6 | 7 -> emit (Compute (Add, a, a, b)); scope
         | 12 ->
           let yes = fresh labels and no = fresh labels and join = fresh labels in
           finish depth (Branch (a, yes, no)) yes;
           inner (); finish depth (Jump join) no;
           inner (); finish depth (Jump join) join;
           scope
         | 13 ->
           let counter = constant 3 and head = fresh labels and after = fresh labels in
           finish depth (Jump head) head;
           inner ();
           emit (Compute (Sub, counter, counter, constant 1));
           finish (depth + 1) (Branch (counter, head, after)) after;
           scope
         | n -> let d = fresh temps in emit (Compute ([| Add; Sub; Xor; And |].(n - 8), d, a, b)); d :: scope)
  in
  let scope = statements 0 40 [ constant 1 ] in
  finish 0 (Return (List.hd scope)) 0;
  { blocks = !blocks; temps = !temps + 1; slots = 0 }

let length procedure = Table.fold (fun _ block n -> n + List.length block.code) procedure.blocks 0

let () =
  Random.init 11;
  let procedures = List.init 28 (fun _ -> generate ()) in
  let total f = List.fold_left (fun n p -> n + f p) 0 in
  Printf.printf "%d instructions, %d temporaries\n" (total length procedures) (total (fun p -> p.temps) procedures);
  [ 6; 12; 24 ]
  |> List.iter (fun registers ->
         let allocated = List.map (allocate ~registers) procedures in
         Printf.printf "%d registers: %d instructions, %d slots, same results: %b\n" registers (total length allocated)
           (total (fun p -> p.slots) allocated)
           (List.for_all2 (fun a b -> interpret a = interpret b) procedures allocated))
