"""The review station, a local web application."""
