fun even 0 = "yes" andalso true
  | even n = odd (n - 1)
and odd 0 = not 1
  | odd n = even (n - 1)
