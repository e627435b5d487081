(* List, Array, Seq, Queue and Stack: results, exceptions, and the order of calls. *)
open Check

let even n = n mod 2 = 0
let half n = if even n then Some (n / 2) else None
let by_tens a b = compare (a / 10) (b / 10)

let () = section "List" @@ fun () ->
  for n = 0 to 5 do
    let l = numbers n 9 and other = numbers (if n = 3 then 2 else n) 9 in
    let pairs = List.mapi (fun i x -> (x, i)) l in
    attempt "hd" int (fun () -> List.hd l);
    attempt "tl" ints (fun () -> List.tl l);
    for i = -1 to 3 do
      attempt "nth" int (fun () -> List.nth l i);
      attempt "nth_opt" (option int) (fun () -> List.nth_opt l i);
      attempt "init" ints (fun () -> List.init i (traced succ));
      attempt "compare_length_with" int (fun () -> List.compare_length_with l i);
      attempt "assoc" int (fun () -> List.assoc i pairs);
      attempt "remove_assq" (list (pair int int)) (fun () -> List.remove_assq i pairs)
    done;
    attempt "map" ints (fun () -> List.map (traced succ) l);
    attempt "mapi" ints (fun () -> List.mapi (traced2 ( + )) l);
    attempt "rev_map" ints (fun () -> List.rev_map (traced succ) l);
    attempt "filter" ints (fun () -> List.filter (traced even) l);
    attempt "filteri" ints (fun () -> List.filteri (traced2 ( < )) l);
    attempt "filter_map" ints (fun () -> List.filter_map (traced half) l);
    attempt "concat_map" ints (fun () -> List.concat_map (traced (fun x -> [ x; -x ])) l);
    attempt "concat" ints (fun () -> List.concat [ []; l; []; other ]);
    attempt "fold_left_map" (pair int ints) (fun () -> List.fold_left_map (traced2 (fun a x -> (a + x, a))) 0 l);
    attempt "fold_right" int (fun () -> List.fold_right (traced2 ( - )) l 0);
    attempt "partition" (pair ints ints) (fun () -> List.partition (traced even) l);
    attempt "partition_map" (pair ints ints) (fun () ->
        List.partition_map (traced (fun x -> if even x then Either.Left x else Either.Right x)) l);
    attempt "find" int (fun () -> List.find (traced even) l);
    attempt "split" (pair ints ints) (fun () -> List.split pairs);
    attempt "combine" (list (pair int int)) (fun () -> List.combine l other);
    attempt "iter2" unit (fun () -> List.iter2 (traced2 (fun _ _ -> ())) l other);
    attempt "map2" ints (fun () -> List.map2 (traced2 ( + )) l other);
    attempt "rev_map2" ints (fun () -> List.rev_map2 (traced2 ( + )) l other);
    attempt "fold_left2" int (fun () -> List.fold_left2 (fun a -> traced2 (fun x y -> a + x - y)) 0 l other);
    attempt "fold_right2" int (fun () -> List.fold_right2 (fun x y a -> traced2 ( + ) x y - a) l other 0);
    attempt "for_all2" bool (fun () -> List.for_all2 (traced2 ( <> )) l other);
    attempt "exists2" bool (fun () -> List.exists2 (traced2 ( = )) l other);
    attempt "compare" int (fun () -> List.compare (traced2 compare) l other);
    attempt "equal" bool (fun () -> List.equal (traced2 ( <> )) l other);
    attempt "merge" ints (fun () -> List.merge (traced2 compare) l other);
    attempt "labels" int (fun () -> ListLabels.fold_right l ~init:1 ~f:( - ))
  done

let () = section "sorts" @@ fun () ->
  let in_place sort l = let a = Array.of_list l in sort (traced2 by_tens) a; a in
  for round = 0 to 120 do
    let l = numbers (round mod 31) (if even round then 40 else 400) in
    attempt "List.sort" ints (fun () -> List.sort (traced2 by_tens) l);
    attempt "List.sort_uniq" ints (fun () -> List.sort_uniq (traced2 by_tens) l);
    attempt "Array.sort" (array int) (fun () -> in_place Array.sort l);
    attempt "Array.stable_sort" (array int) (fun () -> in_place Array.stable_sort l)
  done

let () = section "Array" @@ fun () ->
  for n = 0 to 4 do
    let a = Array.of_list (numbers n 9) and other = Array.of_list (numbers (if n = 3 then 2 else n) 9) in
    let changed f = let b = Array.copy a in f b; b in
    for i = -1 to 3 do
      attempt "make" (array int) (fun () -> Array.make i 7);
      attempt "init" (array int) (fun () -> Array.init i (traced succ));
      attempt "make_matrix" (array (array int)) (fun () -> Array.make_matrix (n - 1) i 0);
      for j = -1 to 3 do
        attempt "sub" (array int) (fun () -> Array.sub a i j);
        attempt "fill" (array int) (fun () -> changed (fun b -> Array.fill b i j 0));
        attempt "blit" (array int) (fun () -> changed (fun b -> Array.blit b i b 1 j))
      done
    done;
    attempt "concat" (array int) (fun () -> Array.concat [ [||]; a; other; Array.append other a ]);
    attempt "mapi" (array int) (fun () -> Array.mapi (traced2 ( + )) a);
    attempt "fold_left_map" (pair int (array int)) (fun () -> Array.fold_left_map (traced2 (fun s x -> (s + x, s))) 0 a);
    attempt "fold_right" int (fun () -> Array.fold_right (traced2 ( - )) a 0);
    attempt "iter2" unit (fun () -> Array.iter2 (traced2 (fun _ _ -> ())) a other);
    attempt "map2" (array int) (fun () -> Array.map2 (traced2 ( + )) a other);
    attempt "for_all2" bool (fun () -> Array.for_all2 (traced2 ( <> )) a other);
    attempt "exists2" bool (fun () -> Array.exists2 (traced2 ( = )) a other);
    attempt "combine" (pair (array int) (array int)) (fun () -> Array.split (Array.combine a other));
    attempt "find_map" (option int) (fun () -> Array.find_map (traced half) a);
    attempt "seq" (array (pair int int)) (fun () -> Array.of_seq (Array.to_seqi a))
  done

let () = section "Float.Array" @@ fun () ->
  let module A = Float.Array in
  let show a = list string_of_float (A.to_list a) and a = A.init 3 float in
  attempt "create" int (fun () -> A.length (A.create (-1)));
  attempt "make" show (fun () -> A.make (-1) 0.);
  attempt "init" show (fun () -> A.init (-1) float);
  attempt "sub" show (fun () -> A.sub a 2 2);
  attempt "fill" unit (fun () -> A.fill a 2 2 0.);
  attempt "blit" unit (fun () -> A.blit a 2 a 0 2);
  attempt "map2" show (fun () -> A.map2 ( +. ) a (A.append a a));
  attempt "mem" (pair bool bool) (fun () -> let b = A.of_list [ nan ] in (A.mem nan b, A.mem_ieee nan b));
  attempt "labels" show (fun () -> Float.ArrayLabels.map a ~f:sqrt)

let () = section "Seq" @@ fun () ->
  let s = Seq.map (traced succ) (List.to_seq (numbers 6 9)) in
  let run name s = log name; Seq.iter (fun x -> log (int x)) s in
  run "filter" (Seq.filter (traced even) s);
  run "filter_map" (Seq.filter_map (traced half) s);
  run "flat_map" (Seq.flat_map (traced (fun x -> Seq.cons x (Seq.return x))) s);
  run "append" (Seq.append s (Seq.unfold (traced (fun n -> if n < 3 then Some (n, n + 1) else None)) 0))

let () = section "Queue and Stack" @@ fun () ->
  let q = Queue.create () and other = Queue.create () and s = Stack.create () in
  for i = 1 to 300 do
    match below 9 with
    | 0 | 1 -> Queue.add i q; Stack.push i s
    | 2 -> Queue.add i other
    | 3 -> attempt "take" int (fun () -> Queue.take q); attempt "pop" int (fun () -> Stack.pop s)
    | 4 -> attempt "take_opt" (option int) (fun () -> Queue.take_opt q); attempt "top" int (fun () -> Stack.top s)
    | 5 -> Queue.transfer other q; attempt "peek" int (fun () -> Queue.peek other)
    | 6 -> log (ints (List.of_seq (Queue.to_seq (Queue.copy q))) ^ ints (List.of_seq (Stack.to_seq s)))
    | 7 -> Queue.iter (fun x -> log (int x); if x mod 7 = 0 then Queue.add (x + 1) q) q
    | _ -> log (int (Queue.length q)); if Queue.length q > 8 then Queue.clear q
  done

let () = section "Option and Result" @@ fun () ->
  let options = [ None; Some 1; Some 2 ] and results = [ Ok 1; Ok 2; Error 1; Error 3 ] in
  let result = Result.fold ~ok:int ~error:(fun e -> "error " ^ int e) in
  options |> List.iter (fun o ->
    attempt "get" int (fun () -> Option.get o);
    log (list (option int) [ Option.bind o (traced half); Option.map succ o; Option.join (Some o) ]);
    log (ints (Option.value o ~default:7 :: Option.fold ~none:0 ~some:pred o :: List.of_seq (Option.to_seq o)));
    log (result (Option.to_result ~none:9 o));
    List.iter (fun p -> log (int (Option.compare compare o p) ^ bool (Option.equal ( = ) o p))) options);
  results |> List.iter (fun r ->
    attempt "get_ok" int (fun () -> Result.get_ok r);
    attempt "get_error" int (fun () -> Result.get_error r);
    log (list result [ Result.bind r Result.error; Result.map succ r; Result.map_error pred r; Result.join (Ok r) ]);
    log (ints (Result.value r ~default:7 :: Result.to_list r) ^ option int (Result.to_option r));
    List.iter (fun s -> log (int (Result.compare ~ok:compare ~error:compare r s) ^ bool (Result.equal ~ok:( = ) ~error:( < ) r s))) results)
