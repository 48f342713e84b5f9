"""Areas, counts and boundaries. A table is stored whole or not at all: half of one misleads."""
