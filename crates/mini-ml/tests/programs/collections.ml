let ints l = print_endline (String.concat " " (List.map string_of_int l))
let array a = ints (Array.to_list a)
let words l = print_endline (String.concat "|" l)
let even n = n mod 2 = 0
let l = [5; 3; 8; 1; 9; 2; 8]

let () =
  let open List in
  iter ints [rev l; sort Stdlib.compare l; sort_uniq Stdlib.compare l; filter even l; mapi ( * ) l; map2 ( + ) l l];
  iter ints [concat [[1]; []; [2; 3]]; rev_append [2; 1] [3]; snd (partition even l); merge ( - ) [1; 4] [2; 3]];
  iter ints [filter_map (fun n -> if n > 4 then Some (-n) else None) l; fst (split (combine l l)); filteri (fun i _ -> even i) l];
  ints [length l; nth l 2; hd (tl l); find even l; fold_right ( - ) l 0; assoc "b" ["a", 1; "b", 2]; compare ( - ) [1] [2]];
  ints (map Bool.to_int [mem 9 l; exists even l; for_all even l; mem_assoc 1 (remove_assoc 1 [1, 2]); for_all2 ( = ) l l]);
  ints (to_seq l |> Seq.filter even |> Seq.map succ |> of_seq)

let () =
  let a = Array.of_list l in
  List.iter array [Array.sub a 1 3; Array.append a [| 0 |]; Array.concat [[| 1 |]; [||]; [| 2 |]]; Array.mapi ( + ) a];
  Array.blit a 0 a 2 4; array a;
  Array.fill a 1 2 0; array a;
  let keyed = List.init 30 (fun i -> (i * 7 mod 5, i)) in
  let by_key (a, _) (b, _) = compare a b in
  List.iter (fun sort -> let a = Array.of_list keyed in sort by_key a; array (Array.map snd a)) [Array.sort; Array.stable_sort];
  ints (List.map snd (List.sort by_key keyed));
  ints [Array.fold_left max 0 a; Bool.to_int (Array.mem 8 a); Bool.to_int (Array.for_all even a)]

let () =
  let s = "  Hello, wide World " in
  words String.[trim s; uppercase_ascii s; sub s 2 5; capitalize_ascii "ab"; make 2 'x'; init 3 (fun i -> Char.chr (97 + i))];
  words (String.split_on_char ' ' s);
  ints String.[length s; index s 'l'; rindex s 'l'; Char.code s.[3]; Bool.to_int (contains s 'z')];
  let b = Bytes.of_string "bytes" in
  Bytes.set b 0 'B'; Bytes.blit_string "TE" 0 b 2 2;
  words [Bytes.to_string b; Bytes.sub_string b 1 2; String.escaped "a\tb\"'"; Char.escaped '\n'];
  ints [Option.get (Option.map succ (Some 1)); Result.get_ok (Result.bind (Ok 1) (fun n -> Ok (n + 2)))]

type key = Nothing | Named of string * int

let () =
  let q = Queue.create () and s = Stack.create () in
  List.iter (fun n -> Queue.add n q; Stack.push n s) l;
  Queue.push (Queue.pop q) q; ignore (Stack.pop s);
  ints (Queue.fold (fun l n -> n :: l) [] q); ints (Stack.fold (fun l n -> n :: l) [Stack.length s] s);
  ints Hashtbl.[hash 0; hash (-5); hash "hello"; hash 1.5; hash (1, "a"); hash [1; 2]; hash Nothing; hash (Named ("n", 1))];
  ints Hashtbl.[hash 'c'; hash (); hash [| 1; 2 |]; hash 5L; hash (List.init 20 succ)];
  let t = Hashtbl.create 1 in
  for i = 1 to 100 do Hashtbl.replace t (i * i mod 97) i done;
  Hashtbl.add t 4 0; Hashtbl.remove t 9;
  ints (Hashtbl.fold (fun k _ l -> k :: l) t []);
  ints (Hashtbl.length t :: Hashtbl.find t 16 :: Hashtbl.find_all t 4);
  let counts = Hashtbl.create 16 in
  String.split_on_char ' ' "the cat and the dog and the bird"
  |> List.iter (fun w -> Hashtbl.replace counts w (1 + match Hashtbl.find_opt counts w with Some n -> n | None -> 0));
  Hashtbl.iter (Printf.printf "%s:%d ") counts;
  print_newline ()
