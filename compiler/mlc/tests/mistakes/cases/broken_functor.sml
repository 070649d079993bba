functor Twice (X : sig val n : int end) = struct
  val m = X.n ^ X.n
  val k = X.count
end
structure A = Twice (val n = 1)
structure B = Twice (val n = 2)
val total = A.m + B.m + A.k
