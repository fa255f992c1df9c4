import os

from hypothesis import HealthCheck, settings

# Seeded and quick by default. LINECTL_EXAMPLES=5000 makes the property tests a long hunt.
settings.register_profile(
    "linectl",
    max_examples=int(os.environ.get("LINECTL_EXAMPLES", "60")),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("linectl")
