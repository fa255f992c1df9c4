"""The HTTP side of the server: its guards, its routes and its event stream."""
