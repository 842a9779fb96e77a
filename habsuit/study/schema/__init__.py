"""What a study file may say: the whole, and one module for each step's settings."""
