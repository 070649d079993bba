val people = [
  {name = "Ada"},
  name = "Alan"}
]
