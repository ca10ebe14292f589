"""The linked views of one stage, and the chambers, vertices and colours that they share."""
