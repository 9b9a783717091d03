"""What a listener is asked. Any model that can, or a person, may answer."""
