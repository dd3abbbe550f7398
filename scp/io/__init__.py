"""Files in and out. All tolerance for messy files lives here."""
