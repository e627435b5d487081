(* An exception is named after the modules around it, except in an included structure or an argument. *)
let show e = print_endline (Printexc.to_string e)

module F (X : sig val e : exn end) = struct
  exception Own
  include struct exception Included end
  let () = List.iter show [ X.e; Own; Included ]
end

module Outer = struct
  open struct exception Opened module Inner = struct exception Nested end end
  module Applied = F (struct exception Argument let e = Argument end)
  include F (struct let e = Inner.Nested end)
  exception Later
  let () = List.iter show [ Opened; Later ]
end
