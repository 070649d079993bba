structure Counter : sig
    val zero : int
    val one : int

  = struct
    val zero = 0
    val one = 1
  end
