"""Read plans, and write them as plan files, itineraries and maps."""
