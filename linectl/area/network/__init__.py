"""Trains as graphs of steps: the one model that every routed method solves."""
