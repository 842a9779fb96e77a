"""Finding the mouths of tributaries from the shape of the water alone."""
