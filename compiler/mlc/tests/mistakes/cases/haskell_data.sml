data Colour = Red | Green
