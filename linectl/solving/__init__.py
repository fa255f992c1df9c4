"""From a method's answer to a checked plan, for lines and for routed problems."""
