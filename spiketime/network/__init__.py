"""Circuits as plain descriptions: their files, expressions and parameters."""
