signature ORD = sig type t end
functor Set (O : ORD) = struct end
structure A = Set
structure B = ORD
structure C : List = struct end
