(* Bigarray, Weak, Ephemeron and Stream. *)
open Check
open Bigarray

let () = section "Bigarray" @@ fun () ->
  let a = Array1.init int8_signed c_layout 6 (traced (fun i -> 100 * i)) in
  let part = Array1.sub a 2 3 in
  part.{0} <- 255;
  Array1.blit (Array1.sub a 0 3) (Array1.sub a 1 3);
  for i = -1 to 6 do attempt "get" Check.int (fun () -> a.{i} + part.{i - 2}) done;
  attempt "sub" Check.int (fun () -> Array1.dim (Array1.sub a 4 3));
  attempt "blit" unit (fun () -> Array1.blit a part);
  attempt "create" Check.int (fun () -> Array1.dim (Array1.create char c_layout (-1)));
  let m = Array2.init float32 fortran_layout 2 3 (traced2 (fun i j -> float i /. float j)) in
  m.{2, 1} <- 0.1;
  for i = 0 to 3 do attempt "fortran" string_of_float (fun () -> m.{i, 1} +. m.{1, i}) done;
  let grid = Array2.of_array int c_layout [| [| 1; 2 |]; [| 3; 4 |] |] in
  Array1.fill (Array2.slice_left grid 1) 9;
  log (ints [ grid.{0, 1}; (Array2.sub_left grid 1 1).{0, 0}; Array2.size_in_bytes m ]);
  let cube = Array3.init int16_unsigned c_layout 2 3 4 (fun i j k -> (100 * i) + (10 * j) - k) in
  cube.{1, 2, 3} <- cube.{0, 0, 1} + cube.{1, 1, 2};
  log (Check.int cube.{1, 2, 3})

let () = section "weak tables" @@ fun () ->
  let module Key = struct type t = string let equal = String.equal let hash = Hashtbl.hash end in
  let module Interned = Weak.Make (Key) in
  let module Pairs = Ephemeron.K2.Make (Key) (Key) in
  let interned = Interned.create 1 and pairs = Pairs.create 1 and slots = Weak.create 2 in
  List.iter (fun s -> log (Interned.merge interned s); Pairs.replace pairs (s, "x") s) [ "a"; "b"; "a" ];
  log (ints [ Interned.count interned; Pairs.length pairs ] ^ option string (Pairs.find_opt pairs ("b", "x")));
  Weak.set slots 1 (Some "kept");
  for i = 0 to 2 do attempt "Weak.get" (option string) (fun () -> Weak.get slots i) done

let () = section "Stream" @@ fun () ->
  let s = Stream.from (traced (fun i -> if i < 4 then Some (i * i) else None)) in
  log (ints (Stream.npeek 2 s));
  log (Check.int (Stream.next s));
  attempt "empty" unit (fun () -> Stream.empty s);
  Stream.iter (fun x -> log (ints [ x; Stream.count s ])) s;
  attempt "next" Check.int (fun () -> Stream.next s)
