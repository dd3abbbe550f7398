"""The matching that every tour starts from. It gives the first lower bound."""
