"""`linectl serve`: a Dispatcher behind an HTTP API, with a live desk in the browser."""
