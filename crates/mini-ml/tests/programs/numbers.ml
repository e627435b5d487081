let floats l = List.iter (Printf.printf "%.15g ") l; print_newline ()
let ints l = List.iter (Printf.printf "%d ") l; print_newline ()

let () =
  let xs = [0.; 1e-9; 0.1; 0.5; 1.; 2.; 3.14159; 10.; 123.456; -0.75; -20.] in
  List.iter (fun f -> floats (List.map f xs)) [exp; sin; cos; tan; atan; sinh; cosh; tanh; expm1; floor; ceil; Float.round];
  List.iter (fun f -> floats (List.map f [1e-300; 0.1; 1.; 2.; 10.; 1000.; 1e300; 0.])) [log; log10; log1p; sqrt];
  List.iter (fun f -> floats (List.map f [-1.; -0.5; 0.; 0.3; 1.])) [asin; acos];
  floats [2. ** 10.; 2. ** 0.5; 10. ** (-3.); (-2.) ** 3.; 0. ** 0.; 1.0001 ** 10000.; 0. ** (-1.); 10. ** 400.];
  floats [atan2 1. (-1.); atan2 (-1.) 0.; atan2 0. (-1.); hypot 3. 4.; mod_float 7.5 2.; mod_float (-1e10) 3.];
  floats [ldexp 1.5 4; fst (frexp 48.); fst (modf 2.75); Float.pi; Float.max 1. 2.; epsilon_float; max_float];
  floats (List.map float_of_string ["1.5"; "-2e3"; "0.1"; "1_000"; "6.02e23"; ".5"; "inf"]);
  Printf.printf "%b %b %b\n" (4. *. atan 1. = Float.pi) (10. ** 15. = 1e15) (float_of_string_opt "1x" = None);
  ints [truncate 2.9; int_of_float (-2.9); int_of_float (log10 1000.); int_of_string "-123"; int_of_string "0x1f"];
  Printf.printf "%b %b\n" (int_of_string_opt "12a" = None) (int_of_string_opt "" = None);
  Printf.printf "%ld %ld %ld %s\n" (Int32.add Int32.max_int 1l) (Int32.mul 65537l 65537l)
    (Int32.shift_right_logical (-1l) 28) (Int32.to_string (Int32.of_string "-12"));
  let rec factorial n = if n = 0 then 1L else Int64.mul (Int64.of_int n) (factorial (n - 1)) in
  Printf.printf "%Ld %Ld %Ld %d %g\n" (factorial 20) (Int64.rem (factorial 20) 1000003L)
    Int64.(logxor (shift_left one 40) (of_string "9223372036854775807")) (Int64.to_int 77L) (Int64.to_float 5L);
  ints (List.init 4 (fun _ -> Random.int 1000));
  Random.init 42;
  ints (List.init 4 (fun _ -> Random.int 1000));
  floats [Random.float 1.]
