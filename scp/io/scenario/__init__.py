"""Read, write and build whole scenarios."""
