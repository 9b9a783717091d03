"""Circuits as plain descriptions, and the engines that run them."""
