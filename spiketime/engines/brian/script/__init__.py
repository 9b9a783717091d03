"""A network as the text of a Brian2 script. The engine runs the very text that users export."""
