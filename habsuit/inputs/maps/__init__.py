"""Maps: layers, points, rasters, and the geography of a study."""
