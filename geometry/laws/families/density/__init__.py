"""A law given by the formula of its density on a box."""
