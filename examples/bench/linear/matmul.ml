let multiply a b n =
  let c = Array.make (n * n) 0.0 in
  for i = 0 to n - 1 do
    for j = 0 to n - 1 do
      let acc = ref 0.0 in
      for k = 0 to n - 1 do acc := !acc +. a.(i * n + k) *. b.(k * n + j) done;
      c.(i * n + j) <- !acc
    done
  done;
  c

let rec power acc m n k = if k = 0 then acc else power (multiply acc m n) m n (k - 1)

let main =
  let n = 200 in
  let m = Array.init (n * n) (fun i -> float_of_int ((i * i / 7) mod n) /. float_of_int (n * (n - 1) / 2)) in
  int_of_float ((power m m n 20).(123) *. 1e10)

let () = Printf.printf "value main = %d\n" main
