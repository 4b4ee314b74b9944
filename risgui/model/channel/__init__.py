"""Links, their fading and path loss, and the sources that give a draw of them."""
