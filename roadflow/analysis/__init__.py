"""A module for each question that is asked of a road network."""
