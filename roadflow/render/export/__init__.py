"""Layers as files for GIS programs and spreadsheets."""
