fun next n = n + 1;
val a = next "a"
val b = next "b"
