"""A study and settings in; markers, their stability and their use out."""
