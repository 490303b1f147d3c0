"""Files and servers to values with their sources. Each subpackage is one kind of source."""
