"""The active ear: a cochlea that compresses, and a nerve of mixed fibres."""
