"""Simulated annealing on a fleet's routes."""
