val found = Just 1
