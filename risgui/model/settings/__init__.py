"""What can be set: each setting's declaration, and the scenario that holds them all."""
