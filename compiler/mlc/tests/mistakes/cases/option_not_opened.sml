val n = Int.fromString "1" + 1
