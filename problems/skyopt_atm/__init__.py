"""Air traffic management problems, each declared once as a skyopt model."""
