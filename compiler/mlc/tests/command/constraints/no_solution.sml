val bad = fn f => (f 1, f true)
fun self x = x x
