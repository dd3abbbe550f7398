"""Heuristics that shorten a tour. They prove nothing."""
