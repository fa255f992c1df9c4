"""The exit codes of every command."""

from enum import IntEnum

from linectl.model import Status


class Exit(IntEnum):
    OK = 0
    CONFLICTS = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_PLAN = 4
    WRITE_FAILED = 5  # a full disk or a closed pipe
    INTERRUPTED = 130


def exit_for(status: Status) -> Exit:
    return {Status.INFEASIBLE: Exit.INFEASIBLE, Status.UNKNOWN: Exit.NO_PLAN}.get(status, Exit.OK)
