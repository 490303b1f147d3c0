"""The covariate table: values laid over the published ones, and how two tables differ."""
