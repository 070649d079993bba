structure Stack = struct
  val empty = []
