fun mean (a, b) =
  let
    val sum = a + b
    half = sum div 2
  in
    half
  end
