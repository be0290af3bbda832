"""What all models share: errors, messages, array types, units and codes."""
