val root = Math.sqrt 2
