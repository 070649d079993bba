open Utilities
val n = twice 2
val bad = 1 + "one"
