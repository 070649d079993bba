fun greet name = print "hello, " ^ name
fun differ (a : int, b) = not a = b
