"""The paper's model: times, meeting binaries, line conflicts, cliques and circulations."""
