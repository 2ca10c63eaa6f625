"""The Python API: `connect`, and the `Axis` that it gives."""
