"""Ground-motion models, one module each."""
