"""Matching in the paper's three steps, each a subpackage: transcribe, solve and construct."""
