fun area {width = widht,
          height} =
  width * height
