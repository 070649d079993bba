structure Set :> sig type set val empty : set end = struct type set = int list val empty = [] end
val n = length Set.empty
