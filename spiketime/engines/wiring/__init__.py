"""A network laid out cell by cell and synapse by synapse, as both engines take it."""
