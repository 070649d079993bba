fun area {width : real, height : real, name : string} = width * height
val a =
  area {
    name = "door",
    width = 1,
    height = 2.0
  }
