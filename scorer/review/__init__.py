"""The review station: a local web application. Its HTTP routes serve its own page only."""
