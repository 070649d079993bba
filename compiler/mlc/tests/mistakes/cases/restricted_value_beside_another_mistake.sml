val cache = ref []
val n = length (!cache) + "1"
