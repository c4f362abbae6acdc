"""What a constant or a patch earns, measured on validation pairs."""
