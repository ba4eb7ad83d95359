"""One module a command. The function named after the module is the command."""
