functor Sort (type t val less : t * t -> bool) = struct fun min (a, b) = if less (a, b) then a else b end
structure S = Sort (type t = int)
val n = S.min (1, 2)
