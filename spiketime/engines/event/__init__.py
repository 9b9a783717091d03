"""The compiled engine, which decides 64 time steps at once."""
