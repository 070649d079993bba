val greeting = "hello
val n = 1
