"""The whole model as one circuit file, and the little that is read out of it."""
