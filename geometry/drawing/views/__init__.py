"""One file for each picture. A view builds a `Scene`, which every renderer can then draw.

To add one, write its file here. If it follows x, give it a line in ../catalogue.py, and name it in a page's `Subject`.
"""
