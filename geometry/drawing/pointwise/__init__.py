"""Pictures of a V that has no list of pieces: it is curved, or known only between two functions."""
