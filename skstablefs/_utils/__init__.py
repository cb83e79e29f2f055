"""What every layer needs: parameter rules, labels and public names."""
