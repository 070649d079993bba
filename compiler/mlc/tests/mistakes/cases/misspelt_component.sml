val s = Int.tostring 3
