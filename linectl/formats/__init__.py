"""Files to model objects and back: one module a format."""

from linectl.formats.reading import read, read_plan
from linectl.formats.recognition import is_source
from linectl.formats.writing import check_output, write

__all__ = ["check_output", "is_source", "read", "read_plan", "write"]
