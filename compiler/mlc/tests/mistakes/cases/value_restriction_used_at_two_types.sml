val reverse = foldl op :: []
val numbers = reverse [1, 2]
val words = reverse ["a", "b"]
