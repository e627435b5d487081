(* Numbers to text and back, and the operations on floats that are exact. *)
open Check

let exact x = if x <> x then "nan" else Int64.to_string (Int64.bits_of_float x)
let any_float () =
  let word () = Int64.of_int (below 65536) in
  let rec bits n acc = if n = 0 then acc else bits (n - 1) (Int64.logor (Int64.shift_left acc 16) (word ())) in
  Int64.float_of_bits (bits 4 0L)
let floats =
  [ 0.; -0.; 1.; -1.5; 0.1; 2.5; 255.96875; 1e15; 1e-5; 123456789.125; 5e-324; 2e-308; max_float; infinity; neg_infinity; nan ]

let () = section "integers to text" @@ fun () ->
  [ 0; 7; -7; 255; 1234567 ] |> List.iter (fun n ->
    let u = abs n and l = Int32.of_int n and big = Int64.mul (Int64.of_int n) 1_000_000_000_000L in
    log (Printf.sprintf "%5d|%-5d|%05d|%+d|% d|%+05d|%.3d|%8.3d|%-8.3i|%#d|%#12d|%*d|%.*d" n n n n n n n n n n n (-6) n 4 n);
    log (Printf.sprintf "%x|%#X|%#o|%#08x|%.4x|%#.4x|%u|%#u|%#.5o" u u u u u u u u u);
    log (Printf.sprintf "%ld|%lu|%lx|%Ld|%Lu|%#Lx|%Lo|%#Ld|%nd|%nX" l l l big big big big big (Nativeint.of_int n) (-1n)));
  log (Printf.sprintf "%5s|%-5s|%6S|%C|%c|%B|%6b|%%|%@|%a|%t" "a" "b" "\n" '\'' 'c' true false (fun () -> int) 3 (fun () -> "t"))

let () = section "integers from text" @@ fun () ->
  [ ""; "-"; "+3"; "1_0"; "_1"; "0x"; "0x_1"; "0XfF"; "-0b101"; "0o18"; "0u12"; "0u"; " 1"; "1 "; "2147483647"; "2147483648";
    "-2147483648"; "-2147483649"; "0xffffffff"; "-0xffffffff"; "0x100000000"; "0u4294967295"; "9223372036854775807";
    "9223372036854775808"; "-9223372036854775808"; "0u18446744073709551615"; "0u18446744073709551616"; "0x1ffffffffffffffff" ]
  |> List.iter (fun s ->
    attempt s Int32.to_string (fun () -> Int32.of_string s);
    attempt s Int64.to_string (fun () -> Int64.of_string s);
    attempt s (option Nativeint.to_string) (fun () -> Nativeint.of_string_opt s);
    if String.length s < 8 then attempt s int (fun () -> int_of_string s))

let () = section "floats to text" @@ fun () ->
  floats @ List.init 8 (fun _ -> any_float ()) |> List.iter (fun x ->
    log (Printf.sprintf "%f|%.0f|%e|%G|%.17g|%+g|% .2f|%012.3e|%-9.1f|%s" x x x x x x x x x (string_of_float x));
    log (Printf.sprintf "%F|%.3F|%+F|%#F|%h|%H|%.0h|%.2h|%.15h|%+h|%012h" x x x x x x x x x x x);
    log (Printf.sprintf "%.401f|%.1100f|%.450e|%.800e|%.500g" x x x x x))

let () = section "rounding of short floats" @@ fun () ->
  for i = 0 to 1500 do
    let digits = i mod 17 and scale = float_of_string ("1e" ^ int (below 22 - 6)) in
    let x = [| float (below 4000) /. 16.; float (below 20000) /. 1000.; scale; scale -. (scale *. ldexp 1. (-below 54)); scale *. 0.95 |].(i mod 5) in
    log (Printf.sprintf "%.*f|%.*g|%.*g|%s" digits x digits x digits (Float.pred x) (string_of_float (-.x)))
  done

let () = section "floats from text" @@ fun () ->
  let read s = attempt s exact (fun () -> float_of_string s) in
  List.iter read
    [ ""; "."; "-"; "e1"; ".5"; "5."; "1e"; "1e+"; "1_0.0_1e1_0"; " 1"; "1 "; "+2E+2"; "1e400"; "1e-400"; "0e99999999999";
      "1e99999999999999999999"; "1e-99999999999999999999"; "Infinity"; "-INF"; "infinit"; "NaN"; "nan(1a)"; "nan("; "0x"; "0x.p1";
      "0x1.8p1"; "-0X.8P-1"; "0x1p"; "0x1p-1074"; "0x1p-1075"; "0x1.000001p-1075"; "0x1.00000000000008p0";
      "0x1.00000000000008000001p0"; "0x1.fffffffffffff8p1023"; "0x1p99999"; "9007199254740993"; "9007199254740993.000000001";
      "2.4703282292062327e-324"; "2.4703282292062328e-324"; "1.7976931348623158e308"; "1.7976931348623159e308"; "1e23"; "8.5e22";
      "0." ^ String.make 400 '0' ^ "1e401"; "9007199254740993." ^ String.make 900 '0' ^ "1"; String.make 900 '9' ^ "e-900" ];
  for digits = 1 to 120 do
    let x = any_float () in
    read (Printf.sprintf "%.*e" (digits mod 24) x);
    read (Printf.sprintf "%h" x);
    read (Printf.sprintf "%.*f" (digits mod 19) (ldexp (fst (frexp x)) (digits mod 40)))
  done

let () = section "exact operations" @@ fun () ->
  let all = floats @ List.init 10 (fun _ -> any_float ()) in
  all |> List.iter (fun x ->
    log (list exact Float.[ round x; trunc x; succ x; pred x; fst (modf x); fst (frexp x); ldexp x (-1030); ldexp x 1030 ]);
    log (int (snd (frexp x)) ^ bool (classify_float x = FP_subnormal) ^ bool (Float.is_integer x));
    all |> List.iter (fun y ->
      log (list exact Float.[ rem x y; min x y; max x y; min_num x y; next_after x y; fma x y 1.; fma x y (-.x *. y); fma x 0.3 y ])));
  for e = -155 to 130 do
    let x = ldexp (fst (frexp (any_float ()))) e in
    if x = x then log (Int32.to_string (Int32.bits_of_float x) ^ exact (Int32.float_of_bits (Int32.bits_of_float x)))
  done

let () = section "functions" @@ fun () ->
  let near x = if x <> x then "nan" else Printf.sprintf "%.11e" x in
  [ 0.; -0.; 1e-20; 0.3; -0.7; 1.; -1.; 2.9; 3.1; -6.; 26.; 700.; 1e10; 1e22; -1e300; infinity; neg_infinity; nan ] |> List.iter (fun x ->
    log (list near Float.[ exp x; exp2 x; expm1 x; log x; log2 x; log10 x; log1p x; cbrt x; erf x; erfc x; pow x 2.5; pow 0.9 x ]);
    log (list near Float.[ sin x; cos x; tan x; asin x; acos x; atan x; atan2 x (-2.); hypot x 3. ]);
    log (list near Float.[ sinh x; cosh x; tanh x; asinh x; acosh x; atanh x ]));
  let z = { Complex.re = -1.5; im = 0.25 } and w = { Complex.re = 0.5; im = -3. } in
  Complex.[ div z w; div w z; inv z; sqrt z; sqrt w; exp z; log w; pow z w ]
  |> List.iter (fun { Complex.re; im } -> log (near re ^ near im))
