"""Find the selector in a pipeline, and trace its columns back to the input."""
