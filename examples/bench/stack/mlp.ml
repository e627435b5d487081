let dot w start stride v =
  let acc = ref 0.0 in
  for i = 0 to Array.length v - 1 do acc := !acc +. w.(start + i * stride) *. v.(i) done;
  !acc

let learn w error x =
  let n = Array.length x in
  for j = 0 to Array.length error - 1 do
    let rate = 0.01 *. error.(j) in
    for i = 0 to n - 1 do w.(j * n + i) <- w.(j * n + i) -. rate *. x.(i) done
  done

let linear w (x, back) =
  let n = Array.length x in
  let backward error =
    let upstream = Array.init n (fun i -> dot w i n error) in
    learn w error x;
    back upstream
  in
  (Array.init (Array.length w / n) (fun j -> dot w (j * n) 1 x), backward)

let softsign (x, back) =
  let n = Array.length x in
  let slope error i = let scale = 1.0 +. abs_float x.(i) in error.(i) /. (scale *. scale) in
  (Array.init n (fun i -> x.(i) /. (1.0 +. abs_float x.(i))), fun error -> back (Array.init n (slope error)))

let train first second third n =
  let x = Array.init 4 (fun i -> float_of_int ((n asr (i + i)) land 3) /. 3.0) in
  let y, back = linear third (softsign (linear second (softsign (linear first (x, fun _ -> ()))))) in
  let error = y.(0) -. x.(0) *. x.(1) in
  back (Array.make 1 error);
  error *. error

let initial n = Array.init n (fun i -> float_of_int (i * 7 mod 11 - 5) /. 10.0)

let rec epochs first second third n loss =
  if n = 0 then loss else epochs first second third (n - 1) (loss +. train first second third n)

let rounds n scale = int_of_float (epochs (initial 24) (initial 36) (initial 6) n 0.0 *. scale)
let main = rounds 300000 1e5
let () = Printf.printf "value main = %d\n" main
