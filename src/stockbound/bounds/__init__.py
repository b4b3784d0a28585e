"""Facts in, best and worst case out. Knows no cell, file or terminal."""
