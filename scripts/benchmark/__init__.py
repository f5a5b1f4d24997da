"""Measures scenelens beside Mitsuba and POV-Ray. `scripts/bench` runs it."""
