"""Bytes into tables of readings, with their marks and addresses; units. It knows no metrology."""
