"""From the body of a request to the models and scenarios that are stored."""
