"""Sources to tidy tables: ERDDAP, grids, SST indices, hauls, harvest, the covariate table."""
