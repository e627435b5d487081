(* Map, Set, Hashtbl and Random. `exists` visits a tree from its root, so it shows the tree's shape. *)
open Check

module Key = struct
  type t = int
  let compare = traced2 Int.compare
end

module M = Map.Make (Key)
module S = Set.Make (Key)

let binding = pair int int
let map m = let seen = ref [] in ignore (M.exists (fun k v -> seen := (k, v) :: !seen; false) m); list binding !seen
let set s = let seen = ref [] in ignore (S.exists (fun x -> seen := x :: !seen; false) s); ints !seen

let () = section "Map" @@ fun () ->
  let maps = Array.init 4 (fun i -> M.of_seq (List.to_seq (List.map (fun k -> (k, 0)) (numbers (i * 12) 60)))) in
  for _ = 1 to 500 do
    let a = pick maps in
    let b = pick maps in
    let k = below 60 in
    let v = below 3 in
    let wanted = traced2 (fun key _ -> key mod 7 <> k mod 9) in
    let same m = log (bool (m == a)); m in
    let result =
      match below 16 with
      | 0 | 1 | 2 -> same (M.add k v a)
      | 3 -> same (M.remove k a)
      | 4 -> same (M.update k (fun old -> log (option int old); if v = 2 then None else Some v) a)
      | 5 -> M.merge (traced (fun key x y -> if key mod 11 = v then None else if x = None then y else x)) a b
      | 6 -> M.union (fun key -> traced2 (fun x y -> if key = k then None else Some ((x + y) mod 3))) a b
      | 7 -> same (M.filter wanted a)
      | 8 -> M.filter_map (fun key x -> if wanted key x then Some v else None) a
      | 9 -> let yes, no = M.partition wanted a in log (map no); yes
      | 10 -> let below, found, above = M.split k a in log (map below ^ option int found ^ map above); a
      | 11 -> M.mapi (traced2 (fun key x -> (key + x) mod 3)) a
      | 12 ->
        attempt "find" int (fun () -> M.find k a);
        attempt "find_first" binding (fun () -> M.find_first (traced (fun x -> x >= k)) a);
        attempt "find_last_opt" (option binding) (fun () -> M.find_last_opt (traced (fun x -> x <= k)) a);
        attempt "ends" (pair binding binding) (fun () -> (M.choose a, M.max_binding a));
        a
      | 13 -> log (int (M.compare (traced2 compare) a b)); log (bool (M.equal (traced2 ( = )) a b)); a
      | 14 -> log (list binding (List.of_seq (M.to_seq_from k a))); log (list binding (List.of_seq (M.to_rev_seq a))); a
      | _ -> M.add_seq (List.to_seq (List.map (fun key -> (key, v)) (numbers 9 60))) a
    in
    log (map result);
    maps.(below 4) <- result
  done

let () = section "Set" @@ fun () ->
  let sets = Array.init 4 (fun i -> S.of_list (numbers (i * 12) 60)) in
  for _ = 1 to 500 do
    let a = pick sets in
    let b = pick sets in
    let x = below 60 in
    let wanted = traced (fun y -> y mod 7 <> x mod 9) in
    let same s = log (bool (s == a)); s in
    let result =
      match below 14 with
      | 0 | 1 -> same (S.add x a)
      | 2 -> same (S.remove x a)
      | 3 -> S.union a b
      | 4 -> log (set (S.inter a b)); a
      | 5 -> S.diff a b
      | 6 -> same (S.filter wanted a)
      | 7 -> same (S.map (traced (fun y -> if y mod 9 = x mod 12 then 59 - y else y)) a)
      | 8 -> same (S.filter_map (fun y -> if wanted y then Some (if y = x then 3 else y) else None) a)
      | 9 -> let yes, no = S.partition wanted a in log (set no); yes
      | 10 -> log (bool (S.subset a b)); log (int (S.compare a b)); log (bool (S.subset (S.remove x a) a)); a
      | 11 -> attempt "find" int (fun () -> S.find x a); log (ints (List.of_seq (S.to_seq_from x a))); a
      | _ -> S.of_list (numbers (x / 2) 60)
    in
    log (set result);
    sets.(below 4) <- result
  done

let () = section "Hashtbl" @@ fun () ->
  let t = Hashtbl.create 1 in
  let entries t = list binding (Hashtbl.fold (fun k v rest -> (k, v) :: rest) t []) in
  for i = 1 to 1500 do
    let k = below 150 - 20 in
    (match below 8 with
     | 0 | 1 -> Hashtbl.add t k i
     | 2 | 3 -> Hashtbl.replace t k i
     | 4 -> Hashtbl.remove t k
     | 5 -> attempt "find" int (fun () -> Hashtbl.find t k)
     | _ -> log (ints (Hashtbl.find_all t k)));
    if i mod 100 = 0 then log (entries t);
    if i mod 400 = 0 then Hashtbl.filter_map_inplace (traced2 (fun k v -> if (k + v) mod 3 = 0 then None else Some k)) t;
    if i = 1300 then Hashtbl.reset t
  done;
  let stats = Hashtbl.stats t in
  log (ints [ stats.num_bindings; stats.num_buckets; stats.max_bucket_length ] ^ array int stats.bucket_histogram);
  log (entries (Hashtbl.of_seq (Hashtbl.to_seq (Hashtbl.copy t))));
  Hashtbl.iter (fun k v -> if v mod 2 = 0 then Hashtbl.remove t k else Hashtbl.replace t k 0) t;
  log (entries t);
  let module Words = MoreLabels.Hashtbl.Make (struct
    type t = string
    let equal a b = String.lowercase_ascii a = String.lowercase_ascii b
    let hash s = -Hashtbl.hash (String.lowercase_ascii s)
  end) in
  let words = Words.create 0 in
  for i = 1 to 90 do Words.replace words ~key:(String.init (i mod 4) (fun _ -> pick [| 'a'; 'A'; 'b'; 'c'; 'd' |])) ~data:i done;
  Words.iter words ~f:(fun ~key ~data -> log (key ^ int data))

let () = section "hash" @@ fun () ->
  let hash x = log (ints [ Hashtbl.hash x; Hashtbl.seeded_hash 7 x; Hashtbl.hash_param 3 5 x ]) in
  List.iter hash [ 0; 1; -1; 1 lsl 30; -(1 lsl 30) - 1 ];
  List.iter hash [ 0.; -0.; nan; 1.5; infinity ];
  for n = 0 to 9 do hash (String.make n '\200'); hash (Bytes.make n 'x'); hash (numbers (2 * n) 99) done;
  hash (Some (1, "a"), [ 2.5 ], 'c', true)

let () = section "Random" @@ fun () ->
  let draw () =
    log (int (Random.bits ()));
    log (int (Random.int 1000));
    log (int (Random.int 600_000_000));
    log (int (Random.full_int 1_500_000_000));
    log (Int32.to_string (Random.int32 1_500_000_000l));
    log (Int64.to_string (Random.int64 5_000_000_000_000_000_000L));
    log (Nativeint.to_string (Random.nativeint 99n));
    log (string_of_float (Random.float 2.));
    log (bool (Random.bool ()))
  in
  for _ = 1 to 20 do draw () done;
  Random.init (-5);
  let saved = Random.get_state () in
  draw ();
  Random.full_init (Array.init 70 Fun.id);
  draw ();
  Random.set_state saved;
  draw ();
  log (int (Random.State.int (Random.State.make [||]) 99));
  attempt "int" int (fun () -> Random.int 0);
  attempt "int64" Int64.to_string (fun () -> Random.int64 0L)
