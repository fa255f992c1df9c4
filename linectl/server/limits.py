"""The stated maximums of the server. docs/serve.md lists them."""

MAX_BODY_BYTES = 4_000_000
MAX_BODY_SECONDS = 10  # for a request's body to arrive
MAX_REQUESTS_A_SECOND = 200  # from one address; reads and writes count apart
MAX_BURST = 400
MAX_WAITING_REPORTS = 1_000
MAX_SOLVES = 2  # at once
MAX_SOLVE_SECONDS = 60
MAX_PREVIEWS = 4  # at once
MAX_LISTENERS = 200
MAX_STALL_SECONDS = 30  # for a listener to take an event
MAX_KEPT_EVENTS = 1_000  # to resume from
MAX_KEPT_BYTES = 8_000_000
MAX_FEED_BYTES = 50_000_000
MAX_FEED_SECONDS = 10  # for one poll
LEAST_TOKEN_LENGTH = 16
