"""Upper bounds on the rate, and the checks that prove them."""
