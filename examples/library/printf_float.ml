let () =
  let total = ref 0 in
  for i = 1 to 300_000 do
    total := !total + String.length (Sys.opaque_identity (Printf.sprintf "%.3f %g" (float i /. 7.) (float i *. 0.37)))
  done;
  Printf.printf "%d\n" !total
