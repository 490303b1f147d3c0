"""Getting grids from servers: HTTP, ERDDAP and the cache."""
