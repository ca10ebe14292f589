"""The data of a problem: its stages, their scenarios, and the scenario tree. Nothing here solves anything."""
