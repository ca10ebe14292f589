"""SMPS: a core file in MPS format, a time file that splits it into stages, and a stoch file of random data."""
