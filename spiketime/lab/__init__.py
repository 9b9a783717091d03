"""Result files, claims and the search over topologies."""
