"""ROMA: rerouting over a branch and bound, and the rules of thumb that it is compared with."""
