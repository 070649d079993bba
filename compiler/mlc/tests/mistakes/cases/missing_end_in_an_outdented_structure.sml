structure A =
  struct
    fun one x = x

fun two x = x

fun three x =
  let val y = x
  in y
;
fun four x = x

  end
