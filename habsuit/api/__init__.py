"""What scripts and commands call. Which names are public is in each package's ``__init__.pyi``."""
