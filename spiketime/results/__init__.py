"""Result files, and running one again."""
