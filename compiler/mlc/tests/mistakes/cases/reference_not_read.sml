val count = ref 0
val next = count + 1
