"""One file for each picture. A view builds a `Scene`, which every renderer can then draw.

To add one, write its file here. If it follows x, give it a row in ../catalogue.py, which says what it needs.
"""
