"""Many nights at once: which they are, where they are scored, and the table of them."""
