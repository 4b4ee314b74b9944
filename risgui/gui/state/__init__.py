"""What the user is working on and looking at, and what is kept between launches."""
