"""The questions that a course asks of a problem, each answered by the engine on a rewritten instance."""
