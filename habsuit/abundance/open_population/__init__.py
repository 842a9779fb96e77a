"""Fish in each year of a tagging log, from a population that gains and loses them."""
