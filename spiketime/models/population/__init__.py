"""The population model: many small gates, each behind one inner hair cell."""
