"""The scale of each sample: median quotients, and the features to take them over."""
