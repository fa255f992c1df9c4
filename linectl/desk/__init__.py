"""The dispatcher's questions, each answered by several runs of any exact method."""
