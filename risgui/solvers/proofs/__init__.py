"""Upper bounds on the rates, each with a certificate that proves it and that a user can check."""
