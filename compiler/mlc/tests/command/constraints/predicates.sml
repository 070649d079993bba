fun same (x, y) = x = y
fun age r = #age (r : {age : int})
fun keep (x : 'a) = x
