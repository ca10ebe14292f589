"""The laws of one quantity that scipy.stats knows: the usual ones by their textbook names, and any other by its own."""
