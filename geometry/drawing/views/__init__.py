"""One file for each picture. A view builds a `Scene`, which every renderer can then draw.

To add one, write its file here. If it follows x, list it in `Explorer.scene` (explorer/linked_views.py). A page
shows it by naming it in a `Subject` (pages/jobs).
"""
