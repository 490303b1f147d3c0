"""The covariate table: the choice of its values, its shape, and how two tables differ."""
