"""From a transfer function to a ladder's arms."""
