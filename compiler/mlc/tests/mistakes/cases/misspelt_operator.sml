val n = 7 mdo 2
