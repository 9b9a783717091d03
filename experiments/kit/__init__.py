"""What the experiments share: claims, and the look of their figures."""
