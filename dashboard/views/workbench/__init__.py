"""The engineer's page, a module per step."""
