"""Methods that prove a tour optimal, or raise its lower bound."""
