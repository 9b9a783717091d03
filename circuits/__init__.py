"""The circuits that come with spiketime: one TOML file a topology."""
