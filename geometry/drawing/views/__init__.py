"""One file for each picture. A view builds a `Scene`."""
