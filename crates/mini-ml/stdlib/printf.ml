(* The compiler expands a literal that is given straight to `printf`, `eprintf`, `fprintf`, `bprintf` or
   `sprintf`, so those definitions serve only formats that are passed around. *)

let rec _emit put flush target = function
  | [] -> ()
  | piece :: rest ->
    (match piece with Literal_ s | Data_ s -> put target s | Call_ f -> f target | Flush_ -> flush target);
    _emit put flush target rest

let kfprintf k channel (format : (_, out_channel, unit, _) format4) =
  format._print (fun pieces -> _emit output_string flush channel pieces; k channel)
let kbprintf k buffer (format : (_, Buffer.t, unit, _) format4) =
  format._print (fun pieces -> _emit Buffer.add_string ignore buffer pieces; k buffer)
let ksprintf k (format : (_, unit, string, _) format4) =
  let rec texts = function
    | [] -> []
    | (Literal_ s | Data_ s) :: rest -> s :: texts rest
    | Call_ f :: rest -> let s = f () in s :: texts rest
    | Flush_ :: rest -> texts rest
  in
  format._print (fun pieces -> k (Formats.concat (texts pieces)))
let ikfprintf k (target : 'b) (format : (_, 'b, _, _) format4) = format._print (fun _ -> k target)
let ikbprintf k (buffer : Buffer.t) (format : (_, _, unit, _) format4) = ikfprintf k buffer format

let fprintf channel format = kfprintf ignore channel format
let printf format = fprintf stdout format
let eprintf format = fprintf stderr format
let bprintf buffer format = kbprintf ignore buffer format
let sprintf format = ksprintf (fun s -> s) format
let ifprintf target format = ikfprintf ignore target format
let ibprintf buffer format = ikbprintf ignore buffer format
let kprintf = ksprintf
