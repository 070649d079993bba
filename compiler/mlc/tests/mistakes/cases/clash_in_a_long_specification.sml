structure Table : sig
  val fold : {rows : int, columns : int, cells : real list} * (real * int -> real) -> real list
end = struct
  fun fold ({rows : int, columns : int, cells : real list}, visit) =
    map (fn cell => visit (rows, cell) + 0.0) cells
end
