(* Counts the lines, words and bytes of standard input. *)

let rec scan (b : bytes) (i : int) (count : int) (lines : int) (words : int) (inside : bool) : int * int * bool =
  if i = count then (lines, words, inside)
  else
    let c = Bytes.get b i in
    if c <= ' ' then
      if c = '\n' then scan b (i + 1) count (lines + 1) words false else scan b (i + 1) count lines words false
    else if not inside then scan b (i + 1) count lines (words + 1) true
    else scan b (i + 1) count lines words true

let rec total (b : bytes) (lines : int) (words : int) (bytes : int) (inside : bool) : int * int * int =
  match input stdin b 0 (Bytes.length b) with
  | 0 -> (lines, words, bytes)
  | count ->
    let lines, words, inside = scan b 0 count lines words inside in
    total b lines words (bytes + count) inside

let () =
  let lines, words, bytes = total (Bytes.make 65536 '\000') 0 0 0 false in
  Printf.printf "value main = (%d, (%d, %d))\n" lines words bytes
