val sizes = List.map ["a", "bc"] size
