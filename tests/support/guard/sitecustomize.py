import network_guard  # noqa: F401
