"""The web page's files, and the code that serves them."""
