"""The sizes past which input is refused. They also keep the native code's integers in range."""

MAX_STATIONS = 2_000  # with the block signals between them
MAX_TRAINS = 20_000
MAX_VISITS = 3_000_000  # stations and signals passed, summed over the trains
MAX_TRACKS = 1_000  # in one station
MAX_PIECES = 100  # in one cost curve
MAX_SECONDS = 4_000_000_000  # any time or duration, so Unix times fit
MAX_NUMBER = 1e12  # any weight, slope, jump, length or kilometre
MAX_FILE_BYTES = 200_000_000
MAX_NESTING = 32
