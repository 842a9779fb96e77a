"""The tables of a calibration trial, a saved calibration, and catches to correct."""
