"""What the engine believes before it has seen the lists."""

IMPOSSIBLE = -1000.0  # log odds in bits, beyond any evidence

# Identical rows (our assumptions)
MOST_BORN_TOGETHER = 3  # triplets: more identical rows than this are no brothers and sisters
FEWEST_STRANGERS = 16  # in the shortest list, singling someone out still takes four bits

# Other columns (our assumptions)
CROWD = 10  # rows with one value, which are too many to be one person
REPEATS_FROM = 0.9  # of the agreement beyond chance: a column so predictable says nothing new
UNIQUE_FROM = 0.7  # distinct values for each row of a list, in a column of numbers that identify
AGREES_FROM = 0.25  # the agreement on other fields that equal numbers add, if they name people
