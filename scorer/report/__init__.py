"""Plotly figures and HTML pages."""
