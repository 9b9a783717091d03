"""The models: each leads from a sound to a pitch."""
