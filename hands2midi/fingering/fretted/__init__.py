"""Strings, frets and fingers for guitars and their kin, from a model of the hand."""
